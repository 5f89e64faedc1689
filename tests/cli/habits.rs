//! What people bring from tshark, from logs and from their own way of writing times.

use crate::builder::sigtran::{self, Node, Route, Segmentation, Unitdata};
use crate::builder::*;
use crate::run::{Run, Status, e2shark};

const SAMPLE: &str = "samples/outage.pcap";
const ROUTE: Route = Route { from: Node(1), to: Node(2) };

/// A result from 14:30:01 to 14:30:03 UTC, and an error at 14:30:09.
fn two_callers() -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(2.s(), agps(CALLER));
    link.at(9.s()).ask(Updated, Esrk("7205550102")).answer_after(50.ms(), Error(UnrecognizedKey));
    scenario.capture()
}

fn transactions(flags: &[&str]) -> Run {
    e2shark(&["transactions"]).args(flags).reading(&two_callers())
}

fn outcomes(flags: &[&str]) -> Vec<String> {
    transactions(flags).rows(&["outcome"])
}

#[test]
fn tsharks_flags_for_messages_need_no_command() {
    for flags in
        [&["-V"][..], &["-nx"], &["-c", "1"], &["-Tfields", "-e", "frame.number"], &["-q", "-l", "-T", "ek"]]
    {
        let text = |command: &[&str]| e2shark(command).args(flags).args(&["-nr", SAMPLE]).text();
        assert_eq!(text(&[]), text(&["dissect"]), "{flags:?}");
    }
    assert_eq!(e2shark(&["-nr", SAMPLE]).records()[0]["record"], "summary");
    assert_eq!(e2shark(&[SAMPLE]).rows(&["files"]), ["1"]);
}

#[test]
fn a_flag_with_no_meaning_here_gets_the_command_that_does_its_job() {
    let refusal = |flags: &[&str]| e2shark(&["-r", SAMPLE]).args(flags).exits(Status::Refused);
    refusal(&["-qz", "io,stat,1"]).says("e2shark stats").check();
    refusal(&["-V", "-O", "ansi_tcap"]).says("e2shark dissect -V").check();
    refusal(&["-T", "pdml"]).says("e2shark dissect -T json").check();
    refusal(&["-w", "out.pcap"]).says("belongs to extract").check();
    refusal(&["-o", "mtp3.standard:ANSI"]).says("--config").check();
    refusal(&["-d", "sctp.port==2905,m3ua"]).says("found by its content").check();
}

#[test]
fn decode_as_names_a_port() {
    let (scenario, _link) = one_link();
    let capture = scenario.capture();
    let links = |flags: &[&str]| e2shark(&["links"]).args(flags).reading(&capture);
    assert_eq!(links(&["-d", "tcp.port==9200,e2"]).rows(&["link"]), ["1"]);
    assert!(links(&["-d", "tcp.port==9201,e2"]).says("No E2 found").records().is_empty());
}

#[test]
fn a_time_is_the_same_however_it_is_typed() {
    for from in
        ["2:30:05 PM", "8:30:05 MDT", "3/14/2026 14:30:05", "Mar 14 10:30:05 ET", "1773498605", "143005"]
    {
        assert_eq!(outcomes(&["--from", from]), ["error"], "{from}");
    }
    assert_eq!(outcomes(&["--tz", "PDT", "--to", "7:30:05"]), ["result"]);
    assert_eq!(outcomes(&["--to", "24:00"]), ["result", "error"]);
    assert_eq!(outcomes(&["-Y", "frame.time > \"Mar 14, 2026 09:30:05.000000000 CDT\""]), ["error"]);
}

#[test]
fn a_bare_time_in_another_zone_is_still_on_the_first_day() {
    let view = transactions(&["--from", "20:00 MDT"]).text();
    assert!(view.ends_with("Window: 2026-03-14 02:00:00 to 14:30:09 UTC.\n"), "{view}");
}

#[test]
fn a_doubtful_time_is_refused_before_any_reading_or_gets_a_warning() {
    e2shark(&["calls", "absent.pcap", "--to", "14/3/2026"])
        .exits(Status::Refused)
        .says("month first")
        .check();
    transactions(&["--from", "7:30 MST"]).says("America/Denver were on MDT").check();
}

#[test]
fn every_view_of_a_window_says_which() {
    let window = ["--tz", "MDT", "--from", "8:31", "--to", "8:32"];
    let stated = "2026-03-14 08:31:00 to 08:32:00 MDT";
    let views =
        ["summary", "dissect", "dissect -V", "transactions", "calls", "calls --timeline", "incidents"];
    let more = ["links", "links --pairs", "lint", "lint --coverage", "stats", "stats --calls", "report -o -"];
    for command in views.into_iter().chain(more).chain(["compare samples/outage.pcap"]) {
        let words: Vec<_> = command.split(' ').collect();
        let run =
            e2shark(&words).arg(SAMPLE).args(&window).exits_with_one_of(&[Status::Done, Status::Failed]);
        assert!(run.text().contains(stated), "{command}");
    }
    e2shark(&["monitor", SAMPLE]).args(&window).says(stated).check();
    e2shark(&["extract", SAMPLE, "-w", "-"]).args(&window).says(stated).says("wrote").check();
    assert!(!e2shark(&["calls", SAMPLE, "-T", "csv"]).args(&window).text().contains("Window"));
}

#[test]
fn several_numbers_and_prefixes_are_found() {
    assert_eq!(outcomes(&["--find", "303-555-0142", "--find", "7205550102"]), ["result", "error"]);
    assert_eq!(outcomes(&["--find", "+1 303*"]), ["result"]);
}

#[test]
fn a_search_that_finds_nothing_says_what_to_try() {
    for command in ["summary", "dissect", "transactions", "calls", "incidents", "stats"] {
        e2shark(&[command, SAMPLE, "--find", "303-555-0199"])
            .says("Unanswered requests name no caller")
            .check();
    }
    transactions(&["-Y", "callback == 303-555-0199"]).says("Try the ESRK").check();
    transactions(&["--find", "555-0142"]).says("takes a whole number").check();
}

#[test]
fn filters_know_seconds_and_protocols() {
    assert_eq!(outcomes(&["-Y", "frame.time_epoch == 1773498609"]), ["error"]);
    assert_eq!(transactions(&[]).rows(&["frame.time_relative"]), ["1.0", "9.0"]);
    assert_eq!(outcomes(&["-Y", "tcp && e2 && ansi_tcap && !sctp && tid != e2"]), ["result", "error"]);
    for command in ["dissect", "transactions"] {
        let kept = |filter| e2shark(&[command, "samples/gsm-and-lte.pcap", "-Y", filter]).rows(&["protocol"]);
        assert_eq!(kept("sctp && gsm_map"), kept("protocol == map"));
        assert_eq!(kept("e2"), kept("protocol == esp"));
        assert_eq!(kept("!ansi_tcap"), kept("protocol in {isup, map, diameter}"));
    }
}

fn package() -> Vec<u8> {
    query(Tid(1), &esposreq(&request(Initial, ESRK)))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x} ")).collect()
}

fn decode(text: &str) -> Run {
    e2shark(&["decode", text])
}

#[test]
fn decode_finds_the_package_in_any_layer() {
    let sccp = sigtran::unitdata(Unitdata::Udt, ROUTE, &package());
    let msu = sigtran::ansi_mtp3(ROUTE, &package());
    for bytes in [
        sigtran::m3ua(ROUTE, &sccp),
        sigtran::m2pa(&msu),
        sigtran::m2ua(&msu),
        sigtran::sua(ROUTE, &package()),
        sigtran::itu_mtp3(ROUTE, &package()),
        sigtran::ludt(ROUTE, &package()),
        sigtran::xudt(ROUTE, Segmentation { is_first: true, remaining: 0 }, &package()),
        [&[0x81, 0x82, 63], &msu[..]].concat(),
        msu,
        sccp,
    ] {
        let line = hex(&bytes) + "\n";
        assert_eq!(decode(&line.repeat(2)).rows(&["esrk"]), ["7205550101"; 2], "{line}");
    }
    let release = "85 010504 020504 00 07000c0200028090";
    assert_eq!(decode(release).rows(&["protocol", "cic"]), ["isup 7"]);
}

#[test]
fn decode_gives_the_messages_of_a_dump_of_frames() {
    const ETHERNET_HEADER: usize = 14;
    let capture = two_callers();
    let mut expected = e2shark(&["dissect"]).reading(&capture).rows(&["bytes"]);
    expected.sort();
    for start in [0, ETHERNET_HEADER] {
        let dump: String = capture.frames.iter().map(|frame| hex(&frame.bytes[start..]) + "\n\n").collect();
        let mut found = decode(&dump).says("with no message").rows(&["bytes"]);
        found.sort();
        assert_eq!(found, expected);
    }
}

fn segment(seq: u32, data: &[u8]) -> String {
    let headers = etherparse::PacketBuilder::ipv4([192, 0, 2, 1], [192, 0, 2, 2], 64).tcp(1, 2, seq, 1);
    let mut packet = Vec::new();
    headers.write(&mut packet, data).unwrap();
    hex(&packet)
}

#[test]
fn decode_reads_each_byte_of_a_stream_once() {
    let [first, second] = [1, 2].map(|tid| query(Tid(tid), &esposreq(&request(Initial, ESRK))));
    let stream = [first, second].concat();
    let (half, all) = (stream.len() / 2, stream.len());
    for base in [100, u32::MAX - 50] {
        let part = |start: usize, end: usize| segment(base.wrapping_add(start as u32), &stream[start..end]);
        let keep_alive = |next: usize, byte| segment(base.wrapping_add(next as u32) - 1, &[byte]);
        for segments in [
            vec![part(0, half), keep_alive(half, 0xe2), keep_alive(half, 0), part(half, all)],
            vec![keep_alive(0, 0xe2), keep_alive(0, 0xe2), part(0, all), keep_alive(all, 0xe2)],
            vec![keep_alive(0, 0), part(0, 9), keep_alive(9, 0xe2), part(9, all)],
            vec![part(0, half), part(0, half), part(half, all), part(0, all)],
            vec![part(0, 20), part(0, 20), part(10, half + 5), part(half, all)],
            vec![part(0, 1), part(1, 2), part(2, half), part(half, half + 1), part(half, all)],
        ] {
            let run = decode(&segments.join("\n\n")).may_say("with no message").may_say("that came before");
            assert_eq!(run.rows(&["tid"]), ["00000001", "00000002"], "{segments:#?}");
        }
    }
    let reconnected = [segment(0, &stream[..half]), segment(0, &stream[half..])];
    assert_eq!(decode(&reconnected.join("\n\n")).rows(&["tid"]), ["00000001", "00000002"]);
}

#[test]
fn decode_reads_each_frame_of_tsharks_json_once() {
    let package = package();
    let colons = |bytes: &[u8]| hex(bytes).trim().replace(' ', ":");
    let frame = |layers: String| format!(r#"{{"_index": "packets", "_source": {{"layers": {{{layers}}}}}}}"#);
    let tcp = |seq: u32, bytes: &[u8]| {
        frame(format!(
            r#""ip": {{"ip.src": "192.0.2.1", "ip.dst": "192.0.2.2"}},
            "tcp": {{"tcp.srcport": "1", "tcp.dstport": "2", "tcp.seq": "{seq}", "tcp.payload": "{0}"}},
            "data": {{"data.data": "{0}"}}"#,
            colons(bytes)
        ))
    };
    let split = [tcp(1, &package[..20]), tcp(21, &package[20..])].join(",\n");
    assert_eq!(decode(&split).rows(&["esrk"]), ["7205550101"]);
    let raw = segment(1, &package).replace(' ', "");
    let with_bytes = frame(format!(r#""frame_raw": ["{raw}", 0], "tcp.payload": "{}""#, colons(&package)));
    assert_eq!(decode(&with_bytes).rows(&["esrk"]), ["7205550101"]);
    let sctp = frame(r#""sctp.data_tsn": "1""#.into());
    decode(&sctp).exits(Status::Refused).says("give tshark -x").check();
    decode(&(split + &sctp)).exits(Status::Failed).says("passed over 1 frame").check();
}

#[test]
fn decode_never_drops_a_line_of_hex_silently() {
    let message = hex(&package()).replace(' ', "");
    let log = format!("RX {message}\nRX {message} len=41\n14:32:05|TX|{message}");
    assert_eq!(decode(&log).rows(&["esrk"]), ["7205550101"; 3]);
    let unknown = decode(&format!("{log}\ngot ffff{message} from 192.0.2.1")).exits(Status::Failed);
    unknown.says("the first at line 4").check();
}

#[test]
fn a_refusal_names_the_flags_that_would_do() {
    e2shark(&["monitor"]).exits(Status::Refused).says("-i INTERFACE, --follow FOLDER").check();
    e2shark(&["lint", SAMPLE, "--baseline", "absent.json"])
        .exits(Status::Refused)
        .says("--write-baseline")
        .check();
    transactions(&["--from", "9:00-10:00"]).exits(Status::Refused).says("--from 9:00 --to 10:00").check();
}

#[test]
fn the_fields_that_monitor_adds_are_listed() {
    let listed = e2shark(&["fields", "monitor"]).rows(&["field"]);
    assert_eq!(listed, ["event", "event_time", "incident", "capture_silent_since"]);
}

#[test]
fn decode_joins_segments_and_the_rows_of_a_log() {
    let package = package();
    let (first, second) = (segment(0, &package[..20]), segment(20, &package[20..]));
    let dump =
        format!("{first}\n\nFrame (61 bytes):\n{second}\n\nReassembled TCP (41 bytes):\n{}", hex(&package));
    assert_eq!(decode(&dump).rows(&["esrk"]), ["7205550101"]);
    let log: String = package.chunks(10).map(|row| format!("14:32:05 sent {}\n", hex(row))).collect();
    assert_eq!(decode(&log.repeat(2)).rows(&["esrk"]), ["7205550101"; 2]);
}

#[test]
fn decode_says_what_it_passes_over() {
    let unknown_header = decode(&format!("00 00 00 29 {}", hex(&package()))).exits(Status::Failed);
    assert_eq!(unknown_header.says("passed over 4 bytes").rows(&["esrk"]), ["7205550101"]);
    let segment = sigtran::xudt(ROUTE, Segmentation { is_first: true, remaining: 1 }, &package()[..20]);
    decode(&hex(&segment))
        .exits(Status::Refused)
        .says("split by IP, SCTP or SCCP")
        .says("no message")
        .check();
}

#[test]
fn only_a_dialogue_portion_puts_an_empty_package_outside_e2() {
    assert_eq!(decode("e40bc70400000001f903db0142").rows(&["malformed", "findings"]), ["- -"]);
    assert_eq!(decode("e406c70400000001").exits(Status::Failed).rows(&["malformed"]), ["true"]);
}
