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
