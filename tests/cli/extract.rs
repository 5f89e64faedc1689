//! An extract reads back as the transactions that were chosen.

use crate::builder::samples;
use crate::run::e2shark;

fn latencies(extract: &[u8]) -> Vec<String> {
    e2shark(&["transactions"]).reading_bytes(extract).rows(&["latency_ms", "ack_ms"])
}

#[test]
fn an_extract_of_one_caller_keeps_its_latencies() {
    let run = e2shark(&["extract", "--find", "303-555-0143", "-w", "-"]).reading(&samples::healthy());
    let extract = run.says("of 2 transactions").bytes();
    assert_eq!(latencies(&extract), ["300.0 2.0", "2400.0 2.0"]);
}

#[test]
fn a_redacted_extract_keeps_the_latencies_of_every_leg() {
    let run = e2shark(&["extract", "--redact", "-w", "-"]).reading(&samples::whole_call());
    let extract = run.says("of 4 transactions").bytes();
    assert_eq!(latencies(&extract), ["3000.0 -", "2490.0 2.0", "400.0 2.0", "20.0 -"]);
}
