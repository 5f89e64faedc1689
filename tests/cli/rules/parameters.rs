//! Rules on which parameters come, and on their numbers and codes.

use super::case::*;
use super::stories::*;
use crate::builder::*;

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

pub fn cases() -> Vec<Case> {
    presence_cases().into_iter().chain(value_cases()).collect()
}

fn presence_cases() -> Vec<Case> {
    let company = || tlv(result_tag::COMPANY_ID, b"OTHER");
    let esrd_alone = || keyless_request(Initial).and(digits(request_tag::ESRD, DigitsType::Routing, ESRD));
    let empty_key = |request_type| request(request_type, ESRK).with(tlv(request_tag::ESRK, &[]));
    vec![
        error("missing-parameter", Party::Mpc)
            .marking(&[0xF2, 0])
            .when(answered(return_result(&[])))
            .but_not(answered(PositionResult::NotAvailable)),
        error("duplicate-parameter", Party::Mpc)
            .marking(b"\xC8\x05OTHER")
            .when(answered(good_answer().and(company())))
            .but_not(answered_with(company())),
        note("unknown-parameter", Party::Mpc)
            .marking(&[0xC9, 1, 0])
            .when(answered(good_answer().and(tlv(0xC9, &[0]))))
            .but_not(answered(good_answer().and(tlv(result_tag::CALL_STATUS, &[0])))),
        note("expected-parameter", Party::Mpc)
            .when(answered(good_answer().without(result_tag::COMPANY_ID)))
            .but_not(answered(good_answer().without(result_tag::LOCATION))),
        error("key-choice", Party::Esme)
            .marking(&constructed(tcap_tag::PARAMETER_SET, &esrd_alone()))
            .when(exchange(esrd_alone(), Error(UnexpectedDataValue)))
            .but_not(exchange(request_by_callback(CALLER), good_answer())),
        error("empty-key", Party::Esme)
            .marking(&[0xC2, 0])
            .when(exchange(empty_key(Initial), Error(UnexpectedDataValue)))
            .but_not(exchange(empty_key(Test), Error(UnexpectedDataValue))),
    ]
}

fn value_cases() -> Vec<Case> {
    let bare_result = |value: &[u8]| answered(return_result(&[tlv(result_tag::POSITION_RESULT, value)]));
    let company = |name: &[u8]| answered_with(tlv(result_tag::COMPANY_ID, name));
    vec![
        error("parameter-length", Party::Mpc)
            .marking(&[4, 0])
            .when(bare_result(&[4, 0]))
            .but_not(bare_result(&[4])),
        warning("undefined-value", Party::Mpc)
            .marking(&[11])
            .when(bare_result(&[11]))
            .but_not(bare_result(&[9])),
        // An ESRK typed as a calling party.
        error("digits-header", Party::Esme)
            .marking(&[2, 0, 0x21, 10, 0x27, 0x50, 0x55, 0x10, 0x10])
            .when(query_with(32, 2))
            .but_not(esme_sends(&GOOD_QUERY)),
        error("digits-encoding", Party::Esme)
            .marking(&[4, 0, 0x21, 10, 0x2A, 0x50, 0x55, 0x10, 0x10])
            .when(query_with(36, 0x2A))
            .but_not(query_with(36, 0x29)),
        error("digits-count", Party::Mpc)
            .marking(&[2, 0, 0x21, 11, 0x31, 0x30, 0x55, 0x05, 0x41, 0x02])
            .when(answered(agps(Callback("13035550142"))))
            .but_not(answered(agps(Callback("3035550142")))),
        error("text-value", Party::Mpc)
            .marking(&[b'A'; 16])
            .when(company(&[b'A'; 16]))
            .but_not(company(&[b'A'; 15]))
            .under_nena(),
        note("psap-display", Party::Mpc)
            .marking(b"ABCDEF")
            .when(company(b"ABCDEF"))
            .but_not(company(b"ABCDE")),
    ]
}
