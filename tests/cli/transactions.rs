//! Each parameter, shape, dialect and outcome, from the wire to its field.

use serde_json::{Value, json};

use crate::builder::*;
use crate::run::e2shark;

/// 45° S, 90° W: a sign bit and 2²², then -2²² in two's complement.
const POINT: [u8; 6] = [0xC0, 0, 0, 0xC0, 0, 0];

/// Numbers may differ by 0.05, and `null` stands for an absent field.
#[track_caller]
fn assert_fields(request: &[Vec<u8>], answer: Parameters, expected: Value) {
    let (scenario, link) = one_link();
    link.at(1.s()).with(Tid(1)).query(Esme, &esposreq(request)).answer_after(250.ms(), answer);
    let records = e2shark(&["transactions"]).reading(&scenario.capture()).records();
    let [found] = &records[..] else { panic!("expected one transaction in {records:?}") };
    for (name, value) in expected.as_object().unwrap() {
        match (value.as_f64(), found[name].as_f64()) {
            (Some(value), Some(number)) => assert!((value - number).abs() < 0.05, "{name} in {found}"),
            _ => assert_eq!(&found[name], value, "{name} in {found}"),
        }
    }
}

struct Dialect {
    /// Turns one of NENA's tags into this dialect's.
    tag: fn(Tag) -> Tag,
    /// Encodes the callback number and the ESRD of a request.
    key: fn(&[Vec<u8>]) -> Vec<u8>,
    /// 14:30:00.7 UTC.
    position_time: Vec<u8>,
    /// 14:30:00 UTC.
    esrk_time: Vec<u8>,
}

#[test]
fn every_parameter_reads_in_nenas_dialect() {
    assert_every_parameter_reads(Dialect {
        tag: |private| private,
        key: |numbers| numbers.concat(),
        position_time: binary_time(700.ms()),
        esrk_time: binary_time(0.s()),
    });
}

#[test]
fn every_parameter_reads_in_the_dialect_of_the_asn1() {
    const PRIVATE_TO_CONTEXT: Tag = 0xC0 - 0x80;
    const SEQUENCE: Tag = 0x30;
    assert_every_parameter_reads(Dialect {
        tag: |private| private - PRIVATE_TO_CONTEXT,
        key: |numbers| constructed(SEQUENCE, numbers),
        position_time: b"20260314143000.7Z".into(),
        esrk_time: b"202603140730-0700".into(),
    });
}

fn assert_every_parameter_reads(dialect: Dialect) {
    let tag = dialect.tag;
    let request = [
        tlv(tag(request_tag::ESME_ID), b"ALI1"),
        tlv(tag(request_tag::REQUEST_TYPE), &[UpdatedOrLastKnown as u8]),
        (dialect.key)(&[
            digits(tag(request_tag::CALLBACK), DigitsType::Calling, "9115550142"),
            digits(tag(request_tag::ESRD), DigitsType::Routing, ESRD),
        ]),
    ];
    let position = [
        tlv(tag(position_tag::TIME), &dialect.position_time),
        tlv(tag(position_tag::SHAPE), &Shape::Point.of(&POINT, &[])),
        tlv(tag(position_tag::SOURCE), &[PositionSource::CellSector as u8]),
    ];
    let answer = Parameters(vec![
        tlv(tag(result_tag::POSITION_RESULT), &[PositionResult::LastKnown as u8]),
        constructed(tag(result_tag::POSITION_INFORMATION), &position),
        tlv(tag(result_tag::ESRK_TIME), &dialect.esrk_time),
        tlv(tag(result_tag::MIN), &[vec![0, 1, 0x01, 10], bcd(MIN)].concat()),
        tlv(tag(result_tag::IMSI), &[vec![0, 1, 0x61, 15], bcd("001013035550199")].concat()),
        tlv(tag(result_tag::CALL_STATUS), &[0x21]),
        tlv(tag(result_tag::COMPANY_ID), b"ACME"),
        tlv(tag(result_tag::LOCATION), b"<STN>A & B</STN> <mcn>CA\xD1ON</mcn>"),
    ]);
    let expected = json!({
        "esme": "192.0.2.10", "mpc": "198.51.100.7", "operation_code": "1/1", "tid": "00000001",
        "request_frame": 4, "response_frame": 6, "latency_ms": 250, "ack_ms": 2,
        "esme_id": "ALI1", "request_type": "updated-or-last-known", "esrk": null,
        "callback": "9115550142", "non_dialable": true, "esrd": "7205550190",
        "position_result": "last-known", "position_source": "network-cell-sector", "phase": 1,
        "position_time": "2026-03-14T14:30:00.700000Z", "position_age_ms": 550,
        "esrk_time": "2026-03-14T14:30:00.000000Z", "min": "3035550199", "imsi": "001013035550199",
        "authorization_code": 2, "authentication_code": 1, "company_id": "ACME",
        "location_stn": "A & B", "location_mcn": "CAÑON",
    });
    assert_fields(&request, answer, expected);
}

#[track_caller]
fn assert_shape(shape: Vec<u8>, expected: Value) {
    let position = position_parts(1.s(), &shape, PositionSource::Agps);
    let answer =
        agps(CALLER).parameters(1.s()).with(constructed(result_tag::POSITION_INFORMATION, &position));
    assert_fields(&request(Initial, ESRK), answer, expected);
}

#[test]
fn each_shape_gives_its_measures() {
    // 10·(1.1¹⁰ − 1) is 15.94 and 45·(1.025⁴ − 1) is 4.67.
    assert_shape(
        Shape::Point.of(&POINT, &[]),
        json!({"shape": "point", "latitude": -45, "longitude": -90, "uncertainty_m": null}),
    );
    assert_shape(
        Shape::Circle.of(&POINT, &[10, 0]),
        json!({"shape": "circle", "uncertainty_m": 15.94, "confidence": null}),
    );
    assert_shape(
        Shape::WithAltitude.of(&POINT, &[10, 0x80, 86, 4, 90]),
        json!({"altitude_m": -86, "altitude_uncertainty_m": 4.67, "confidence": 90}),
    );
    assert_shape(
        Shape::Ellipse.of(&POINT, &[10, 5, 30, 67]),
        json!({"shape": "ellipse", "semi_major_m": 15.94, "confidence": 67}),
    );
    assert_shape(
        Shape::Sector.of(&POINT, &[10, 20, 60, 68]),
        json!({"shape": "sector", "latitude": -45, "confidence": 68}),
    );
    let three_corners = [vec![3], POINT.repeat(3)].concat();
    assert_shape(Shape::Polygon.of(&three_corners, &[95]), json!({"shape": "polygon", "confidence": 95}));
}

#[test]
fn an_undefined_value_counts_as_its_default_and_keeps_its_code() {
    assert_fields(
        &request(Initial, ESRK).with(tlv(request_tag::REQUEST_TYPE, &[9])),
        Parameters(vec![tlv(result_tag::POSITION_RESULT, &[77])]),
        json!({
            "request_type": "initial", "request_type_code": 9,
            "position_result": "not-available", "position_result_code": 77,
        }),
    );
}

#[test]
fn each_refusal_has_its_outcome_and_reason() {
    const INCORRECT_PARAMETER: Problem = Problem { kind: 2, specifier: 3 };
    const RESOURCE_UNAVAILABLE: u8 = 6;
    let tid = Tid(1);
    let answered_by = |package: Vec<u8>| {
        let (scenario, link) = one_link();
        link.at(1.s()).with(tid).ask(Initial, ESRK);
        link.at(1250.ms()).send(Mpc, &package);
        e2shark(&["transactions"]).reading(&scenario.capture()).rows(&["outcome", "error", "problem"])
    };
    assert_eq!(
        answered_by(response(tid, &return_error(UnrecognizedKey as u8))),
        ["error unrecognized-key -"]
    );
    for component_id in [INVOKE_ID, &[]] {
        let package = response(tid, &reject(component_id, INCORRECT_PARAMETER));
        assert_eq!(answered_by(package), ["reject - invoke/incorrect-parameter"]);
    }
    assert_eq!(answered_by(abort(tid, RESOURCE_UNAVAILABLE)), ["abort - abort/resource-unavailable"]);
}

#[test]
fn a_test_request_is_a_heartbeat_only_with_no_key_of_either_kind() {
    let by_callback = keyless_request(Test).and(digits(request_tag::CALLBACK, DigitsType::Calling, CALLER.0));
    for (request, kind) in
        [(keyless_request(Test), "heartbeat"), (request(Test, ESRK), "test"), (by_callback, "test")]
    {
        assert_fields(&request, Parameters(vec![PositionResult::Test.parameter()]), json!({"kind": kind}));
    }
}

#[test]
fn a_result_in_two_parts_is_one_answer() {
    const RETURN_RESULT_NOT_LAST: u8 = 0xEE;
    let last_part = return_result(&[PositionResult::Refused.parameter()]);
    let mut first_part = last_part.clone();
    first_part[0] = RETURN_RESULT_NOT_LAST;
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(250.ms(), [first_part, last_part].concat());
    assert_eq!(e2shark(&["transactions"]).reading(&scenario.capture()).rows(&["outcome"]), ["result"]);
}

#[test]
fn an_unknown_component_id_is_paired_only_where_there_is_no_choice() {
    let outcomes_of = |invoke_count| {
        let (scenario, link) = one_link();
        let invokes = esposreq(&request(Initial, ESRK)).repeat(invoke_count);
        let answer = return_result_for(&[9], &[PositionResult::Refused.parameter()]);
        link.at(1.s()).query(Esme, &invokes).answer_after(250.ms(), answer);
        e2shark(&["transactions"]).reading(&scenario.capture()).rows(&["outcome"])
    };
    assert_eq!(outcomes_of(1), ["result"]);
    assert_eq!(outcomes_of(2), ["unknown", "unknown", "orphan"]);
}
