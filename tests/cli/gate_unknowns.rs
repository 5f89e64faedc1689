//! Calls whose verdicts are unknown neither pass a gate nor count against a vendor.

use crate::builder::*;
use crate::run::Status::Failed;
use crate::run::e2shark;

/// Some calls get that answer, and the answers to the rest are missing from the capture.
fn answers_missed<A: Answer>(answered: u32, answer: impl Fn() -> A, missed: u32) -> Capture {
    let (scenario, link) = one_link();
    for index in 0..answered + missed {
        let time = 1.s() + 20.minutes() * index;
        let request = link.at(time).ask(Initial, ESRK);
        if index < answered {
            request.answer_after(100.ms(), answer());
        } else {
            link.at(time + 100.ms()).miss_bytes(Mpc, 70);
        }
        link.at(time + 5.s()).heartbeat();
    }
    scenario.capture()
}

fn located(calls: u32, missed: u32) -> Capture {
    answers_missed(calls, || agps(CALLER), missed)
}

/// Each of five callers on one key gets the first one's fix.
fn stale_fixes() -> Capture {
    let (scenario, link) = one_link();
    for index in 0..5 {
        let fix = agps(Callback(&format!("303555015{index}"))).taken_at(1.s()).parameters(1.s());
        link.at(1.s() + 20.minutes() * index).ask(Initial, ESRK).answer_after(100.ms(), fix);
    }
    scenario.capture()
}

#[test]
fn a_share_of_a_minority_of_the_calls_meets_no_requirement() {
    let gate = |filter, capture: &Capture| e2shark(&["lint", "--require", filter]).reading(capture);
    gate("located_share == 1", &located(2, 2)).check();
    for (capture, why) in
        [(located(2, 3), "unknown for 3 of 5 calls"), (stale_fixes(), "unknown for 4 of 5 calls")]
    {
        for filter in ["located_share == 1", "not located_share < 1"] {
            let text = gate(filter, &capture).exits(Failed).text();
            assert!(text.contains(why), "{text}");
        }
        gate("calls == 5", &capture).check();
    }
}

#[test]
fn a_comparison_fails_if_it_could_not_judge_the_calls() {
    let (scenario, link) = one_link();
    link.at(1.s()).heartbeat();
    let (heartbeats, good) = (scenario.capture(), located(5, 0));
    let compare = |before, after| e2shark(&["compare"]).reading(before).reading(after);
    let (all_missed, most_missed, stale) = (located(0, 5), located(2, 3), stale_fixes());
    for (before, after, why) in [
        (&good, &heartbeats, "AFTER has no call with a known verdict"),
        (&good, &all_missed, "AFTER has no call with a known verdict"),
        (&heartbeats, &good, "BEFORE has no call with a known verdict"),
        (&good, &most_missed, "In AFTER the verdict is unknown for 3 of 5 calls"),
        (&good, &stale, "In AFTER the verdict is unknown for 4 of 5 calls"),
    ] {
        compare(before, after).args(&["-T", "junit"]).exits(Failed).says(why).says("FAIL").check();
    }
    compare(&heartbeats, &heartbeats).check();
    compare(&stale, &good).check();
}

#[test]
fn nothing_located_is_silent_if_most_answers_were_missed() {
    let messages = |missed| {
        let capture = answers_missed(5, || PositionResult::NotAvailable, missed);
        e2shark(&["lint", "-Y", "rule == nothing-located"]).reading(&capture).rows(&["message"])
    };
    assert!(messages(5)[0].contains("none is known to have got one (5 more unknown)"));
    assert_eq!(messages(6), [""; 0]);
}

#[test]
fn a_rebid_is_not_blamed_for_a_twin_in_a_gap_that_shows_only_later() {
    let story = |gap_at: Duration| {
        let (scenario, link) = one_link();
        let mate = scenario.at(0.s()).connect(MPC, WEST);
        link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), PositionResult::NotAvailable);
        link.at(21.s()).ask(Updated, ESRK).answer_after(100.ms(), agps(CALLER));
        mate.at(gap_at - 500.ms()).heartbeat();
        mate.at(gap_at).miss_bytes(Esme, 41);
        mate.at(50.s()).heartbeat();
        scenario.capture()
    };
    let failed = |capture: Capture| {
        let lint = || e2shark(&["lint", "--profile", "sr-ali"]).reading(&capture);
        let is_listed = lint().rows(&["rule"]).contains(&"request-type-order".into());
        let is_counted =
            lint().arg("--coverage").rows(&["rule", "failed"]).contains(&"request-type-order 1".into());
        [is_listed, is_counted]
    };
    assert_eq!(failed(story(1.s())), [false; 2]);
    assert_eq!(failed(story(30.s())), [true; 2]);
}
