//! Only a reset that its receiver obeys closes a link, and only its true sender is named.

use crate::builder::taps::TcpPacket;
use crate::builder::*;
use crate::run::e2shark;

/// A request at 1 s, a reset in the MPC's name at 2 s, and then the sequel.
fn with_reset(change: impl FnOnce(&mut TcpPacket), sequel: impl FnOnce(&TcpLink)) -> Capture {
    let (scenario, link) = one_link();
    link.at(500.ms()).heartbeat();
    link.at(1.s()).ask(Initial, ESRK);
    link.at(2.s()).reset(Mpc);
    sequel(&link);
    let mut capture = scenario.capture();
    let reset = capture.frame_at(2.s());
    *reset = reset.rewritten(change);
    capture
}

fn moved_by(distance: i32) -> impl FnOnce(&mut TcpPacket) {
    move |reset| reset.tcp.sequence_number = reset.tcp.sequence_number.wrapping_add_signed(distance)
}

fn links(capture: &Capture) -> Vec<String> {
    e2shark(&["links"]).reading(capture).rows(&["close", "closed_by", "missed_bytes"])
}

#[test]
fn a_reset_out_of_sequence_closes_nothing_and_is_no_gap() {
    for distance in [-1, 100_000] {
        assert_eq!(links(&with_reset(moved_by(distance), |_| {})), ["- - 0"], "{distance}");
    }
}

#[test]
fn a_reset_that_the_link_outlives_does_not_excuse_a_silent_mpc() {
    for distance in [0, 500] {
        let capture = with_reset(moved_by(distance), |link| link.at(60.s()).heartbeat());
        assert_eq!(links(&capture), ["- - 0"]);
        assert_eq!(e2shark(&["calls"]).reading(&capture).rows(&["reasons"]), ["peer-silent"]);
    }
}

#[test]
fn a_reset_may_follow_data_that_the_capture_missed() {
    assert_eq!(links(&with_reset(moved_by(70), |_| {})), ["reset mpc 70"]);
}

#[test]
fn data_that_no_one_acknowledges_does_not_undo_a_reset() {
    let capture = with_reset(|_| {}, |link| link.at(3.s()).push(Esme, &query(Tid(9), &heartbeat())));
    assert_eq!(links(&capture), ["reset mpc 0"]);
}

#[test]
fn a_reset_with_a_foreign_ttl_is_the_networks() {
    for (ttl, party) in [(61, "network"), (62, "mpc"), (66, "mpc"), (255, "network")] {
        let capture = with_reset(|reset| reset.ip.time_to_live = ttl, |_| {});
        assert_eq!(links(&capture), [format!("reset {party} 0")]);
        assert_eq!(e2shark(&["calls"]).reading(&capture).rows(&["failed_side"]), [party]);
        let summary = e2shark(&["summary"]).reading(&capture).text();
        assert_eq!(summary.contains("in the network reset"), party == "network", "{summary}");
    }
}
