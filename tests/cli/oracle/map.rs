//! MAP's location services, with every shape of 3GPP TS 23.032.

use super::{Compared, Oracle, decimal, random_digits, same};
use crate::builder::legs::itu_tcap::{self as tcap, LOCATION_ENQUIRY, numbered};
use crate::builder::legs::map::*;
use crate::builder::*;

const DIALOGUES: u64 = 400;

fn octets(dice: &mut Dice, count: usize) -> Vec<u8> {
    (0..count).map(|_| dice.roll(256) as u8).collect()
}

fn random_shape(dice: &mut Dice) -> Vec<u8> {
    let point = octets(dice, 6);
    // tshark reads a sign bit in a fine latitude, so that is northern here.
    let fine_point = [vec![dice.roll(128) as u8], octets(dice, 7)].concat();
    // tshark 4.0 misses an altitude's sign.
    let height = [dice.roll(128) as u8, dice.roll(256) as u8];
    let fine_height = [vec![dice.roll(64) as u8], octets(dice, 2)].concat();
    let [major, minor, angle, vertical] = [(); 4].map(|()| dice.roll(128) as u8);
    let [fine_major, fine_minor] = [(); 2].map(|()| dice.roll(256) as u8);
    let confidence = 1 + dice.roll(100) as u8;
    let ellipse = [major, minor, angle];
    let fine_ellipse = [fine_major, fine_minor, angle, confidence];
    match dice.pick(&[0, 1, 3, 5, 8, 9, 10, 11, 12]) {
        0 => [&[0x00][..], &point].concat(),
        1 => [&[0x10][..], &point, &[major]].concat(),
        3 => [&[0x30][..], &point, &ellipse, &[confidence]].concat(),
        5 => [&[0x53][..], &point, &octets(dice, 12)].concat(),
        8 => [&[0x80][..], &point, &height].concat(),
        9 => [&[0x90][..], &point, &height, &ellipse, &[vertical, confidence]].concat(),
        10 => [&[0xA0][..], &point, &octets(dice, 2), &[major, angle, vertical, confidence]].concat(),
        11 => [&[0xB0][..], &fine_point, &fine_ellipse].concat(),
        _ => [&[0xC0][..], &fine_point, &fine_height, &fine_ellipse, &[vertical, 68]].concat(),
    }
}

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

fn number(text: &str) -> f64 {
    text.parse().unwrap()
}

/// The degrees in the link to a map that tshark makes of a position.
fn in_link(link: &str, name: &str) -> String {
    let (_, rest) = link.split_once(name).unwrap();
    rest.split('&').next().unwrap().into()
}

fn metres(ours: &'static str, theirs: &'static str) -> Compared {
    same(ours, theirs).converted(|k| (10.0 * (1.1_f64.powf(number(k)) - 1.0)).to_string()).within(0.001)
}

fn fine_metres(ours: &'static str, theirs: &'static str) -> Compared {
    same(ours, theirs).converted(|k| (0.3 * (1.02_f64.powf(number(k)) - 1.0)).to_string()).within(0.001)
}

fn fine_degrees(steps: &str, range: f64) -> String {
    (number(steps) * range / 2_f64.powi(31)).to_string()
}

fn named(names: &[&str], code: &str) -> String {
    names[code.parse::<usize>().unwrap()].into()
}

fn assert_agrees(capture: &Capture, tshark_filter: &str, values: &[Compared]) {
    Oracle { capture, tshark_options: &["-o", "mtp3.standard:ANSI"], tshark_filter }.assert_agrees(values);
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
    const SHAPES: &[&str] = &[
        "point",
        "circle",
        "",
        "ellipse",
        "",
        "polygon",
        "",
        "",
        "with-altitude",
        "ellipsoid",
        "arc",
        "ellipse",
        "ellipsoid",
    ];
    let capture = &random_capture();
    let of_shapes = |codes: &str, values: &[Compared]| {
        assert_agrees(capture, &format!("gsm_a.gad.location_estimate in {{{codes}}}"), values);
    };
    of_shapes("0..12", &[same("shape", "gsm_a.gad.location_estimate").converted(|code| named(SHAPES, code))]);
    // tshark divides by one step fewer than the standard does.
    of_shapes(
        "0, 1, 3, 8, 9, 10",
        &[
            same("latitude", "gsm_a.gad.location_uri").converted(|link| in_link(link, "mlat=")).within(3e-5),
            same("longitude", "gsm_a.gad.location_uri").converted(|link| in_link(link, "mlon=")).within(5e-5),
            same("confidence", "gsm_a.gad.confidence"),
            same("inner_radius_m", "gsm_a.gad.inner_radius")
                .converted(|steps| (5.0 * number(steps)).to_string())
                .within(0.0),
            same("included_angle_code", "gsm_a.gad.included_angle"),
        ],
    );
    of_shapes("1", &[metres("uncertainty_m", "gsm_a.gad.uncertainty_code")]);
    // tshark doubles the orientation of the other shapes.
    of_shapes("3", &[same("angle_code", "gsm_a.gad.orientation_of_major_axis")]);
    of_shapes("10", &[same("angle_code", "gsm_a.gad.offset_angle")]);
    of_shapes(
        "3, 9",
        &[
            metres("semi_major_m", "gsm_a.gad.uncertainty_semi_major"),
            metres("semi_minor_m", "gsm_a.gad.uncertainty_semi_minor"),
            same("altitude_uncertainty_m", "gsm_a.gad.uncertainty_altitude")
                .converted(|k| (45.0 * (1.025_f64.powf(number(k)) - 1.0)).to_string())
                .within(0.001),
        ],
    );
    of_shapes("8, 9", &[same("altitude_m", "gsm_a.gad.altitude")]);
    of_shapes(
        "11, 12",
        &[
            same("latitude", "gsm_a.gad.hig_acc_deg_of_lat")
                .converted(|steps| fine_degrees(steps, 90.0))
                .within(1e-6),
            same("longitude", "gsm_a.gad.high_acc_deg_of_long")
                .converted(|steps| fine_degrees(steps, 180.0))
                .within(1e-6),
            fine_metres("semi_major_m", "gsm_a.gad.high_acc_uncertainty_semi_major"),
            fine_metres("semi_minor_m", "gsm_a.gad.high_acc_uncertainty_semi_minor"),
            same("altitude_m", "gsm_a.gad.high_acc_alt")
                .converted(|steps| (number(steps) / 128.0).to_string())
                .within(0.5),
        ],
    );
}
