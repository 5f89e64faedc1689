//! ISUP in both variants, with the rules, redaction, the tree and JSON.
#![no_main]

use e2shark::harness::{Variant, WireFormat};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|input: &[u8]| {
    for variant in [Variant::Ansi, Variant::Itu] {
        e2shark_fuzz::examine(WireFormat::Isup(variant), input);
    }
});
