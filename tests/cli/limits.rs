//! Tables are bounded, and say so when they fill.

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
