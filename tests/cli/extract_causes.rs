//! Whichever requests an extract holds, it blames no one whom its source did not.

use crate::builder::sigtran::{Node, Route, Unitdata, m3ua, unitdata};
use crate::builder::ss7::Ss7Link;
use crate::builder::stp::Envelope;
use crate::builder::*;
use crate::run::{Run, e2shark};
use crate::stp::{ALI, BY_TITLE, CENTRE, STP, TRANSLATED, answer, association};

const OTHER_CENTRE: Node = Node(3);
const TO_CENTRE: Route = Route { from: ALI, to: CENTRE };

fn key(tid: u32) -> Esrk<'static> {
    Esrk(["7205550101", "7205550102", "7205550103", "7205550104"][tid as usize - 1])
}

fn asking(tid: u32) -> Vec<u8> {
    query(Tid(tid), &esposreq(&request(Initial, key(tid))))
}

/// The key, cause and failed side of each request.
fn verdicts(read: impl Fn(&str) -> Run) -> Vec<String> {
    let sides = read("calls").rows(&["esrk", "failed_side"]);
    let with_side = |row: &String| {
        let side = sides.iter().find_map(|call| call.strip_prefix(row.get(..10)?))?;
        Some(format!("{row}{side}"))
    };
    read("transactions").rows(&["esrk", "cause"]).iter().filter_map(with_side).collect()
}

/// Request 2 has the expected cause and side. Returns how it reads back from an extract of all three.
#[track_caller]
fn round_trip(capture: &Capture, expected: &str) -> String {
    let mut source = verdicts(|command| e2shark(&[command]).reading(capture));
    source.sort();
    assert_eq!(source[1], format!("7205550102 {expected}"));
    let mut second = String::new();
    for chosen in [&[2][..], &[1, 2], &[2, 3], &[1, 2, 3]] {
        let filter: Vec<_> = chosen.iter().map(|tid| format!("esrk == {}", key(*tid).0)).collect();
        let run = e2shark(&["extract", "-Y", &filter.join(" || "), "-w", "-"]);
        let extract = run.reading(capture).says("wrote").bytes();
        let read_back =
            verdicts(|command| e2shark(&[command]).reading_bytes(&extract).may_say("one direction"));
        assert_eq!(read_back.len(), chosen.len(), "{chosen:?}");
        for (tid, verdict) in chosen.iter().zip(&read_back) {
            let original = &source[*tid as usize - 1];
            let is_milder = match verdict.split_once(' ').unwrap().1 {
                "capture-gap -" | "capture-ended -" => !original.contains(" - "),
                "no-answer -" => !original.contains(" - ") && !original.contains("capture-"),
                _ => false,
            };
            assert!(verdict == original || is_milder, "{chosen:?}: {original} became {verdict}");
        }
        second = read_back.get(1).map_or(second, |verdict| verdict[11..].into());
    }
    second
}

#[track_caller]
fn reads_back_the_same(capture: &Capture, expected: &str) {
    assert_eq!(round_trip(capture, expected), expected);
}

/// Request 1 is answered. The story sends request 2 at 30 s. Request 3, at 100 s, is on the mate's link.
fn on_tcp(story: impl FnOnce(&Scenario, &TcpLink)) -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).with(Tid(1)).ask(Initial, key(1)).answer_after(1.s(), agps(CALLER));
    story(&scenario, &link);
    let mate = scenario.at(0.s()).connect(MPC, WEST);
    mate.at(100.s()).with(Tid(3)).ask(Initial, key(3)).answer_after(1.s(), agps(Callback("3035550199")));
    scenario.capture()
}

fn acknowledged_on_tcp(sequel: impl FnOnce(&Scenario, &TcpLink)) -> Capture {
    on_tcp(|scenario, link| {
        link.at(30.s()).send(Esme, &asking(2));
        sequel(scenario, link);
    })
}

#[test]
fn what_a_tcp_link_shows_reads_back_the_same() {
    reads_back_the_same(&acknowledged_on_tcp(|_, link| link.at(60.s()).heartbeat()), "peer-silent mpc");
    reads_back_the_same(&acknowledged_on_tcp(|_, link| link.at(31.s()).reset(Esme)), "link-closed esme");
    reads_back_the_same(&acknowledged_on_tcp(|_, link| link.at(31.s()).close(Mpc)), "link-closed mpc");
    reads_back_the_same(&on_tcp(|_, link| link.at(30.s()).push(Esme, &asking(2))), "not-delivered network");
    let outlived = acknowledged_on_tcp(|_, link| {
        link.at(31.s()).reset(Esme);
        link.at(60.s()).heartbeat();
    });
    reads_back_the_same(&outlived, "peer-silent mpc");
}

#[test]
fn a_late_answer_keeps_its_verdict_only_with_the_traffic_of_its_wait() {
    let (scenario, link) = one_link();
    link.at(1.s()).with(Tid(1)).ask(Initial, key(1)).answer_after(20.s(), agps(CALLER));
    link.at(5.s()).with(Tid(2)).heartbeat();
    let capture = scenario.capture();
    let read_back = |filter| {
        let extract = e2shark(&["extract", "-Y", filter, "-w", "-"]).reading(&capture).says("wrote").bytes();
        e2shark(&["calls"]).reading_bytes(&extract).rows(&["verdict", "failed_side", "reasons"])
    };
    assert_eq!(read_back("esrk == 7205550101"), ["unknown - ambiguous"]);
    assert_eq!(read_back("mpc == 198.51.100.7"), ["no-position mpc late"]);
}

#[test]
fn what_a_tcp_capture_missed_is_still_missed() {
    let missed_bytes = acknowledged_on_tcp(|_, link| {
        link.at(31.s()).miss_bytes(Mpc, 70);
        link.at(60.s()).heartbeat();
    });
    let replaced =
        acknowledged_on_tcp(|scenario, _| scenario.at(35.s()).connect(MPC, EAST).at(36.s()).heartbeat());
    let lossy_elsewhere = acknowledged_on_tcp(|scenario, _| {
        let other = scenario.at(0.s()).connect(Dialer::host(8), EAST);
        other.at(1.s()).heartbeat();
        other.at(2.s()).miss_bytes(Mpc, 70);
        other.at(3.s()).heartbeat();
    });
    let shown_late = acknowledged_on_tcp(|_, link| {
        link.at(60.s()).close(Esme);
        link.at(61.s()).miss_bytes(Mpc, 70);
        link.at(62.s()).acknowledge(Mpc);
    });
    for capture in [missed_bytes, replaced, lossy_elsewhere, shown_late] {
        reads_back_the_same(&capture, "capture-gap -");
    }
}

fn ask(link: &Ss7Link, time: Duration, envelope: Envelope, tid: u32) {
    link.at(time).forward(Esme, envelope, &asking(tid));
    link.at(time + 1.ms()).acknowledge(Mpc);
}

fn reply(link: &Ss7Link, time: Duration, from: Node, tid: u32) {
    let caller = Callback(["3035550141", "3035550142", "3035550143", "3035550144"][tid as usize - 1]);
    link.at(time).forward(Mpc, Envelope::plain(from, ALI), &answer(tid, caller, time));
}

/// Request 1 is answered, and the next hop acknowledges request 2 at 30 s and request 3 at 100 s.
fn on_sctp(envelope: Envelope, sequel: impl FnOnce(&Scenario, &Ss7Link)) -> Capture {
    let scenario = Scenario::default();
    let near = association(&scenario, ALI, STP);
    ask(&near, 1.s(), envelope, 1);
    reply(&near, 2.s(), CENTRE, 1);
    ask(&near, 30.s(), envelope, 2);
    sequel(&scenario, &near);
    ask(&near, 100.s(), envelope, 3);
    scenario.capture()
}

/// Another caller's answer shows that the next hop speaks for two MPCs.
fn show_gateway(near: &Ss7Link) {
    ask(near, 30_500.ms(), Envelope::plain(ALI, OTHER_CENTRE), 4);
    reply(near, 30_600.ms(), OTHER_CENTRE, 4);
}

#[test]
fn what_the_first_hop_shows_reads_back_the_same() {
    let direct = Envelope::plain(ALI, CENTRE);
    reads_back_the_same(&on_sctp(direct, |_, _| {}), "peer-silent mpc");
    reads_back_the_same(&on_sctp(direct, |_, near| near.at(31.s()).abort(Mpc)), "link-closed mpc");
    reads_back_the_same(&on_sctp(BY_TITLE, |_, _| {}), "no-answer -");
}

#[test]
fn a_next_hops_acknowledgement_does_not_become_the_mpcs() {
    let direct = Envelope::plain(ALI, CENTRE);
    let passed_on = |scenario: &Scenario, envelope, is_acknowledged| {
        let far = association(scenario, STP, CENTRE);
        ask(&far, 1003.ms(), envelope, 1);
        reply(&far, 2.s(), CENTRE, 1);
        far.at(30_003.ms()).forward(Esme, envelope, &asking(2));
        if is_acknowledged {
            far.at(30_004.ms()).acknowledge(Mpc);
        }
    };
    round_trip(&on_sctp(direct, |_, near| show_gateway(near)), "no-answer -");
    round_trip(&on_sctp(direct, |_, near| near.at(31.s()).duna(Mpc, CENTRE)), "not-delivered network");
    round_trip(&on_sctp(direct, |scenario, _| passed_on(scenario, direct, false)), "not-delivered network");
    round_trip(&on_sctp(BY_TITLE, |scenario, _| passed_on(scenario, TRANSLATED, true)), "peer-silent mpc");
    let missed_chunk = on_sctp(direct, |_, near| {
        near.at(31.s()).miss_chunk(Mpc);
        near.at(32.s()).acknowledge(Esme);
    });
    round_trip(&missed_chunk, "capture-gap -");
}

#[test]
fn a_close_is_not_laid_on_an_end_that_did_not_close_the_link() {
    let direct = Envelope::plain(ALI, CENTRE);
    let by_gateway = on_sctp(direct, |_, near| {
        show_gateway(near);
        near.at(31.s()).abort(Mpc);
    });
    round_trip(&by_gateway, "link-closed network");
    let failed_over = on_sctp(direct, |scenario, near| {
        let standby = association(scenario, ALI, Node(8));
        ask(&standby, 30_500.ms(), direct, 4);
        reply(&standby, 30_600.ms(), CENTRE, 4);
        near.at(31.s()).abort(Esme);
    });
    round_trip(&failed_over, "peer-silent mpc");
}

#[test]
fn a_gateway_on_tcp_does_not_become_the_mpc() {
    let (scenario, link) = one_link();
    let exchange = |time, route: Route, tid, is_answered| {
        let wrapped = |route, package: Vec<u8>| m3ua(route, &unitdata(Unitdata::Udt, route, &package));
        link.at(time).send(Esme, &wrapped(route, asking(tid)));
        if is_answered {
            link.at(time + 1.s()).send(Mpc, &wrapped(route.reversed(), answer(tid, CALLER, time)));
        }
    };
    exchange(1.s(), TO_CENTRE, 1, true);
    exchange(30.s(), TO_CENTRE, 2, false);
    exchange(100.s(), TO_CENTRE, 3, true);
    exchange(200.s(), Route { from: ALI, to: OTHER_CENTRE }, 4, true);
    round_trip(&scenario.capture(), "no-answer -");
}
