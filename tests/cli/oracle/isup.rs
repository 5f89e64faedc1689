//! ISUP in both variants, over M3UA and bare MTP3.

use super::{Oracle, decimal, random_digits, same};
use crate::builder::legs::isup::*;
use crate::builder::*;

const MESSAGES: u64 = 600;

fn random_number(dice: &mut Dice) -> String {
    let count = 1 + dice.roll(15);
    random_digits(dice, count)
}

fn random_iam(dice: &mut Dice) -> Iam {
    let called = if dice.roll(2) == 0 { "911".into() } else { random_number(dice) };
    let mut iam = Iam::to(&called).category(dice.pick(&[0, 10, 13, 15, Iam::EMERGENCY_CATEGORY]));
    // Each parameter comes once at most, and any may come first.
    let first = dice.roll(6);
    for turn in 0..6 {
        iam = match (first + turn) % 6 {
            _ if dice.roll(3) == 0 => iam,
            0 => iam.calling(&random_number(dice)),
            1 => iam.charged_to(&random_number(dice)),
            2 => iam.oli(dice.roll(100) as u8),
            3 => iam.generic_digits(Iam::LOCATION_IDENTIFICATION, &random_digits(dice, 10)),
            4 => iam.with(0x3D, &[dice.roll(32) as u8]),
            _ => iam.with(0xFD, &vec![0x0A; dice.roll(9) as usize]),
        };
    }
    iam
}

fn random_signal(dice: &mut Dice) -> Signal {
    match dice.roll(16) {
        0 => AddressComplete,
        1 => Answered,
        2 => Progress(1 + dice.roll(6) as u8),
        3 => ReleaseComplete,
        4 => Reset,
        5 => GroupReset(1 + dice.roll(23) as u8),
        6 => Raw(vec![0x13]),
        7..=9 => Release(1 + dice.roll(127) as u8),
        _ => InitialAddress(random_iam(dice)),
    }
}

fn random_capture(variant: Variant, signalling: Signalling) -> Capture {
    let mut dice = Dice::seeded(signalling as u64 * 2 + variant as u64);
    let scenario = Scenario::default();
    let trunks = scenario.trunks(TO_ROUTER).speaking(variant).over(signalling);
    let circuits = if variant == Variant::Ansi { 1 << 14 } else { 1 << 12 };
    // Nothing but an IAM is sure to show which label a link has.
    trunks.circuit(1).at(0.s()).seize(Iam::wireline(ESRK));
    for second in 1..MESSAGES {
        let circuit = trunks.circuit(dice.roll(circuits) as u16);
        circuit.at(second.s()).signal(dice.pick(&[Switch, Router]), random_signal(&mut dice));
    }
    let link_type = if signalling == Signalling::Mtp3 { LinkType::Mtp3 } else { LinkType::Ethernet };
    Capture { link_type, ..scenario.capture() }
}

/// tshark gives Generic Digits as octets: the scheme and type, then BCD with the low nibble first.
fn generic_digits(hex: &str) -> String {
    hex.as_bytes()[2..].chunks(2).flat_map(|pair| [char::from(pair[1]), char::from(pair[0])]).collect()
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_same_values() {
    for (variant, standard) in [(Variant::Ansi, "mtp3.standard:ANSI"), (Variant::Itu, "mtp3.standard:ITU")] {
        let mut values = vec![
            same("cic", "isup.cic"),
            same("operation_code", "isup.message_type"),
            same("dialed_digits", "isup.called"),
            same("calling_number", "isup.calling"),
            same("category_code", "isup.calling_partys_category").converted(decimal),
            same("generic_digits", "isup.generic_digits").converted(generic_digits),
            same("release_cause_code", "isup.cause_indicator"),
        ];
        // tshark knows these two only in ANSI.
        if variant == Variant::Ansi {
            values.push(same("billing_digits", "isup.charge_number"));
            values.push(same("oli_code", "isup.originating_line_info"));
        }
        // The builder labels every chunk as M3UA's, so tshark would misread M2PA.
        for signalling in [Signalling::M3ua, Signalling::Mtp3] {
            let capture = &random_capture(variant, signalling);
            Oracle { capture, tshark_options: &["-o", standard], tshark_filter: "isup" }
                .assert_agrees(&values);
        }
    }
}
