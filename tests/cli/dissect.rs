//! Pasted hex, selection and exports.

use serde_json::Value;

use crate::builder::wire::*;
use crate::builder::{Capture, samples};
use crate::{column, run, run_on, text};

#[test]
fn decode_reads_any_spelling_and_fails_on_a_broken_message() {
    let bytes = query(1, &request(1, "7205550101"));
    for (prefix, separator, length, status) in
        [("", "", 41, 0), ("", ":", 41, 0), ("0x", " ", 41, 0), ("", "", 30, 1)]
    {
        let hex: Vec<_> = bytes[..length].iter().map(|byte| format!("{prefix}{byte:02x}")).collect();
        let output = run(&format!("decode {}", hex.join(separator)));
        assert_eq!(
            (output.status.code(), text(&output.stdout).contains("ALI1")),
            (Some(status), true),
            "{hex:?}"
        );
    }
}

#[test]
fn selection_follows_pairing() {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 40_100);
    capture.ask(1000, &mut link, &request(1, "7205550101"), 2000, &result(&located(0, AGPS, "3035550142")));
    capture.ask(9000, &mut link, &request(2, "7205550102"), 50, &error(4));
    for (flags, expected) in [
        ("--find +1(303)555-0142", &["result"][..]),
        ("--to 2026-03-14T14:30:02Z", &["result"]),
        ("--tz -06:00 --from 2026-03-14T08:30:02", &["error"]),
        ("-Y ip.addr==192.0.2.0/24&&tcp.port==9200", &["result", "error"]),
        ("-Y e2.request_type==updated", &["error"]),
        ("-Y phase!=2", &[]),
        ("-Y !(phase==2)", &["error"]),
    ] {
        assert_eq!(column(&capture.pcap(), &format!("transactions -e outcome {flags}")), expected, "{flags}");
    }
}

#[test]
fn a_wrong_filter_is_refused_before_any_reading() {
    let output = run("transactions -Y latncy_ms>5 absent.pcap");
    assert_eq!((output.status.code(), text(&output.stderr).contains("latency_ms")), (Some(2), true));
}

#[test]
fn geojson_puts_longitude_first() {
    let output = run_on(&samples::healthy().pcap(), "transactions -T geojson").stdout;
    let collection: Value = serde_json::from_slice(&output).unwrap();
    let point = &collection["features"][0]["geometry"]["coordinates"];
    assert_eq!([0, 1].map(|axis| point[axis].as_f64().map(f64::round)), [Some(-105.0), Some(40.0)]);
}

#[test]
fn sarif_declares_the_rule_of_each_result() {
    let log: Value =
        serde_json::from_slice(&run_on(&samples::vendor().pcap(), "lint -T sarif").stdout).unwrap();
    let [rules, results] = ["/runs/0/tool/driver/rules", "/runs/0/results"]
        .map(|path| log.pointer(path).unwrap().as_array().unwrap());
    assert_eq!(log["version"], "2.1.0");
    assert!(results.iter().any(|result| result["ruleId"] == "error-code" && result["level"] == "error"));
    assert!(results.iter().all(|result| rules.iter().any(|rule| rule["id"] == result["ruleId"])));
}
