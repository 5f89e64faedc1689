//! Rules on the TCAP envelope.

use super::case::*;
use super::stories::*;
use crate::builder::*;
use crate::run::{Status, e2shark};

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

#[test]
fn a_wrapped_error_code_needs_as_many_octets_as_it_claims() {
    const WRAPPED_ERROR: Tag = 0xF4;
    let said_of = |integer: &[u8], status| {
        let id = tlv(tcap_tag::COMPONENT_ID, INVOKE_ID);
        let parts = [id, tlv(WRAPPED_ERROR, integer), tlv(tcap_tag::PARAMETER_SET, &[])];
        let capture = answered(constructed(tcap_tag::RETURN_ERROR, &parts));
        e2shark(&["lint"]).reading(&capture).exits(status).rows(&["message"])
    };
    for broken in [&[2, 1][..], &[2, 2], &[2, 2, 4], &[2, 1, 0, 4]] {
        let unreadable = ["the error code is missing or unreadable; expected private 1 to 4"];
        assert_eq!(said_of(broken, Status::Failed), unreadable, "{broken:?}");
    }
    for whole in [&[2, 1, 4][..], &[2, 2, 0, 4]] {
        assert!(said_of(whole, Status::Done).is_empty(), "{whole:?}");
    }
}

pub fn cases() -> Vec<Case> {
    let good_query = || esme_sends(&GOOD_QUERY);
    let with_tid = |tid: &[u8]| {
        let elements = [tlv(tcap_tag::TRANSACTION_ID, tid), tlv(tcap_tag::COMPONENTS, &heartbeat())];
        esme_sends(&constructed(tcap_tag::QUERY, &elements))
    };
    vec![
        // The ESRK claims an octet more than the message has.
        error("malformed-message", Party::Esme)
            .marking(&[&[0xC2, 10], &GOOD_QUERY[32..]].concat())
            .when(query_with(31, 10))
            .but_not(good_query()),
        error("stray-bytes", Party::Esme)
            .marking(b"\r\n")
            .when(esme_sends(&[b"\r\n", &GOOD_QUERY[..]].concat()))
            .but_not(good_query()),
        error("package-type", Party::Esme).marking(&[0xE3]).when(query_with(0, 0xE3)).but_not(good_query()),
        error("transaction-id-length", Party::Esme)
            .marking(&[0xC7, 3, 1, 2, 3])
            .when(with_tid(&[1, 2, 3]))
            .but_not(with_tid(&[1, 2, 3, 4])),
        error("component-type", Party::Esme)
            .marking(&[0xED, 29])
            .when(query_with(10, 0xED))
            .but_not(good_query()),
        error("component-id-length", Party::Mpc)
            .marking(&[0xCF, 2, 1, 1])
            .when(answered(return_result_for(&[1, 1], &good_answer())))
            .but_not(answered(return_result_for(&[1], &good_answer()))),
        error("operation-code", Party::Esme)
            .marking(&[0xD1, 2, 1, 2])
            .when(query_with(18, 2))
            .but_not(good_query()),
        error("error-code", Party::Mpc)
            .marking(&[0xD4, 1, 5])
            .when(answered(return_error(5)))
            .but_not(answered(return_error(4))),
        error("problem-code", Party::Mpc)
            .marking(&[0xD5, 2, 2, 4])
            .when(answered(reject(&[], Problem { kind: 2, specifier: 4 })))
            .but_not(answered(reject(&[], Problem { kind: 2, specifier: 3 }))),
        error("parameter-set", Party::Esme)
            .marking(&[0x30, 20])
            .when(query_with(19, 0x30))
            .but_not(good_query()),
        error("parameter-tags", Party::Esme)
            .marking(b"\x80\x04ALI1")
            .when(query_with(21, 0x80))
            .but_not(good_query()),
    ]
}
