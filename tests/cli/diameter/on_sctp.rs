//! Diameter on SCTP, with a link for each association.

use super::*;
use crate::builder::association::Association;
use crate::builder::sigtran::{Fragment, Node, Route};

const ANSWERED: [&str; 1] = ["lrr result -"];

/// An association that is older than the capture.
fn associated() -> (Scenario, Association) {
    let scenario = Scenario::default();
    let slg = scenario.association();
    (scenario, slg)
}

fn without_frames_at(time: Duration, mut capture: Capture) -> Capture {
    capture.frames.retain(|frame| frame.at != time);
    capture
}

#[test]
fn it_is_found_with_no_payload_protocol_however_it_is_cut_and_repeated() {
    let report = origination().numbered(1);
    let request = report.octets();
    for cut in [1, 10, 24, 100] {
        let (scenario, slg) = associated();
        let slg = slg.with_payload_protocol(0);
        slg.at(1.s()).push(Esme, Fragment::First, &request[..cut]);
        slg.at(1001.ms()).push(Esme, Fragment::Last, &request[cut..]);
        slg.at(2.s()).send(Mpc, &report.answer(success()));
        let mut capture = scenario.capture();
        capture.frames.extend(capture.seen_by(taps::Tap::Mirror, 200.ms()));
        assert_eq!(outcomes(&capture), ANSWERED, "cut at {cut}");
        assert_eq!(summary(&capture, &["links", "messages", "gaps"]), "1 2 0", "cut at {cut}");
    }
}

#[test]
fn an_association_is_one_link_whichever_addresses_it_uses() {
    let (scenario, slg) = associated();
    let report = origination().numbered(1);
    slg.at(1.s()).send(Esme, &report.octets());
    slg.second_path().at(2.s()).send(Mpc, &report.answer(success()));
    slg.second_path().at(3.s()).command(Esme, origination()).answer_after(40.ms(), success());
    let rows =
        location_commands(&scenario.capture()).rows(&["link", "requester", "requester_port", "outcome"]);
    assert_eq!(rows, ["1 192.0.2.40 3868 result"; 2]);
}

#[test]
fn an_answer_by_another_path_is_no_silence_even_before_a_sack_ties_the_paths() {
    let (scenario, slg) = associated();
    let report = origination().numbered(1);
    slg.at(1.s()).push(Esme, Fragment::Whole, &report.octets());
    slg.second_path().at(2.s()).send(Mpc, &report.answer(success()));
    slg.at(3.s()).watchdog();
    slg.at(100.s()).command(Esme, origination()).answer_after(40.ms(), success());
    let run = location_commands(&scenario.capture()).may_say("one direction only");
    assert_eq!(run.rows(&["link", "outcome"]), ["1 unknown", "2 orphan", "1 result"]);
}

#[test]
fn messages_that_share_a_chunk_are_each_read_and_acknowledged() {
    let (scenario, slg) = associated();
    let reports = [1, 2, 3].map(|id| origination().numbered(id));
    slg.at(1.s()).send(Esme, &reports.each_ref().map(Command::octets).concat());
    slg.at(2.s()).send(Mpc, &reports.map(|report| report.answer(success())).concat());
    assert_eq!(location_commands(&scenario.capture()).rows(&["outcome", "ack_ms"]), ["result 2.0"; 3]);
}

#[test]
fn a_request_that_is_sent_again_and_never_acknowledged_was_not_delivered() {
    let (scenario, slg) = associated();
    slg.at(1.s()).watchdog();
    slg.at(2.s()).push(Esme, Fragment::Whole, &origination().numbered(1).octets());
    let mut capture = scenario.capture();
    let request = capture.frame_at(2.s()).clone();
    capture.frames.extend([3, 9, 40].map(|second| Frame { at: second.s(), ..request.clone() }));
    assert_eq!(outcomes(&capture), ["lrr unanswered not-delivered"]);
}

#[test]
fn a_close_ends_the_wait_unless_the_capture_missed_something_before_it() {
    for is_abort in [true, false] {
        let story = |is_answered: bool| {
            let (scenario, slg) = associated();
            slg.at(1.s()).watchdog();
            let pending = slg.at(2.s()).command(Esme, origination());
            if is_answered {
                pending.answer_after(1.s(), success());
            }
            if is_abort {
                slg.at(4.s()).abort(Mpc)
            } else {
                slg.at(4.s()).shut_down(Mpc)
            }
            scenario.at(0.s()).connect(MPC, EAST).at(50.s()).acknowledge(Mpc);
            scenario.capture()
        };
        assert_eq!(outcomes(&story(false)), ["lrr unanswered link-closed"]);
        assert_eq!(outcomes(&without_frames_at(3.s(), story(true))), ["lrr unknown capture-gap"]);
    }
}

#[test]
fn a_sack_shows_a_missed_answer_even_with_no_other_data_that_way() {
    let (scenario, slg) = associated();
    slg.at(1.s()).command(Esme, origination()).answer_after(1.s(), success());
    slg.at(100.s()).command(Esme, watchdog());
    assert_eq!(outcomes(&without_frames_at(2.s(), scenario.capture())), ["lrr unknown capture-gap"]);
}

#[test]
fn a_new_association_between_the_same_ends_shows_that_a_close_was_missed() {
    let (scenario, slg) = associated();
    slg.at(1.s()).watchdog();
    slg.at(2.s()).command(Esme, origination());
    let successor = scenario.association_with_tags(0x2000);
    successor.at(10.s()).handshake();
    successor.at(11.s()).watchdog();
    successor.at(100.s()).command(Esme, origination()).answer_after(40.ms(), success());
    assert_eq!(location_commands(&scenario.capture()).rows(&["link", "outcome"]), ["1 unknown", "2 result"]);
}

#[test]
fn its_loss_is_no_gap_on_an_ss7_link() {
    let (scenario, slg) = associated();
    let e2 = scenario.ss7_link(Route { from: Node(1), to: Node(2) });
    e2.at(500.ms()).heartbeat();
    e2.at(1.s()).ask(Initial, ESRK);
    e2.at(1002.ms()).acknowledge(Mpc);
    for second in 2..5 {
        slg.at(second.s()).watchdog();
    }
    e2.at(100.s()).heartbeat();
    let capture = without_frames_at(3.s(), scenario.capture());
    let run = e2shark(&["transactions", "-Y", "esrk"]).reading(&capture);
    assert_eq!(run.rows(&["outcome", "cause"]), ["unanswered peer-silent"]);
}

#[test]
fn an_answer_over_the_size_limit_is_announced_and_is_no_silence() {
    let (scenario, slg) = associated();
    let request = provide_location(PHONE).numbered(1);
    let answer = request.answer(Reply(vec![Avp::new(2556, vec![b'x'; 70_000])]));
    slg.at(1.s()).send(Mpc, &request.octets());
    slg.at(2.s()).push(Esme, Fragment::First, &answer[..40_000]);
    slg.at(2.s()).push(Esme, Fragment::Last, &answer[40_000..]);
    slg.at(100.s()).watchdog();
    let run = location_commands(&scenario.capture()).says("65,536 bytes in a message");
    assert_eq!(run.rows(&["operation", "outcome"]), ["plr unknown"]);
}

#[test]
fn dtls_is_counted_and_named() {
    let (scenario, slg) = associated();
    slg.with_payload_protocol(47).at(1.s()).push(Esme, Fragment::Whole, &[23, 0xFE, 0xFD, 0]);
    let run = e2shark(&["summary"]).reading(&scenario.capture()).says("under TLS or DTLS");
    assert_eq!(run.rows(&["links", "skipped_encrypted_diameter"]), ["0 1"]);
}
