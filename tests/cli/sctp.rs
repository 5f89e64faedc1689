//! The form that SCTP takes, and the addresses that it uses, change no transaction.

use crate::builder::sctp::*;
use crate::builder::sigtran::*;
use crate::builder::*;
use crate::run::e2shark;

const TO_MPC: Route = Route { from: Node(1), to: Node(2) };
const OUT: Path = Path { from: 1, to: 2, tag: 0xA };
const BACK: Path = Path { from: 2, to: 1, tag: 0xB };

fn asking(tid: u32) -> Vec<u8> {
    let package = query(Tid(tid), &esposreq(&request(Initial, ESRK)));
    m3ua(TO_MPC, &unitdata(Unitdata::Udt, TO_MPC, &package))
}

fn answer(tid: u32) -> Vec<u8> {
    let parameters = agps(CALLER).parameters(1.s()).without(result_tag::LOCATION);
    let package = response(Tid(tid), &return_result(&parameters));
    m3ua(TO_MPC.reversed(), &unitdata(Unitdata::Udt, TO_MPC.reversed(), &package))
}

fn whole(tsn: u32, message: &[u8]) -> Vec<u8> {
    data_chunk(Fragment::Whole, Tsn(tsn), message)
}

/// Request 1 has TSN 100, and its answer has TSN 500.
fn after_one_transaction() -> SctpTap {
    let mut tap = SctpTap::default();
    tap.send(1.s(), OUT, &whole(100, &asking(1)));
    tap.send(1002.ms(), BACK, &sack_chunk(Tsn(100)));
    tap.send(1400.ms(), BACK, &whole(500, &answer(1)));
    tap.send(1402.ms(), OUT, &sack_chunk(Tsn(500)));
    tap
}

fn transactions(capture: &Capture, fields: &[&str]) -> Vec<String> {
    e2shark(&["transactions"]).reading(capture).rows(fields)
}

fn gaps(tap: SctpTap) -> Vec<String> {
    e2shark(&["summary"]).reading(&tap.capture()).rows(&["gaps"])
}

#[test]
fn a_sack_counts_from_any_address_but_only_with_the_right_tag() {
    let acknowledged_by = |path| {
        let mut tap = after_one_transaction();
        tap.send(5.s(), OUT, &whole(101, &asking(2)));
        tap.send(5003.ms(), path, &sack_chunk(Tsn(101)));
        transactions(&tap.capture(), &["ack_ms"]).remove(1)
    };
    assert_eq!(acknowledged_by(Path { from: 102, ..BACK }), "3.0");
    assert_eq!(acknowledged_by(Path { from: 102, to: 101, ..BACK }), "3.0");
    assert_eq!(acknowledged_by(Path { tag: 0xC, ..BACK }), "-");
    assert_eq!(acknowledged_by(Path { from: 3, tag: 0xC, ..BACK }), "-");
}

#[test]
fn the_first_sack_may_come_from_an_address_not_seen_before() {
    let mut tap = SctpTap::default();
    tap.send(1.s(), OUT, &whole(100, &asking(1)));
    tap.send(1001.ms(), Path { from: 3, tag: 0xC, ..BACK }, &sack_chunk(Tsn(105)));
    tap.send(1002.ms(), Path { from: 102, ..BACK }, &sack_chunk(Tsn(100)));
    tap.send(1400.ms(), Path { from: 102, ..BACK }, &whole(500, &answer(1)));
    assert_eq!(transactions(&tap.capture(), &["ack_ms", "latency_ms"]), ["2.0 400.0"]);
}

/// Sends as a tap for each direction records it, where the clock of the way back is `lag` behind.
struct TwoTaps {
    tap: SctpTap,
    lag: Duration,
}

impl TwoTaps {
    /// The request's TSN is 99 more than its ID, and the MPC acknowledges it after 2 ms.
    fn ask(&mut self, at: Duration, tid: u32) {
        self.tap.send(at + self.lag, OUT, &whole(99 + tid, &asking(tid)));
        self.tap.send(at + 2.ms(), BACK, &sack_chunk(Tsn(99 + tid)));
    }

    fn answer(&mut self, at: Duration, tid: u32, tsn: u32) {
        self.tap.send(at, BACK, &whole(tsn, &answer(tid)));
        self.tap.send(at + self.lag + 2.ms(), OUT, &sack_chunk(Tsn(tsn)));
    }
}

#[test]
fn a_sack_stamped_before_its_data_acknowledges_it() {
    for lag in [5.ms(), 1.s(), 5.s()] {
        for silent in [1, 2] {
            let mut taps = TwoTaps { tap: SctpTap::default(), lag };
            taps.ask(10.s(), 1);
            taps.ask(100.s(), 2);
            taps.answer(if silent == 1 { 106.s() } else { 16.s() }, 3 - silent, 500);
            taps.ask(200.s(), 3);
            taps.answer(206.s(), 3, 501);
            let mut expected = ["0.0 -"; 3];
            expected[silent as usize - 1] = "0.0 peer-silent";
            assert_eq!(transactions(&taps.tap.capture(), &["ack_ms", "cause"]), expected, "{lag:?}");
        }
    }
}

#[test]
fn sacks_that_are_always_ahead_of_their_data_show_only_real_gaps() {
    let gaps_without = |missed| {
        let mut taps = TwoTaps { tap: SctpTap::default(), lag: 5.s() };
        let mut at = 10.s();
        for tid in 1..=60 {
            if Some(tid) == missed {
                taps.tap.send(at + 2.ms(), BACK, &sack_chunk(Tsn(99 + tid)));
            } else {
                taps.ask(at, tid);
            }
            at += 700.ms();
        }
        gaps(taps.tap)
    };
    assert_eq!(gaps_without(None), ["0"]);
    assert_eq!(gaps_without(Some(20)), ["1"]);
}

/// The first TSNs are 100 on the way out and 500 on the way back.
fn after_handshake() -> SctpTap {
    const INIT: u32 = 0x0100_0014;
    const INIT_ACK: u32 = 0x0200_0014;
    let chunk = |header, tag, tsn| [header, tag, 65_535, 0x0002_0002, tsn].map(u32::to_be_bytes).concat();
    let mut tap = SctpTap::default();
    tap.send(100.ms(), Path { tag: 0, ..OUT }, &chunk(INIT, BACK.tag, 100));
    tap.send(102.ms(), BACK, &chunk(INIT_ACK, OUT.tag, 500));
    tap
}

#[test]
fn a_handshake_shows_that_a_first_chunk_was_missed() {
    let gaps_from = |request_tsn, answer_tsn| {
        let mut tap = after_handshake();
        tap.send(1.s(), OUT, &whole(request_tsn, &asking(1)));
        tap.send(1400.ms(), BACK, &[sack_chunk(Tsn(request_tsn)), whole(answer_tsn, &answer(1))].concat());
        tap.send(1402.ms(), OUT, &sack_chunk(Tsn(answer_tsn)));
        gaps(tap)
    };
    assert_eq!(gaps_from(100, 500), ["0"]);
    assert_eq!(gaps_from(101, 500), ["1"]);
    assert_eq!(gaps_from(100, 501), ["1"]);
}

#[test]
fn a_missed_answer_is_a_gap_though_its_direction_has_no_other_chunk() {
    let cause_if_acknowledged = |tsn| {
        let mut tap = after_handshake();
        tap.send(1.s(), OUT, &whole(100, &asking(1)));
        tap.send(1002.ms(), BACK, &sack_chunk(Tsn(100)));
        tap.send(1402.ms(), OUT, &sack_chunk(Tsn(tsn)));
        tap.send(60.s(), BACK, &sack_chunk(Tsn(100)));
        transactions(&tap.capture(), &["cause"])
    };
    assert_eq!(cause_if_acknowledged(499), ["peer-silent"]);
    assert_eq!(cause_if_acknowledged(500), ["capture-gap"]);
}

#[test]
fn a_packet_seen_twice_is_no_retransmission() {
    for lag in [0.ms(), 1.ms(), 50.ms(), 1500.ms()] {
        let mut tap = after_one_transaction();
        tap.send(5.s(), OUT, &whole(101, &asking(2)));
        tap.send(6.s(), Path { to: 102, ..OUT }, &whole(101, &asking(2)));
        tap.send(8.s(), BACK, &[sack_chunk(Tsn(101)), whole(501, &answer(2))].concat());
        let mut capture = tap.capture();
        let copies = capture.frames.clone().into_iter().map(|frame| Frame { at: frame.at + lag, ..frame });
        capture.frames.extend(copies);
        let links = e2shark(&["links"]).reading(&capture);
        assert_eq!(links.rows(&["messages", "retransmissions"]), ["4 1"], "{lag:?}");
    }
}

#[test]
fn sctp_over_udp_needs_its_port_at_one_end() {
    let mut tap = SctpTap::default();
    tap.send_over_udp(1.s(), OUT, [40_000, 9899], &whole(100, &asking(1)));
    tap.send_over_udp(1400.ms(), BACK, [9899, 40_000], &whole(500, &answer(1)));
    assert_eq!(transactions(&tap.capture(), &["latency_ms"]), ["400.0"]);
}

#[test]
fn interleaved_fragments_join_and_are_extracted() {
    let mut tap = SctpTap::default();
    tap.send(1.s(), OUT, &i_data_chunk(Fragment::Whole, Tsn(100), 1, &asking(1)));
    tap.send(1100.ms(), OUT, &i_data_chunk(Fragment::Whole, Tsn(101), 2, &asking(2)));
    tap.send(1300.ms(), BACK, &i_data_chunk(Fragment::First, Tsn(500), 1, &answer(1)[..60]));
    tap.send(1310.ms(), BACK, &i_data_chunk(Fragment::First, Tsn(501), 2, &answer(2)[..40]));
    tap.send(1400.ms(), BACK, &i_data_chunk(Fragment::Last, Tsn(502), 1, &answer(1)[60..]));
    tap.send(1600.ms(), BACK, &i_data_chunk(Fragment::Last, Tsn(503), 2, &answer(2)[40..]));
    let capture = tap.capture();
    assert_eq!(transactions(&capture, &["latency_ms", "callback"]), ["400.0 3035550142", "500.0 3035550142"]);

    let extract = e2shark(&["extract", "--redact", "-w", "-"]).reading(&capture).says("of 2 transactions");
    let read_back = e2shark(&["transactions"]).reading_bytes(&extract.bytes());
    assert_eq!(read_back.rows(&["latency_ms"]), ["400.0", "500.0"]);
}

#[test]
fn an_abandoned_chunk_is_no_gap_but_a_missed_one_before_it_is() {
    let gaps_if_acknowledged = |tsn| {
        let mut tap = after_one_transaction();
        tap.send(5.s(), OUT, &sack_chunk(Tsn(tsn)));
        tap.send(6.s(), BACK, &forward_tsn_chunk(Tsn(502)));
        tap.send(6002.ms(), OUT, &sack_chunk(Tsn(502)));
        gaps(tap)
    };
    assert_eq!(gaps_if_acknowledged(500), ["0"]);
    assert_eq!(gaps_if_acknowledged(501), ["1"]);
}

#[test]
fn the_sack_of_a_forward_tsn_does_not_deliver_the_abandoned_request() {
    let mut tap = after_one_transaction();
    tap.send(5.s(), OUT, &whole(101, &asking(2)));
    tap.send(6.s(), OUT, &forward_tsn_chunk(Tsn(101)));
    tap.send(6002.ms(), BACK, &sack_chunk(Tsn(101)));
    tap.send(60.s(), OUT, &whole(102, &asking(3)));
    tap.send(60_400.ms(), BACK, &[sack_chunk(Tsn(102)), whole(501, &answer(3))].concat());
    assert_eq!(transactions(&tap.capture(), &["ack_ms", "cause"])[1], "- not-delivered");
}

#[test]
fn a_busy_association_outlives_the_limit_on_connections() {
    const HEARTBEAT: &[u8] = &[1, 0, 3, 3, 0, 0, 0, 8];
    let mut tap = after_one_transaction();
    let mut crowd = |at, tags: std::ops::Range<u32>| {
        for tag in tags {
            tap.send(at, Path { from: 8, to: 9, tag }, &whole(1, HEARTBEAT));
        }
    };
    crowd(500.ms(), 1000..7000);
    crowd(5001.ms(), 7000..12_000);
    tap.send(5.s(), OUT, &whole(101, &asking(2)));
    tap.send(5003.ms(), BACK, &sack_chunk(Tsn(101)));
    tap.send(5400.ms(), BACK, &whole(501, &answer(2)));
    let run = e2shark(&["transactions"]).reading(&tap.capture()).says("reached the limit of 10,000");
    assert_eq!(run.rows(&["ack_ms", "latency_ms"]), ["2.0 400.0", "3.0 400.0"]);
}
