//! Rules on the capture itself.

use super::case::*;
use super::stories::*;
use crate::builder::*;

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

fn missing_bytes(count: u32) -> Capture {
    on_link(|link| {
        link.at(500.ms()).miss_bytes(Esme, count);
        link.at(1.s()).heartbeat();
    })
}

pub fn cases() -> Vec<Case> {
    let (only_a_handshake, _) = one_link();
    vec![
        note("capture-gap", Party::Capture).when(missing_bytes(40)).but_not(missing_bytes(0)),
        error("no-e2-traffic", Party::Capture)
            .when(only_a_handshake.capture())
            .but_not(on_link(|_| {}))
            .faulty_says("No E2 found in 3 frames"),
    ]
}
