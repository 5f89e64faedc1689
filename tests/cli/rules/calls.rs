//! Rules on calls.

use super::case::*;
use super::stories::*;
use crate::builder::*;

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

fn rebid_after(wait: Duration) -> Capture {
    on_link(|link| {
        link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), cell_sector(CALLER));
        link.at(1100.ms() + wait).ask(Updated, ESRK).answer_after(100.ms(), agps(CALLER));
    })
}

/// Two positions 20 s apart, each within 21 m.
fn moved_north(degrees: f64) -> Capture {
    let moved = agps(CALLER).centred_on(Point { latitude: ANYTOWN.latitude + degrees, ..ANYTOWN });
    let updated = moved.parameters(21.s()).with(PositionResult::Updated.parameter());
    on_link(|link| {
        link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), agps(CALLER));
        link.at(21.s()).ask(Updated, ESRK).answer_after(100.ms(), updated);
    })
}

pub fn cases() -> Vec<Case> {
    vec![
        warning("rebid-too-soon", Party::Esme).when(rebid_after(14_999.ms())).but_not(rebid_after(15.s())),
        // 300 m/s for 20 s, and both uncertainties, is 6,043 m: 0.05435 degrees of latitude.
        warning("position-jump", Party::Mpc).when(moved_north(0.0545)).but_not(moved_north(0.0542)),
    ]
}
