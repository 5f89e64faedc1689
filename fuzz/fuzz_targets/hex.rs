//! Hex as people paste it.
#![no_main]

use e2shark::harness::parse_hex;
use libfuzzer_sys::fuzz_target;

fuzz_target!(|input: &str| {
    let _ = parse_hex(input);
});
