//! What a pcapng file holds besides packets: its drop counters, and blocks that take a frame number.

use crate::builder::pcapng::Pcapng;
use crate::builder::*;
use crate::run::e2shark;

/// A request at 1 s that has no answer, and another link's packets until 30 s.
fn silence(sequel: impl FnOnce(&TcpLink)) -> Vec<Frame> {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK);
    scenario.at(30.s()).connect(MPC, WEST);
    sequel(&link);
    scenario.capture().frames
}

fn causes(file: &Pcapng) -> Vec<String> {
    e2shark(&["transactions", "-Y", "esrk"]).reading_bytes(&file.0).rows(&["cause"])
}

#[test]
fn drops_excuse_a_silence_that_no_later_packet_confirms() {
    let frames = silence(|_| {});
    let (last, earlier) = frames.split_last().unwrap();
    assert_eq!(causes(&Pcapng::of(&frames).statistics(2)), ["capture-gap"]);
    assert_eq!(causes(&Pcapng::of(earlier).packet_after_drops(last, 2)), ["capture-gap"]);
}

#[test]
fn drops_excuse_nothing_else() {
    let frames = silence(|_| {});
    assert_eq!(causes(&Pcapng::of(&frames).statistics(0)), ["peer-silent"]);
    let (handshake, rest) = frames.split_at(HANDSHAKE_FRAMES);
    assert_eq!(causes(&Pcapng::of(handshake).statistics(2).packets(rest).statistics(2)), ["peer-silent"]);
    let confirmed = silence(|link| link.at(25.s()).heartbeat());
    assert_eq!(causes(&Pcapng::of(&confirmed).statistics(2)), ["peer-silent"]);
}

#[test]
fn the_summary_adds_each_packets_count_to_the_last_running_count() {
    let frames = samples::healthy().frames;
    let file =
        Pcapng::of(&[]).packet_after_drops(&frames[0], 1).statistics(20).packets(&frames[1..]).statistics(30);
    assert_eq!(e2shark(&["summary"]).reading_bytes(&file.0).rows(&["dropped_packets"]), ["31"]);
}

#[test]
fn a_custom_block_takes_a_frame_number_and_statistics_do_not() {
    let file = Pcapng::of(&[]).custom_block().statistics(0).packets(&silence(|_| {}));
    assert_eq!(e2shark(&["transactions"]).reading_bytes(&file.0).rows(&["request_frame"]), ["5"]);
}
