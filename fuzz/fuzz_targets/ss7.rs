//! SCTP, the adaptation layers, MTP and SCCP, on to pairing and the rules.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};

fuzz_target!(|input: &[u8]| -> Corpus { e2shark_fuzz::analyse(input, |[tcp, _]| tcp == 0) });

fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    e2shark_fuzz::mutate(data, size, most, seed)
});
