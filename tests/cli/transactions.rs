//! Each parameter, shape, dialect and outcome, from the wire to its field.

use serde_json::{Value, json};

use crate::builder::wire::*;
use crate::builder::{Capture, From};
use crate::{column, records};

/// 45° S, 90° W: a sign bit and 2²², then -2²² in two's complement.
const POINT: [u8; 6] = [0xC0, 0, 0, 0xC0, 0, 0];

/// Transaction 1, with the answering package a quarter of a second after the request.
fn exchange(request: &[u8], answer: &[u8]) -> Vec<u8> {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 40_100);
    capture.send(1000, &mut link, From::Esme, &query(1, request));
    capture.send(1250, &mut link, From::Mpc, answer);
    capture.pcap()
}

fn assert_fields(request: &[u8], answer: &[Vec<u8>], expected: Value) {
    let found = records(&exchange(request, &response(1, &result(answer))), "transactions").remove(0);
    for (name, value) in expected.as_object().unwrap() {
        match value.as_f64().zip(found[name].as_f64()) {
            Some((value, number)) => assert!((value - number).abs() < 0.05, "{name} in {found}"),
            None => assert_eq!(&found[name], value, "{name} in {found}"),
        }
    }
}

#[test]
fn every_parameter_reads_alike_in_both_dialects() {
    let key = |class: u32| [digits(class + 3, 2, "9115550142"), digits(class + 4, 4, "7205550190")].concat();
    for (class, key, [fixed, assigned]) in [
        (0xC0, key(0xC0), [time(700), time(0)]),
        (0x80, tlv(0x30, &key(0x80)), [b"20260314143000.7Z".into(), b"202603140730-0700".into()]),
    ] {
        let position = [
            tlv(class, &fixed),
            tlv(class + 1, &[&[3, 0x80], &POINT[..]].concat()),
            tlv(class + 2, &[CELL_SECTOR]),
        ];
        assert_fields(
            &invoke([1, 1], &[tlv(class, b"ALI1"), tlv(class + 1, &[3]), key]),
            &[
                tlv(class, &[3]),
                tlv(class + 0x21, &position.concat()),
                tlv(class + 4, &assigned),
                tlv(class + 5, &[vec![0, 1, 0x01, 10], bcd("3035550199")].concat()),
                tlv(class + 6, &[vec![0, 1, 0x61, 15], bcd("001013035550199")].concat()),
                tlv(class + 7, &[0x21]),
                tlv(class + 8, b"ACME"),
                tlv(class + 14, b"<STN>A & B</STN> <mcn>CA\xD1ON</mcn>"),
            ],
            json!({
                "esme": "192.0.2.10", "mpc": "198.51.100.7", "operation_code": "1/1", "tid": "00000001",
                "request_frame": 4, "response_frame": 6, "latency_ms": 250, "ack_ms": 2,
                "esme_id": "ALI1", "request_type": "updated-or-last-known", "esrk": null,
                "callback": "9115550142", "non_dialable": true, "esrd": "7205550190",
                "position_result": "last-known", "position_source": "network-cell-sector", "phase": 1,
                "position_time": "2026-03-14T14:30:00.700000Z", "position_age_ms": 550,
                "esrk_time": "2026-03-14T14:30:00.000000Z", "min": "3035550199", "imsi": "001013035550199",
                "authorization_code": 2, "authentication_code": 1, "company_id": "ACME",
                "location_stn": "A & B", "location_mcn": "CAÑON",
            }),
        );
    }
}

#[test]
fn each_shape_gives_its_measures() {
    let shape = |code: u8, rest: &[u8]| [&[3, 0x80 | code], &POINT[..], rest].concat();
    // 10·(1.1¹⁰ − 1) is 15.94 and 45·(1.025⁴ − 1) is 4.67.
    for (bytes, expected) in [
        (shape(0, &[]), json!({"shape": "point", "latitude": -45, "longitude": -90, "uncertainty_m": null})),
        (shape(1, &[10, 0]), json!({"shape": "circle", "uncertainty_m": 15.94, "confidence": null})),
        (
            shape(2, &[10, 0x80, 86, 4, 90]),
            json!({"altitude_m": -86, "altitude_uncertainty_m": 4.67, "confidence": 90}),
        ),
        (shape(3, &[10, 5, 30, 67]), json!({"shape": "ellipse", "semi_major_m": 15.94, "confidence": 67})),
        (shape(4, &[10, 20, 60, 68]), json!({"shape": "sector", "latitude": -45, "confidence": 68})),
        (
            [&[3, 0x85, 3], &POINT.repeat(3)[..], &[95]].concat(),
            json!({"shape": "polygon", "confidence": 95}),
        ),
    ] {
        let position = tlv(0xE1, &[tlv(0xC0, &time(1000)), tlv(0xC1, &bytes)].concat());
        assert_fields(&request(1, "7205550101"), &[tlv(0xC0, &[1]), position], expected);
    }
}

#[test]
fn an_undefined_value_counts_as_its_default_and_keeps_its_code() {
    assert_fields(
        &request(9, "7205550101"),
        &[tlv(0xC0, &[77])],
        json!({
            "request_type": "initial", "request_type_code": 9,
            "position_result": "not-available", "position_result_code": 77,
        }),
    );
}

#[test]
fn each_refusal_has_its_outcome_and_reason() {
    let reject = |id| response(1, &tlv(0xEC, &[tlv(0xCF, id), tlv(0xD5, &[2, 3]), tlv(0xF2, &[])].concat()));
    for (answer, reason, expected) in [
        (response(1, &error(4)), "error", "error unrecognized-key"),
        (reject(&[1]), "problem", "reject invoke/incorrect-parameter"),
        (reject(&[]), "problem", "reject invoke/incorrect-parameter"),
        (tlv(0xF6, b"\xC7\x04\0\0\0\x01\xD7\x01\x06"), "problem", "abort abort/resource-unavailable"),
    ] {
        let capture = exchange(&request(1, "7205550101"), &answer);
        assert_eq!(column(&capture, &format!("transactions -e outcome,{reason}")), [expected]);
    }
}

#[test]
fn statistics_are_nearest_rank_and_leave_out_heartbeats() {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 40_100);
    capture.heartbeat(100, &mut link);
    (1..=10).for_each(|n| capture.ask(n * 10_000, &mut link, &request(1, "7205550101"), n * 100, &error(4)));
    let stats = |flags| column(&capture.pcap(), &format!("stats -Y kind==position {flags}"));
    assert_eq!(stats("-e count,result_count,error_count,min_ms,mean_ms"), ["10 0 10 100.0 550.0"]);
    assert_eq!(stats("-e p50_ms,p90_ms,p95_ms"), ["500.0 900.0 1000.0"]);
    assert_eq!(stats("--interval 1m -e count,max_ms"), ["5 500.0", "5 1000.0"]);
}
