//! Diameter in a TCP stream, beside E2, M3UA and other traffic.

use super::*;

const ANSWERED: [&str; 1] = ["lrr result -"];
const M3UA_PORT: u16 = 2905;

fn connected() -> (Scenario, TcpLink) {
    let scenario = Scenario::default();
    let slg = scenario.at(0.s()).connect(GMLC, MME);
    (scenario, slg)
}

fn without_handshake(mut capture: Capture) -> Capture {
    capture.frames.drain(..HANDSHAKE_FRAMES);
    capture
}

/// A report in pieces of that size, a millisecond apart, and its answer.
fn in_pieces(listener: Listener, size: usize) -> Capture {
    let scenario = Scenario::default();
    let slg = scenario.at(0.s()).connect(GMLC, listener);
    let report = origination().numbered(1);
    for (index, piece) in (0..).zip(report.octets().chunks(size)) {
        slg.at(1.s() + index.ms()).push(Esme, piece);
    }
    slg.at(2.s()).send(Mpc, &report.answer(success()));
    scenario.capture()
}

#[test]
fn it_is_found_on_any_port_however_it_is_cut_with_or_without_the_handshake() {
    for (port, size) in [(3868, 1), (80, 3), (9200, 19), (5868, 27), (M3UA_PORT, 4), (M3UA_PORT, 1000)] {
        let capture = in_pieces(MME.port(port), size);
        assert_eq!(outcomes(&capture), ANSWERED, "port {port}, pieces of {size}");
        assert_eq!(outcomes(&without_handshake(capture)), ANSWERED, "port {port}, pieces of {size}");
    }
}

#[test]
fn pieces_may_come_in_any_order_and_more_than_once() {
    let mut capture = in_pieces(MME, 13);
    let pieces: Vec<_> = capture.frames.extract_if(.., |frame| (1.s()..2.s()).contains(&frame.at)).collect();
    for (index, piece) in (0..).zip(pieces.iter().rev().chain(&pieces)) {
        capture.frames.push(Frame { at: 1.s() + (10 * index).ms(), ..piece.clone() });
    }
    assert_eq!(outcomes(&capture), ANSWERED);
    assert_eq!(summary(&capture, &["messages", "gaps", "unread_bytes"]), "2 0 0");
}

#[test]
fn a_capture_may_begin_anywhere_within_a_message() {
    let earlier = update_location(PHONE).numbered(1).octets();
    let report = origination().numbered(2);
    for start in (1..earlier.len()).step_by(7) {
        let (scenario, slg) = connected();
        slg.at(1.s()).send(Esme, &[&earlier[start..], &report.octets()].concat());
        slg.at(2.s()).send(Mpc, &report.answer(success()));
        let rows = e2shark(&["transactions"]).reading(&without_handshake(scenario.capture()));
        assert_eq!(rows.rows(&["operation", "outcome"]), ["lrr result"], "from octet {start}");
    }
}

#[test]
fn an_answer_whose_header_suits_m3ua_is_still_diameter() {
    // As M3UA, `01 00 02 04 00 00 01 18` begins a message of congestion.
    let watchdog = watchdog().numbered(1);
    let padding = 0x204 - 8 - watchdog.answer(success()).len();
    let answer = watchdog.answer(Reply([success().0, vec![Avp::new(33, vec![0; padding])]].concat()));
    for (port, cut) in [(M3UA_PORT, 0x204), (3868, 0x118)] {
        let scenario = Scenario::default();
        let slg = scenario.at(0.s()).connect(GMLC, MME.port(port));
        slg.at(1.s()).send(Mpc, &answer[..cut]);
        slg.at(2.s()).send(Mpc, &answer[cut..]);
        slg.at(3.s()).command(Esme, origination()).answer_after(40.ms(), success());
        assert_eq!(outcomes(&without_handshake(scenario.capture())), ANSWERED, "port {port}");
    }
}

#[test]
fn a_header_alone_does_not_make_a_link() {
    let (scenario, other) = connected();
    let mut bytes = origination().numbered(1).octets();
    bytes[20..].fill(b'x');
    other.at(1.s()).send(Esme, &bytes);
    assert_eq!(summary(&scenario.capture(), &["links", "skipped_other_tcp"]), "0 5");
}

#[test]
fn refused_and_repeated_connections_are_no_attempts_at_e2() {
    let (scenario, e2) = one_link();
    e2.at(1.s()).heartbeat();
    for turn in 0..6 {
        let (time, dialler) = ((10 * turn).s(), GMLC.port(41_000 + turn as u16));
        if turn % 2 == 0 {
            scenario.at(time).dial(dialler, MME).at(time).reset(Esme);
        } else {
            let slg = scenario.at(time).connect(dialler, MME);
            slg.at(time + 1.s()).watchdog();
            slg.at(time + 2.s()).reset(Esme);
        }
    }
    e2.at(55.s()).heartbeat();
    assert_eq!(
        summary(&scenario.capture(), &["links", "refused_attempts", "outages", "incidents"]),
        "4 0 0 0"
    );
}

#[test]
fn a_close_ends_the_wait() {
    let (scenario, slg) = connected();
    slg.at(1.s()).command(Esme, origination());
    slg.at(2.s()).reset(Mpc);
    assert_eq!(outcomes(&scenario.capture()), ["lrr unanswered link-closed"]);
}

#[test]
fn a_length_that_claims_too_much_does_not_swallow_the_next_message() {
    let (scenario, slg) = connected();
    slg.at(1.s()).watchdog();
    let mut overstated = update_location(PHONE).numbered(1).octets();
    overstated[2] = 8;
    slg.at(2.s()).send(Esme, &overstated);
    slg.at(2100.ms()).command(Esme, origination()).answer_after(40.ms(), success());
    assert_eq!(outcomes(&scenario.capture()), ANSWERED);
}

#[test]
fn an_answer_over_the_size_limit_is_announced_and_is_no_silence() {
    let (scenario, slg) = connected();
    let request = provide_location(PHONE).numbered(1);
    slg.at(1.s()).send(Mpc, &request.octets());
    for piece in request.answer(Reply(vec![Avp::new(2556, vec![b'x'; 70_000])])).chunks(1400) {
        slg.at(2.s()).send(Esme, piece);
    }
    slg.at(100.s()).command(Esme, origination()).answer_after(40.ms(), success());
    let run = location_commands(&scenario.capture()).says("65,536 bytes in a message");
    assert_eq!(run.rows(&["operation", "outcome"]), ["plr unknown", "lrr result"]);
}

#[test]
fn tls_on_the_secure_port_is_counted_and_named() {
    const HANDSHAKE_RECORD: [u8; 9] = [22, 3, 3, 0, 4, 1, 0, 0, 0];
    let encrypted = |dialler, listener| {
        let scenario = Scenario::default();
        scenario.at(0.s()).connect(dialler, listener).at(1.s()).send(Mpc, &HANDSHAKE_RECORD);
        e2shark(&["summary"]).reading(&scenario.capture())
    };
    let secure = encrypted(GMLC, MME.port(5868)).says("under TLS or DTLS");
    assert_eq!(secure.rows(&["skipped_encrypted_diameter"]), ["2"]);
    assert_eq!(encrypted(GMLC.port(5868), MME.port(443)).rows(&["skipped_encrypted_diameter"]), ["0"]);
}
