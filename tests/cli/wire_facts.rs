//! Lawful forms on the wire that are easy to misread.

use crate::builder::legs::lsp::{self, Context};
use crate::builder::sigtran::{Node, Route};
use crate::builder::*;
use crate::run::{Run, e2shark};

const NATIONAL_OPERATION: Tag = 0xD0;

/// ANSI-41's tags, from J-STD-036-A chapter 8.
pub mod ansi41_tag {
    use crate::builder::Tag;

    pub const SERVING_CELL: Tag = 0x82;
    pub const DIALLED: Tag = 0x84;
    pub const MIN: Tag = 0x88;
    pub const ESN: Tag = 0x89;
    pub const DIRECTORY_NUMBER: Tag = 0x9F5D;
    pub const BILLING_DIGITS: Tag = 0x9F810E;
    pub const ESRD: Tag = 0x9F8170;
    pub const IMSI: Tag = 0x9F8172;
    pub const TIME: Tag = 0x9F824B;
    pub const POSITION: Tag = 0x9F824D;
    pub const POSITION_INFORMATION: Tag = 0xBF8250;
    pub const POSITION_RESULT: Tag = 0x9F8252;
    pub const POSITION_SOURCE: Tag = 0x9F8253;
}

const ORREQ: Operation = ansi41(47);
const GPOSREQ: Operation = ansi41(94);

const fn ansi41(specifier: u8) -> Operation {
    Operation { family: 9, specifier }
}

/// One request and its answer between two SS7 nodes.
fn exchange(request: &[u8], answer: Vec<u8>) -> Capture {
    exchange_taking(300.ms(), request, answer)
}

fn exchange_taking(latency: Duration, request: &[u8], answer: Vec<u8>) -> Capture {
    let scenario = Scenario::default();
    let link = scenario.ss7_link(Route { from: Node(1), to: Node(2) });
    link.at(1.s()).query(Esme, request).answer_after(latency, answer);
    scenario.capture()
}

fn transactions(capture: &Capture) -> Run {
    e2shark(&["transactions"]).reading(capture)
}

fn answered_on_e2(answer: Parameters) -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(300.ms(), answer);
    scenario.capture()
}

fn rules_broken(capture: &Capture, profile: &str) -> Vec<String> {
    e2shark(&["lint", "--fail-on", "never", "--profile", profile]).reading(capture).rows(&["rule"])
}

fn breaks(capture: &Capture, profile: &str, rule: &str) -> bool {
    rules_broken(capture, profile).iter().any(|broken| broken == rule)
}

fn described_as(text: &str) -> Capture {
    answered_on_e2(agps(CALLER).parameters(1.s()).with(tlv(result_tag::LOCATION, text.as_bytes())))
}

#[test]
fn an_empty_element_is_an_empty_tag() {
    for text in ["<STN/><HNO>12</HNO>", "<stn /><HNO>12</HNO>", "<HNO>12</HNO><STN/>"] {
        let capture = described_as(text);
        assert_eq!(transactions(&capture).rows(&["location_hno"]), ["12"], "{text}");
        assert!(!breaks(&capture, "sr-ali", "location-syntax"), "{text}");
        assert!(breaks(&capture, "sr-ali", "location-empty-tag"), "{text}");
    }
}

#[test]
fn entities_are_decoded_in_fields_and_trees_and_before_lengths_are_counted() {
    let five_characters = described_as("<CPF>AT&amp;TM</CPF>");
    assert_eq!(transactions(&five_characters).rows(&["location_cpf"]), ["AT&TM"]);
    assert!(e2shark(&["dissect", "-V"]).reading(&five_characters).text().contains("(CPF): AT&TM\n"));
    assert!(!breaks(&five_characters, "nena", "location-value"));
    assert!(breaks(&described_as("<CPF>AT&amp;TMO</CPF>"), "nena", "location-value"));
}

fn national(code: [u8; 2], parameters: &[Vec<u8>]) -> Vec<u8> {
    let parts = [
        tlv(tcap_tag::COMPONENT_ID, INVOKE_ID),
        tlv(NATIONAL_OPERATION, &code),
        constructed(tcap_tag::PARAMETER_SET, parameters),
    ];
    constructed(tcap_tag::INVOKE, &parts)
}

#[test]
fn a_national_operation_and_its_answer_are_another_service() {
    for code in [[1, 1], [0x81, 1], [2, 1], [9, 47]] {
        let answer = return_result(&[PositionResult::NotAvailable.parameter()]);
        let capture = exchange(&national(code, &request(Initial, ESRK)), answer);
        assert_eq!(transactions(&capture).rows(&["protocol", "esme"]), ["other -"], "{code:?}");
        assert_eq!(e2shark(&["links"]).reading(&capture).rows(&["esme"]), ["-"], "{code:?}");
    }
}

#[test]
fn a_national_code_on_an_e2_link_is_a_faulty_position_request() {
    let (scenario, link) = one_link();
    link.at(1.s()).heartbeat();
    link.at(2.s()).query(Esme, &national([1, 1], &request(Initial, ESRK))).answer_after(9.ms(), agps(CALLER));
    let capture = scenario.capture();
    assert_eq!(transactions(&capture).rows(&["operation", "esrk"])[1], "esposreq 7205550101");
    assert!(breaks(&capture, "nena", "operation-code"));
}

#[test]
fn mobile_on_channel_needs_no_answer_and_the_next_operation_does() {
    let scenario = Scenario::default();
    let link = scenario.ss7_link(Route { from: Node(1), to: Node(2) });
    link.at(1.s()).query(Esme, &invoke(ansi41(3), &[]));
    link.at(2.s()).query(Esme, &invoke(ansi41(4), &[]));
    link.at(60.s()).query(Esme, &invoke(ansi41(4), &[])).answer_after(9.ms(), return_result(&[]));
    assert_eq!(transactions(&scenario.capture()).rows(&["outcome"]), ["unknown", "unanswered", "result"]);
}

#[test]
fn only_an_operation_with_a_timer_is_ever_late() {
    let late = |operation| {
        let capture = exchange_taking(35.s(), &invoke(operation, &[]), return_result(&[]));
        e2shark(&["stats"]).reading(&capture).rows(&["past_accept_count"])
    };
    assert_eq!(late(ORREQ), ["1"]);
    assert_eq!(late(GPOSREQ), ["0"]);
    assert_eq!(late(lsp::GPOSREQ), ["0"]);
}

/// 2026-03-14, and 523,240 tenths of a second.
const TIME: [u8; 6] = [26, 3, 14, 0x07, 0xFB, 0xE8];
const POSITION_FIELDS: &[&str] = &["uncertainty_m", "position_time", "position_source"];
const POSITION_ROW: &str = "21.384 2026-03-14T14:32:04.000000Z handset-agps";

fn ansi41_position(extra: &[u8]) -> Vec<u8> {
    let extended = |tag, value: &[u8]| tlv(tag, &[value, extra].concat());
    [
        extended(ansi41_tag::TIME, &TIME),
        extended(ansi41_tag::POSITION, &circle(ANYTOWN, WITHIN_21_M)),
        extended(ansi41_tag::POSITION_SOURCE, &[PositionSource::Agps as u8]),
    ]
    .concat()
}

#[test]
fn extra_octets_at_the_end_of_an_ansi41_parameter_are_ignored() {
    for extra in [&[][..], &[7], &[0, 1, 2]] {
        let extended = |tag, value: &[u8]| tlv(tag, &[value, extra].concat());
        let asked = [
            extended(ansi41_tag::MIN, &bcd(MIN)),
            extended(ansi41_tag::IMSI, &[0x13, 0x00, 0x51, 0x55, 0x05, 0x21, 0x43, 0xF5]),
            extended(ansi41_tag::ESN, &[0x80, 1, 2, 3]),
            extended(ansi41_tag::SERVING_CELL, &[1, 0]),
        ];
        let answer = [
            extended(ansi41_tag::POSITION_RESULT, &[3]),
            tlv(ansi41_tag::POSITION_INFORMATION, &ansi41_position(extra)),
        ];
        let capture = exchange(&invoke(GPOSREQ, &asked), return_result(&answer));
        assert_eq!(
            transactions(&capture).rows(&["min", "imsi", "esn", "serving_cell_id", "position_result"]),
            ["3035550199 310015555012345 80010203 256 last-known"]
        );
        assert_eq!(transactions(&capture).rows(POSITION_FIELDS), [POSITION_ROW]);
    }
}

#[test]
fn an_lsp_position_is_read_in_ansi41s_encoding_too() {
    for tag in [0x80, 0xA0] {
        let answer = [tlv(tag, &ansi41_position(&[])), Context(1).holding(&[2])];
        let capture = exchange(&invoke(lsp::GPOSREQ, &[Context(1).min()]), return_result(&answer));
        assert_eq!(transactions(&capture).rows(POSITION_FIELDS), [POSITION_ROW]);
    }
}

#[test]
fn zero_zero_is_a_filler_with_no_phase_unless_a_position_is_promised() {
    let at_zero = || agps(CALLER).centred_on(Point { latitude: 0.0, longitude: 0.0 }).parameters(1.s());
    let promised = answered_on_e2(at_zero());
    let filler = answered_on_e2(at_zero().with(PositionResult::NotAvailable.parameter()));
    assert!(breaks(&promised, "sr-ali", "zero-position"));
    assert!(!breaks(&filler, "sr-ali", "zero-position"));
    assert_eq!(transactions(&filler).rows(&["phase"]), ["-"]);
}

/// The caller dials `dialled`, and the answer holds `returned` under `tag`.
pub fn origination(dialled: &str, tag: Tag, returned: &str) -> Capture {
    let asked = [
        digits(ansi41_tag::DIALLED, DigitsType::Dialled, dialled),
        digits(ansi41_tag::DIRECTORY_NUMBER, DigitsType::Calling, CALLER.0),
    ];
    exchange(&invoke(ORREQ, &asked), return_result(&[digits(tag, DigitsType::Calling, returned)]))
}

#[test]
fn only_another_number_in_the_answer_to_an_emergency_origination_is_the_esrk() {
    for tag in [ansi41_tag::DIRECTORY_NUMBER, ansi41_tag::BILLING_DIGITS] {
        let names = |dialled, returned| {
            transactions(&origination(dialled, tag, returned)).rows(&["esrk", "callback"])
        };
        assert_eq!(names("911", ESRK.0), ["7205550101 3035550142"]);
        assert_eq!(names("911", CALLER.0), ["- 3035550142"]);
        assert_eq!(names("911", "13035550142"), ["- 3035550142"]);
        assert_eq!(names("911", "9115550123"), ["- 9115550123"]);
        assert_eq!(names("3035550100", ESRK.0), ["- 3035550142"]);
    }
}

#[test]
fn an_esrd_marks_an_emergency_origination_even_without_a_callback() {
    let asked = invoke(ORREQ, &[digits(ansi41_tag::ESRD, DigitsType::Routing, ESRD)]);
    let answer = return_result(&[digits(ansi41_tag::DIRECTORY_NUMBER, DigitsType::Calling, ESRK.0)]);
    assert_eq!(transactions(&exchange(&asked, answer)).rows(&["esrk", "callback"]), ["7205550101 -"]);
}
