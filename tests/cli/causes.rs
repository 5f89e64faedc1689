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
fn a_late_answer_is_awaited_but_excuses_no_twin() {
    let lint = |capture| e2shark(&["lint", "--select", "unanswered-request"]).reading(&capture);
    assert_eq!(
        lint(twin_requests(None)).exits(Status::Failed).rows(&["link", "severity"]),
        ["1 error", "2 error"]
    );
    assert_eq!(
        lint(twin_requests(Some(288.s()))).exits(Status::Failed).rows(&["link", "severity"]),
        ["1 error"]
    );
    assert_eq!(lint(twin_requests(Some(14.s()))).rows(&["link", "severity"]), ["1 note"]);
}

#[test]
fn an_esme_that_has_sent_its_fin_can_still_be_answered() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(2.s(), agps(CALLER));
    link.at(2.s()).close(Esme);
    assert_eq!(outcomes_and_causes(scenario), ["result -"]);
}

#[test]
fn a_connection_replaced_with_no_close_may_have_been_answered_unseen() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK);
    let again = scenario.at(12.s()).connect(MPC, EAST);
    again.at(30.s()).heartbeat();
    assert_eq!(outcomes_and_causes(scenario), ["unknown capture-gap"]);
}

/// The story is the last that its link shows. The mate's link goes on, and has a gap.
fn in_a_lossy_capture(story: impl FnOnce(&TcpLink)) -> Vec<String> {
    let (scenario, link) = one_link();
    link.at(100.ms()).heartbeat();
    story(&link);
    let mate = scenario.at(0.s()).connect(MPC, WEST);
    mate.at(200.ms()).heartbeat();
    mate.at(5.s()).miss_bytes(Mpc, 70);
    mate.at(6.s()).heartbeat();
    mate.at(30.s()).heartbeat();
    outcomes_and_causes(scenario)
}

#[test]
fn in_a_lossy_capture_only_a_later_packet_proves_the_mpc_silent() {
    assert_eq!(in_a_lossy_capture(|link| _ = link.at(1.s()).ask(Initial, ESRK)), ["unknown capture-gap"]);
    let with_a_later_packet = in_a_lossy_capture(|link| {
        link.at(1.s()).ask(Initial, ESRK);
        link.at(20.s()).heartbeat();
    });
    assert_eq!(with_a_later_packet, ["unanswered peer-silent"]);
}

#[test]
fn in_a_lossy_capture_a_retransmission_still_proves_a_request_undelivered() {
    let found = in_a_lossy_capture(|link| {
        let stuck = query(Tid(1), &esposreq(&request(Initial, ESRK)));
        link.at(1.s()).push(Esme, &stuck);
        link.at(1200.ms()).retransmit(Esme, &stuck);
    });
    assert_eq!(found, ["unanswered not-delivered"]);
}

#[test]
fn an_id_is_free_again_once_its_answer_may_have_been_missed() {
    let (scenario, link) = one_link();
    link.at(1.s()).with(Tid(1)).ask(Initial, ESRK);
    link.at(2.s()).miss_bytes(Mpc, 70);
    link.at(3.s()).heartbeat();
    link.at(8.s()).with(Tid(1)).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    let transactions = e2shark(&["transactions", "-Y", "esrk"]).reading(&scenario.capture());
    assert_eq!(transactions.rows(&["outcome", "ambiguous"]), ["unknown -", "result -"]);
}

#[test]
fn a_slow_answer_after_gaps_both_ways_may_be_another_requests() {
    let answered_after = |latency| {
        let (scenario, link) = one_link();
        link.at(1.s()).ask(Initial, ESRK).answer_after(latency, agps(CALLER));
        link.at(2.s()).miss_bytes(Mpc, 70);
        link.at(3.s()).heartbeat();
        link.at(5.s()).miss_bytes(Esme, 41);
        link.at(6.s()).heartbeat();
        e2shark(&["transactions", "-Y", "esrk"]).reading(&scenario.capture()).rows(&["outcome", "ambiguous"])
    };
    assert_eq!(answered_after(9.s()), ["result -"]);
    assert_eq!(answered_after(11.s()), ["result true"]);
}

/// The rules that blame the story's one answer without a request.
fn blame_for_the_orphan(story: impl FnOnce(&Scenario, &TcpLink)) -> Vec<String> {
    let (scenario, link) = one_link();
    link.at(100.ms()).heartbeat();
    story(&scenario, &link);
    let capture = scenario.capture();
    assert_eq!(e2shark(&["transactions", "-Y", "outcome == orphan"]).reading(&capture).records().len(), 1);
    e2shark(&["lint", "--fail-on", "never", "--select", "orphan-response", "--select", "wrong-link-response"])
        .reading(&capture)
        .rows(&["rule"])
}

#[test]
fn an_answer_on_the_next_connection_is_on_the_wrong_link() {
    let blame = blame_for_the_orphan(|scenario, link| {
        link.at(1.s()).with(Tid(1)).ask(Initial, ESRK);
        link.at(2.s()).reset(Esme);
        let next = scenario.at(3.s()).connect(MPC.port(40_101), EAST);
        next.at(4.s()).heartbeat();
        next.at(5.s()).with(Tid(1)).answer(agps(CALLER));
    });
    assert_eq!(blame, ["wrong-link-response"]);
}

#[test]
fn an_answer_under_the_id_of_a_request_to_another_mpc_is_unasked() {
    let blame = blame_for_the_orphan(|scenario, link| {
        let to_another_mpc = scenario.at(0.s()).connect(Dialer::host(8), EAST);
        to_another_mpc.at(1.s()).with(Tid(1)).ask(Initial, ESRK);
        link.at(2.s()).with(Tid(1)).answer(agps(CALLER));
    });
    assert_eq!(blame, ["orphan-response"]);
}

#[test]
fn an_answer_that_crosses_a_reset_is_not_blamed() {
    let blame = blame_for_the_orphan(|_, link| {
        link.at(1.s()).with(Tid(1)).ask(Initial, ESRK);
        link.at(2.s()).reset(Esme);
        link.at(2001.ms()).push(Mpc, &response(Tid(1), &agps(CALLER).component(1.s())));
    });
    assert!(blame.is_empty(), "{blame:?}");
}

#[test]
fn an_answer_whose_request_may_lie_in_missed_bytes_is_not_blamed() {
    let blame = blame_for_the_orphan(|_, link| {
        link.at(1.s()).miss_bytes(Esme, 41);
        link.at(2.s()).heartbeat();
        link.at(8.s()).with(Tid(1)).answer(agps(CALLER));
    });
    assert!(blame.is_empty(), "{blame:?}");
}
