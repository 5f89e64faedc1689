//! Hex as people paste it, and the layers around its messages.
#![no_main]

use e2shark::harness::{decode_layers, decode_text};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|input: &[u8]| {
    decode_layers(input);
    let _ = str::from_utf8(input).map(decode_text);
});
