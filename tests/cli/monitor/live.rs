//! On a pipe that stays open, with frames stamped near the wall clock.

use super::watching::{Monitor, frames_in};
use crate::builder::*;

pub const SHORT_TIMERS: &str = "[timers]\nresponse = \"1s\"\naccept = \"2s\"\n";
pub const UNANSWERED: &[&str] = &["e2shark_requests_total", "outcome=\"unanswered\""];
const RESULTS: &[&str] = &["e2shark_requests_total", "outcome=\"result\""];
const LINK_UP: &[&str] = &["e2shark_link_up"];

fn unrelated_frames() -> Vec<Frame> {
    let scenario = Scenario::default();
    scenario.at(0.s()).dial(Dialer::host(9), WEST);
    scenario.capture().frames
}

#[test]
fn a_silence_is_counted_at_its_timer_and_a_late_answer_as_a_correction() {
    let (scenario, link) = one_link();
    link.at(1.s()).heartbeat();
    link.at(2.s()).ask(Initial, ESRK).answer_after(8.s(), agps(CALLER));
    link.at(3.s()).ask(Initial, Esrk("7205550102"));
    link.at(4.s()).ask(Initial, Esrk("7205550103"));
    link.at(11.s()).heartbeat();
    link.at(20.s()).close(Mpc);
    let story = scenario.capture();
    let mut monitor = Monitor::start(&["-"], SHORT_TIMERS);

    monitor.feed_now(&frames_in(&story, 0..2));
    monitor.wait_for_metric(LINK_UP, 1.0);
    monitor.wait_for_metric(UNANSWERED, 0.0);

    monitor.feed_now(&frames_in(&story, 2..10));
    for _ in 0..3 {
        let record = monitor.next("transaction");
        assert_eq!(record["cause"], "peer-silent");
        assert!(record["capture_silent_since"].is_string(), "{record}");
    }
    monitor.wait_for_metric(UNANSWERED, 3.0);
    // The capture may have stopped, until any frame shows that it has not.
    assert_eq!(monitor.metrics().sum(LINK_UP), Some(1.0));
    monitor.feed_now(&unrelated_frames());
    monitor.wait_for_metric(LINK_UP, 0.0);

    monitor.feed_now(&frames_in(&story, 10..20));
    assert_eq!(monitor.next("transaction")["event"], "corrected");
    monitor.wait_for_metric(&["e2shark_request_corrections_total", "from=\"unanswered\",to=\"result\""], 1.0);
    monitor.wait_for_metric(LINK_UP, 1.0);
    monitor.wait_for_metric(RESULTS, 2.0);
    monitor.wait_for_metric(UNANSWERED, 3.0);

    monitor.feed_now(&frames_in(&story, 20..30));
    assert_eq!(monitor.next("link")["event"], "closed");
    monitor.wait_for_metric(LINK_UP, 0.0);
}

#[test]
fn a_replay_through_a_pipe_shows_its_outage_while_it_lasts() {
    let [east, _] = samples::site();
    let mut monitor = Monitor::start(&["-"], "");
    let outage = ["e2shark_incident_active", "kind=\"outage\"", "BRAVO"];
    // BRAVO is down from the 82nd minute to the 117th.
    monitor.feed(&frames_in(&east, 0..100 * 60));
    monitor.wait_for_metric(&outage, 1.0);
    monitor.wait_for_metric(&["e2shark_link_up", "BRAVO"], 0.0);
    monitor.feed(&frames_in(&east, 100 * 60..150 * 60));
    monitor.wait_for_metric(&outage, 0.0);
    monitor.wait_for_metric(&["e2shark_link_up", "BRAVO"], 2.0);
}

#[test]
fn a_shift_makes_frames_from_a_wrong_clock_live() {
    let (scenario, link) = one_link();
    link.at(1.s()).heartbeat();
    link.at(2.s()).ask(Initial, ESRK);
    let mut monitor = Monitor::start(&["-", "--shift", "-=+3600s"], SHORT_TIMERS);
    monitor.feed_behind(&scenario.capture().frames, 60.minutes());
    monitor.wait_for_metric(UNANSWERED, 1.0);
}
