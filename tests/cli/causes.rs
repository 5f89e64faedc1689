//! Why a request on TCP has no answer. What the capture missed is never the vendor's fault.

use crate::builder::*;
use crate::run::{Status, e2shark};

fn outcomes_and_causes(scenario: Scenario) -> Vec<String> {
    e2shark(&["transactions", "-Y", "esrk"]).reading(&scenario.capture()).rows(&["outcome", "cause"])
}

/// The outcome and cause of a request at 1 s, given what follows it.
fn after_a_request(sequel: impl FnOnce(&TcpLink)) -> Vec<String> {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK);
    sequel(&link);
    outcomes_and_causes(scenario)
}

#[test]
fn the_capture_ends_before_the_accept_timer() {
    assert_eq!(after_a_request(|_| {}), ["unknown capture-ended"]);
}

#[test]
fn the_mpc_acknowledges_and_says_nothing() {
    assert_eq!(after_a_request(|link| link.at(30.s()).heartbeat()), ["unanswered peer-silent"]);
}

#[test]
fn the_link_closes_first() {
    assert_eq!(after_a_request(|link| link.at(2.s()).reset(Mpc)), ["unanswered link-closed"]);
}

#[test]
fn the_answer_may_lie_in_missed_bytes() {
    let found = after_a_request(|link| {
        link.at(2.s()).miss_bytes(Mpc, 70);
        link.at(30.s()).heartbeat();
    });
    assert_eq!(found, ["unknown capture-gap"]);
}

#[test]
fn a_request_held_behind_a_hole_is_not_blamed_for_a_missed_answer() {
    let (scenario, link) = one_link();
    link.at(100.ms()).heartbeat();
    link.at(500.ms()).miss_bytes(Esme, 32);
    link.at(1.s()).push(Esme, &query(Tid(1), &esposreq(&request(Initial, ESRK))));
    link.at(1500.ms()).miss_bytes(Mpc, 70);
    link.at(2.s()).acknowledge(Esme);
    link.at(30.s()).heartbeat();
    assert_eq!(outcomes_and_causes(scenario), ["unknown capture-gap"]);
}

#[test]
fn a_half_seen_handshake_does_not_vouch_for_the_start() {
    let mut capture = samples::healthy();
    // All between the SYN and the first answer.
    capture.frames.drain(1..HANDSHAKE_FRAMES + 2);
    assert_eq!(e2shark(&["transactions"]).reading(&capture).rows(&["outcome"])[0], "orphan");
    e2shark(&["lint", "--fail-on", "warning"]).reading(&capture).check();
}

#[test]
fn a_request_stuck_in_the_network_excuses_the_silence_behind_it() {
    let (scenario, link) = one_link();
    let stuck = query(Tid(1), &heartbeat());
    link.at(1.s()).push(Esme, &stuck);
    link.at(1200.ms()).retransmit(Esme, &stuck);
    link.at(100.s()).reset(Esme);
    let lint = e2shark(&["lint"]).reading(&scenario.capture()).exits(Status::Failed);
    assert_eq!(lint.rows(&["rule", "party"]), ["unanswered-request network"]);
}

/// Both ESMEs ask at once, and the links stay busy for over six minutes.
fn twin_requests(answer_the_second_after: Option<Duration>) -> Capture {
    let scenario = Scenario::default();
    let link = scenario.at(0.s()).connect(MPC, EAST);
    let mate = scenario.at(0.s()).connect(MPC, WEST);
    link.at(1.s()).ask(Initial, ESRK);
    let twin = mate.at(1500.ms()).ask(Initial, ESRK);
    if let Some(latency) = answer_the_second_after {
        twin.answer_after(latency, agps(CALLER));
    }
    for round in 1..40 {
        link.at(10.s() * round).heartbeat();
        mate.at(10.s() * round).heartbeat();
    }
    scenario.capture()
}

#[test]
fn a_late_answer_is_awaited_before_its_request_or_its_twin_is_judged() {
    let lint = |capture| e2shark(&["lint", "--select", "unanswered-request"]).reading(&capture);
    assert_eq!(
        lint(twin_requests(None)).exits(Status::Failed).rows(&["link", "severity"]),
        ["1 error", "2 error"]
    );
    assert_eq!(lint(twin_requests(Some(288.s()))).rows(&["link", "severity"]), ["1 note"]);
}
