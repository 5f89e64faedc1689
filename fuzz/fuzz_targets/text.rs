//! The filter language and hex input.
#![no_main]

use e2shark::harness;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let _ = (harness::filter(input), harness::hex(input));
});
