//! Calls, their verdicts and whose side failed.

use crate::builder::*;
use crate::run::e2shark;

#[test]
fn a_reused_esrk_is_a_new_call_and_a_failure_has_its_side() {
    assert_eq!(
        e2shark(&["calls"]).reading(&samples::outage()).rows(&["esrk", "verdict", "failed_side"]),
        [
            "7205550101 phase2 -",
            "7205550103 phase1 -",
            "7205550102 no-position mpc,network",
            "7205550101 phase2 -"
        ]
    );
}

#[test]
fn legs_join_one_call_but_are_not_its_requests() {
    assert_eq!(
        e2shark(&["calls"]).reading(&samples::whole_call()).rows(&["esrk", "min", "requests", "end"]),
        ["7205550101 3035550199 1 2026-03-14T14:30:52.020000Z"]
    );
}

fn reason_and_side(scenario: Scenario) -> Vec<String> {
    e2shark(&["calls"]).reading(&scenario.capture()).rows(&["reasons", "failed_side"])
}

fn blame_for(answer: impl Answer) -> Vec<String> {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(300.ms(), answer);
    reason_and_side(scenario)
}

#[test]
fn a_side_is_blamed_only_for_its_own_failure() {
    assert_eq!(blame_for(PositionResult::NotAvailable), ["not-available mpc"]);
    assert_eq!(blame_for(PositionResult::CallerDisconnected), ["caller-disconnected -"]);
    assert_eq!(blame_for(PositionResult::CallerHandedOff), ["caller-handed-off -"]);
    assert_eq!(blame_for(PositionResult::Inactive), ["inactive -"]);
    assert_eq!(blame_for(PositionResult::Unresponsive), ["unresponsive -"]);
    assert_eq!(blame_for(PositionResult::Refused), ["refused -"]);
    assert_eq!(blame_for(Error(SystemFailure)), ["system-failure mpc"]);
    assert_eq!(blame_for(Error(UnrecognizedKey)), ["unrecognized-key -"]);
}

#[test]
fn an_answer_on_another_link_is_not_called_silence() {
    let (scenario, link) = one_link();
    let mate = scenario.at(0.s()).connect(MPC, WEST);
    mate.at(500.ms()).heartbeat();
    link.at(1.s()).with(Tid(1)).ask(Initial, ESRK);
    mate.at(2.s()).with(Tid(1)).answer(agps(CALLER));
    link.at(30.s()).heartbeat();
    assert_eq!(reason_and_side(scenario), ["wrong-link mpc"]);
}
