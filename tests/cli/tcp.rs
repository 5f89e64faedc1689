//! Awkward TCP loses no message that the capture holds.

use crate::builder::wire::{query, request};
use crate::builder::{Capture, From, Link};
use crate::column;

/// The outcomes of two heartbeats, at 1 s and 2 s, after `change`. Frames 3 to 6 are the first one's.
fn outcomes(change: impl Fn(&mut Capture, &mut Link)) -> Vec<String> {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 40_100);
    [1000, 2000].into_iter().for_each(|at| capture.heartbeat(at, &mut link));
    change(&mut capture, &mut link);
    column(&capture.pcap(), "transactions -e link,outcome,cause")
}

#[test]
fn a_keep_alive_probe_and_hours_of_silence_change_nothing() {
    let found = outcomes(|capture, link| {
        link.seq[0] -= 1;
        capture.send(60_000, link, From::Esme, &[0xE2]);
        capture.heartbeat(5 * 3_600_000, link);
    });
    assert_eq!(found, ["1 result"; 3]);
}

#[test]
fn a_reused_port_is_a_new_link() {
    let found = outcomes(|capture, link| {
        capture.segment(3000, link, From::Esme, "RA", &[]);
        let mut again = capture.connect(9000, 10, 40_100);
        capture.heartbeat(10_000, &mut again);
    });
    assert_eq!(found, ["1 result", "1 result", "2 result"]);
}

#[test]
fn data_that_its_fin_overtakes_is_read() {
    let found = outcomes(|capture, link| {
        capture.heartbeat(3000, link);
        capture.segment(3005, link, From::Mpc, "FA", &[]);
    });
    assert_eq!(found, ["1 result"; 3]);
}

#[test]
fn one_direction_or_a_short_snap_length_blames_the_capture() {
    // The last octet of the source address, and a cut just after the TCP header.
    let one_way = outcomes(|capture, _| capture.frames.retain(|(_, frame)| frame[29] == 10));
    assert_eq!(one_way, ["1 unknown capture-gap"; 2]);
    assert_eq!(
        outcomes(|capture, _| capture.frames[5].1.truncate(56)),
        ["1 unknown capture-gap", "1 result"]
    );
}

#[test]
fn a_start_in_mid_message_loses_only_that_message() {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 40_100);
    capture.frames.clear();
    let stream = [1, 2].map(|tid| query(tid, &request(1, "7205550101"))).concat();
    capture.send(1000, &mut link, From::Esme, &stream[9..]);
    assert_eq!(column(&capture.pcap(), "dissect -e tid"), ["00000002"]);
}
