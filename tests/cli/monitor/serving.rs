//! Clients of the metrics that misbehave.

use std::io::Write;
use std::net::{TcpListener, TcpStream};

use super::watching::{Monitor, exchange};
use crate::builder::*;
use crate::run::{Status, e2shark};

#[test]
fn idle_clients_hold_up_neither_the_analysis_nor_a_scrape() {
    let mut monitor = Monitor::start(&["-"], "");
    assert!(monitor.address.ip().is_loopback());
    let connect = |_| {
        let mut stream = TcpStream::connect(monitor.address).unwrap();
        let _ = stream.write_all(b"GET /met");
        stream
    };
    let _idle: Vec<_> = (0..200).map(connect).collect();
    monitor.feed(&samples::healthy().frames);
    monitor.wait_for_metric(&["e2shark_link_up"], 1.0);
}

#[test]
fn the_metrics_are_served_before_any_input_and_nothing_else_is() {
    let monitor = Monitor::start(&["-"], "");
    assert_eq!(monitor.metrics().sum(&["e2shark_last_packet_timestamp_seconds"]), Some(0.0));
    let response = exchange(monitor.address, "GET /other HTTP/1.1\r\n\r\n").unwrap();
    assert!(response.starts_with("HTTP/1.1 404"), "{response}");
}

#[test]
fn a_port_that_is_taken_is_refused() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    e2shark(&["monitor", "samples/healthy.pcap", "--listen", &address])
        .exits(Status::Refused)
        .says("cannot listen")
        .check();
}
