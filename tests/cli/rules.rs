//! Each rule where it fires, and at the boundary where it does not; and the gates.

use crate::builder::wire::*;
use crate::builder::{Capture, From, Link, samples};
use crate::{column, run, run_on, text};

const ESRK: &str = "7205550101";

/// Builds the faulty capture when given true, and the nearest lawful one when given false.
type Case = (&'static str, Box<dyn Fn(&mut Capture, &mut Link, bool)>);

fn scenario(rule: &'static str, build: impl Fn(&mut Capture, &mut Link, bool) + 'static) -> Case {
    (rule, Box::new(build))
}

fn pick<T>(is_faulty: bool, faulty: T, lawful: T) -> T {
    if is_faulty { faulty } else { lawful }
}

fn good() -> Vec<Vec<u8>> {
    located(1000, AGPS, "3035550142")
}

fn exchange(rule: &'static str, [faulty, lawful]: [[Vec<u8>; 2]; 2]) -> Case {
    scenario(rule, move |capture, link, is_faulty| {
        let [request, answer] = pick(is_faulty, &faulty, &lawful);
        capture.ask(1000, link, request, 100, answer);
    })
}

fn answer(rule: &'static str, both: [Vec<u8>; 2]) -> Case {
    exchange(rule, both.map(|answer| [request(1, ESRK), answer]))
}

/// One parameter of a good answer replaced.
fn parameter(rule: &'static str, index: usize, both: [Vec<u8>; 2]) -> Case {
    answer(
        rule,
        both.map(|replacement| {
            let mut parameters = good();
            parameters[index] = replacement;
            result(&parameters)
        }),
    )
}

fn position(rule: &'static str, index: usize, both: [Vec<u8>; 2]) -> Case {
    parameter(
        rule,
        1,
        both.map(|replacement| {
            let mut parts = [time(1000), circle(40.0, -105.0, 12), vec![AGPS]];
            parts[index] = replacement;
            tlv(
                0xE1,
                &(0xC0..)
                    .zip(parts)
                    .filter(|(_, part)| !part.is_empty())
                    .flat_map(|(tag, part)| tlv(tag, &part))
                    .collect::<Vec<_>>(),
            )
        }),
    )
}

fn location(rule: &'static str, both: [&str; 2]) -> Case {
    parameter(rule, 5, both.map(|text| tlv(0xCE, text.as_bytes())))
}

/// One octet of a good request changed.
fn octet(rule: &'static str, at: usize, wrong: u8) -> Case {
    scenario(rule, move |capture, link, is_faulty| {
        let mut bytes = query(1, &request(1, ESRK));
        bytes[at] = pick(is_faulty, wrong, bytes[at]);
        capture.send(1000, link, From::Esme, &bytes);
    })
}

fn latency(rule: &'static str, limit: u64) -> Case {
    scenario(rule, move |capture, link, is_faulty| {
        capture.ask(1000, link, &request(1, ESRK), limit + u64::from(is_faulty), &result(&good()))
    })
}

fn message_cases() -> Vec<Case> {
    let shape = |tail: &[u8]| [&circle(40.0, -105.0, 12)[..8], tail].concat();
    let reject =
        |problem: [u8; 2]| tlv(0xEC, &[tlv(0xCF, &[]), tlv(0xD5, &problem), tlv(0xF2, &[])].concat());
    let asking = |keys: &[Vec<u8>]| invoke([1, 1], &[&[tlv(0xC0, b"ALI1"), tlv(0xC1, &[1])], keys].concat());
    let with_id = |id: &[u8]| tlv(0xEA, &[tlv(0xCF, id), tlv(0xF2, &good().concat())].concat());
    let by_callback = |number| [asking(&[digits(0xC3, 2, number)]), result(&good())];
    vec![
        octet("malformed-message", 31, 10),
        octet("package-type", 0, 0xE3),
        octet("component-type", 10, 0xED),
        octet("operation-code", 18, 2),
        octet("parameter-set", 19, 0x30),
        octet("parameter-tags", 21, 0x80),
        octet("digits-header", 32, 2),
        octet("digits-encoding", 36, 0x2A),
        answer("component-id-length", [with_id(&[1, 1]), with_id(&[1])]),
        answer("component-id-mismatch", [with_id(&[2]), with_id(&[1])]),
        answer("error-code", [error(5), error(4)]),
        answer("problem-code", [reject([2, 4]), reject([2, 3])]),
        answer("position-missing", [3, 4].map(|code| result(&[tlv(0xC0, &[code])]))),
        answer("undefined-value", [11, 9].map(|code| result(&[tlv(0xC0, &[code])]))),
        answer("result-mismatch", [10, 9].map(|code| result(&[tlv(0xC0, &[code])]))),
        parameter("missing-parameter", 0, [vec![], tlv(0xC0, &[1])]),
        parameter("parameter-length", 0, [tlv(0xC0, &[1, 0]), tlv(0xC0, &[1])]),
        parameter("position-unexpected", 0, [tlv(0xC0, &[4]), tlv(0xC0, &[3])]),
        parameter("duplicate-parameter", 5, [tlv(0xC8, b"ACME"), vec![]]),
        parameter("unknown-parameter", 5, [tlv(0xC9, &[0]), tlv(0xC7, &[0])]),
        parameter("expected-parameter", 4, [vec![], tlv(0xC8, b"ACME")]),
        parameter("text-value", 4, [16, 15].map(|length| tlv(0xC8, &vec![b'A'; length]))),
        parameter("psap-display", 4, [6, 5].map(|length| tlv(0xC8, &vec![b'A'; length]))),
        parameter("digits-count", 2, ["13035550142", "3035550142"].map(|number| digits(0xC2, 2, number))),
        exchange("key-choice", [[asking(&[digits(0xC4, 4, ESRK)]), error(3)], by_callback("3035550142")]),
        exchange("callback-mismatch", [by_callback("3035550143"), by_callback("3035550142")]),
        exchange("empty-key", [1, 4].map(|kind| [request(kind, ""), error(3)])),
        position("invalid-time", 0, [29, 28].map(|day| vec![26, 2, day, 0, 0, 0])),
        position("position-time-skew", 0, [time(6200), time(6100)]),
        position("invalid-position", 1, [shape(&[12, 101]), shape(&[12, 100])]),
        position("confidence-not-90", 1, [shape(&[12, 89]), shape(&[12, 90])]),
        position(
            "unlisted-shape",
            1,
            [[&[3, 0x83], &shape(&[12, 9, 0, 90])[2..]].concat(), shape(&[12, 90])],
        ),
        position("zero-position", 1, [circle(0.0, 0.0, 12), circle(0.0, 1.0, 12)]),
        position("unlisted-position-source", 2, [vec![22], vec![21]]),
        position("position-source-missing", 2, [vec![], vec![0]]),
        location("location-length", [&" ".repeat(501), &" ".repeat(500)]),
        location("location-syntax", ["<STN>A</STS>", "<stn>A & B</STN> <STS>DR</STS>"]),
        location("location-value", ["<CEL>2048</CEL>", "<CEL>2047</CEL>"]),
        location("location-unknown-tag", ["<ZIP>1</ZIP>", "<HNO>1</HNO>"]),
        location("location-empty-tag", ["<STN> </STN>", "<STN>A</STN>"]),
    ]
}

fn link_cases() -> Vec<Case> {
    let ask = |capture: &mut Capture, link: &mut Link, at, tid| {
        capture.send(at, link, From::Esme, &query(tid, &request(1, ESRK)))
    };
    let reply = |capture: &mut Capture, link: &mut Link, at, tid| {
        capture.send(at, link, From::Mpc, &response(tid, &error(4)))
    };
    vec![
        latency("slow-response", 10_000),
        latency("late-response", 15_000),
        scenario("transaction-id-length", |c, l, bad| {
            c.send(
                1000,
                l,
                From::Esme,
                &tlv(0xE2, &[tlv(0xC7, &vec![1; pick(bad, 3, 4)]), tlv(0xE8, &request(4, ""))].concat()),
            )
        }),
        scenario("stray-bytes", |c, l, bad| {
            c.send(
                1000,
                l,
                From::Esme,
                &[pick(bad, b"\r\n".to_vec(), vec![]), query(1, &request(4, ""))].concat(),
            )
        }),
        scenario("unanswered-request", move |c, l, bad| {
            (ask(c, l, 1000, 1), c.heartbeat(pick(bad, 16_100, 15_900), l)).0
        }),
        scenario("orphan-response", move |c, l, bad| {
            (ask(c, l, 1000, 1), reply(c, l, 1100, pick(bad, 2, 1))).0
        }),
        scenario("duplicate-response", move |c, l, bad| {
            (ask(c, l, 1000, 1), (0..pick(bad, 2, 1)).for_each(|n| reply(c, l, 1100 + n * 10, 1))).0
        }),
        scenario("transaction-id-reused", move |c, l, bad| {
            (ask(c, l, 1000, 1), ask(c, l, pick(bad, 16_000, 16_001), 1)).0
        }),
        scenario("wrong-direction", |c, l, bad| {
            c.send(1000, l, pick(bad, From::Mpc, From::Esme), &query(1, &request(4, "")))
        }),
        scenario("heartbeat-missing", |c, l, bad| c.heartbeat(66_109 + u64::from(bad), l)),
        scenario("teardown-missing", move |c, l, bad| {
            (1..=pick(bad, 6, 5)).for_each(|n| ask(c, l, n * 20_000, n))
        }),
        scenario("capture-gap", |c, l, bad| (l.seq[0] += pick(bad, 40, 0), c.heartbeat(1000, l)).1),
        scenario("no-e2-traffic", |c, _, bad| c.frames.truncate(pick(bad, 3, 4))),
        scenario("wrong-link-response", move |c, l, bad| {
            let mut mate = c.connect(0, 11, 40_101);
            ask(c, l, 1000, 1);
            c.heartbeat(500, &mut mate);
            reply(c, pick(bad, &mut mate, l), 1100, 1);
        }),
        scenario("role-reversed", |c, _, bad| {
            let mut link = c.connect(0, 11, 40_101);
            c.send(1000, &mut link, pick(bad, From::Mpc, From::Esme), &query(1, &request(4, "")));
        }),
        scenario("slow-reconnect", |c, l, bad| {
            c.segment(1000, l, From::Mpc, "RA", &[]);
            c.connect(34_000 + u64::from(bad), 10, 40_101);
        }),
        scenario("duplicate-connection", |c, l, bad| {
            let mut second = c.connect(500, 10, 40_101);
            c.heartbeat(2000, &mut second);
            c.heartbeat(pick(bad, 3000, 1000), l);
        }),
        scenario("rebid-too-soon", |c, l, bad| {
            [1000, 16_100 - u64::from(bad)]
                .into_iter()
                .for_each(|at| c.ask(at, l, &request(2, ESRK), 100, &result(&good())))
        }),
        scenario("position-jump", |c, l, bad| {
            // 300 m/s for 20 s is 0.054 degrees of latitude.
            for (at, north) in [(1000, 40.0), (21_000, pick(bad, 40.056, 40.053))] {
                let position =
                    tlv(0xE1, &[tlv(0xC0, &time(at)), tlv(0xC1, &circle(north, -105.0, 0))].concat());
                c.ask(at, l, &request(2, ESRK), 100, &result(&[tlv(0xC0, &[2]), position]));
            }
        }),
    ]
}

#[test]
fn every_rule_fires_past_its_boundary_and_not_at_it() {
    let cases: Vec<_> = message_cases().into_iter().chain(link_cases()).collect();
    for (rule, build) in &cases {
        for is_faulty in [true, false] {
            let mut capture = Capture::default();
            let mut link = capture.connect(0, 10, 40_100);
            capture.heartbeat(100, &mut link);
            build(&mut capture, &mut link, is_faulty);
            let profile = pick(*rule == "position-unexpected", "nena", "sr-ali");
            let found = column(&capture.pcap(), &format!("lint --profile {profile} -e rule"));
            assert_eq!(found.contains(&rule.to_string()), is_faulty, "{rule}: {found:?}");
        }
    }
    for rule in text(&run("rules -T fields -e rule").stdout).lines() {
        assert!(cases.iter().any(|case| case.0 == rule), "{rule} has no case");
    }
}

#[test]
fn gates_set_the_exit_status() {
    let folder = tempfile::tempdir().unwrap();
    let (vendor, healthy, baseline) = (
        samples::vendor().pcap(),
        samples::healthy().pcap(),
        folder.path().join("known.json").display().to_string(),
    );
    for (capture, flags, status) in [
        (&vendor, "--fail-on error".into(), 1),
        (&vendor, "--fail-on never".into(), 0),
        (&vendor, "--party esme".into(), 0),
        (&vendor, "--select zero-position".into(), 0),
        (&vendor, "--ignore zero-postion".into(), 2),
        (&healthy, "--fail-on note".into(), 0),
        (&healthy, "--find 303-555-0142".into(), 0),
        (&healthy, "--find 303-555-0199".into(), 1),
        (&healthy, "--from 20:00".into(), 1),
        (&healthy, "--require p95_ms<2400".into(), 1),
        (&healthy, "--require p95_ms<=2400".into(), 0),
        (&vendor, format!("--write-baseline {baseline}"), 0),
        (&vendor, format!("--baseline {baseline}"), 0),
        (&samples::outage().pcap(), format!("--baseline {baseline}"), 1),
    ] {
        assert_eq!(run_on(capture, &format!("lint {flags}")).status.code(), Some(status), "{flags}");
    }
}

#[test]
fn junit_has_a_case_for_each_rule() {
    let xml = text(&run_on(&samples::vendor().pcap(), "lint -T junit").stdout);
    let document = roxmltree::Document::parse(&xml).unwrap();
    let verdict = |rule| {
        document
            .descendants()
            .find(|case| case.attribute("name") == Some(rule))
            .unwrap()
            .first_element_child()
            .map(|child| child.tag_name().name())
    };
    assert_eq!(
        ["error-code", "problem-code", "package-type"].map(verdict),
        [Some("failure"), Some("skipped"), None]
    );
}

#[test]
fn configuration_reads_from_windows_and_is_refused_by_line() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let lint = |toml: &str| {
        std::fs::write(
            &file,
            format!("\u{feff}{toml}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
        )
        .unwrap();
        run_on(&samples::outage().pcap(), &format!("lint --config {}", file.path().display()))
    };
    assert!(lint("[rules]\r\nunanswered-request = \"warning\"\r\n").status.success());
    assert!(text(&lint("[timers]\r\naccept = \"soon\"\r\n").stderr).contains("line 2"));
}

#[test]
fn a_request_stuck_in_the_network_excuses_the_silence_behind_it() {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 40_100);
    let before = link.seq;
    for at in [1000, 1200] {
        link.seq = before;
        capture.segment(at, &mut link, From::Esme, "A", &query(1, &request(4, "")));
    }
    capture.segment(100_000, &mut link, From::Esme, "RA", &[]);
    assert_eq!(column(&capture.pcap(), "lint -e rule,party"), ["unanswered-request network"]);
}

#[test]
fn a_failed_gate_says_why_in_the_log() {
    let page = tempfile::NamedTempFile::new().unwrap();
    let flags = format!("lint --require p95_ms<2000 -T junit -o {}", page.path().display());
    let log = text(&run_on(&samples::healthy().pcap(), &flags).stderr);
    assert!(log.contains("p95_ms is 2400.0") && log.contains("1 unmet requirement"), "{log}");
}

#[test]
fn a_late_answer_is_awaited_before_its_request_or_its_twin_is_judged() {
    let findings = |answered_after: Option<u64>| {
        let mut capture = Capture::default();
        let (mut link, mut mate) = (capture.connect(0, 10, 40_100), capture.connect(0, 11, 40_101));
        capture.send(1000, &mut link, From::Esme, &query(1, &request(1, ESRK)));
        capture.send(1500, &mut mate, From::Esme, &query(1, &request(1, ESRK)));
        for at in (10_000..400_000).step_by(10_000) {
            if answered_after == Some(at) {
                capture.send(at - 100, &mut mate, From::Mpc, &response(1, &result(&good())));
            }
            [&mut link, &mut mate].into_iter().for_each(|link| capture.heartbeat(at, link));
        }
        column(&capture.pcap(), "lint --select unanswered-request -e link,severity")
    };
    assert_eq!(findings(None), ["1 error", "2 error"]);
    assert_eq!(findings(Some(290_000)), ["1 note"]);
}
