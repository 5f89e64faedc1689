//! The capture containers and their compression.
#![no_main]

use e2shark::harness::Frames;
use libfuzzer_sys::fuzz_target;

fuzz_target!(|input: &[u8]| {
    Frames::read(input);
});
