//! Rules on the location description, and on what the PSAP's screen can show.

use std::fmt::Display;
use std::ops::Range;

use super::parameters::LONGEST_NAME;
use crate::codec::location::{self, Piece, Values};
use crate::codec::parameters::Parameter;
use crate::lint::rule::*;

/// In octets.
const LONGEST_DESCRIPTION: usize = 512;
const LONGEST_ALI_DESCRIPTION: usize = 500;
/// In characters. SR/ALI allows these two tags less than NENA does.
const LONGEST_ALI_LOC: usize = 20;
const LONGEST_ALI_STN: usize = 48;
/// What the PSAP's screen has room for.
const COMPANY_ID_SHOWN: usize = 5;
const ESN_DIGITS: usize = 5;

pub const RULES: &[Rule] = &[
    Rule {
        name: "location-length",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.16; SR/ALI 5.3.15",
        fires_when: "A location description is over 512 octets (sr-ali: 500).",
        effect: "The ALI cuts or drops the address.",
        background: "The location description is text that gives the cell site's address and the agencies that serve it.",
        example: "the location description has 501 octets; expected at most 500",
        remedy: "Remove the padding and the empty tags, and shorten the longest values in the MPC's records.",
        checks: &[Check::Location(description_length)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "location-syntax",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.16",
        fires_when: "Location tags are unclosed or crossed, or text lies outside them.",
        effect: "The ALI may drop the whole address.",
        background: "The location description is a run of tagged values, such as `<STA>CO</STA>`, with no root and no nesting.",
        example: "the location description has crossed tags; expected a run of <TAG>text</TAG>",
        remedy: "Close each tag with its own name before the next begins, and put no text between tags.",
        checks: &[Check::Piece(|part, piece| {
            let Piece::Broken { span, why } = piece else { return PASS };
            fail(|| fault_in_description(part, span, format!("has {why}; expected a run of <TAG>text</TAG>")))
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "location-value",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.16; SR/ALI 5.3.15",
        fires_when: "A location value is too long, or outside its valid values.",
        effect: "The PSAP sees a cut or meaningless address.",
        background: "Each location tag has a greatest length. The cell, the sector and the two street directions also have a set of valid values.",
        example: "<CEL> is not a valid value; expected 0 to 2047",
        remedy: "Correct that value in the MPC's record of the cell site.",
        checks: &[Check::Tag(value_length), Check::Tag(value_validity)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "location-unknown-tag",
        severity: Severity::Note,
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.16",
        fires_when: "A location tag is outside the table.",
        effect: "The PSAP does not see that value.",
        background: "NENA defines eighteen location tags, and an ALI has a field for only those.",
        example: "the location description has an unknown tag; expected only NENA's eighteen",
        remedy: "Correct the tag's spelling, move its value to a listed tag, or leave it out.",
        checks: &[Check::Piece(|part, piece| {
            let Piece::Tagged { index: None, span, .. } = piece else { return PASS };
            fail(|| fault_in_description(part, span, "has an unknown tag; expected only NENA's eighteen"))
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "location-empty-tag",
        severity: Severity::Warning,
        profiles: ALI,
        source: "SR/ALI 5.3.15",
        fires_when: "A location tag is empty or blank.",
        effect: "The ALI shows the PSAP its own stored value, which may be another place.",
        background: "An SR/ALI host does not clear a field when its tag is empty. It fills the field from its own record.",
        example: "<STN> is empty; expected a value, or no tag",
        remedy: "Give the tag a value in the MPC's record of the cell site, or leave the tag out.",
        checks: &[Check::Tag(|part, tagged| {
            require(!tagged.value.trim_ascii().is_empty(), || {
                fault_in_tag(part, tagged, "is empty; expected a value, or no tag")
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "psap-display",
        severity: Severity::Note,
        profiles: ALI,
        source: "SR/ALI 5.3.1, 5.3.14, 5.3.15",
        fires_when: "A company ID is over five characters, an ESME ID is not alphanumeric, or an ESN tag is not five digits.",
        effect: "The PSAP's screen shows a cut or odd value.",
        background: "An SR/ALI host fits some values into fixed fields on the call taker's screen. The ESN tag is the emergency service number of the caller's zone.",
        example: "Company ID is over five characters; the PSAP is shown five",
        remedy: "Use a company ID of up to five characters, an ESME ID of letters and digits, and an ESN padded with zeros to five digits.",
        checks: &[Check::Name(name_on_screen), Check::Tag(esn_on_screen)],
        ..Rule::DEFAULT
    },
];

fn is_valid(tagged: &Tagged<'_>) -> Option<bool> {
    let value = tagged.value.trim_ascii();
    if value.is_empty() {
        return None;
    }
    match tagged.tag.values {
        Values::Any => None,
        Values::Numbers { low, high } => {
            Some(number(value).is_some_and(|number| (low..=high).contains(&number)))
        }
        Values::Directions => Some(is_direction(value)),
    }
}

fn number(value: &[u8]) -> Option<u32> {
    value.iter().try_fold(0_u32, |sum, c| sum.checked_mul(10)?.checked_add(char::from(*c).to_digit(10)?))
}

fn is_direction(value: &[u8]) -> bool {
    ["N", "S", "E", "W", "NE", "NW", "SE", "SW"]
        .iter()
        .any(|name| name.as_bytes().eq_ignore_ascii_case(value))
}

/// `span` is within the description, and `flaw` completes a sentence about it.
fn fault_in_description(part: &JudgedComponent<'_>, span: &Range<usize>, flaw: impl Display) -> Fault {
    let at = part.component.element_of(Parameter::Location).map_or(0, |element| element.value().start);
    fault(format!("the location description {flaw}"))
        .at(at + span.start..at + span.end)
        .about(Parameter::Location)
}

fn fault_in_tag(part: &JudgedComponent<'_>, tagged: &Tagged<'_>, flaw: impl Display) -> Fault {
    let name = tagged.tag.name;
    Fault {
        message: format!("<{name}> {flaw}"),
        parameter: Some(name),
        ..fault_in_description(part, &tagged.span, "")
    }
}

fn description_length(part: &JudgedComponent<'_>, text: &[u8]) -> Judgement {
    let length = text.len();
    let limit = match part.message.context.profile {
        Profile::SrAli => LONGEST_ALI_DESCRIPTION,
        Profile::Nena | Profile::JStd036 => LONGEST_DESCRIPTION,
    };
    require(length <= limit, move || {
        fault_in_description(part, &(limit..length), format!("has {length} octets; expected at most {limit}"))
    })
}

fn value_length(part: &JudgedComponent<'_>, tagged: &Tagged<'_>) -> Judgement {
    let longest = match part.message.context.profile {
        Profile::SrAli if tagged.tag.name == "LOC" => LONGEST_ALI_LOC,
        Profile::SrAli if tagged.tag.name == "STN" => LONGEST_ALI_STN,
        _ => tagged.tag.longest,
    };
    let characters = move || location::value_length(tagged.value);
    require(tagged.value.len() <= longest || characters() <= longest, move || {
        fault_in_tag(part, tagged, format!("has {} characters; expected at most {longest}", characters()))
    })
}

fn value_validity(part: &JudgedComponent<'_>, tagged: &Tagged<'_>) -> Judgement {
    require(is_valid(tagged)?, || {
        let expected = match tagged.tag.values {
            Values::Numbers { low, high } => format!("{low} to {high}"),
            _ => "N, S, E, W, NE, NW, SE or SW".into(),
        };
        fault_in_tag(part, tagged, format!("is not a valid value; expected {expected}"))
    })
}

fn name_on_screen(parameter: Parameter, span: Range<usize>, text: &[u8]) -> Judgement {
    let flaw = if parameter == Parameter::CompanyId {
        // One that is too long for the standard has a finding of its own.
        let is_cut = span.len() > COMPANY_ID_SHOWN && span.len() <= LONGEST_NAME;
        is_cut.then_some("is over five characters; the PSAP is shown five")
    } else {
        let is_alphanumeric = text.iter().all(u8::is_ascii_alphanumeric);
        (!is_alphanumeric).then_some("is not alphanumeric; expected letters and digits")
    };
    none_of(flaw, |flaw| fault(format!("{parameter} {flaw}")).at(span).about(parameter))
}

fn esn_on_screen(part: &JudgedComponent<'_>, tagged: &Tagged<'_>) -> Judgement {
    let value = tagged.value;
    // An empty or overlong value has a finding of its own.
    if tagged.tag.name != "ESN" || value.is_empty() || location::value_length(value) > ESN_DIGITS {
        return None;
    }
    require(value.len() == ESN_DIGITS && value.iter().all(u8::is_ascii_digit), || {
        fault_in_tag(part, tagged, "is not five digits; expected five")
    })
}
