//! BER to ESP, LSP and ANSI-41, with the rules, redaction, the tree and JSON.
#![no_main]

use e2shark::harness::Message;
use libfuzzer_sys::fuzz_target;

fuzz_target!(|input: &[u8]| {
    let (message, mut json) = (Message::decode(input), Vec::new());
    message.write_json(&mut json);
    serde_json::from_slice::<serde_json::Value>(&json).expect("the record is JSON");
    assert!(!message.examine().contains(|c: char| c.is_control() && c != '\n'));
});
