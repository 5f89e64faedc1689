//! However a capture was made, it gives the same transactions or a message that names the cause.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::builder::wire::{error, query, request, response};
use crate::builder::{Capture, From, pcap_header, samples, workload};
use crate::{column, run, run_on, text};

const KEY: &str = "transactions -e tid,outcome,latency_ms,callback";

fn ipv4(protocol: u8, fragment: u16, payload: &[u8], addresses: &[u8]) -> Vec<u8> {
    [
        &[0x45, 0],
        &(payload.len() as u16 + 20).to_be_bytes()[..],
        &[0, 7],
        &fragment.to_be_bytes(),
        &[64, protocol, 0, 0],
        addresses,
        payload,
    ]
    .concat()
}

fn ipv6(next_header: u8, extension: [u8; 8], payload: &[u8]) -> Vec<u8> {
    let addresses = [1, 2].map(|host| (0x2001_0DB8_u128 << 96 | host).to_be_bytes()).concat();
    let length = (payload.len() as u16 + 8).to_be_bytes();
    [&[0x60, 0, 0, 0], &length[..], &[next_header, 64], &addresses, &extension, payload].concat()
}

#[test]
fn link_types_tunnels_and_fragments_change_nothing() {
    let outer = |protocol, head: &[u8], inner: &[u8]| {
        ipv4(protocol, 0, &[head, inner].concat(), &[203, 0, 113, 1, 203, 0, 113, 2])
    };
    let heads: [(u32, &[u8]); 12] = [
        (101, &[]),
        (0, &[2, 0, 0, 0]),
        (108, &[0, 0, 0, 2]),
        (9, &[0xFF, 3, 0, 0x21]),
        (104, &[0x0F, 0, 8, 0]),
        (107, &[0x18, 0x41, 3, 0xCC]),
        (113, b"\0\0\0\x01\0\x06........\x08\0"),
        (276, b"\x08\0\0\0\0\0\0\x01\0\x01\0\x06........"),
        (1, b"............\x05\xdc\xaa\xaa\x03\0\0\0\x08\0"),
        (1, b"............\x88\xa8\0\x01\x81\0\0\x02\x08\0"),
        (1, b"............\x88\x47\0\0\x01\x40"),
        (1, b"............\x88\x64\x11\0\0\x01\0\0\0\x21"),
    ];
    let check = |link_type, wrap: &dyn Fn(&[u8]) -> Vec<Vec<u8>>| {
        let frames = samples::healthy()
            .frames
            .iter()
            .flat_map(|(at, frame)| wrap(frame).into_iter().map(|frame| (*at, frame)))
            .collect();
        let wrapped = column(&[pcap_header(link_type), Capture { frames }.records()].concat(), KEY);
        assert_eq!(
            (wrapped.len(), wrapped),
            (8, column(&samples::healthy().pcap(), KEY)),
            "link type {link_type}"
        );
    };
    heads
        .into_iter()
        .for_each(|(link_type, head)| check(link_type, &|frame| vec![[head, &frame[14..]].concat()]));
    check(101, &|frame| vec![outer(4, &[], &frame[14..])]);
    check(101, &|frame| vec![outer(47, &[0, 0, 0x88, 0xBE], frame)]);
    check(101, &|frame| vec![outer(17, b"\0\0\x12\xb5\0\0\0\0\x08\0\0\0\0\0\x01\0", frame)]);
    // GRE, ERSPAN II and III, Geneve, and IPv6 with a destination options header.
    check(101, &|frame| vec![outer(47, &[0, 0, 8, 0], &frame[14..])]);
    check(101, &|frame| vec![outer(47, b"\x10\0\x88\xbe\0\0\0\x01\x10\0\0\x01\0\0\0\0", frame)]);
    check(101, &|frame| vec![outer(47, b"\0\0\x22\xeb\x20\0\0\x01\0\0\0\0\0\0\0\0", frame)]);
    check(101, &|frame| vec![outer(17, b"\0\0\x17\xc1\0\0\0\0\0\0\x65\x58\0\0\x01\0", frame)]);
    check(101, &|frame| vec![ipv6(60, [4, 0, 1, 4, 0, 0, 0, 0], &frame[14..])]);
    // IPv6 fragments, the last one first.
    check(101, &|frame| {
        let fragment = |place: u8, part: &[u8]| ipv6(44, [4, 0, 0, place, 0, 0, 0, 7], part);
        vec![fragment(24, &frame[38..]), fragment(1, &frame[14..38])]
    });
    // A frame check sequence, and an offloaded segment's length of 0.
    check(1, &|frame| vec![[frame, &[0xE2; 4]].concat()]);
    check(1, &|frame| vec![[&frame[..16], &[0, 0], &frame[18..]].concat()]);
    check(101, &|frame| {
        vec![ipv4(6, 2, &frame[50..], &frame[26..34]), ipv4(6, 0x2000, &frame[34..50], &frame[26..34])]
    });
}

#[test]
fn every_member_of_a_compressed_file_is_read() {
    fn lz4(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }
    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }
    fn xz(bytes: &[u8]) -> Vec<u8> {
        let mut encoder =
            lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }
    fn bzip2(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }
    let plain = samples::healthy().pcap();
    for pack in [lz4, gzip, xz, bzip2, |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap()] {
        assert_eq!(column(&[pack(&plain[..999]), pack(&plain[999..])].concat(), KEY), column(&plain, KEY));
    }
}

#[test]
fn rotated_files_read_as_one_and_a_stray_is_skipped() {
    let (folder, mut whole) = (tempfile::tempdir().unwrap(), samples::outage());
    whole.frames.sort_by_key(|(at, _)| *at);
    for (number, frames) in whole.frames.chunks(4).enumerate() {
        std::fs::write(
            folder.path().join(format!("e2.pcap{number}")),
            Capture { frames: frames.into() }.pcap(),
        )
        .unwrap();
    }
    std::fs::write(folder.path().join("notes.txt"), "no capture").unwrap();
    let output = run(&format!("{KEY} -T csv {}", folder.path().display()));
    assert_eq!(text(&output.stdout), text(&run_on(&whole.pcap(), &format!("{KEY} -T csv")).stdout));
    assert!(text(&output.stderr).contains("notes.txt") && output.status.success());
}

#[test]
fn bad_input_names_its_cause() {
    let whole = samples::healthy().pcap();
    for (bytes, status, cause) in [
        (&b""[..], 2, "empty"),
        (b"PK\x03\x04....", 2, "unzip"),
        (b"hello, world", 2, "not a capture"),
        (&whole[..whole.len() - 5], 0, "cut short at byte"),
    ] {
        let output = run_on(bytes, "transactions");
        assert_eq!(output.status.code(), Some(status));
        assert!(text(&output.stderr).contains(cause), "{cause}");
    }
}

#[test]
fn a_live_pipe_gets_each_record_before_it_ends() {
    let arguments = ["transactions", "-", "-T", "ndjson"];
    let mut child = Command::new(env!("CARGO_BIN_EXE_e2shark"))
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    samples::healthy().pcap().chunks(3).for_each(|few| child.stdin.as_mut().unwrap().write_all(few).unwrap());
    assert_eq!(BufReader::new(child.stdout.as_mut().unwrap()).lines().take(8).count(), 8);
    assert!(child.wait().unwrap().success());
}

#[test]
fn output_is_the_same_at_any_thread_count_mapped_or_streamed() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    workload::write(&mut std::io::BufWriter::new(&mut file), 6000, 0).unwrap();
    let mut permissions = file.as_file().metadata().unwrap().permissions();
    permissions.set_readonly(true);
    file.as_file().set_permissions(permissions).unwrap();
    for command in [
        "transactions -T ndjson",
        "transactions",
        "calls -T csv",
        "lint --profile sr-ali -T ndjson",
        "stats --by link",
        "summary -T json",
    ] {
        let [alone, others @ ..] = ["--threads 1", "--threads 2", "--threads 4", "--no-mmap"]
            .map(|flags| run(&format!("{command} {flags} {}", file.path().display())).stdout);
        assert!(!alone.is_empty() && others.iter().all(|other| *other == alone), "{command}");
    }
}

#[test]
fn each_request_without_an_answer_has_its_cause() {
    let causes = |after: &dyn Fn(&mut Capture, &mut crate::builder::Link)| {
        let mut capture = Capture::default();
        let mut link = capture.connect(0, 10, 40_100);
        capture.send(1000, &mut link, From::Esme, &query(1, &request(1, "7205550101")));
        after(&mut capture, &mut link);
        column(&capture.pcap(), "transactions -e outcome,cause").remove(0)
    };
    assert_eq!(causes(&|_, _| {}), "unknown capture-ended");
    assert_eq!(causes(&|capture, link| capture.heartbeat(30_000, link)), "unanswered peer-silent");
    assert_eq!(
        causes(&|capture, link| capture.segment(2000, link, From::Mpc, "RA", &[])),
        "unanswered link-closed"
    );
    let missed = |capture: &mut Capture, link: &mut crate::builder::Link| {
        link.seq[1] = link.seq[1].wrapping_add(70);
        capture.heartbeat(30_000, link);
    };
    assert_eq!(causes(&missed), "unknown capture-gap");
}

#[test]
fn a_half_seen_handshake_does_not_vouch_for_the_start() {
    // The SYN-ACK, the handshake's last packet and the first request with its acknowledgement.
    let mut capture = samples::healthy();
    capture.frames.drain(1..5);
    assert_eq!(column(&capture.pcap(), "transactions -e outcome")[0], "orphan");
    assert!(run_on(&capture.pcap(), "lint --fail-on warning").status.success());
}

#[test]
fn a_request_held_behind_a_hole_is_not_blamed_for_a_missed_answer() {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 40_100);
    capture.heartbeat(100, &mut link);
    link.seq[0] += 32;
    capture.segment(1000, &mut link, From::Esme, "A", &query(1, &request(1, "7205550101")));
    link.seq[1] = link.seq[1].wrapping_add(70);
    capture.segment(2000, &mut link, From::Esme, "A", &[]);
    capture.heartbeat(30_000, &mut link);
    assert_eq!(column(&capture.pcap(), "transactions -Y esrk -e cause"), ["capture-gap"]);
}

#[test]
fn a_limit_is_announced_when_reached() {
    let mut capture = Capture::default();
    (0..201_000_u32).for_each(|n| _ = capture.dial(0, (n / 60_000) as u8, (n % 60_000) as u16));
    assert!(
        text(&run_on(&capture.pcap(), "links").stderr).contains("reached the limit of 200,000 TCP flows")
    );
}

#[test]
fn limits_hold_while_the_clock_stands_still() {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 40_100);
    for first in (0..170_000).step_by(10) {
        let answers: Vec<_> = (first..first + 10).flat_map(|tid| response(tid, &error(4))).collect();
        capture.segment(0, &mut link, From::Mpc, "A", &answers);
    }
    // Orphans, which no rule judges on a link joined midway.
    capture.frames.drain(..3);
    for command in ["transactions -e tid -T csv", "calls", "lint"] {
        let said = text(&run_on(&capture.pcap(), command).stderr);
        assert!(said.contains("reached the limit of 150,000 records"), "{command}: {said}");
    }
}

#[test]
fn pcapng_and_snoop_read_like_pcap() {
    let capture = samples::healthy();
    let words =
        |words: &[u64]| words.iter().flat_map(|word| (*word as u32).to_be_bytes()).collect::<Vec<_>>();
    let block = |kind, mut body: Vec<u8>| {
        body.resize(body.len().next_multiple_of(4), 0);
        [words(&[kind, body.len() as u64 + 12]), body.clone(), words(&[body.len() as u64 + 12])].concat()
    };
    // Big-endian, with a clock in milliseconds and a block of an unknown kind.
    let mut pcapng = [
        block(0x0A0D_0D0A, words(&[0x1A2B_3C4D, 1 << 16, u64::MAX, u64::MAX])),
        block(1, words(&[1 << 16, 0, 0x0009_0001, 3 << 24, 0])),
        block(99, vec![1]),
    ]
    .concat();
    let mut snoop = [&b"snoop\0\0\0"[..], &words(&[2, 4])].concat();
    for (at, frame) in &capture.frames {
        let length = frame.len() as u64;
        pcapng.extend(block(6, [words(&[0, 0, *at, length, length]), frame.clone()].concat()));
        snoop.extend(
            [words(&[length, length, length + 24, 0, at / 1000, at % 1000 * 1000]), frame.clone()].concat(),
        );
    }
    assert_eq!(
        [column(&pcapng, KEY), column(&snoop, KEY)],
        [column(&capture.pcap(), KEY), column(&capture.pcap(), KEY)]
    );
}

#[test]
fn a_forced_port_is_judged_from_its_first_byte() {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 40_100);
    capture.send(500, &mut link, From::Esme, b"HELLO\r\n");
    assert!(text(&run_on(&capture.pcap(), "transactions").stderr).contains("port 9200"));
    capture.heartbeat(1000, &mut link);
    assert_eq!(column(&capture.pcap(), "lint --port 9200 -e rule"), ["stray-bytes"]);
}

#[test]
#[cfg(unix)]
fn many_overlapping_files_count_once_with_few_descriptors() {
    let folder = tempfile::tempdir().unwrap();
    (0..300).for_each(|number| {
        std::fs::write(folder.path().join(number.to_string()), samples::healthy().pcap()).unwrap()
    });
    let script = "ulimit -n 64 && $0 transactions -T fields -e outcome $1";
    let output = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_e2shark")])
        .arg(folder.path())
        .output()
        .unwrap();
    assert_eq!((text(&output.stdout), text(&output.stderr)), ("result\n".repeat(8), String::new()));
}

#[test]
fn a_file_that_shrinks_while_read_gives_a_warning() {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 40_100);
    (1..9000).for_each(|number| capture.heartbeat(number * 20, &mut link));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, capture.pcap()).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_e2shark"));
    command.args(["transactions", "-T", "ndjson", "--threads", "1"]).arg(file.path());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The full pipe holds the reader up part of the way through.
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    file.as_file().set_len(0).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && text(&output.stderr).contains("shrank"));
}

#[test]
fn every_form_of_pcap_reads_alike() {
    let capture = samples::healthy();
    let forms = [(0xA1B2_C3D4, 1000, 0), (0xA1B2_3C4D, 1_000_000, 0), (0xA1B2_CD34, 1000, 8)];
    for (bytes_of, version) in
        [(u32::to_le_bytes as fn(u32) -> [u8; 4], 0x0004_0002), (u32::to_be_bytes, 0x0002_0004)]
    {
        for (magic, ticks, padding) in forms {
            let mut file = [magic, version, 0, 0, 65_535, 1].map(bytes_of).concat();
            for (at, frame) in &capture.frames {
                let (at, length) = (*at as u32, frame.len() as u32);
                file.extend([1 + at / 1000, at % 1000 * ticks, length, length].map(bytes_of).concat());
                file.extend([&vec![0; padding], &frame[..]].concat());
            }
            assert_eq!(column(&file, KEY), column(&capture.pcap(), KEY), "{magic:x} {version:x}");
        }
    }
}

#[test]
fn the_samples_read_together_as_they_do_apart() {
    let count = |inputs: &str| text(&run(&format!("transactions -T ndjson {inputs}")).stdout).lines().count();
    let apart =
        ["healthy", "outage", "vendor", "whole-call"].map(|name| count(&format!("samples/{name}.pcap")));
    assert_eq!(count("samples"), apart.iter().sum::<usize>());
}

#[test]
fn copies_that_disagree_get_a_warning() {
    let warning = |second_tid| {
        let mut capture = Capture::default();
        let mut link = capture.connect(0, 10, 40_100);
        let before = link.seq;
        for (at, tid) in [(1000, 1), (1500, second_tid)] {
            link.seq = before;
            capture.send(at, &mut link, From::Esme, &query(tid, &request(1, "7205550101")));
        }
        text(&run_on(&capture.pcap(), "transactions").stderr)
    };
    assert_eq!(warning(1), "");
    assert!(warning(2).contains("different bytes"));
}

#[test]
fn only_foreign_packets_count_as_other_traffic() {
    let mut capture = samples::outage();
    assert_eq!(column(&capture.pcap(), "summary -e skipped_other_tcp,refused_attempts"), ["0 2"]);
    // A handshake, some data and its acknowledgement.
    let mut other = capture.connect(1000, 99, 50_000);
    capture.send(2000, &mut other, From::Esme, b"HELLO");
    assert_eq!(column(&capture.pcap(), "summary -e skipped_other_tcp"), ["5"]);
}
