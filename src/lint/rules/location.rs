//! Rules on the location description, and on what the PSAP's screen can show.

use std::fmt::Display;
use std::ops::Range;

use crate::base::text::from_wire;
use crate::codec::location::{Piece, Values};
use crate::codec::parameters::Parameter;
use crate::lint::rule::*;

pub const RULES: &[Rule] = &[
    Rule {
        name: "location-length",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.16; SR/ALI 5.3.15",
        fires_when: "A location description is over 512 octets (sr-ali: 500).",
        effect: "The ALI cuts or drops the address.",
        checks: &[Check::Location(|part, text| {
            let (length, limit) =
                (text.len(), if part.message.context.profile == Profile::SrAli { 500 } else { 512 });
            require(length <= limit, move || {
                within(part, &(limit..length), format!("has {length} octets; expected at most {limit}"))
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "location-syntax",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.16",
        fires_when: "Location tags are unclosed or crossed, or text lies outside them.",
        effect: "The ALI may drop the whole address.",
        checks: &[Check::Piece(|part, piece| {
            let Piece::Broken { span, why } = piece else { return PASS };
            fail(|| within(part, span, format!("has {why}; expected a run of <TAG>text</TAG>")))
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "location-value",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.16; SR/ALI 5.3.15",
        fires_when: "A location value is too long, or outside its valid values.",
        effect: "The PSAP sees a cut or meaningless address.",
        checks: &[
            Check::Tag(|part, tagged| {
                let longest = match part.message.context.profile {
                    Profile::SrAli if tagged.tag.name == "LOC" => 20,
                    Profile::SrAli if tagged.tag.name == "STN" => 48,
                    _ => tagged.tag.longest,
                };
                let characters = move || from_wire(tagged.value).chars().count();
                require(tagged.value.len() <= longest || characters() <= longest, move || {
                    on_tag(
                        part,
                        tagged,
                        format!("has {} characters; expected at most {longest}", characters()),
                    )
                })
            }),
            Check::Tag(|part, tagged| {
                require(is_valid(tagged)?, || {
                    let expected = match tagged.tag.values {
                        Values::Numbers { low, high } => format!("{low} to {high}"),
                        _ => "N, S, E, W, NE, NW, SE or SW".into(),
                    };
                    on_tag(part, tagged, format!("is not a valid value; expected {expected}"))
                })
            }),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: "location-unknown-tag",
        severity: Severity::Note,
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.16",
        fires_when: "A location tag is outside the table.",
        effect: "The PSAP does not see that value.",
        checks: &[Check::Piece(|part, piece| {
            let Piece::Tagged { index: None, span, .. } = piece else { return PASS };
            fail(|| within(part, span, "has an unknown tag; expected only NENA's eighteen"))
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
        checks: &[Check::Tag(|part, tagged| {
            require(!tagged.value.trim_ascii().is_empty(), || {
                on_tag(part, tagged, "is empty; expected a value, or no tag")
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
        checks: &[
            Check::Name(|parameter, span, text| {
                let (holds, flaw) = match parameter {
                    Parameter::CompanyId => {
                        (!(6..=15).contains(&span.len()), "is over five characters; the PSAP is shown five")
                    }
                    _ => (
                        text.iter().all(u8::is_ascii_alphanumeric),
                        "is not alphanumeric; expected letters and digits",
                    ),
                };
                require(holds, move || fault(format!("{parameter} {flaw}")).at(span).about(parameter))
            }),
            Check::Tag(|part, tagged| {
                let value = Some(tagged.value)
                    .filter(|value| tagged.tag.name == "ESN" && (1..=5).contains(&value.len()))?;
                require(value.len() == 5 && value.iter().all(u8::is_ascii_digit), || {
                    on_tag(part, tagged, "is not five digits; expected five")
                })
            }),
        ],
        ..Rule::DEFAULT
    },
];

fn is_valid(tagged: &Tagged<'_>) -> Option<bool> {
    let value = || Some(tagged.value.trim_ascii()).filter(|value| !value.is_empty());
    Some(match tagged.tag.values {
        Values::Any => return None,
        Values::Numbers { low, high } => {
            number(value()?).is_some_and(|number| (low..=high).contains(&number))
        }
        Values::Directions => is_direction(value()?),
    })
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
fn within(part: &JudgedComponent<'_>, span: &Range<usize>, flaw: impl Display) -> Fault {
    let at = part.component.element_of(Parameter::Location).map_or(0, |element| element.value().start);
    fault(format!("the location description {flaw}"))
        .at(at + span.start..at + span.end)
        .about(Parameter::Location)
}

fn on_tag(part: &JudgedComponent<'_>, tagged: &Tagged<'_>, flaw: impl Display) -> Fault {
    let name = tagged.tag.name;
    Fault { message: format!("<{name}> {flaw}"), parameter: Some(name), ..within(part, &tagged.span, "") }
}
