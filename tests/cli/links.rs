//! Links, outages and other traffic.

use crate::builder::*;
use crate::run::e2shark;

#[test]
fn a_link_knows_its_outage() {
    let links = e2shark(&["links"]).reading(&samples::outage());
    // The ESME resets the first link at 170 s, and takes the third at 205 s.
    assert_eq!(
        links.rows(&["retransmissions", "refused_attempts", "down_ms", "closed_by"]),
        ["3 0 - esme", "0 0 - -", "0 2 35000.0 -"]
    );
}

#[test]
fn an_outage_counts_the_attempts_that_its_esme_refused() {
    let outages = e2shark(&["links", "--outages"]).reading(&samples::outage());
    assert_eq!(outages.rows(&["esme", "down_ms", "refused_attempts"]), ["192.0.2.10 35000.0 2"]);
}

#[test]
fn only_foreign_packets_count_as_other_traffic() {
    let counts = |capture: &Capture| {
        e2shark(&["summary"]).reading(capture).rows(&["skipped_other_tcp", "refused_attempts"])
    };
    let mut capture = samples::outage();
    assert_eq!(counts(&capture), ["0 2"]);

    // A handshake, some data and its acknowledgement.
    let other_traffic = Scenario::default();
    let link = other_traffic.at(1.s()).connect(MPC, Listener::host(99));
    link.at(2.s()).send(Esme, b"HELLO");
    capture.frames.extend(other_traffic.capture().frames);
    assert_eq!(counts(&capture), ["5 2"]);
}

/// The link to `EAST` is reset at 14:30:10 and never dialled again. Its mate lasts until `end`.
fn one_link_lost(end: Duration) -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).heartbeat();
    link.at(10.s()).reset(Mpc);
    let mate = scenario.at(0.s()).connect(MPC, WEST);
    mate.at(2.s()).heartbeat();
    mate.at(end).heartbeat();
    scenario.capture()
}

#[test]
fn an_mpc_that_never_dials_again_is_slow_once_its_timer_has_run_out() {
    let findings_until = |end| {
        let lint = e2shark(&["lint", "--profile", "sr-ali", "--select", "slow-reconnect"]);
        lint.reading(&one_link_lost(end)).rows(&["link", "party"])
    };
    // 110% of the timer is 33 s.
    assert_eq!(findings_until(44.s()), ["1 mpc"]);
    assert!(findings_until(42.s()).is_empty());
}

#[test]
fn a_window_keeps_the_links_that_were_up_in_it() {
    let links_from =
        |time| e2shark(&["links", "--from", time]).reading(&one_link_lost(30.s())).rows(&["link"]);
    assert_eq!(links_from("14:30:05"), ["1", "2"]);
    assert_eq!(links_from("14:30:15"), ["2"]);
}
