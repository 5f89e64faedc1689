//! Messages worked out by hand from RFC 6733 and the AVP codes of SLg.

use super::defect::DiameterDefect;
use super::framing::{convincing, expected, overstated};
use crate::codec::codes::RequestType;
use crate::codec::defect::DefectKind;
use crate::codec::lcs::{LcsClient, LcsEvent};
use crate::codec::message::{Component, ComponentType, ErrorName, Package, Stage};
use crate::codec::observer::{Content, Observer};
use crate::codec::parameters::Parameter;
use crate::codec::start::Start;

// A header from its flags on.
const LRR: &str = "c0 80000d 01000027 00000101 0a0b0c0d";
const PLR: &str = "c0 80000c 01000027 00000102 0a0b0c0e";
const PLA: &str = "40 80000c 01000027 00000102 0a0b0c0e";
const UPDATE_LOCATION: &str = "c0 00013c 01000023 00000103 0a0b0c0f";

const SESSION: &str = "00000107 40 00000b 613b31 00";
const FROM_MME: &str = "00000108 40 00000b 6d6d65 00";
const IMSI: &str = "00000001 40 000017 333130313530303030303034343030 00";
const MSISDN: &str = "000002bd c0 000012 000028af 3130550511f0 0000";
const IMEI: &str = "0000057a c0 00001a 000028af 3030313030313030353535303130 0000";
const HANDOVER: &str = "000009d6 c0 000010 000028af 00000003";
const LTE_CELL: &str = "000009d5 c0 000013 000028af 130051 f019c401 00";
const GSM_CELL: &str = "00000644 c0 000013 000028af 130051 1234 019c 00";
/// 45° north, 90° west.
const POINT: &str = "000004da c0 000013 000028af 00 400000 c00000 00";
const AGE: &str = "000009d2 c0 000010 000028af 0000012c";
const SUCCESS: &str = "0000010c 40 00000c 000007d1";
const RESULT_5001: &str = "0000010c 40 00000c 00001389";
const EXPERIMENTAL_5001: &str = "00000129 40 000020 0000010a 40 00000c 000028af 0000012a 40 00000c 00001389";

fn octets(hex: &str) -> Vec<u8> {
    let digits = hex.replace(' ', "");
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn message(parts: &[&str]) -> Vec<u8> {
    let rest = octets(&parts.concat());
    [&(0x0100_0004 + rest.len() as u32).to_be_bytes()[..], &rest].concat()
}

fn decoded(bytes: &[u8]) -> Package {
    let mut package = Package::default();
    super::decode(bytes, &mut (), &mut package);
    package
}

fn component(parts: &[&str]) -> Component {
    let mut package = decoded(&message(parts));
    assert_eq!(package.defects, []);
    package.components.remove(0)
}

fn defects(bytes: &[u8]) -> Vec<DiameterDefect> {
    let own = |kind| if let DefectKind::Diameter(defect) = kind { Some(defect) } else { None };
    decoded(bytes).defects.iter().filter_map(|defect| own(defect.kind)).collect()
}

#[test]
fn a_report_gives_its_identities_position_and_cell() {
    let report = component(&[LRR, SESSION, HANDOVER, IMSI, MSISDN, IMEI, POINT, AGE, LTE_CELL]);
    assert_eq!(report.operation.name, Some("lrr"));
    assert_eq!(report.operation_code.unwrap().to_string(), "16777255/8388621");
    let values = &report.parameters;
    assert_eq!(values.imsi.unwrap().to_string(), "310150000004400");
    assert_eq!(values.callback.unwrap().to_string(), "3035550110");
    assert_eq!(values.area().unwrap().centre().unwrap().latitude, 45_000_000);
    assert_eq!(values.core.as_ref().unwrap().serving_cell_id, Some(1_688_577));
    let lcs = values.lcs().unwrap();
    assert_eq!(lcs.event, Some(LcsEvent::Handover));
    assert_eq!(lcs.imei.unwrap().to_string(), "00100100555010");
    assert_eq!(lcs.estimate_age_min, Some(300));
    assert_eq!(lcs.cell.unwrap().to_string(), "310-150-1688577");
}

#[test]
fn a_position_request_has_a_type_and_a_client_and_its_answer_a_cell() {
    let initial = "000009c4 c0 000010 000028af 00000002";
    let emergency = "000004d9 c0 000010 000028af 00000000";
    let request = component(&[PLR, initial, emergency]).parameters;
    assert_eq!(request.request_type.unwrap().value, RequestType::Initial);
    assert_eq!(request.lcs().unwrap().client, Some(LcsClient::Emergency));
    let answer = component(&[PLA, SUCCESS, GSM_CELL]).parameters;
    assert_eq!(answer.lcs().unwrap().cell.unwrap().to_string(), "310-150-4660-412");
}

#[test]
fn a_request_is_known_by_one_id_on_its_hop_and_by_another_beyond() {
    let first_hop = decoded(&message(&[LRR, FROM_MME]));
    let next_hop = decoded(&message(&[&LRR.replace("00000101", "00000777"), SESSION, FROM_MME]));
    let other_host = decoded(&message(&[LRR, "00000108 40 00000b 687373 00"]));
    assert_eq!(first_hop.stage, Some(Stage::Opens));
    assert_eq!(first_hop.tid.unwrap().to_string(), "00000101");
    assert_eq!(first_hop.end_to_end.unwrap().id, 0x0A0B_0C0D);
    assert_eq!(first_hop.end_to_end, next_hop.end_to_end);
    assert_ne!(first_hop.end_to_end, other_host.end_to_end);
    assert_eq!(decoded(&message(&[LRR, SESSION])).end_to_end, None);
}

#[test]
fn another_vendors_avp_and_a_groups_member_are_not_read() {
    let foreign_event = "000009d6 c0 000010 00000009 00000000";
    let grouped_cell = ["000009f8 c0 000020 000028af", LTE_CELL].concat();
    let report = component(&[LRR, foreign_event, &grouped_cell]);
    assert!(!report.has(Parameter::LcsEvent) && !report.has(Parameter::Cell));
}

#[test]
fn an_unlisted_command_gives_no_values() {
    let request = component(&[UPDATE_LOCATION, IMSI, MSISDN]);
    assert_eq!(request.operation.name, None);
    assert_eq!(request.parameters, Default::default());
}

#[test]
fn the_two_result_codes_number_their_errors_apart_and_an_error_outranks_a_success() {
    let error = |parts: &[&str]| component(parts).error.map(|error| error.name());
    assert_eq!(error(&[PLA, SUCCESS]), None);
    assert_eq!(error(&[PLA, RESULT_5001]), Some(ErrorName::AvpUnsupported));
    assert_eq!(error(&[PLA, EXPERIMENTAL_5001]), Some(ErrorName::UserUnknown));
    assert_eq!(error(&[PLA, &EXPERIMENTAL_5001.replace("28af", "0009")]), Some(ErrorName::Undefined));
    assert_eq!(error(&[PLA, &EXPERIMENTAL_5001.replace("1389", "0bb7")]), None);
    assert_eq!(error(&[PLA, SUCCESS, EXPERIMENTAL_5001]), Some(ErrorName::UserUnknown));
    assert_eq!(error(&[PLA, RESULT_5001, SUCCESS]), Some(ErrorName::AvpUnsupported));
    assert_eq!(component(&[PLA, &SUCCESS.replace("07d1", "07cf")]).kind, Some(ComponentType::Error));
    assert_eq!(component(&[PLA, &SUCCESS.replace("07d1", "07d0")]).kind, Some(ComponentType::Result));
}

#[test]
fn each_wrong_length_is_named() {
    use DiameterDefect::*;
    let whole = message(&[LRR, HANDOVER, AGE]);
    assert_eq!(defects(&whole[..19]), [ShortHeader]);
    assert_eq!(defects(&whole[..40]), [Overrun, AvpLength]);
    assert_eq!(defects(&message(&[LRR, "00000108 40 00000b 6d6d65"])), [Length]);
    assert_eq!(defects(&message(&[LRR, "00000108 c0 000008 00000000"])), [AvpLength]);
    let short_event = "000009d6 c0 00000d 000028af 00 000000";
    assert_eq!(defects(&message(&[LRR, short_event])), [ValueLength { code: 2518, expected: 4 }]);
    assert_eq!(defects(&message(&[PLA, SESSION])), [NoResultCode]);
}

/// The bytes that redaction would keep as they are.
struct PublicBytes(Vec<bool>);

impl Observer for PublicBytes {
    fn enter(
        &mut self,
        span: std::ops::Range<usize>,
        value: std::ops::Range<usize>,
        _: impl FnOnce() -> String,
    ) {
        self.content(span.start..value.start, Content::Public);
    }

    fn content(&mut self, span: std::ops::Range<usize>, content: Content) {
        self.0[span].fill(content == Content::Public);
    }
}

#[test]
fn no_value_is_public_that_may_name_or_place_a_subscriber() {
    let secret = "7a7a7a7a";
    let avps = [
        format!("00000107 40 00000c {secret}"),
        format!("00000001 40 00000c {secret}"),
        format!("00000119 00 00000c {secret}"),
        format!("000001bc 40 00000c {secret}"),
        format!("000009fc 80 000010 000028af {secret}"),
        format!("000009fd 80 000010 000028af {secret}"),
        // A broken group, and a host and a number whose lengths take in the next AVP.
        format!("00000117 40 000010 {secret} {secret}"),
        format!("00000108 40 000018 6d6d6531 00000001 40 00000c {secret}"),
        format!("00000116 40 000018 00000001 00000001 40 00000c {secret}"),
    ];
    let bytes = message(&[LRR, &avps.concat()]);
    let mut public = PublicBytes(vec![false; bytes.len()]);
    super::decode(&bytes, &mut public, &mut Package::default());
    assert!(public.0[..28].iter().all(|is_public| *is_public));
    assert!(bytes.iter().zip(public.0).all(|(byte, is_public)| *byte != 0x7A || !is_public));
}

#[test]
fn no_beginning_of_a_message_is_ruled_out_and_no_middle_convinces() {
    // The application ID 16777252 reads as version 1 and length 36, which the next two AVPs fill.
    let bytes = message(&[LRR, SESSION, "00000102 40 00000c 01000024", HANDOVER, AGE, IMSI]);
    for cut in 0..bytes.len() {
        let start = if cut < 28 { Start::Undecided } else { Start::Package(bytes.len()) };
        assert_eq!(convincing(&bytes[..cut]), start, "{cut}");
        assert!(matches!(convincing(&bytes[cut + 1..]), Start::No | Start::Undecided), "{cut}");
    }
}

#[test]
fn m3ua_is_not_diameter() {
    let data = "01000101 00000020 0006 0008 00000001 0210 0010 00000001 00000002 03020000";
    let congestion = "01000204 00000020 0006 0008 00000001 0012 0008 00000107 0205 0008 00000001";
    for m3ua in [data, congestion] {
        assert_eq!(convincing(&octets(m3ua)), Start::No);
    }
}

#[test]
fn a_length_is_not_trusted_past_the_limit_or_over_the_next_message() {
    let mut bytes = [message(&[LRR, SESSION]), message(&[PLR, SESSION])].concat();
    assert_eq!(overstated(&bytes, 32), None);
    assert_eq!(overstated(&bytes, 36), Some(32));
    assert_eq!(overstated(&bytes, 400), Some(32));
    bytes[1] = 1;
    assert_eq!(expected(&bytes[..32]), Start::TooLarge);
}
