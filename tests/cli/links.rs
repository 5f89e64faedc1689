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
        lint.reading(&one_link_lost(end)).may_say("never exercised").rows(&["link", "party"])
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

#[test]
fn availability_is_of_the_watched_time_within_the_window() {
    let pairs = |window: &[&str]| {
        let pairs = e2shark(&["links", "--pairs", "-Y", "esme == 192.0.2.10"]).args(window);
        pairs.reading(&one_link_lost(60.s())).rows(&[
            "availability",
            "down_ms",
            "connections",
            "transactions",
        ])
    };
    assert_eq!(pairs(&["--to", "14:30:40"]), ["0.25 30000.0 1 1"]);
    assert_eq!(pairs(&["--from", "14:30:05", "--to", "14:30:10"]), ["1.0 0.0 1 0"]);
    // It has no link then, and must not vanish for that.
    assert_eq!(pairs(&["--from", "14:30:20", "--to", "14:30:30"]), ["0.0 10000.0 0 0"]);
}

#[test]
fn a_pair_is_not_available_before_a_link_of_it_has_worked() {
    let scenario = Scenario::default();
    scenario.at(0.s()).connect(MPC, EAST).at(1.s()).reset(Esme);
    scenario.at(0.s()).connect(MPC, WEST).at(1.s()).reset(Esme);
    scenario.at(10.s()).connect(MPC.port(40_999), EAST).at(50.s()).heartbeat();
    let pairs = e2shark(&["links", "--pairs", "--port", "9200", "--to", "14:30:40"]);
    assert_eq!(pairs.reading(&scenario.capture()).rows(&["availability"]), ["0.75", "0.0"]);
}

/// Each lasts for 10 s, and the next comes 10 s later.
fn successive_connections(count: u16) -> Capture {
    let scenario = Scenario::default();
    for number in 0..count {
        let start = 20.s() * number.into();
        let link = scenario.at(start).connect(MPC.port(41_000 + number), EAST);
        link.at(start + 1.s()).heartbeat();
        link.at(start + 10.s()).reset(Mpc);
    }
    scenario.capture()
}

#[test]
fn many_connections_are_summed_for_people_but_not_in_exports() {
    let links = |count| e2shark(&["links"]).reading(&successive_connections(count));
    assert!(links(10).text().starts_with("LINK "));
    assert!(links(11).args(&["--connections"]).text().starts_with("LINK "));
    assert_eq!(links(11).records().len(), 11);
    let view = links(11).text();
    // It worked for 110 s of 210 s.
    assert!(view.starts_with("ESME ") && view.contains("52.38%"), "{view}");
    assert!(view.contains("the longest of 10 outages"), "{view}");
}

#[test]
fn links_outside_e2_stay_in_the_summed_view() {
    let links = e2shark(&["links"]).reading(&successive_connections(11)).reading(&samples::whole_call());
    let view = links.text();
    assert!(view.starts_with("ESME ") && view.contains("\nlsp ") && view.contains("\nansi41 "), "{view}");
}

#[test]
fn each_carriers_layout_and_the_window_are_said() {
    let scenario = Scenario::default();
    for (host, company) in [(7, "ALPHA"), (8, "ALPHA"), (9, "BRAVO")] {
        let link = scenario.at(0.s()).connect(Dialer::host(host), EAST);
        link.at(1.s() * host.into()).ask(Initial, ESRK).answer_after(100.ms(), agps(CALLER).sent_by(company));
    }
    let view = e2shark(&["links", "--to", "14:30:05"]).reading(&scenario.capture()).text();
    assert!(view.contains("full layout (ALPHA); simplex layout (BRAVO)"), "{view}");
    assert!(view.contains("Window: 2026-03-14 14:30:00 to 14:30:05 UTC"), "{view}");
}

#[test]
fn outages_are_filtered_by_their_own_fields() {
    let outages =
        |filter| e2shark(&["links", "--outages", "-Y", filter]).reading(&samples::outage()).records();
    assert_eq!(outages("carrier == \"ACME\" && down_ms > 30000").len(), 1);
    assert!(outages("carrier == \"OTHER\"").is_empty());
}
