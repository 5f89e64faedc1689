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

fn failed_calls(count: usize) -> Capture {
    let keys = ["7205550101", "7205550102", "7205550103", "7205550104", "7205550105"];
    on_link(|link| {
        for (second, key) in (1..).zip(&keys[..count]) {
            link.at(second * 1.s())
                .ask(Initial, Esrk(key))
                .answer_after(100.ms(), PositionResult::NotAvailable);
        }
    })
}

fn ending_in_a_frame_of(bytes: usize) -> Capture {
    let mut capture = on_link(|_| {});
    capture.frames.push(Frame { at: 1.s(), bytes: vec![0; bytes] });
    capture
}

pub fn cases() -> Vec<Case> {
    let (only_a_handshake, _) = one_link();
    vec![
        note("capture-gap", Party::Capture).when(missing_bytes(40)).but_not(missing_bytes(0)),
        error("no-e2-traffic", Party::Capture)
            .when(only_a_handshake.capture())
            .but_not(on_link(|_| {}))
            .faulty_says("No E2 found in 3 frames"),
        warning("nothing-located", Party::Mpc).when(failed_calls(5)).but_not(failed_calls(4)),
        error("capture-damaged", Party::Capture)
            .when(ending_in_a_frame_of((16 << 20) + 1))
            .but_not(ending_in_a_frame_of(60))
            .faulty_says("damaged at byte"),
    ]
}
