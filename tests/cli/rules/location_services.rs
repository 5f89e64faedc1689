//! Rules on MAP, and which of the other rules leave the legs of GSM and LTE alone.

use super::case::*;
use super::stories::*;
use crate::builder::legs::isup::{Iam, TO_ROUTER};
use crate::builder::legs::itu_tcap::bare_result;
use crate::builder::legs::map::{self, *};
use crate::builder::legs::{diameter, gad};
use crate::builder::*;
use crate::run::{Status, e2shark};

/// A UDT's type, class, three pointers, two addresses and the data's length.
const UNITDATA_HEADER_BYTES: usize = 18;

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

fn dialogue(from: Side, invoke: Vec<u8>, answer: Vec<u8>) -> Capture {
    in_scenario(|scenario, _| {
        scenario.ss7_link(TO_GMLC).at(1.s()).invoke(from, invoke).end_after(40.ms(), answer)
    })
}

fn reported(report: Report) -> Capture {
    dialogue(SWITCH, report.slr(), acknowledged())
}

fn enquired(enquiry: Enquiry) -> Capture {
    dialogue(GMLC, enquiry.psl(), map::located(ANYTOWN))
}

pub fn cases() -> Vec<Case> {
    let by_requester = |rule| warning(rule, Party::Requester);
    let origination = || Report::origination(CALLER);
    let key_asked = |answer| dialogue(SWITCH, origination().asking_for_key().slr(), answer);
    let ageless = || origination().located(ANYTOWN).without(Report::AGE);
    let no_service = || Report::origination(NON_DIALABLE);
    let enquiry = || Enquiry::about(CALLER);
    let overriding = || enquiry().with(Enquiry::PRIVACY_OVERRIDE, &[]);
    let cases = [
        warning("key-not-assigned", Party::Responder)
            .when(key_asked(acknowledged()))
            .but_not(key_asked(assigning_esrd(ESRD))),
        warning("key-not-assigned", Party::Responder)
            .when(key_asked(bare_result()))
            .but_not(key_asked(MapError::SystemFailure.bare())),
        by_requester("estimate-age-missing")
            .marking(&ageless().slr())
            .when(reported(ageless()))
            .but_not(reported(origination())),
        by_requester("imei-missing")
            .marking(&no_service().slr())
            .when(reported(no_service()))
            .but_not(reported(no_service().with_imei(IMEI))),
        by_requester("imei-missing")
            .marking(&Enquiry::about(NON_DIALABLE).psl())
            .when(enquired(Enquiry::about(NON_DIALABLE)))
            .but_not(enquired(Enquiry::about(NON_DIALABLE).with_imsi(IMSI))),
        by_requester("non-dialable-mismatch")
            .marking(&tlv(Report::MSISDN, &address("9110555012")))
            .when(reported(Report::origination(Callback("9110555012")).with_imei(IMEI)))
            .but_not(reported(Report::origination(Callback("9115550117")).with_imei(IMEI))),
        by_requester("location-priority")
            .marking(&[0x86, 1, 1])
            .when(enquired(enquiry().with(Enquiry::PRIORITY, &[1])))
            .but_not(enquired(enquiry().without(Enquiry::PRIORITY))),
        by_requester("privacy-override")
            .marking(&[0x81, 0])
            .when(enquired(overriding()))
            .but_not(enquired(overriding().for_client(Client::ValueAdded)))
            .under_j_std_036(),
        by_requester("release-with-position")
            .marking(&tlv(0x85, &gad::circle(ANYTOWN, WITHIN_21_M)))
            .when(reported(Report::release(CALLER).located(ANYTOWN).without(Report::AGE)))
            .but_not(reported(Report::release(CALLER))),
    ];
    cases.map(|case| case.with_message_at(M3UA_HEADER_BYTES + UNITDATA_HEADER_BYTES)).into()
}

fn findings(capture: &Capture) -> Vec<String> {
    let lint = e2shark(&["lint"]).reading(capture).exits_with_one_of(&[Status::Done, Status::Failed]);
    lint.rows(&["rule", "party", "parameter", "source"])
}

#[test]
fn each_profile_has_only_its_own_rules() {
    assert_eq!(findings(&enquired(Enquiry::about(CALLER).with(Enquiry::PRIVACY_OVERRIDE, &[]))), [""; 0]);
    let no_imei = reported(Report::origination(NON_DIALABLE));
    assert_eq!(e2shark(&["lint", "--profile", "j-std-036"]).reading(&no_imei).rows(&["rule"]), [""; 0]);
}

#[test]
fn a_mandatory_parameter_of_an_emergency_must_be_there() {
    let missing =
        |what: &str, table| [format!("missing-parameter {what} J-STD-036-A table {table}; 3GPP TS 29.002")];
    let no_switch = |event| reported(Report::of(event, CALLER).without_switch_number());
    assert_eq!(findings(&no_switch(Event::Origination)), missing("requester Network Node Number", "5-1"));
    assert_eq!(findings(&no_switch(Event::Handover)), missing("requester Network Node Number", "5-1"));
    assert_eq!(findings(&no_switch(Event::MobileOriginated)), [""; 0]);

    let nameless = || Enquiry::about(CALLER).without(Enquiry::MSISDN).with_imei(IMEI);
    assert_eq!(findings(&enquired(nameless())), missing("requester IMSI", "5-3"));
    assert_eq!(findings(&enquired(nameless().with_imsi(IMSI))), [""; 0]);
    assert_eq!(findings(&enquired(nameless().for_client(Client::ValueAdded))), [""; 0]);

    let no_estimate = dialogue(GMLC, Enquiry::about(CALLER).psl(), bare_result());
    assert_eq!(findings(&no_estimate), missing("responder Location Estimate", "5-3"));
}

#[test]
fn a_report_whose_event_is_missing_is_not_taken_for_an_ordinary_one() {
    let eventless = |event| {
        let mut report = Report::of(event, CALLER).slr();
        // The event's tag follows the headers of the Invoke and its argument, the ID and the operation.
        report[10] = 0x0B;
        findings(&dialogue(SWITCH, report, acknowledged()))
    };
    let finding = "missing-parameter requester LCS Event J-STD-036-A table 5-1; 3GPP TS 29.002";
    assert_eq!(eventless(Event::Origination), [finding]);
    assert_eq!(eventless(Event::MobileOriginated), [""; 0]);
}

#[test]
fn a_broken_report_is_one_fault_and_only_an_emergencys() {
    let overrun = |event| {
        let mut report = Report::of(event, NON_DIALABLE).slr();
        let number_length = report.len() - 8;
        report[number_length] += 1;
        findings(&dialogue(SWITCH, report, acknowledged()))
    };
    assert_eq!(overrun(Event::Origination), ["malformed-message requester - ITU-T Q.773; 3GPP TS 29.002"]);
    assert_eq!(overrun(Event::MobileOriginated), [""; 0]);
}

#[test]
fn no_rule_of_ansi_tcap_judges_these_legs() {
    let counts = |story: fn(&Scenario)| {
        let capture = in_scenario(|scenario, e2| {
            story(scenario);
            (1..10).for_each(|turn| e2.at((turn * 10).s()).heartbeat());
        });
        e2shark(&["lint", "--coverage"]).reading(&capture).rows(&["rule", "checked"])
    };
    let quiet = counts(|_| {});
    let troubled = counts(|scenario| {
        let lg = scenario.ss7_link(TO_GMLC);
        let nowhere = Point { latitude: 0.0, longitude: 0.0 };
        lg.at(1.s()).invoke(SWITCH, Report::origination(CALLER).slr());
        lg.at(2.s()).invoke(GMLC, Enquiry::about(CALLER).psl()).end_after(70.s(), map::located(nowhere));
        scenario.trunks(TO_ROUTER).circuit(7).at(3.s()).seize(Iam::wireline(ESRK));
    });
    let changed: Vec<_> = troubled.iter().filter(|row| !quiet.contains(row)).collect();
    let rules: Vec<_> = changed.iter().filter_map(|row| row.split(' ').next()).collect();
    assert_eq!(
        rules,
        ["malformed-message", "missing-parameter", "trunk-number-missing", "trunk-oli", "location-priority"]
    );
    let ordinary = counts(|scenario| {
        let lg = scenario.ss7_link(TO_GMLC);
        lg.at(1.s()).invoke(SWITCH, short_message_routing(CALLER)).end_after(40.ms(), bare_result());
        scenario.trunks(TO_ROUTER).circuit(7).at(3.s()).seize(Iam::to("3035550177"));
    });
    assert_eq!(ordinary, quiet);
}

#[test]
fn on_diameter_only_the_form_and_a_non_dialable_callback_are_judged() {
    use diameter::{Event, PHONE, Phone, code};
    let on_slg = |command| {
        findings(&in_scenario(|scenario, _| {
            let slg = scenario.at(0.s()).connect(diameter::GMLC, diameter::MME);
            slg.at(1.s()).command(Esme, command).answer_after(40.ms(), diameter::success());
        }))
    };
    let calling = |number| diameter::report(Event::Origination, Phone { number, imei: IMEI, ..PHONE });
    assert_eq!(
        on_slg(calling("9110555012")),
        ["non-dialable-mismatch requester MSISDN J-STD-036-A annex C; 3GPP TS 23.271 6.4.3"]
    );
    assert_eq!(on_slg(calling(NON_DIALABLE.0)), [""; 0]);
    assert_eq!(on_slg(calling(NON_DIALABLE.0).without(code::IMEI).without(code::USER_NAME)), [""; 0]);
    assert_eq!(on_slg(calling(CALLER.0).at_point(ANYTOWN).without(code::ESTIMATE_AGE)), [""; 0]);
    assert_eq!(on_slg(diameter::report(Event::Release, PHONE).at_point(ANYTOWN)), [""; 0]);

    let enquiry = || diameter::provide_location(PHONE);
    for (command, parameter) in [
        (calling(CALLER.0).without(code::EVENT), "LCS Event"),
        (enquiry().without(code::LOCATION_TYPE), "Location Type"),
        (enquiry().without(code::CLIENT_TYPE), "LCS Client"),
    ] {
        let found = on_slg(command);
        let expected = format!("missing-parameter requester {parameter} 3GPP TS 29.172");
        assert!(matches!(&found[..], [finding] if finding.starts_with(&expected)), "{found:?}");
    }
}
