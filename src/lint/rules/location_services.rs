//! Rules on the location reports and requests of MAP and Diameter.

use crate::codec::digits::Digits;
use crate::codec::lcs::LcsEvent;
use crate::codec::operation::CallRole;
use crate::codec::parameters::Parameter;
use crate::lint::rule::*;

const HIGHEST_PRIORITY: u8 = 0;
/// Without its check digit or software version.
const IMEI_DIGITS: usize = 14;
/// Those that follow 911 in a non-dialable callback.
const DERIVED_DIGITS: usize = 7;

const ON_MAP: Rule = Rule { severity: Severity::Warning, runs_on: &[Interface::Map], ..Rule::DEFAULT };

pub const RULES: &[Rule] = &[
    Rule {
        name: "key-not-assigned",
        source: "3GPP TS 23.271 9.1.5A step 7",
        fires_when: "A location report asks for a key, and its result has neither an ESRK nor an ESRD.",
        effect: "The switch routes the call on a default key, so it may reach the wrong PSAP, whose query then fails.",
        background: "A switch that routes by position asks the GMLC, in its report, to choose the call's key.",
        example: "the report asked for a key, and its result has none; expected an ESRK or an ESRD",
        remedy: "Check that the GMLC has a zone for the position or cell, and that the zone's pool of keys is not used up.",
        checks: &[Check::EmergencyResult(key_not_assigned)],
        ..ON_MAP
    },
    Rule {
        name: "estimate-age-missing",
        source: "J-STD-036-A table 5-1; 3GPP TS 23.271 9.1.5.3 step 7",
        fires_when: "A location report has an estimate and no age.",
        effect: "The GMLC cannot tell the PSAP when the caller was there.",
        background: "MAP has no time of a fix. An estimate's age in minutes stands in for it.",
        example: "the report has an estimate but not its age; expected Age of Location Estimate",
        remedy: "Have the switch send the age with each estimate, and 0 for one just found.",
        checks: &[Check::EmergencyRequest(age_missing)],
        ..ON_MAP
    },
    Rule {
        name: "imei-missing",
        profiles: NENA_AND_ALI,
        source: "3GPP TS 23.271 9.1.3 step 2, 9.1.5.3 step 7",
        fires_when: "An origination report or a position request in MAP has a non-dialable callback, and neither an IMSI nor an IMEI.",
        effect: "The switch may not find the phone for an updated position, or may find another.",
        background: "A non-dialable callback holds only seven digits of the handset's identity, so two phones may share one. J-STD-036-A leaves the IMEI optional.",
        example: "the callback is non-dialable, and there is neither an IMSI nor an IMEI; expected the IMEI",
        remedy: "Have the switch report the IMEI of a phone with no service, and the GMLC repeat it in its requests.",
        checks: &[Check::EmergencyRequest(imei_missing)],
        ..ON_MAP
    },
    Rule {
        name: "non-dialable-mismatch",
        runs_on: &[Interface::Map, Interface::Diameter],
        source: "J-STD-036-A annex C; 3GPP TS 23.271 6.4.3",
        fires_when: "The seven digits of a non-dialable callback are not the last of the IMEI beside it.",
        effect: "The number that the PSAP sees cannot be traced to the handset.",
        background: "A phone with no service is given 911 and the last seven digits of its IMEI. Whether those include the check digit is unconfirmed, so both readings pass.",
        example: "the non-dialable callback does not end as the IMEI does; expected 911 and the IMEI's last seven digits",
        remedy: "Correct how the switch or MME makes the number.",
        checks: &[Check::EmergencyRequest(non_dialable_mismatch)],
        ..ON_MAP
    },
    Rule {
        name: "location-priority",
        source: "J-STD-036-A table 5-3",
        fires_when: "An emergency position request in MAP has a priority other than the highest.",
        effect: "The request may wait behind commercial ones, and the PSAP's rebid with it.",
        background: "A request may carry a priority, in which 0 is the highest and any other value is normal.",
        example: "the priority is 1; expected 0, the highest",
        remedy: "Have the GMLC send the priority 0 for emergency services.",
        checks: &[Check::EmergencyRequest(priority)],
        ..ON_MAP
    },
    Rule {
        name: "privacy-override",
        profiles: &[Profile::JStd036],
        source: "J-STD-036-A table 5-3",
        fires_when: "An emergency position request in MAP has the privacy override.",
        effect: "A switch that keeps to J-STD-036-A may refuse the request.",
        background: "J-STD-036-A leaves the override out, since an emergency call needs no consent. 3GPP TS 23.271 does use it, so the other profiles allow it.",
        example: "the request has the privacy override; expected none for an emergency call",
        remedy: "Have the GMLC leave it out, or turn this rule off if the switch expects it.",
        checks: &[Check::EmergencyRequest(privacy_override)],
        ..ON_MAP
    },
    Rule {
        name: "release-with-position",
        source: "3GPP TS 23.271 9.1.5.3 step 11",
        fires_when: "The report of a call's release has an estimate.",
        effect: "The GMLC may keep a position for a call that has ended, and give it out for the key's next caller.",
        background: "A release report only tells the GMLC to forget the call.",
        example: "the release report has an estimate; expected none",
        remedy: "Have the switch leave the estimate out of its release reports.",
        checks: &[Check::ReleaseReport(release_with_position)],
        ..ON_MAP
    },
];

fn key_not_assigned(part: &JudgedComponent<'_>) -> Judgement {
    let request = part.request.filter(|request| !request.evidence.ambiguous)?;
    // A result that names another operation is not read.
    if !request.parameters.lcs()?.asks_for_key || part.component.operation.role != CallRole::Reports {
        return None;
    }
    let result = &part.component.parameters;
    require(result.esrk.or(result.esrd).is_some(), || {
        fault("the report asked for a key, and its result has none; expected an ESRK or an ESRD")
    })
}

/// The parameter that gave the position. A stub that only fills the place of an estimate gives none.
fn estimate(part: &JudgedComponent<'_>) -> Option<Parameter> {
    part.component.parameters.position.as_ref()?;
    [Parameter::AdditionalEstimate, Parameter::Estimate].into_iter().find(|one| part.component.has(*one))
}

fn age_missing(part: &JudgedComponent<'_>) -> Judgement {
    estimate(part)?;
    require(part.component.has(Parameter::EstimateAge), || {
        let message = "the report has an estimate but not its age; expected Age of Location Estimate";
        fault_in(part, Parameter::EstimateAge, message)
    })
}

fn imei_missing(part: &JudgedComponent<'_>) -> Judgement {
    let values = &part.component.parameters;
    let lcs = values.lcs()?;
    if !values.callback?.is_non_dialable() || lcs.event == Some(LcsEvent::Handover) {
        return None;
    }
    require(values.imsi.or(lcs.imei).is_some(), || {
        let message =
            "the callback is non-dialable, and there is neither an IMSI nor an IMEI; expected the IMEI";
        fault_in(part, Parameter::Imei, message)
    })
}

fn non_dialable_mismatch(part: &JudgedComponent<'_>) -> Judgement {
    let values = &part.component.parameters;
    let callback = values.callback.filter(|callback| callback.is_non_dialable())?;
    require(is_made_from(callback, values.lcs()?.imei?)?, || {
        let message = "the non-dialable callback does not end as the IMEI does; \
            expected 911 and the IMEI's last seven digits";
        fault_in(part, Parameter::Msisdn, message)
    })
}

/// None for an IMEI too short to tell. The check digit is not sent, so any may stand in its place.
fn is_made_from(callback: Digits, imei: Digits) -> Option<bool> {
    let (callback, imei) = (callback.text(), imei.text());
    let derived = callback.get(callback.len().checked_sub(DERIVED_DIGITS)?..)?;
    let last_seven = imei.get(IMEI_DIGITS - DERIVED_DIGITS..IMEI_DIGITS)?;
    Some(derived == last_seven || derived.starts_with(&last_seven[1..]))
}

fn priority(part: &JudgedComponent<'_>) -> Judgement {
    let priority = part.component.parameters.lcs()?.priority?;
    require(priority == HIGHEST_PRIORITY, || {
        fault_in(part, Parameter::LcsPriority, format!("the priority is {priority}; expected 0, the highest"))
    })
}

fn privacy_override(part: &JudgedComponent<'_>) -> Judgement {
    if part.component.operation.role != CallRole::LocatesForClient {
        return None;
    }
    require(!part.component.has(Parameter::PrivacyOverride), || {
        let message = "the request has the privacy override; expected none for an emergency call";
        fault_in(part, Parameter::PrivacyOverride, message)
    })
}

fn release_with_position(part: &JudgedComponent<'_>) -> Judgement {
    none_of(estimate(part), |estimate| {
        fault_in(part, estimate, "the release report has an estimate; expected none")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_callback_is_made_from_the_imei_with_or_without_its_check_digit() {
        let made = |callback: &str, imei: &str| {
            let number = |text: &str| Digits::from_text(text.as_bytes()).unwrap();
            is_made_from(number(callback), number(imei))
        };
        for imei in ["00100101234567", "001001012345670", "0010010123456701"] {
            assert_eq!(made("9111234567", imei), Some(true));
            assert_eq!(made("9112345678", imei), Some(true));
            assert_eq!(made("9111234568", imei), Some(false));
            assert_eq!(made("9113456701", imei), Some(false));
        }
        assert_eq!(made("9111234567", "1234567"), None);
    }
}
