//! Diameter's location commands on TCP and SCTP, with every shape of 3GPP TS 23.032.

use super::shapes::{assert_shapes_agree, random_shape};
use super::{Compared, Oracle, decimal, named, octets, random_digits, same};
use crate::builder::legs::diameter::*;
use crate::builder::*;

const EXCHANGES: u64 = 400;
const GSM_CELL: u32 = 1604;

/// In any order, and with some left out.
fn shuffled(dice: &mut Dice, mut avps: Vec<Avp>) -> Vec<Avp> {
    avps.retain(|_| dice.roll(5) > 0);
    avps.sort_by_cached_key(|_| dice.roll(1000));
    avps
}

/// An estimate, its age and a cell, and another vendor's AVP that has the age's code.
fn random_position(dice: &mut Dice) -> Vec<Avp> {
    let mut network = [0x13, 0x00, 0x51];
    network[1] |= dice.pick(&[0x00, 0xF0]);
    let cell = [&network[..], &octets(dice, 4)].concat();
    vec![
        Avp::new(code::ESTIMATE, random_shape(dice)),
        Avp::number(code::ESTIMATE_AGE, dice.roll(32_768) as u32),
        Avp::new(dice.pick(&[code::LTE_CELL, GSM_CELL]), cell),
        Avp { vendor: Some(32_473), ..Avp::new(code::ESTIMATE_AGE, octets(dice, 5)) },
    ]
}

fn random_exchange(dice: &mut Dice) -> (Command, Reply) {
    let number = &format!("{}{}", 2 + dice.roll(7), random_digits(dice, 9));
    let [imsi_digits, imei_digits] = [5 + dice.roll(5), 14 + dice.roll(3)];
    let imsi = &format!("310150{}", random_digits(dice, imsi_digits));
    let phone = Phone { number, imsi, imei: &random_digits(dice, imei_digits) };
    let (mut command, mut reply) = match dice.roll(8) {
        0 => (routing_info(phone), success()),
        1..=4 => {
            let report = report(Event::Origination, phone).without(code::LTE_CELL);
            let report = report.with(Avp::number(code::EVENT, dice.roll(8) as u32));
            (random_position(dice).into_iter().fold(report, Command::and), success())
        }
        _ => {
            let request = provide_location(phone)
                .with(Avp::number(code::LOCATION_TYPE, dice.roll(6) as u32))
                .with(Avp::number(code::CLIENT_TYPE, dice.roll(4) as u32));
            let position = random_position(dice);
            (request, Reply([success().0, shuffled(dice, position)].concat()))
        }
    };
    // The session and the origin stay first.
    let own = command.avps.split_off(3);
    command.avps.extend(shuffled(dice, own));
    match dice.roll(10) {
        0 => reply = result_code(3001 + dice.roll(3000) as u32),
        1 => reply = experimental_result(4001 + dice.roll(2000) as u32),
        _ => {}
    }
    (command.numbered(dice.roll(1 << 31) as u32 * 2 + 1), reply)
}

fn tell_exchanges(slg: &impl Link, seed: u64) {
    let mut dice = Dice::seeded(seed);
    for second in 1..=EXCHANGES {
        let (command, reply) = random_exchange(&mut dice);
        slg.at(second.s()).command(dice.pick(&[Esme, Mpc]), command).answer_after(40.ms(), reply);
    }
}

fn random_captures() -> [Capture; 2] {
    let (tcp, sctp) = (Scenario::default(), Scenario::default());
    tell_exchanges(&tcp.at(0.s()).connect(GMLC, MME), 29_172);
    tell_exchanges(&sctp.association(), 6733);
    [tcp.capture(), sctp.capture()]
}

/// tshark gives a cell as its seven octets.
fn cell_global_id(hex: &str, is_lte: bool) -> String {
    let network = if &hex[2..3] == "f" { "310-15" } else { "310-150" };
    if is_lte {
        return format!("{network}-{}", decimal(&hex[7..]));
    }
    format!("{network}-{}-{}", decimal(&hex[6..10]), decimal(&hex[10..]))
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_same_values() {
    const EVENTS: &[&str] = &[
        "emergency-call-origination",
        "emergency-call-release",
        "mo-lr",
        "emergency-call-handover",
        "deferred-mt-lr-response",
        "deferred-mo-lr-tttp-initiation",
        "delayed-location-reporting",
        "handover-to-5gc",
    ];
    const CLIENTS: &[&str] = &[
        "emergency-services",
        "value-added-services",
        "plmn-operator-services",
        "lawful-intercept-services",
    ];
    for capture in &random_captures() {
        let assert_agrees = |tshark_filter: &str, values: &[Compared]| {
            Oracle { capture, tshark_options: &[], tshark_filter }.assert_agrees(values);
        };
        let of_every_message = [
            same("tid", "diameter.hopbyhopid").converted(|hex| hex[2..].into()),
            same("operation", "diameter.cmd.code")
                .converted(|code| named(&["plr", "lrr", "rir"], code.trim_start_matches("838862"))),
            same("imsi", "diameter.User-Name"),
            same("callback", "e164.msisdn").converted(|number| number[1..].into()),
            same("imei", "diameter.IMEI"),
            same("lcs_event", "diameter.Location-Event").converted(|code| named(EVENTS, code)),
            same("lcs_client", "diameter.LCS-Client-Type").converted(|code| named(CLIENTS, code)),
            same("request_type_code", "diameter.Slg-Location-Type"),
            same("estimate_age_min", "diameter.Age-Of-Location-Estimate"),
        ];
        assert_agrees("diameter", &of_every_message);
        assert_agrees("diameter.Result-Code != 2001", &[same("error_code", "diameter.Result-Code")]);
        let experimental = "diameter.Experimental-Result-Code";
        assert_agrees(experimental, &[same("error_code", experimental)]);
        let lte_cell = "diameter.ECGI";
        let of_lte_cells = [
            same("serving_cell_id", lte_cell).converted(|hex| decimal(&hex[7..])),
            same("cell_global_id", lte_cell).converted(|hex| cell_global_id(hex, true)),
        ];
        assert_agrees(lte_cell, &of_lte_cells);
        let gsm_cell = "diameter.Cell-Global-Identity";
        assert_agrees(
            gsm_cell,
            &[same("cell_global_id", gsm_cell).converted(|hex| cell_global_id(hex, false))],
        );
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_same_shapes() {
    for capture in &random_captures() {
        assert_shapes_agree(capture, &[]);
    }
}
