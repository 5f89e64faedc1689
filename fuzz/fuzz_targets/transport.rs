//! TCP reassembly, framing, SS7 and pairing. Seed it with captures.
#![no_main]

use e2shark::harness;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    harness::analyse(&harness::read(input));
});
