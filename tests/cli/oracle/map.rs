//! MAP's location services, with every shape of 3GPP TS 23.032.

use super::shapes::{assert_shapes_agree, random_shape};
use super::{Compared, Oracle, decimal, named, octets, random_digits, same};
use crate::builder::legs::itu_tcap::{self as tcap, LOCATION_ENQUIRY, numbered};
use crate::builder::legs::map::*;
use crate::builder::*;

const DIALOGUES: u64 = 400;
const ANSI_LABELS: &[&str] = &["-o", "mtp3.standard:ANSI"];

fn random_number(dice: &mut Dice) -> String {
    format!("{}{}", 2 + dice.roll(7), random_digits(dice, 9))
}

fn random_imsi(dice: &mut Dice) -> String {
    let count = 5 + dice.roll(5);
    format!("310150{}", random_digits(dice, count))
}

/// An INTEGER of one or two octets.
fn random_age(dice: &mut Dice) -> Vec<u8> {
    if dice.roll(2) == 0 {
        vec![dice.roll(128) as u8]
    } else {
        vec![1 + dice.roll(127) as u8, dice.roll(256) as u8]
    }
}

fn random_report(dice: &mut Dice) -> Report {
    let event = dice.pick(&[Event::Origination, Event::Release, Event::MobileOriginated, Event::Handover]);
    let mut report = Report::of(event, Callback(&random_number(dice)));
    for field in 0..7 {
        report = match field {
            _ if dice.roll(3) == 0 => report,
            0 => report.with_imsi(&random_imsi(dice)),
            1 => report.with_imei(&random_digits(dice, 15)),
            2 => report.with_esrd(&random_number(dice)),
            3 => report.with_esrk(Esrk(&random_number(dice))),
            4 => report.with(dice.pick(&[0x85, 0x88]), &random_shape(dice)),
            5 => report.with(Report::AGE, &random_age(dice)),
            _ => report.with(0xAD, &tlv(0x80, &[vec![0x13, 0x00, 0x51], octets(dice, 4)].concat())),
        };
    }
    report
}

/// An Invoke, and a result that suits it.
fn random_exchange(dice: &mut Dice) -> (Vec<u8>, Vec<u8>) {
    let number = random_number(dice);
    match dice.roll(8) {
        0 => (srilcs(Callback(&number)), served_by_the_switch(&random_imsi(dice))),
        1 => (random_report(dice).slr(), assigning(Esrk(&number))),
        2 => (random_report(dice).slr(), assigning_esrd(&number)),
        _ => {
            let client = dice.pick(&[Client::Emergency, Client::ValueAdded]);
            let enquiry = Enquiry::about(Callback(&number)).of_type(dice.roll(6) as u8).for_client(client);
            let enquiry = enquiry.with_imsi(&random_imsi(dice)).with_imei(&random_digits(dice, 16));
            (enquiry.psl(), estimated(&random_shape(dice), &[tlv(0x80, &random_age(dice))]))
        }
    }
}

fn random_capture() -> Capture {
    let mut dice = Dice::seeded(29_002);
    let scenario = Scenario::default();
    let lg = scenario.ss7_link(TO_GMLC);
    for second in 0..DIALOGUES {
        let (invoke, result) = random_exchange(&mut dice);
        let answer =
            if dice.roll(8) == 0 { tcap::return_error(dice.pick(&[1, 5, 27, 34, 54]), &[]) } else { result };
        let tid = Tid(dice.roll(1 << 31) as u32);
        let id = dice.roll(256) as i8;
        lg.at(second.s())
            .send(SWITCH, &tcap::begin(tid, &LOCATION_ENQUIRY.proposed(), &numbered(id, invoke)));
        lg.at(second.s() + 40.ms())
            .send(GMLC, &tcap::end(tid, &LOCATION_ENQUIRY.accepted(), &numbered(id, answer)));
    }
    scenario.capture()
}

/// tshark gives most numbers as octets.
fn from_tbcd(hex: &str) -> String {
    let digits = hex.as_bytes().chunks(2).flat_map(|pair| [char::from(pair[1]), char::from(pair[0])]);
    digits.filter(|digit| *digit != 'f').collect()
}

/// Without its first octet and its country code.
fn from_address(hex: &str) -> String {
    from_tbcd(&hex[2..])[1..].into()
}

fn assert_agrees(capture: &Capture, tshark_filter: &str, values: &[Compared]) {
    Oracle { capture, tshark_options: ANSI_LABELS, tshark_filter }.assert_agrees(values);
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_same_values() {
    const EVENTS: &[&str] =
        &["emergency-call-origination", "emergency-call-release", "mo-lr", "", "", "emergency-call-handover"];
    let capture = &random_capture();
    let of_every_message = [
        same("invoke_id", "gsm_old.invokeID"),
        same("imsi", "e212.imsi"),
        same("imei", "gsm_map.lcs.imei").converted(from_tbcd),
        same("esrk", "gsm_map.lcs.na_ESRK").converted(from_address),
        same("esrd", "gsm_map.lcs.na_ESRD").converted(from_address),
        same("lcs_event", "gsm_map.lcs.lcs_Event").converted(|code| named(EVENTS, code)),
        same("lcs_client", "gsm_map.lcs.lcsClientType")
            .converted(|code| named(&["emergency-services", "value-added-services"], code)),
        same("request_type_code", "gsm_map.lcs.locationEstimateType"),
        same("estimate_age_min", "gsm_map.lcs.ageOfLocationEstimate"),
        same("serving_cell_id", "gsm_map.cellGlobalIdOrServiceAreaIdFixedLength")
            .converted(|hex| decimal(&hex[10..])),
    ];
    assert_agrees(capture, "gsm_map", &of_every_message);
    assert_agrees(
        capture,
        "tcap.otid",
        &[same("tid", "tcap.otid"), same("operation_code", "gsm_old.localValue")],
    );
    assert_agrees(capture, "tcap.dtid", &[same("tid", "tcap.dtid")]);
    assert_agrees(capture, "gsm_old.returnError_element", &[same("error_code", "gsm_old.localValue")]);
    assert_agrees(
        capture,
        "gsm_map.lcs.msisdn",
        &[same("callback", "gsm_map.lcs.msisdn").converted(from_address)],
    );
    assert_agrees(capture, "gsm_map.msisdn", &[same("callback", "gsm_map.msisdn").converted(from_address)]);
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_same_shapes() {
    assert_shapes_agree(&random_capture(), ANSI_LABELS);
}
