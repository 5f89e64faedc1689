//! Rules on emergency IAMs.

use super::case::*;
use super::stories::*;
use crate::builder::legs::isup::*;
use crate::builder::*;
use crate::run::{Status, e2shark};

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

fn seized(iam: Iam) -> Capture {
    in_scenario(|scenario, _| {
        scenario.trunks(TO_ROUTER).circuit(7).at(1.s()).seize(iam).answer_after(100.ms(), AddressComplete);
    })
}

pub fn cases() -> Vec<Case> {
    let by_switch = |rule| warning(rule, Party::Requester);
    let wireline = || Iam::to("911").calling(ESRK.0);
    let ncas = |digits_type| Iam::to("911").calling(CALLER.0).generic_digits(digits_type, ESRD);
    let nameless = InitialAddress(Iam::to("911")).bytes(7, Variant::Ansi);
    let cases = [
        by_switch("trunk-number-missing")
            .marking(&nameless)
            .when(seized(Iam::to("911")))
            .but_not(seized(Iam::to("911").charged_to(ESRK.0))),
        by_switch("trunk-numbers-differ")
            .marking(&[0xEB, 7, 0x03, 0x10, 0x03, 0x53, 0x55, 0x10, 0x24])
            .when(seized(wireline().charged_to(CALLER.0)))
            .but_not(seized(wireline().charged_to(&format!("1{}", ESRK.0)))),
        by_switch("trunk-oli")
            .marking(&[0xEA, 1, 61])
            .when(seized(wireline().oli(61)))
            .but_not(seized(wireline().oli(0))),
        by_switch("trunk-oli")
            .marking(&[0xEA, 1, 63])
            .when(seized(ncas(13).oli(63)))
            .but_not(seized(ncas(13).oli(62))),
        by_switch("trunk-digits-type").when(seized(ncas(12))).but_not(seized(ncas(13))),
    ];
    cases.map(|case| case.with_message_at(M3UA_HEADER_BYTES)).into()
}

#[test]
fn only_an_emergency_iam_is_judged() {
    let broken = |called| {
        let mut bytes = InitialAddress(Iam::to(called).calling(CALLER.0).oli(70)).bytes(7, Variant::Ansi);
        // The line information now runs past the end.
        let length = bytes.len() - 3;
        bytes[length] = 9;
        let story = |scenario: &Scenario, _: &TcpLink| {
            scenario.trunks(TO_ROUTER).circuit(7).at(1.s()).signal(Switch, Raw(bytes[2..].to_vec()));
        };
        e2shark(&["lint"]).reading(&in_scenario(story))
    };
    let findings = broken("911").exits(Status::Failed).rows(&["rule", "party", "source"]);
    assert_eq!(findings, ["malformed-message requester ANSI T1.113; ITU-T Q.763"]);
    assert_eq!(broken("3035550177").rows(&["rule"]), [""; 0]);
    let ordinary = seized(Iam::to("3035550177").calling(CALLER.0).charged_to(MIN).oli(70));
    assert_eq!(e2shark(&["lint"]).reading(&ordinary).rows(&["rule"]), [""; 0]);
}
