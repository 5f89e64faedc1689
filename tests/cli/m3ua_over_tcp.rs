//! M3UA is read from a TCP stream, however that is cut.

use crate::builder::sigtran::{Node, Route, Unitdata, m3ua, unitdata};
use crate::builder::*;
use crate::run::e2shark;

const ASP_UP: [u8; 8] = [1, 0, 3, 1, 0, 0, 0, 8];
const TO_MPC: Route = Route { from: Node(1), to: Node(2) };

/// Requests at 5, 10, 40 and 70 s, in segments of `size` bytes. All but the third are answered a second later.
fn four_requests(size: usize) -> Capture {
    let (scenario, link) = one_link();
    let send = |time, from, route, package: Vec<u8>| {
        for piece in m3ua(route, &unitdata(Unitdata::Udt, route, &package)).chunks(size) {
            link.at(time).send(from, piece);
        }
    };
    link.at(1.s()).send(Esme, &ASP_UP);
    for (tid, time) in [(Tid(1), 5.s()), (Tid(2), 10.s()), (Tid(3), 40.s()), (Tid(4), 70.s())] {
        send(time, Esme, TO_MPC, query(tid, &esposreq(&request(Initial, ESRK))));
        if time != 40.s() {
            let answer = response(tid, &agps(Callback("3035550141")).component(time));
            send(time + 1.s(), Mpc, TO_MPC.reversed(), answer);
        }
    }
    link.at(100.s()).send(Esme, &ASP_UP);
    scenario.capture()
}

fn fates(capture: &Capture) -> Vec<String> {
    e2shark(&["transactions"]).reading(capture).rows(&["outcome", "cause"])
}

#[test]
fn segments_may_be_cut_anywhere_and_seen_twice() {
    for size in [1, 5, 33, 1000] {
        let mut capture = four_requests(size);
        capture.frames.extend(capture.frames.clone());
        assert_eq!(fates(&capture), ["result -", "result -", "unanswered no-answer", "result -"], "{size}");
    }
}

#[test]
fn a_missed_segment_is_the_captures_fault_and_costs_one_message() {
    let mut capture = four_requests(33);
    let first_of_answer = capture.frames.iter().position(|frame| frame.at == 11.s()).unwrap();
    capture.frames.remove(first_of_answer);
    assert_eq!(fates(&capture), ["result -", "unknown capture-gap", "unanswered no-answer", "result -"]);
}

#[test]
fn an_answer_does_not_overtake_a_request_that_waits_behind_a_hole() {
    let mut capture = four_requests(1000);
    capture.frames.retain(|frame| frame.at != 40.s() && frame.at != 40_002.ms());
    assert_eq!(fates(&capture), ["result -"; 3]);
}

#[test]
fn a_missed_request_is_no_fault_of_the_mpc() {
    let mut capture = four_requests(1000);
    capture.frames.retain(|frame| frame.at != 70.s());
    // Early on a link, no answer without a request is blamed anyway.
    for frame in capture.frames.iter_mut().filter(|frame| frame.at > 70.s()) {
        frame.at += 600.s();
    }
    let findings = e2shark(&["lint", "--fail-on", "never"]).reading(&capture).rows(&["rule", "party"]);
    assert!(!findings.contains(&"orphan-response mpc".into()), "{findings:?}");
}

#[test]
fn an_extract_reads_back() {
    let extract =
        e2shark(&["extract", "-w", "-"]).reading(&four_requests(33)).says("of 4 transactions").bytes();
    let outcomes = e2shark(&["transactions"]).reading_bytes(&extract).rows(&["outcome"]);
    assert_eq!(outcomes, ["result", "result", "unanswered", "result"]);
}
