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

/// A rebid at 21 s, after whatever `before` tells.
fn rebid_after_story(before: impl FnOnce(&Scenario, &TcpLink)) -> Capture {
    in_scenario(|scenario, link| {
        before(scenario, link);
        link.at(21.s()).ask(Updated, ESRK).answer_after(100.ms(), agps(CALLER));
    })
}

fn rebid_after_answer(answer: impl Answer) -> Capture {
    rebid_after_story(|_, link| link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), answer))
}

fn order_cases() -> Vec<Case> {
    let failure = || PositionResult::NotAvailable;
    let too_early = || warning("request-type-order", Party::Esme).when(rebid_after_answer(failure()));
    let fails = |link: &TcpLink| link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), failure());
    let mate = |scenario: &Scenario| scenario.at(0.s()).connect(MPC, WEST);
    let at_zero = agps(CALLER).centred_on(Point { latitude: 0.0, longitude: 0.0 });
    vec![
        too_early().but_not(rebid_after_answer(cell_sector(CALLER))),
        // The capture began after the Initial, or holds only the mate's.
        too_early().but_not(rebid_after_story(|_, _| {})),
        too_early().but_not(rebid_after_story(|scenario, _| fails(&mate(scenario)))),
        too_early().but_not(rebid_after_story(|scenario, link| {
            fails(link);
            mate(scenario).at(2.s()).ask(Initial, ESRK).answer_after(100.ms(), cell_sector(CALLER));
        })),
        too_early()
            .but_not(rebid_after_story(|_, link| {
                fails(link);
                link.at(5.s()).miss_bytes(Esme, 41);
                link.at(6.s()).heartbeat();
            }))
            .twin_still_gets(&[note("capture-gap", Party::Capture)]),
        // The ESME may take result 1 for a success, whatever the position.
        too_early()
            .but_not(rebid_after_answer(at_zero))
            .twin_still_gets(&[warning("zero-position", Party::Mpc)]),
    ]
}

fn reuse_cases() -> Vec<Case> {
    const NEXT_CALLER: Callback = Callback("3035550143");
    let next_call_gets = |fix: Fix| {
        on_link(|link| {
            link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), agps(CALLER));
            link.at(50.s()).ask(Initial, ESRK).answer_after(100.ms(), fix);
        })
    };
    let reused =
        || warning("position-reused", Party::Mpc).when(next_call_gets(agps(NEXT_CALLER).taken_at(1.s())));
    vec![
        reused().but_not(next_call_gets(agps(NEXT_CALLER).taken_at(1100.ms()))),
        reused().but_not(next_call_gets(agps(CALLER).taken_at(1.s()))),
    ]
}

pub fn cases() -> Vec<Case> {
    [timing_cases(), order_cases(), reuse_cases()].into_iter().flatten().collect()
}

fn timing_cases() -> Vec<Case> {
    vec![
        warning("rebid-too-soon", Party::Esme).when(rebid_after(14_999.ms())).but_not(rebid_after(15.s())),
        // 300 m/s for 20 s, and both uncertainties, is 6,043 m: 0.05435 degrees of latitude.
        warning("position-jump", Party::Mpc).when(moved_north(0.0545)).but_not(moved_north(0.0542)),
    ]
}
