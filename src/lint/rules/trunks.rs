//! Rules on the IAM that brings an emergency call down its trunk.

use crate::codec::parameters::Parameter;
use crate::codec::trunk::{LOCATION_IDENTIFICATION, TrunkMode, WIRELESS_LINES};
use crate::lint::rule::*;

/// The originating line information of a landline, which wireline compatibility imitates.
const PLAIN_LINE: u8 = 0;

const ON_TRUNKS: Rule = Rule { severity: Severity::Warning, runs_on: &[Interface::Isup], ..Rule::DEFAULT };

pub const RULES: &[Rule] = &[
    Rule {
        name: "trunk-number-missing",
        source: "J-STD-036-A D.1.1 note 2, D.1.2 note 3; J-STD-034 part 6, 4.1",
        fires_when: "An emergency IAM has digits in neither its calling number nor its charge number.",
        effect: "The PSAP has no key to ask by, so the caller is neither named nor located.",
        background: "The trunk carries the ESRK or the callback number as the caller's own, in either or both of those parameters.",
        example: "the IAM has neither a calling nor a charge number; expected the call's ESRK or callback in one",
        remedy: "Have the switch send the ESRK or the callback number. For a phone with no service, it should make a non-dialable one.",
        checks: &[Check::EmergencyRequest(number_missing)],
        ..ON_TRUNKS
    },
    Rule {
        name: "trunk-numbers-differ",
        source: "J-STD-036-A D.1.1 to D.1.3",
        fires_when: "An emergency IAM's calling number and charge number both have digits, and differ.",
        effect: "Selective routers differ on which they read, so the PSAP may ask by the wrong key.",
        background: "In each trunk mode, both parameters hold the same ESRK or callback number.",
        example: "the charge number is not the calling number; expected the same in both",
        remedy: "Have the switch put the same number in both, or leave one out.",
        checks: &[Check::EmergencyRequest(numbers_differ)],
        ..ON_TRUNKS
    },
    Rule {
        name: "trunk-oli",
        source: "J-STD-036-A D.1.1 to D.1.3",
        fires_when: "An emergency IAM's originating line information is not that of its trunk mode.",
        effect: "The selective router may take a callback number for an ESRK, or an ESRK for a callback number.",
        background: "Wireline compatibility looks like a landline's call, with the line 0. NCAS and CAS are wireless calls, with 61 or 62. The mode is read from the IAM, so a wireless call that lacks its ESRD counts as wireline.",
        example: "the originating line is 61; expected 0 in wireline mode",
        remedy: "Set the trunk group's line information to suit its mode. If the mode was meant to be NCAS, have the switch send the ESRD.",
        checks: &[Check::EmergencyRequest(originating_line)],
        ..ON_TRUNKS
    },
    Rule {
        name: "trunk-digits-type",
        source: "J-STD-036-A D.1.2 note 2",
        fires_when: "An emergency IAM's ESRD comes in Generic Digits of another type than 13.",
        effect: "The selective router may pass over the ESRD, and route the call by default.",
        background: "The ESRD belongs in Generic Digits of the type Location Identification Number. That this type is 13 is unconfirmed.",
        example: "the ESRD is in Generic Digits of type 12; expected type 13, Location Identification Number",
        remedy: "Have the switch send the type that the selective router expects. If both have agreed on another, turn this rule off.",
        checks: &[Check::EmergencyRequest(digits_type)],
        ..ON_TRUNKS
    },
];

fn number_missing(part: &JudgedComponent<'_>) -> Judgement {
    let core = part.component.parameters.core.as_deref()?;
    require(core.trunk.calling_number.or(core.billing_digits).is_some(), || {
        let message =
            "the IAM has neither a calling nor a charge number; expected the call's ESRK or callback in one";
        fault_in(part, Parameter::CallingNumber, message)
    })
}

fn numbers_differ(part: &JudgedComponent<'_>) -> Judgement {
    let core = part.component.parameters.core.as_deref()?;
    require(core.trunk.calling_number?.national() == core.billing_digits?.national(), || {
        let message = "the charge number is not the calling number; expected the same in both";
        fault_in(part, Parameter::ChargeNumber, message)
    })
}

fn originating_line(part: &JudgedComponent<'_>) -> Judgement {
    let trunk = part.component.parameters.trunk()?;
    let (line, mode) = (trunk.oli?, trunk.mode?);
    let (holds, expected) = match mode {
        TrunkMode::Wireline => (line == PLAIN_LINE, "0"),
        TrunkMode::Ncas | TrunkMode::Cas => (WIRELESS_LINES.contains(&line), "61 or 62"),
    };
    require(holds, || {
        let message = format!("the originating line is {line}; expected {expected} in {mode} mode");
        fault_in(part, Parameter::OriginatingLine, message)
    })
}

fn digits_type(part: &JudgedComponent<'_>) -> Judgement {
    let sent = part.component.parameters.trunk()?.esrd_digits_type?;
    require(sent == LOCATION_IDENTIFICATION, || {
        // There may be several Generic Digits, so none is marked.
        let message = format!(
            "the ESRD is in Generic Digits of type {sent}; expected type 13, Location Identification Number"
        );
        fault(message).about(Parameter::GenericDigits)
    })
}
