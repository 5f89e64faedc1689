//! M3UA is read from a TCP stream, however that is cut.

use crate::builder::sigtran::{Node, Route, Unitdata, m3ua, unitdata};
use crate::builder::*;
use crate::run::e2shark;

const ASP_UP: [u8; 8] = [1, 0, 3, 1, 0, 0, 0, 8];
const TO_MPC: Route = Route { from: Node(1), to: Node(2) };

fn asking(tid: u32) -> Vec<u8> {
    m3ua(TO_MPC, &unitdata(Unitdata::Udt, TO_MPC, &query(Tid(tid), &esposreq(&request(Initial, ESRK)))))
}

fn answering(tid: u32, route: Route) -> Vec<u8> {
    m3ua(route, &unitdata(Unitdata::Udt, route, &response(Tid(tid), &agps(CALLER).component(1.s()))))
}

/// An answered request, and what follows it from 30 s on.
fn after_one_answer(sequel: impl FnOnce(&Scenario, &TcpLink)) -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).send(Esme, &asking(1));
    link.at(2.s()).send(Mpc, &answering(1, TO_MPC.reversed()));
    sequel(&scenario, &link);
    scenario.capture()
}

/// The cause of the second request, and the side that failed it.
fn blame(capture: &Capture) -> String {
    let second = e2shark(&["transactions", "-Y", "tid == 2"]).reading(capture).rows(&["cause"]).concat();
    let lint = e2shark(&["lint", "--fail-on", "never", "--select", "unanswered-request"]).reading(capture);
    format!("{second} {}", lint.rows(&["party"]).concat()).trim_end().into()
}

fn closes(capture: &Capture) -> Vec<String> {
    e2shark(&["links"]).reading(capture).rows(&["close", "closed_by"])
}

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
        // Each message's copies come after all its segments, which are too many to remember if they are short.
        let run = e2shark(&["transactions"]).reading(&capture).may_say("reached the limit of 8 segments");
        let expected = ["result -", "result -", "unanswered peer-silent", "result -"];
        assert_eq!(run.rows(&["outcome", "cause"]), expected, "{size}");
    }
}

#[test]
fn a_missed_segment_is_the_captures_fault_and_costs_one_message() {
    let mut capture = four_requests(33);
    let first_of_answer = capture.frames.iter().position(|frame| frame.at == 11.s()).unwrap();
    capture.frames.remove(first_of_answer);
    assert_eq!(fates(&capture), ["result -", "unknown capture-gap", "unanswered peer-silent", "result -"]);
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

#[test]
fn acknowledgements_tell_the_mpc_from_the_network_and_from_a_gateway() {
    let silent = after_one_answer(|_, link| {
        link.at(30.s()).send(Esme, &asking(2));
        link.at(60.s()).acknowledge(Mpc);
    });
    assert_eq!(blame(&silent), "peer-silent mpc");
    assert_eq!(e2shark(&["transactions"]).reading(&silent).rows(&["ack_ms"]), ["2.0", "2.0"]);

    let stuck = after_one_answer(|_, link| {
        link.at(30.s()).push(Esme, &asking(2));
        link.at(60.s()).retransmit(Esme, &asking(2));
    });
    assert_eq!(blame(&stuck), "not-delivered network");
    assert_eq!(e2shark(&["links"]).reading(&stuck).rows(&["retransmissions"]), ["1"]);

    let relayed = after_one_answer(|_, link| {
        link.at(30.s()).send(Esme, &asking(2));
        link.at(60.s()).send(Mpc, &answering(9, Route { from: Node(3), to: Node(1) }));
    });
    assert!(blame(&relayed).starts_with("no-answer"));
}

#[test]
fn a_close_ends_the_link_though_a_new_connection_soon_follows() {
    for dialer in [MPC, MPC.port(40_101)] {
        for (is_reset, from, expected) in [(true, Mpc, "reset mpc"), (false, Esme, "fin esme")] {
            let capture = after_one_answer(|scenario, link| {
                link.at(30.s()).send(Esme, &asking(2));
                if is_reset {
                    link.at(31.s()).reset(from)
                } else {
                    link.at(31.s()).close(from)
                }
                let next = scenario.at(35.s()).connect(dialer, EAST);
                next.at(36.s()).send(Esme, &asking(3));
                next.at(60.s()).acknowledge(Mpc);
            });
            assert_eq!(fates(&capture)[1..], ["unanswered link-closed", "unanswered peer-silent"]);
            assert_eq!(closes(&capture), [expected, "- -"]);
        }
    }
}

#[test]
fn a_reset_is_judged_as_on_an_e2_link() {
    let with_reset = |is_outlived, change: fn(&mut taps::TcpPacket)| {
        let mut capture = after_one_answer(|_, link| {
            link.at(31.s()).reset(Mpc);
            if is_outlived {
                link.at(60.s()).send(Esme, &ASP_UP);
            }
        });
        let reset = capture.frame_at(31.s());
        *reset = reset.rewritten(change);
        closes(&capture)
    };
    assert_eq!(with_reset(false, |_| {}), ["reset mpc"]);
    assert_eq!(with_reset(true, |_| {}), ["- -"]);
    assert_eq!(with_reset(false, |reset| reset.tcp.sequence_number += 100_000), ["- -"]);
    assert_eq!(with_reset(false, |reset| reset.ip.time_to_live = 255), ["reset network"]);
}

#[test]
fn a_connection_replaced_with_no_close_may_have_been_answered_unseen() {
    let capture = after_one_answer(|scenario, link| {
        link.at(30.s()).send(Esme, &asking(2));
        let next = scenario.at(35.s()).connect(MPC, EAST);
        next.at(60.s()).send(Esme, &asking(3));
    });
    assert_eq!(fates(&capture)[1], "unknown capture-gap");
}

#[test]
fn a_connection_that_was_idle_for_an_hour_does_not_keep_its_link_open() {
    let capture = after_one_answer(|scenario, _| {
        let next = scenario.at(2.hours()).connect(MPC.port(40_101), EAST);
        next.at(2.hours() + 1.s()).send(Esme, &asking(2));
        next.at(2.hours() + 2.s()).close(Mpc);
    });
    assert_eq!(closes(&capture), ["fin mpc"]);
}

#[test]
fn ip_filters_match_and_the_tree_shows_no_sctp() {
    let capture = after_one_answer(|_, _| {});
    let matching = |filter| e2shark(&["transactions", "-Y", filter]).reading(&capture).rows(&["mpc"]);
    assert_eq!(matching("ip.dst == 198.51.100.7"), ["4-5-2"]);
    assert_eq!(matching("ip.src == 192.0.2.10"), ["4-5-2"]);
    assert!(!e2shark(&["dissect", "-V"]).reading(&capture).text().contains("Stream Control"));
}

/// A request every `pace`, each answered after 100 ms, with the dialer's packets stamped `skew` later.
fn with_directions_skewed(pace: Duration, skew: Duration) -> Capture {
    const SOURCE_ADDRESS: std::ops::Range<usize> = 26..30;
    let (scenario, link) = one_link();
    for tid in 1..=40 {
        let time = 10.s() + pace * tid;
        link.at(time).send(Esme, &asking(tid));
        link.at(time + 100.ms()).send(Mpc, &answering(tid, TO_MPC.reversed()));
    }
    let mut capture = scenario.capture();
    let dialer = capture.frames[0].bytes[SOURCE_ADDRESS].to_vec();
    for frame in &mut capture.frames[HANDSHAKE_FRAMES..] {
        if frame.bytes[SOURCE_ADDRESS] == dialer {
            frame.at += skew;
        }
    }
    capture.frames.sort_by_key(|frame| frame.at);
    capture
}

#[test]
fn an_acknowledgement_that_is_stamped_before_its_data_is_no_gap() {
    for pace in [300.ms(), 2.s(), 20.s()] {
        for skew in [1.s(), 4.s()] {
            let capture = with_directions_skewed(pace, skew);
            let summary = e2shark(&["summary"]).reading(&capture).rows(&["messages", "transactions", "gaps"]);
            assert_eq!(summary, ["80 40 0"], "{pace:?} {skew:?}");
        }
    }
}

/// Two connections of the dialer, which is an STP. It is `Mpc` on both.
fn two_hops() -> (Scenario, TcpLink, TcpLink) {
    let (scenario, near) = one_link();
    let far = scenario.at(0.s()).connect(MPC.port(40_101), WEST);
    far.number_from(5_000_000, 9_000_000);
    (scenario, near, far)
}

#[test]
fn a_request_that_one_hop_missed_pairs_though_the_other_hops_clock_is_ahead() {
    for skew in [0.s(), 200.ms(), 3.s()] {
        let (scenario, near, far) = two_hops();
        for (tid, time) in [(1, 10.s()), (2, 30.s()), (3, 50.s())] {
            near.at(time).send(Esme, &asking(tid));
            far.at(time + skew + 3.ms()).send(Mpc, &asking(tid));
            far.at(time + skew + 400.ms()).send(Esme, &answering(tid, TO_MPC.reversed()));
            near.at(time + 403.ms()).send(Mpc, &answering(tid, TO_MPC.reversed()));
        }
        let mut capture = scenario.capture();
        capture.frames.retain(|frame| frame.at != 30.s());
        let read = e2shark(&["transactions"]).reading(&capture).may_say("clock");
        assert_eq!(read.rows(&["outcome"]), ["result"; 3], "{skew:?}");
    }
}

#[test]
fn an_answer_on_another_connection_does_not_overtake_a_request_behind_a_hole() {
    for is_swapped in [false, true] {
        let (scenario, first, second) = two_hops();
        let (out, back) = if is_swapped { (second, first) } else { (first, second) };
        for (tid, time) in [(1, 10.s()), (2, 30.s()), (3, 50.s())] {
            out.at(time).send(Esme, &asking(tid));
            back.at(time + 400.ms()).send(Mpc, &answering(tid, TO_MPC.reversed()));
        }
        let capture = scenario.capture();
        // What an extract leaves out is a hole in each.
        for (filter, count) in [("tid == 2", 1), ("tid != 2", 2)] {
            let extract =
                e2shark(&["extract", "-Y", filter, "-w", "-"]).reading(&capture).says("wrote").bytes();
            let outcomes = e2shark(&["transactions"]).reading_bytes(&extract).rows(&["outcome"]);
            assert_eq!(outcomes, vec!["result"; count], "{filter}");
        }
    }
}
