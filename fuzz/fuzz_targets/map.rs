//! ITU TCAP and MAP, with the rules, redaction, the tree and JSON.
#![no_main]

use e2shark::harness::WireFormat;
use libfuzzer_sys::fuzz_target;

fuzz_target!(|input: &[u8]| e2shark_fuzz::examine(WireFormat::ItuTcap, input));
