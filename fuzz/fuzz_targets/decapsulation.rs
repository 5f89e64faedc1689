//! Link types, tunnels and IP fragments.
#![no_main]

use e2shark::harness::Frames;
use libfuzzer_sys::{fuzz_mutator, fuzz_target};

fuzz_target!(|input: &[u8]| {
    Frames::read(input).decapsulate();
});

fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    e2shark_fuzz::mutate(data, size, most, seed)
});
