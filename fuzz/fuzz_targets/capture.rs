//! The capture reader and decapsulation.
#![no_main]

use e2shark::harness;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    harness::decapsulate(&harness::read(input));
});
