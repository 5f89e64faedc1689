//! Calls, links, exports, extracts and redaction, on the samples.

use crate::builder::samples::{healthy, outage, vendor, whole_call};
use crate::builder::wire::*;
use crate::builder::{Capture, From};
use crate::{column, records, run, run_on, text};

#[test]
fn a_reused_esrk_is_a_new_call_and_a_failure_has_its_side() {
    let calls = column(&outage().pcap(), "calls -e esrk,verdict,failed_side");
    assert_eq!(
        calls,
        ["7205550101 phase2", "7205550103 phase1", "7205550102 no-position mpc,network", "7205550101 phase2"]
    );
}

#[test]
fn a_link_knows_its_outage() {
    assert_eq!(
        column(&outage().pcap(), "links -e retransmissions,refused_attempts,down_ms,closed_by"),
        ["3 0  esme", "0 0", "0 2 35000.0"]
    );
}

#[test]
fn legs_join_one_call_but_not_its_figures() {
    assert_eq!(
        column(&whole_call().pcap(), "calls -e esrk,min,requests,end"),
        ["7205550101 3035550199 1 2026-03-14T14:30:52.020000Z"]
    );
    assert_eq!(
        column(&whole_call().pcap(), "stats -e max_ms,protocol,operation"),
        ["400.0 esp", "2490.0 lsp gposreq", "20.0 ansi41 ctrpt", "3000.0 ansi41 orreq"]
    );
}

#[test]
fn an_extract_reads_back_with_the_same_latencies() {
    for (capture, flags, expected) in [
        (healthy(), "--find 303-555-0143", &["300.0 2.0", "2400.0 2.0"][..]),
        (whole_call(), "--redact", &["3000.0", "2490.0 2.0", "400.0 2.0", "20.0"]),
    ] {
        assert_eq!(
            column(
                &run_on(&capture.pcap(), &format!("extract {flags} -w -")).stdout,
                "transactions -e latency_ms,ack_ms"
            ),
            expected
        );
    }
}

#[test]
fn redaction_holds_on_every_output() {
    let secrets = [
        b"3035550142".to_vec(),
        b"3035550199".into(),
        b"40.150".into(),
        b"EXAMPLE".into(),
        b"03 53 55 10".into(),
        b"0353551024".into(),
        bcd("3035550142"),
        bcd("3035550199"),
    ];
    for capture in [whole_call().pcap(), vendor().pcap()] {
        for command in [
            "dissect -Vx",
            "dissect -T csv",
            "transactions -T geojson",
            "calls --timeline",
            "stats --by callback",
            "lint",
            "report -o -",
            "extract -w -",
            "summary",
        ] {
            let output = run_on(&capture, &format!("{command} --redact")).stdout;
            assert!(
                !output.is_empty()
                    && !secrets
                        .iter()
                        .any(|secret| output.windows(secret.len()).any(|window| window == secret)),
                "{command}"
            );
        }
    }
    assert_eq!(
        column(&whole_call().pcap(), "calls --redact --find 3035550142 -e latitude,longitude"),
        ["40.2 -105.1"]
    );
}

#[test]
fn real_output_fits_its_schema() {
    for (kind, command) in [
        ("message", "dissect"),
        ("transaction", "transactions"),
        ("call", "calls"),
        ("link", "links"),
        ("stats", "stats"),
        ("finding", "lint"),
        ("summary", "summary"),
    ] {
        let schema = jsonschema::validator_for(
            &serde_json::from_slice(&run(&format!("fields {kind} --schema")).stdout).unwrap(),
        )
        .unwrap();
        let all =
            [outage(), vendor(), whole_call()].map(|capture| records(&capture.pcap(), command)).concat();
        assert!(!all.is_empty() && all.iter().all(|record| schema.is_valid(record)), "{kind}");
    }
}

#[test]
fn trees_keep_their_form() {
    insta::assert_snapshot!(text(&run("dissect -V samples/whole-call.pcap").stdout));
    insta::assert_snapshot!(text(&run("decode e412c70400000001e80aeb08cf0101d40104f200 e413c70400000001e80bec09cf0101d5020203f200 f609c70400000001d70106 e212c70400000001e80ae908cf01").stdout));
}

#[test]
fn a_side_is_blamed_only_for_its_own_failure() {
    let blame = |answer: &[u8]| {
        let mut capture = Capture::default();
        let mut link = capture.connect(0, 10, 40_100);
        capture.ask(1000, &mut link, &request(1, "7205550101"), 300, answer);
        column(&capture.pcap(), "calls -e reasons,failed_side").remove(0)
    };
    let results = [4, 5, 6, 7, 8, 9].map(|code| blame(&result(&[tlv(0xC0, &[code])])));
    assert_eq!(
        results,
        [
            "not-available mpc",
            "caller-disconnected",
            "caller-handed-off",
            "inactive",
            "unresponsive",
            "refused"
        ]
    );
    assert_eq!([1, 4].map(|code| blame(&error(code))), ["system-failure mpc", "unrecognized-key"]);
}

#[test]
fn an_answer_on_another_link_is_not_called_silence() {
    let mut capture = Capture::default();
    let (mut link, mut mate) = (capture.connect(0, 10, 40_100), capture.connect(0, 11, 40_101));
    capture.heartbeat(500, &mut mate);
    capture.send(1000, &mut link, From::Esme, &query(1, &request(1, "7205550101")));
    capture.send(2000, &mut mate, From::Mpc, &response(1, &result(&located(1000, AGPS, "3035550142"))));
    capture.heartbeat(30_000, &mut link);
    assert_eq!(column(&capture.pcap(), "calls -e reasons,failed_side"), ["wrong-link mpc"]);
}

#[test]
fn an_outage_counts_the_attempts_that_its_esme_refused() {
    assert_eq!(
        column(&outage().pcap(), "links --outages -e esme,down_ms,refused_attempts"),
        ["192.0.2.10 35000.0 2"]
    );
}

#[test]
fn a_redacted_position_claims_no_uncertainty() {
    let shown = text(&run_on(&healthy().pcap(), "calls --timeline --redact").stdout);
    assert!(shown.contains("near 40.2, -105.1 (redacted)") && !shown.contains('±'), "{shown}");
}
