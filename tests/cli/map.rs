//! MAP on ITU TCAP, from a capture to its records.

use crate::builder::legs::gad;
use crate::builder::legs::itu_tcap::{self as tcap, CAMEL, LOCATION_ENQUIRY, numbered};
use crate::builder::legs::map::{self, *};
use crate::builder::ss7::Ss7Link;
use crate::builder::*;
use crate::run::e2shark;

fn on_lg(story: impl FnOnce(&Ss7Link)) -> Capture {
    let scenario = Scenario::default();
    story(&scenario.ss7_link(TO_GMLC));
    scenario.capture()
}

fn transactions(capture: &Capture, fields: &[&str]) -> Vec<String> {
    e2shark(&["transactions"]).reading(capture).rows(fields)
}

fn full_report() -> Report {
    Report::origination(CALLER).with_imsi(IMSI).with_imei(IMEI).with_esrk(ESRK).located(ANYTOWN).with_cell()
}

#[test]
fn the_three_operations_are_paired_and_read() {
    let capture = on_lg(|lg| {
        lg.at(1.s()).invoke(SWITCH, full_report().slr()).end_after(40.ms(), acknowledged());
        lg.at(2.s())
            .invoke(GMLC, Enquiry::about(CALLER).of_type(1).psl())
            .end_after(2.s(), map::located(ANYTOWN));
        lg.at(5.s()).invoke(GMLC, srilcs(CALLER)).end_after(30.ms(), served_by_the_switch(IMSI));
    });
    assert_eq!(
        transactions(
            &capture,
            &["protocol", "operation", "operation_code", "outcome", "requester", "callback", "imsi"]
        ),
        [
            "map slr 86 result 4-5-9 3035550142 310150000004400",
            "map psl 83 result 4-5-30 3035550142 -",
            "map srilcs 85 result 4-5-30 3035550142 310150000004400",
        ]
    );
    assert_eq!(
        transactions(
            &capture,
            &["lcs_event", "request_type", "cell_global_id", "serving_cell_id", "shape", "phase"]
        ),
        [
            "emergency-call-origination - 310-150-4660-412 412 circle -",
            "- updated-or-last-known - - circle -",
            "- - - - - -"
        ]
    );
}

#[test]
fn a_results_key_replaces_the_reports() {
    let capture = on_lg(|lg| {
        let report = full_report().with_esrd(ESRD).asking_for_key();
        lg.at(1.s()).invoke(SWITCH, report.slr()).end_after(40.ms(), assigning(Esrk("7205550102")));
    });
    assert_eq!(transactions(&capture, &["esrk", "esrd"]), ["7205550102 7205550190"]);
}

#[test]
fn invokes_in_a_continue_are_answered_in_any_order() {
    let (gmlc, switch) = (Tid(0x11), Tid(0x22));
    let enquiry = |id, number| numbered(id, Enquiry::about(Callback(number)).psl());
    let capture = on_lg(|lg| {
        lg.at(1.s()).send(GMLC, &tcap::begin(gmlc, &LOCATION_ENQUIRY.proposed(), &[]));
        lg.at(2.s()).send(SWITCH, &tcap::carry_on(switch, gmlc, &LOCATION_ENQUIRY.accepted(), &[]));
        let invokes = [enquiry(-1, "3035550141"), enquiry(2, "3035550142"), enquiry(3, "3035550143")];
        lg.at(3.s()).send(GMLC, &tcap::carry_on(gmlc, switch, &[], &invokes.concat()));
        lg.at(4.s()).send(SWITCH, &tcap::carry_on(switch, gmlc, &[], &numbered(2, map::located(ANYTOWN))));
        lg.at(5.s()).send(SWITCH, &tcap::end(gmlc, &[], &numbered(-1, MapError::SystemFailure.bare())));
    });
    assert_eq!(
        transactions(&capture, &["invoke_id", "callback", "outcome", "error", "problem"]),
        [
            "-1 3035550141 error system-failure -",
            "2 3035550142 result - -",
            "3 3035550143 abort - abort/ended"
        ]
    );
}

#[test]
fn every_refusal_has_its_name() {
    let capture = on_lg(|lg| {
        let ask = |second: u64| lg.at(second.s()).invoke(GMLC, Enquiry::about(CALLER).psl());
        ask(1).end_after(50.ms(), MapError::PositionMethodFailure.with_diagnostic(2));
        ask(2).end_after(50.ms(), MapError::AbsentSubscriber.with_diagnostic(2));
        ask(3).end_after(50.ms(), MapError::UnauthorizedLcsClient.with_diagnostic(99));
        ask(4).end_after(50.ms(), MapError::ResourceLimitation.bare());
        ask(5).end_after(50.ms(), tcap::reject(1, 1));
        ask(6).abort_after(50.ms(), &tcap::abort_cause(4));
        ask(7).abort_after(50.ms(), &LOCATION_ENQUIRY.refused());
        ask(8).abort_after(50.ms(), &[]);
    });
    assert_eq!(
        transactions(&capture, &["outcome", "error", "diagnostic", "problem"]),
        [
            "error position-method-failure insufficient-measurement-data -",
            "error absent-subscriber no-page-response -",
            "error unauthorized-lcs-client - -",
            "error resource-limitation - -",
            "reject - - invoke/unrecognized-operation",
            "abort - - abort/resource-limitation",
            "abort - - abort/dialogue-refused",
            "abort - - abort/user",
        ]
    );
}

#[derive(Clone, Copy)]
enum LengthForm {
    Long,
    Indefinite,
}

/// Rewrites elements of one-octet tags and short lengths. Only constructed ones change.
fn in_form(form: LengthForm, mut elements: &[u8]) -> Vec<u8> {
    let mut rewritten = Vec::new();
    while let [tag, length, rest @ ..] = elements {
        let (value, later) = rest.split_at(usize::from(*length));
        let is_constructed = tag & 0x20 != 0;
        let value = if is_constructed { in_form(form, value) } else { value.to_vec() };
        rewritten.extend(match form {
            _ if !is_constructed => [&[*tag, *length][..], &value].concat(),
            LengthForm::Long => [&[*tag, 0x82, 0, value.len() as u8][..], &value].concat(),
            LengthForm::Indefinite => [&[*tag, 0x80][..], &value, &[0, 0]].concat(),
        });
        elements = later;
    }
    rewritten
}

#[test]
fn all_three_length_forms_read_alike() {
    let report = Report::origination(CALLER).located(ANYTOWN).with_cell();
    let begin = tcap::begin(Tid(1), &LOCATION_ENQUIRY.proposed(), &report.slr());
    let end = tcap::end(Tid(1), &LOCATION_ENQUIRY.accepted(), &assigning(ESRK));
    let records = |encode: &dyn Fn(&[u8]) -> Vec<u8>| {
        let capture = on_lg(|lg| {
            lg.at(1.s()).send(SWITCH, &encode(&begin));
            lg.at(2.s()).send(GMLC, &encode(&end));
        });
        transactions(&capture, &["outcome", "callback", "esrk", "serving_cell_id", "uncertainty_m"])
    };
    let expected = ["result 3035550142 7205550101 412 21.384"];
    assert_eq!(records(&|bytes| bytes.to_vec()), expected);
    assert_eq!(records(&|bytes| in_form(LengthForm::Long, bytes)), expected);
    assert_eq!(records(&|bytes| in_form(LengthForm::Indefinite, bytes)), expected);
}

#[test]
fn other_operations_are_not_read_and_other_users_are_passed_over() {
    let capture = on_lg(|lg| {
        lg.at(1.s()).invoke(SWITCH, short_message_routing(CALLER)).end_after(40.ms(), tcap::bare_result());
        lg.at(2.s()).send(SWITCH, &tcap::begin(Tid(7), &CAMEL.proposed(), &full_report().slr()));
        lg.at(3.s()).send(GMLC, &tcap::end(Tid(7), &CAMEL.accepted(), &acknowledged()));
    });
    let listing = e2shark(&["transactions"]).reading(&capture).may_say("ITU TCAP");
    assert_eq!(listing.rows(&["operation", "operation_code", "outcome", "callback"]), ["- 45 result -"]);
}

#[test]
fn an_arc_is_drawn_away_from_its_mast() {
    // From 1,000 m out, between the bearings of 20° and 60°.
    let arc = [&[0xA0][..], &ANYTOWN.octets(), &[0, 200, 40, 10, 19, 80]].concat();
    let capture = on_lg(|lg| {
        lg.at(1.s()).invoke(GMLC, Enquiry::about(CALLER).psl()).end_after(2.s(), estimated(&arc, &[]))
    });
    // The width is 10 · (1.1^40 − 1) m.
    let fields = ["shape", "inner_radius_m", "radius_m", "angle_code", "included_angle_code", "confidence"];
    assert_eq!(transactions(&capture, &fields), ["arc 1000.0 1442.593 10 19 80"]);

    let collection = e2shark(&["transactions", "-T", "geojson"]).reading(&capture).text();
    let collection: serde_json::Value = serde_json::from_str(&collection).unwrap();
    let ring = collection["features"][1]["geometry"]["coordinates"][0].as_array().unwrap();
    for corner in ring {
        let [east, north] = [0, 1].map(|axis| corner[axis].as_f64().unwrap());
        assert!(east > ANYTOWN.longitude + 0.003 && north > ANYTOWN.latitude + 0.004, "{corner}");
    }
}

#[test]
fn the_tree_goes_down_to_the_bit() {
    let capture =
        on_lg(|lg| lg.at(1.s()).invoke(SWITCH, full_report().slr()).end_after(40.ms(), acknowledged()));
    let tree = e2shark(&["dissect", "-V"]).reading(&capture).text();
    for line in [
        "Name: 0.4.0.0.1.0.38.3 (MAP location service enquiry, version 3)",
        "Operation Code: Subscriber Location Report (86)",
        "MSISDN: 13035550142",
        ".001 .... = Nature of number: International (1)",
        "0001 .... = Type of shape: Ellipsoid point with uncertainty circle (1)",
        "MCC-MNC: 310-150",
        "Result: Accepted (0)",
    ] {
        assert!(tree.contains(line), "{line} is not in {tree}");
    }
}

fn hex(octets: &[u8]) -> String {
    octets.iter().map(|octet| format!("{octet:02x}")).collect()
}

#[test]
fn redaction_hides_the_caller_wherever_the_number_lies_and_keeps_the_keys() {
    const CIVIC_ADDRESS: Tag = 0x9D;
    const UNKNOWN: Tag = 0x9A;
    let number = address(CALLER.0);
    let capture = on_lg(|lg| {
        let user_information = tlv(0xBE, &tlv(0x28, &tlv(0xA0, &tlv(0x80, &number))));
        let report = full_report().with(UNKNOWN, &number).with(CIVIC_ADDRESS, b"<RD>EXAMPLE</RD>");
        lg.at(1.s()).send(
            SWITCH,
            &tcap::begin(Tid(1), &LOCATION_ENQUIRY.proposed_with(&user_information), &report.slr()),
        );
        lg.at(2.s()).send(GMLC, &tcap::end(Tid(1), &LOCATION_ENQUIRY.accepted(), &assigning_esrd(ESRD)));
        lg.at(3.s()).invoke(SWITCH, short_message_routing(CALLER)).end_after(40.ms(), tcap::bare_result());
        // The caller's own number comes back as the key.
        let asking = Report::origination(CALLER).asking_for_key();
        lg.at(4.s()).invoke(SWITCH, asking.slr()).end_after(40.ms(), assigning(Esrk(CALLER.0)));
    });
    let exact = hex(&gad::circle(ANYTOWN, WITHIN_21_M));
    let secrets = [CALLER.0, IMSI, IMEI, "EXAMPLE", "40.150", &hex(&number), &hex(&tbcd(IMSI)), &exact];
    for form in [
        &["dissect", "-V"][..],
        &["dissect", "-T", "ndjson"],
        &["transactions", "-T", "ndjson"],
        &["calls", "-T", "ndjson"],
    ] {
        let text = e2shark(form).arg("--redact").reading(&capture).text();
        for secret in secrets {
            assert!(!text.contains(secret), "{form:?} shows {secret}: {text}");
        }
        assert!(text.contains(ESRD), "{form:?}: {text}");
    }
    let listing =
        e2shark(&["transactions", "--redact"]).reading(&capture).rows(&["outcome", "esrk", "latitude"]);
    assert_eq!(listing[0], "result 7205550101 40.2");
}
