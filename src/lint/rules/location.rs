//! Rules on the location description, and on what the PSAP's screen can show.

use std::ops::Range;

use crate::base::text::from_wire;
use crate::codec::location::{LocationTag, Piece, TAGS};
use crate::codec::parameters::Parameter;
use crate::lint::rule::*;

pub const RULES: &[Rule] = &[
    Rule {
        name: "location-length",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.16; SR/ALI 5.3.15",
        fires_when: "A location description is over 512 octets (sr-ali: 500).",
        effect: "The ALI cuts or drops the address.",
        checks: &[Check::Component(On::Location, |p| {
            let (length, limit) =
                (text(p).len(), if p.message.terms.profile == Profile::SrAli { 500 } else { 512 });
            require(length <= limit, || {
                within(
                    p,
                    limit..length,
                    format!("the location description has {length} octets; expected at most {limit}"),
                )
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
        checks: &[Check::Component(On::Location, |p| {
            let broken = p.location.iter().find_map(|piece| match piece {
                Piece::Broken { span, why } => Some((span, why)),
                Piece::Tagged { .. } => None,
            });
            none_of(broken, |(span, why)| {
                within(
                    p,
                    span.clone(),
                    format!("the location description has {why}; expected a run of <TAG>text</TAG>"),
                )
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "location-value",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.16; SR/ALI 5.3.15",
        fires_when: "A location value is too long, or outside its valid values.",
        effect: "The PSAP sees a cut or meaningless address.",
        checks: &[Check::Component(On::Location, |p| {
            tags(p, |tag, value| {
                let longest = match (tag.name, p.message.terms.profile) {
                    ("LOC", Profile::SrAli) => 20,
                    ("STN", Profile::SrAli) => 48,
                    _ => tag.longest,
                };
                if value.len() > longest && from_wire(value).chars().count() > longest {
                    return Some(format!(
                        "has {} characters; expected at most {longest}",
                        from_wire(value).chars().count()
                    ));
                }
                let value = value.trim_ascii();
                let number =
                    || value.iter().try_fold(0, |sum, c| Some(sum * 10 + char::from(*c).to_digit(10)?));
                let is_direction = || {
                    ["N", "S", "E", "W", "NE", "NW", "SE", "SW"]
                        .iter()
                        .any(|name| name.as_bytes().eq_ignore_ascii_case(value))
                };
                let expected = match tag.name {
                    _ if value.is_empty() => return None,
                    "CEL" if number().is_none_or(|cell| cell > 2047) => "0 to 2047",
                    "SEC" if number().is_none_or(|sector| !(1..=15).contains(&sector)) => "1 to 15",
                    "POD" | "PRD" if !is_direction() => "N, S, E, W, NE, NW, SE or SW",
                    _ => return None,
                };
                Some(format!("is not a valid value; expected {expected}"))
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "location-unknown-tag",
        severity: Severity::Note,
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3.16",
        fires_when: "A location tag is outside the table.",
        effect: "The PSAP does not see that value.",
        checks: &[Check::Component(On::Location, |p| {
            let unknown = p.location.iter().find_map(|piece| match piece {
                Piece::Tagged { index: None, span, .. } => Some(span),
                _ => None,
            });
            none_of(unknown, |span| {
                within(
                    p,
                    span.clone(),
                    "the location description has an unknown tag; expected only NENA's eighteen".into(),
                )
            })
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
        checks: &[Check::Component(On::Location, |p| {
            tags(p, |_, value| {
                value.trim_ascii().is_empty().then(|| "is empty; expected a value, or no tag".into())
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
        checks: &[Check::Component(On::Any, |p| {
            let values = &p.component.parameters;
            let on = |parameter, flaw| {
                fault(format!("{parameter} {flaw}"))
                    .at(p.component.element_of(parameter).unwrap_or(&p.component.element).value())
                    .about(parameter)
            };
            all([
                values.company_id.as_ref().and_then(|id| {
                    require(!(6..=15).contains(&id.len()), || {
                        on(Parameter::CompanyId, "is over five characters; the PSAP is shown five")
                    })
                }),
                values.esme_id.as_ref().and_then(|id| {
                    require(id.iter().all(u8::is_ascii_alphanumeric), || {
                        on(Parameter::EsmeId, "is not alphanumeric; expected letters and digits")
                    })
                }),
                tags(p, |tag, value| {
                    let is_odd = tag.name == "ESN"
                        && (1..=5).contains(&value.len())
                        && !(value.len() == 5 && value.iter().all(u8::is_ascii_digit));
                    is_odd.then(|| "is not five digits; expected five".into())
                }),
            ])
        })],
        ..Rule::DEFAULT
    },
];

fn text<'a>(part: &Part<'a>) -> &'a [u8] {
    part.component.parameters.location.as_deref().unwrap_or_default()
}

/// `span` is within the description.
fn within(part: &Part<'_>, span: Range<usize>, message: String) -> Fault {
    let at = part.component.element_of(Parameter::Location).map_or(0, |element| element.value().start);
    fault(message).at(at + span.start..at + span.end).about(Parameter::Location)
}

/// Judges each known tag. `flaw` completes a sentence that begins with the tag.
#[inline]
fn tags(part: &Part<'_>, flaw: impl Fn(&LocationTag, &[u8]) -> Option<String>) -> Judgement {
    all(part.location.iter().map(|piece| {
        let Piece::Tagged { index: Some(index), value, span, .. } = piece else { return None };
        let tag = &TAGS[*index];
        none_of(flaw(tag, &text(part)[value.clone()]), |flaw| Fault {
            parameter: Some(tag.name),
            ..within(part, span.clone(), format!("<{}> {flaw}", tag.name))
        })
    }))
}
