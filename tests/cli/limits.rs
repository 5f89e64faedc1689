//! Tables are bounded, and say so when they fill.

use crate::builder::taps::Tap;
use crate::builder::*;
use crate::run::e2shark;

#[test]
fn a_limit_is_announced_when_reached() {
    let scenario = Scenario::default();
    for host in 0..4 {
        for port in 0..50_250 {
            scenario.at(0.s()).dial(MPC.port(port), Listener::host(host));
        }
    }
    let run = e2shark(&["links"]).reading(&scenario.capture());
    run.says("reached the limit of 200,000 TCP flows").says("No E2 found in 201,000 frames").check();
}

#[test]
fn messages_that_can_no_longer_be_acknowledged_are_announced() {
    let (scenario, link) = one_link();
    let asking = |tid| query(Tid(tid), &esposreq(&request(Initial, ESRK)));
    for first in (0..100_020).step_by(20) {
        link.at(0.s()).push(Esme, &(first..first + 20).flat_map(asking).collect::<Vec<_>>());
    }
    let run = e2shark(&["links"]).reading(&scenario.capture());
    run.says("that await an acknowledgement").may_say("reached the limit").may_say("one direction").check();
}

#[test]
fn limits_hold_while_the_clock_stands_still() {
    let (scenario, link) = one_link();
    let orphan = |tid| response(Tid(tid), &PositionResult::NotAvailable.component(0.s()));
    for first in (0..170_000).step_by(10) {
        let orphans: Vec<_> = (first..first + 10).flat_map(orphan).collect();
        link.at(0.s()).push(Mpc, &orphans);
    }
    // No rule judges orphans on a link that was joined midway.
    let mut capture = scenario.capture();
    capture.frames.drain(..HANDSHAKE_FRAMES);

    let overflowing = |command: &[&str]| {
        e2shark(command)
            .reading(&capture)
            .says("reached the limit of 150,000 records")
            .says("one direction only")
    };
    overflowing(&["transactions", "-e", "tid", "-T", "csv"]).check();
    overflowing(&["lint"]).check();
}

#[test]
fn requests_wait_for_their_calls_in_bounded_memory_while_the_clock_stands_still() {
    let (scenario, link) = one_link();
    for _ in 0..160_000 {
        link.at(0.s()).ask(Initial, ESRK).answer_after(0.s(), PositionResult::NotAvailable);
    }
    e2shark(&["calls"])
        .reading(&scenario.capture())
        .says("reached the limit of 150,000 records")
        .says("reached the limit of 64 requests of one call")
        .says("reached the limit of 500 transactions")
        .check();
}

#[test]
fn a_wild_timestamp_draws_no_decades() {
    let twenty_years = (20 * 365 * 24).hours();
    let frames = samples::outage().frames.len();
    for wild in [20..21, 20..frames] {
        let mut capture = samples::outage();
        for frame in &mut capture.frames[wild] {
            frame.at += twenty_years;
        }
        for command in crate::properties::EVERY_VIEW {
            let output = e2shark(command).reading(&capture).may_say("wrote").bytes();
            assert!((1..100_000).contains(&output.len()), "{command:?}");
        }
    }
}

/// 600 heartbeats a second, for `seconds`.
fn busy_link(seconds: u32) -> Capture {
    let (scenario, link) = one_link();
    for beat in 0..600 * seconds {
        link.at(1.s() + 1.s() * beat / 600).heartbeat();
    }
    scenario.capture().with_identifications()
}

#[test]
fn a_whole_copy_beyond_the_look_ahead_is_announced_but_a_busy_cut_capture_is_not() {
    let whole = busy_link(1);
    let mut cut = whole.clone();
    cut.frames[40..].iter_mut().for_each(|frame| *frame = Tap::SnapLength(HEADER_BYTES + 9).view(frame));
    let links = |capture: &Capture| e2shark(&["links"]).reading(capture).may_say("snap length");
    links(&cut).check();
    cut.frames.extend(whole.seen_by(Tap::Mirror, 900.ms()));
    links(&cut).says("reached the limit of 256 packets").says("reached the limit of 64 capture gaps").check();
}

#[test]
fn a_link_that_outlives_its_reset_beyond_the_look_ahead_is_announced() {
    let links = |is_outlived| {
        let (scenario, link) = one_link();
        link.at(1.s()).heartbeat();
        link.at(2.s()).reset(Mpc);
        (0..300).for_each(|_| link.at(3.s()).acknowledge(Esme));
        if is_outlived {
            link.at(4.s()).heartbeat();
        }
        e2shark(&["links"]).reading(&scenario.capture())
    };
    links(false).check();
    links(true).says("reached the limit of 256 packets").check();
}

#[test]
fn a_translated_link_is_one_link_or_else_the_limit_is_announced() {
    let busy = busy_link(4);
    let with_second_tap = |delay| {
        let mut capture = busy.clone();
        capture.frames.extend(busy.seen_by(Tap::Translated, delay));
        e2shark(&["links"]).reading(&capture)
    };
    assert_eq!(with_second_tap(1.ms()).records().len(), 1);

    // Other links' segments take the place of this one's first.
    let (scenario, link) = one_link();
    link.at(1.s()).heartbeat();
    link.at(9.s()).heartbeat();
    let mut capture = scenario.capture();
    capture.frames.extend(capture.seen_by(Tap::Translated, 900.ms()));
    let others = Scenario::default();
    let other = others.at(0.s()).connect(MPC, WEST);
    other.at(0.s()).heartbeat();
    other.at(100.ms()).send(Esme, &query(Tid(1), &esposreq(&request(Initial, ESRK))));
    (0..5000).for_each(|_| other.at(1500.ms()).heartbeat());
    capture.frames.extend(others.capture().frames);
    e2shark(&["links"])
        .reading(&capture)
        .says("reached the limit of 1,024 TCP segments")
        .says("reached the limit of 256 requests of one link")
        .check();
}
