//! Awkward TCP loses no message that the capture holds.

use crate::builder::*;
use crate::run::{Run, Status, e2shark};

const FATE: &[&str] = &["link", "outcome", "cause"];

/// Heartbeats at 1 s and 2 s, and then the sequel.
fn after_two_heartbeats(sequel: impl FnOnce(&Scenario, &TcpLink)) -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).heartbeat();
    link.at(2.s()).heartbeat();
    sequel(&scenario, &link);
    scenario.capture()
}

fn transactions(capture: &Capture) -> Run {
    e2shark(&["transactions"]).reading(capture)
}

#[test]
fn a_keep_alive_probe_and_hours_of_silence_change_nothing() {
    let capture = after_two_heartbeats(|_, link| {
        // A probe's one byte may be anything: here, a query's tag.
        link.at(60.s()).retransmit(Esme, &[0xE2]);
        link.at(60_002.ms()).acknowledge(Mpc);
        link.at(5.hours()).heartbeat();
    });
    assert_eq!(transactions(&capture).rows(FATE), ["1 result -"; 3]);
}

#[test]
fn a_reused_port_is_a_new_link() {
    let capture = after_two_heartbeats(|scenario, link| {
        link.at(3.s()).reset(Esme);
        let again = scenario.at(9.s()).connect(MPC, EAST);
        again.at(10.s()).heartbeat();
    });
    assert_eq!(transactions(&capture).rows(FATE), ["1 result -", "1 result -", "2 result -"]);
}

#[test]
fn data_that_its_fin_overtakes_is_read() {
    let mut capture = after_two_heartbeats(|_, link| {
        link.at(3.s()).heartbeat();
        link.at(4.s()).close(Mpc);
    });
    let fin = capture.frames.last_mut().unwrap();
    // The answer comes at 3009 ms.
    fin.at = 3005.ms();
    assert_eq!(transactions(&capture).rows(FATE), ["1 result -"; 3]);
}

#[test]
fn a_tap_on_one_direction_blames_the_capture() {
    let mut capture = after_two_heartbeats(|_, _| {});
    let is_from_esme = |frame: &Frame| frame.bytes[26..30] == [192, 0, 2, 10];
    capture.frames.retain(is_from_esme);
    assert_eq!(transactions(&capture).says("one direction only").rows(FATE), ["1 unknown capture-gap"; 2]);
}

#[test]
fn a_short_snap_length_blames_the_capture() {
    let mut capture = after_two_heartbeats(|_, _| {});
    let first_answer = capture.frames.iter_mut().find(|frame| frame.at == 1009.ms()).unwrap();
    first_answer.bytes.truncate(HEADER_BYTES + 2);
    let run = transactions(&capture).says("the snap length cut 1 packet short");
    assert_eq!(run.rows(FATE), ["1 unknown capture-gap", "1 result -"]);
}

#[test]
fn a_start_in_mid_message_loses_only_that_message() {
    let (scenario, link) = one_link();
    let stream = [Tid(1), Tid(2)].map(|tid| query(tid, &esposreq(&request(Initial, ESRK)))).concat();
    link.at(1.s()).send(Esme, &stream[9..]);
    let mut capture = scenario.capture();
    capture.frames.drain(..HANDSHAKE_FRAMES);
    assert_eq!(e2shark(&["dissect"]).reading(&capture).rows(&["tid"]), ["00000002"]);
}

#[test]
fn copies_that_disagree_get_a_warning_and_the_first_counts() {
    let retransmitted_as = |tid| {
        let (scenario, link) = one_link();
        link.at(1.s()).with(Tid(1)).ask(Initial, ESRK);
        link.at(1500.ms()).retransmit(Esme, &query(tid, &esposreq(&request(Initial, ESRK))));
        transactions(&scenario.capture())
    };
    assert_eq!(retransmitted_as(Tid(1)).rows(&["tid"]), ["00000001"]);
    assert_eq!(retransmitted_as(Tid(2)).says("different bytes").rows(&["tid"]), ["00000001"]);
}

#[test]
fn a_port_with_other_data_is_suggested() {
    let (scenario, link) = one_link();
    link.at(500.ms()).send(Esme, b"HELLO\r\n");
    assert_eq!(transactions(&scenario.capture()).says("port 9200").records().len(), 0);
}

#[test]
fn a_forced_port_is_judged_from_its_first_byte() {
    let (scenario, link) = one_link();
    link.at(500.ms()).send(Esme, b"HELLO\r\n");
    link.at(1.s()).heartbeat();
    let lint = e2shark(&["lint", "--port", "9200"]).reading(&scenario.capture()).exits(Status::Failed);
    assert_eq!(lint.rows(&["rule", "party"]), ["stray-bytes esme"]);
}

#[test]
fn stray_bytes_after_a_malformed_message_are_the_same_fault() {
    const LENGTH_OF_COMPONENTS: usize = 9;
    let rules_broken_by = |message: &[u8]| {
        let capture = after_two_heartbeats(|_, link| {
            link.at(3.s()).send(Esme, &[message, b"HELLO"].concat());
            link.at(4.s()).heartbeat();
        });
        e2shark(&["lint"]).reading(&capture).exits(Status::Failed).rows(&["rule"])
    };
    let mut message = query(Tid(1), &esposreq(&request(Initial, ESRK)));
    assert_eq!(rules_broken_by(&message), ["stray-bytes"]);
    message[LENGTH_OF_COMPONENTS] += 5;
    assert_eq!(rules_broken_by(&message), ["malformed-message"]);
}

#[test]
fn a_reset_far_outside_the_window_ends_nothing() {
    const SEQUENCE_NUMBER: usize = 14 + 20 + 4;
    const ACKNOWLEDGEMENT_NUMBER: usize = SEQUENCE_NUMBER + 4;
    let mut capture = after_two_heartbeats(|_, link| {
        link.at(3.s()).ask(Initial, ESRK).answer_after(2.s(), agps(CALLER));
        link.at(4.s()).reset(Mpc);
    });
    let reset = capture.frames.iter_mut().find(|frame| frame.at == 4.s()).unwrap();
    reset.bytes[SEQUENCE_NUMBER] ^= 0x40;
    reset.bytes[ACKNOWLEDGEMENT_NUMBER] ^= 0x40;
    assert_eq!(transactions(&capture).rows(FATE), ["1 result -"; 3]);
}

#[test]
fn a_request_is_acknowledged_only_with_its_last_byte() {
    let mut capture = after_two_heartbeats(|_, link| {
        let message = query(Tid(1), &esposreq(&request(Initial, ESRK)));
        link.at(3.s()).push(Esme, &message[..10]);
        link.at(3001.ms()).acknowledge(Mpc);
        link.at(3002.ms()).push(Esme, &message[10..]);
        link.at(3052.ms()).acknowledge(Mpc);
    });
    let first_acknowledgement = capture.frames.iter_mut().find(|frame| frame.at == 3001.ms()).unwrap();
    first_acknowledgement.at = 3010.ms();
    assert_eq!(transactions(&capture).args(&["-Y", "esrk"]).rows(&["ack_ms"]), ["50.0"]);
}
