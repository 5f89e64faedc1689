//! BER to ESP, with the rules and redaction.
#![no_main]

use e2shark::harness;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    harness::examine(input);
});
