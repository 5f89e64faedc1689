//! Rules on which parameters come, and on their numbers and codes.

use crate::base::named::Named;
use crate::codec::ansi_tcap::Found;
use crate::codec::ber::Element;
use crate::codec::codes::{Coded, RequestType};
use crate::codec::digits::{Digits, DigitsField};
use crate::codec::operation::ParameterLayout;
use crate::codec::parameters::Parameter;
use crate::lint::number::Number;
use crate::lint::rule::*;

pub const RULES: &[Rule] = &[
    Rule {
        name: "missing-parameter",
        beyond_e2: true,
        source: "NENA E2 8.1, 8.2, 9.3.10; J-STD-036-A chapters 8, 9",
        fires_when: "A mandatory parameter is absent.",
        effect: "The peer may reject the message or discard the position.",
        checks: &[
            Check::Request(|part| missing(part, &part.component.operation.request)),
            Check::Result(|part| {
                // A result with no request may be to an operation other than the one presumed.
                part.component
                    .operation
                    .name
                    .filter(|_| part.request.is_some() || !part.component.found.is_empty())?;
                missing(part, &part.component.operation.result)
            }),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: "duplicate-parameter",
        source: "J-STD-036-A 7.2",
        fires_when: "A parameter comes twice.",
        effect: "Receivers differ on which copy counts.",
        checks: &[
            Check::Component(has_parameters),
            Check::Unread(|part, found| {
                let parameter = found.parameter?;
                require(part.component.element_of(parameter) == Some(found.element), || {
                    fault(format!("{parameter} comes twice; expected it once"))
                        .at(found.element.span())
                        .about(parameter)
                })
            }),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: "unknown-parameter",
        severity: Severity::Note,
        source: "J-STD-036-A 7.2",
        fires_when: "A tag is outside the profile.",
        effect: "None if the receiver ignores it, as it should.",
        checks: &[
            Check::Component(has_parameters),
            Check::Unread(|part, found| unknown(part, found.parameter.is_none().then_some(found.element)?)),
            Check::Location(|part, _| {
                (part.message.context.profile == Profile::JStd036).then_some(())?;
                unknown(part, part.component.element_of(Parameter::Location)?)
            }),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: "expected-parameter",
        severity: Severity::Note,
        source: "J-STD-036-A 7.2",
        fires_when: "A position comes without the callback (ESRK query), the ESRD (initial query) or the company ID.",
        effect: "The PSAP cannot call back, or cannot tell the cell or the carrier.",
        checks: &[Check::Position(|part| {
            let asked = &part.request.filter(|_| !part.message.package.is_malformed())?.parameters;
            let kind = asked.request_type?.value;
            let wanted = [
                (Parameter::Callback, asked.esrk.is_some()),
                (Parameter::Esrd, kind == RequestType::Initial && asked.esrd.is_none()),
                (Parameter::CompanyId, true),
            ];
            let lacking = wanted.into_iter().find(|(parameter, is_due)| {
                *is_due && kind != RequestType::Test && !part.component.has(*parameter)
            });
            none_of(lacking, |(parameter, _)| {
                fault(format!("the position comes without {parameter}; expected it where available"))
                    .about(parameter)
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "parameter-length",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3",
        fires_when: "A one-octet parameter has another length.",
        effect: "The receiver may reject or misread the value.",
        checks: &[Check::Code(|parameter, span| {
            require(span.len() == 1, move || {
                fault(format!("{parameter} has {} octets; expected 1", span.len())).at(span).about(parameter)
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "key-choice",
        source: "NENA E2 8.1",
        fires_when: "A request has both an ESRK and a callback, neither, or an ESRD without a callback.",
        effect: "The MPC cannot tell which caller is meant.",
        checks: &[Check::Request(|part| {
            part.component
                .operation
                .name
                .filter(|name| *name == "esposreq" && !part.message.package.is_malformed())?;
            let seen = match [Parameter::Esrk, Parameter::Callback, Parameter::Esrd]
                .map(|key| part.component.has(key))
            {
                [true, true, _] => Some("both an ESRK and a callback number"),
                [_, false, true] => Some("an ESRD without a callback number"),
                [false, false, _] => Some("no key"),
                _ => None,
            };
            none_of(seen, |seen| {
                fault(format!(
                    "the request has {seen}; expected an ESRK, or a callback number with an optional ESRD"
                ))
                .at(part.component.set_element.unwrap_or(part.component.element).span())
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "empty-key",
        source: "J-STD-036-A 7.2",
        fires_when: "A key is empty outside a Test request.",
        effect: "The MPC cannot tell which caller is meant.",
        checks: &[Check::Request(|part| {
            part.component.parameters.request_type.filter(|kind| kind.value != RequestType::Test)?;
            let is_key =
                |found: &&Found| matches!(found.parameter, Some(Parameter::Esrk | Parameter::Callback));
            let found = part.component.found.iter().filter(|found| found.is_read).find(is_key)?;
            let Number { parameter: key, is_empty_key, .. } =
                Number::of(part, found.parameter?, found.element);
            require(!is_empty_key, move || {
                fault(format!("{key} is empty; only a Test request may have an empty key"))
                    .at(found.element.span())
                    .about(key)
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "undefined-value",
        severity: Severity::Warning,
        source: "NENA E2 9.3.2, 9.3.8, 9.3.14",
        fires_when: "A request type, position result or call status is undefined.",
        effect: "The receiver falls back on a default, which may hide a position.",
        checks: &[
            Check::Request(|part| {
                defined(part, Parameter::RequestType, part.component.parameters.request_type?)
            }),
            Check::Component(|part| {
                defined(part, Parameter::PositionResult, part.component.parameters.position_result?)
            }),
            Check::Component(|part| {
                let status = part.component.parameters.call_status?;
                defined(part, Parameter::CallStatus, status.authorization)
                    .filter(Result::is_err)
                    .or_else(|| defined(part, Parameter::CallStatus, status.authentication))
            }),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: "unlisted-position-source",
        severity: Severity::Note,
        source: "NENA E2 9.3.10.3",
        fires_when: "A position source is outside the table.",
        effect: "The PSAP cannot tell how the position was found.",
        checks: &[Check::Position(|part| {
            defined(part, Parameter::PositionSource, part.component.parameters.position_source?)
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "digits-header",
        source: "J-STD-036-A 7.2; NENA E2 9.3.3",
        fires_when: "A number has the wrong type, nature, plan or encoding.",
        effect: "A strict receiver refuses the number.",
        checks: &[Check::Number(|_, number| {
            let field = number.field.as_ref()?;
            let (kind, lowest_nature, plan) = match number.parameter {
                Parameter::Esrk | Parameter::Esrd => (4, 0, 2),
                Parameter::Callback => (2, 0, 2),
                Parameter::Min => (0, 1, 0),
                _ => (0, 1, 6),
            };
            let wrong = match () {
                () if field.kind != kind => Some(("type", field.kind, kind..=kind)),
                () if !(lowest_nature..=1).contains(&field.nature) => {
                    Some(("nature", field.nature, lowest_nature..=1))
                }
                () if field.plan != plan => Some(("numbering plan", field.plan, plan..=plan)),
                () if field.encoding != DigitsField::BCD => {
                    Some(("encoding", field.encoding, DigitsField::BCD..=DigitsField::BCD))
                }
                () => None,
            };
            none_of(wrong, |(part, seen, lawful)| {
                let lawful: Vec<_> = lawful.map(|value| value.to_string()).collect();
                number.fault(format!("has {part} {seen}; expected {}", lawful.join(" or ")))
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "digits-encoding",
        source: "NENA E2 9.3.3",
        fires_when: "A number's count and length disagree, or a digit is not decimal.",
        effect: "The receiver may read a different number.",
        checks: &[Check::Number(|_, number| {
            let fits = number.field.as_ref().is_some_and(|field| field.body.len() == field.expected_length());
            require(fits && number.digits.is_none_or(Digits::is_decimal), move || match &number.field {
                None => number.fault("is shorter than its four-octet header"),
                Some(_) if fits => number.fault("has a digit that is not decimal; expected 0 to 9"),
                Some(field) => number.fault(format!(
                    "counts {} digits in {} octets; expected {}",
                    field.count,
                    field.body.len(),
                    field.expected_length()
                )),
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "digits-count",
        source: "NENA E2 9.3.3; SR/ALI 5.3.5",
        fires_when: "A number has not ten digits (nena, sr-ali), or an IMSI has over fifteen.",
        effect: "The ALI may cut or refuse the number.",
        checks: &[Check::Number(|part, number| {
            let count =
                number.field.as_ref().filter(|field| field.body.len() == field.expected_length())?.count;
            let (holds, expected) = match number.parameter {
                Parameter::Imsi => (count <= 15, "at most 15"),
                _ => (count == 10 || part.message.context.profile == Profile::JStd036, "10"),
            };
            require(holds, move || number.fault(format!("has {count} digits; expected {expected}")))
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "text-value",
        source: "J-STD-036-A 7.2",
        fires_when: "An ESME or company ID is empty, too long or not visible characters.",
        effect: "The MPC may refuse the ESME, or the PSAP sees a garbled carrier.",
        checks: &[Check::Name(|parameter, span, text| {
            let is_visible = text.iter().all(|c| matches!(c, b' '..=b'~'));
            require(is_visible && (1..=15).contains(&span.len()), move || {
                let seen = if is_visible {
                    format!("{} characters", span.len())
                } else {
                    "a character that is not visible".into()
                };
                fault(format!("{parameter} has {seen}; expected 1 to 15 visible characters"))
                    .at(span)
                    .about(parameter)
            })
        })],
        ..Rule::DEFAULT
    },
];

/// Counts a rule as exercised by any component with parameters.
fn has_parameters(part: &JudgedComponent<'_>) -> Judgement {
    part.component.found.first().and(PASS)
}

fn unknown(part: &JudgedComponent<'_>, element: Element) -> Judgement {
    // In a broken message, what looks like a tag may be anything.
    require(part.message.package.is_malformed(), || {
        fault(format!("parameter {} is not in this profile; expected only the listed tags", element.tag()))
            .at(element.span())
    })
}

fn missing(part: &JudgedComponent<'_>, layout: &ParameterLayout) -> Judgement {
    let component = part.component;
    let inner = if component.has(Parameter::PositionInformation) {
        component.operation.position.mandatory
    } else {
        &[]
    };
    let lacking = |groups: &'static [&'static [Parameter]]| {
        groups.iter().find(|group| !group.iter().any(|one| component.has(*one)))
    };
    (!part.message.package.is_malformed()).then_some(())?;
    none_of(lacking(layout.mandatory).or_else(|| lacking(inner)), |group| {
        let names: Vec<_> = group.iter().map(|one| one.name()).collect();
        fault(format!("{} is absent; it is mandatory", names.join(" or ")))
            .at(component.set_element.unwrap_or(component.element).span())
            .about(group[0])
    })
}

fn defined<T: Named>(part: &JudgedComponent<'_>, parameter: Parameter, coded: Coded<T>) -> Judgement {
    require(coded.is_defined, || {
        let span = part.component.element_of(parameter).unwrap_or(part.component.element).value();
        fault(format!(
            "{parameter} is {}, which counts as {}; expected a listed value",
            coded.code,
            coded.value.name()
        ))
        .at(span)
        .about(parameter)
    })
}
