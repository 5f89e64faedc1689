//! What has died unclosed is forgotten, and what is only idle is judged as if nothing were.

use crate::builder::*;
use crate::run::{Run, e2shark};

/// Another pair's link keeps the capture running for that long.
fn watched_for(hours: u64, scenario: Scenario) -> Capture {
    let other = scenario.at(0.s()).connect(Dialer::host(99), WEST);
    other.number_from(1 << 30, 1 << 31);
    (0..=hours * 2).for_each(|beat| other.at((beat * 30).minutes() + 7.s()).heartbeat());
    scenario.capture()
}

fn of_first_mpc(command: &str, capture: &Capture) -> Run {
    e2shark(&[command, "-Y", "mpc == 198.51.100.7"]).reading(capture)
}

#[test]
fn a_pairs_only_link_outlives_days_of_idleness() {
    let (scenario, link) = one_link();
    link.at(1.s()).heartbeat();
    link.at(100.hours()).close(Mpc);
    link.at(100.hours() + 1.ms()).close(Esme);
    scenario.at(100.hours() + 2.s()).connect(MPC.port(40_101), EAST).at(101.hours()).heartbeat();
    let capture = watched_for(102, scenario);
    assert_eq!(of_first_mpc("links", &capture).rows(&["messages", "down_ms"]), ["2 -", "2 2000.0"]);
}

#[test]
fn a_link_that_speaks_after_it_expired_makes_no_outage_and_no_orphan() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    link.at(200.hours()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    let capture = watched_for(201, scenario);
    assert_eq!(of_first_mpc("transactions", &capture).rows(&["link", "outcome"]), ["1 result", "3 result"]);
    assert!(e2shark(&["links", "--outages"]).reading(&capture).records().is_empty());
    assert!(e2shark(&["incidents"]).reading(&capture).records().is_empty());
}

#[test]
fn a_request_down_a_half_open_link_is_not_delivered_however_late_it_comes() {
    let asked_after = |hours: u64| {
        let (scenario, link) = one_link();
        link.at(1.s()).heartbeat();
        let successor = scenario.at(1.hours()).connect(MPC.port(40_101), EAST);
        successor.at(2.hours()).heartbeat();
        let request = query(Tid(5), &esposreq(&request(Initial, ESRK)));
        link.at(hours.hours()).push(Esme, &request);
        link.at(hours.hours() + 1.s()).retransmit(Esme, &request);
        let capture = watched_for(hours + 1, scenario);
        e2shark(&["transactions", "-Y", "kind == position"]).reading(&capture).rows(&["link", "cause"])
    };
    assert_eq!(asked_after(20), ["1 not-delivered"]);
    assert_eq!(asked_after(30), ["4 not-delivered"]);
}

#[test]
fn a_pause_of_the_capture_ends_no_link() {
    let (scenario, link) = one_link();
    (0..30).chain(1000..1002).for_each(|hour| link.at(hour.hours() + 1.s()).heartbeat());
    assert_eq!(e2shark(&["links"]).reading(&scenario.capture()).rows(&["messages"]), ["64"]);
}

#[test]
fn an_sctp_association_is_one_link_for_a_week_of_silence_and_no_longer() {
    let links_after = |hours: u64| {
        let scenario = Scenario::default();
        let association = scenario.association();
        association.at(0.s()).handshake();
        association.at(1.s()).watchdog();
        association.at(hours.hours()).watchdog();
        let capture = watched_for(hours + 1, scenario);
        e2shark(&["links", "-Y", "protocol == diameter"]).reading(&capture).rows(&["messages", "gaps"])
    };
    assert_eq!(links_after(160), ["4 0"]);
    assert_eq!(links_after(180), ["2 0", "2 0"]);
}
