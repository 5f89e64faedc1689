//! Rules on which parameters come, and on their numbers and codes.

use std::ops::Range;

use crate::base::named::Named;
use crate::codec::codes::{Coded, RequestType};
use crate::codec::digits::{Digits, DigitsField};
use crate::codec::operation::Layout;
use crate::codec::parameters::Parameter;
use crate::lint::rule::*;

pub const RULES: &[Rule] = &[
    Rule {
        name: "missing-parameter",
        beyond_e2: true,
        source: "NENA E2 8.1, 8.2, 9.3.10; J-STD-036-A chapters 8, 9",
        fires_when: "A mandatory parameter is absent.",
        effect: "The peer may reject the message or discard the position.",
        checks: &[
            Check::Component(On::Request, |p| missing(p, &p.component.operation.request)),
            Check::Component(On::Result, |p| {
                // A result with no request may be to an operation other than the one presumed.
                p.component
                    .operation
                    .name
                    .filter(|_| p.request.is_some() || !p.component.found.is_empty())?;
                missing(p, &p.component.operation.result)
            }),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: "duplicate-parameter",
        source: "J-STD-036-A 7.2",
        fires_when: "A parameter comes twice.",
        effect: "Receivers differ on which copy counts.",
        checks: &[Check::Component(On::Any, |p| {
            let found = &p.component.found;
            found.first()?;
            let mut unread = found.iter().enumerate().filter(|(_, again)| !again.is_read);
            let twice = unread.find_map(|(at, again)| {
                Some((
                    again
                        .parameter
                        .filter(|_| found[..at].iter().any(|first| first.parameter == again.parameter))?,
                    again,
                ))
            });
            none_of(twice, |(parameter, again)| {
                fault(format!("{parameter} comes twice; expected it once"))
                    .at(again.element.span())
                    .about(parameter)
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "unknown-parameter",
        severity: Severity::Note,
        source: "J-STD-036-A 7.2",
        fires_when: "A tag is outside the profile.",
        effect: "None if the receiver ignores it, as it should.",
        checks: &[Check::Component(On::Any, |p| {
            p.component.found.first().filter(|_| !p.message.package.is_malformed())?;
            let foreign = (p.message.terms.profile == Profile::JStd036).then_some(Parameter::Location);
            none_of(
                p.component
                    .found
                    .iter()
                    .find(|found| found.parameter.is_none() || found.parameter == foreign),
                |found| {
                    fault(format!(
                        "parameter {} is not in this profile; expected only the listed tags",
                        found.element.tag
                    ))
                    .at(found.element.span())
                },
            )
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "expected-parameter",
        severity: Severity::Note,
        source: "J-STD-036-A 7.2",
        fires_when: "A position comes without the callback (ESRK query), the ESRD (initial query) or the company ID.",
        effect: "The PSAP cannot call back, or cannot tell the cell or the carrier.",
        checks: &[Check::Component(On::Position, |p| {
            let asked = &p.request.filter(|_| !p.message.package.is_malformed())?.parameters;
            let kind = asked.request_type?.value;
            let wanted = [
                (Parameter::Callback, asked.esrk.is_some()),
                (Parameter::Esrd, kind == RequestType::Initial && asked.esrd.is_none()),
                (Parameter::CompanyId, true),
            ];
            let lacking = wanted.into_iter().find(|(parameter, is_due)| {
                *is_due && kind != RequestType::Test && !p.component.has(*parameter)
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
        checks: &[Check::Component(On::Any, |p| {
            all(values(p).map(|(parameter, span)| {
                use Parameter::{CallStatus, PositionResult, PositionSource};
                matches!(parameter, Parameter::RequestType | PositionResult | PositionSource | CallStatus)
                    .then_some(())?;
                require(span.len() == 1, || {
                    fault(format!("{parameter} has {} octets; expected 1", span.len()))
                        .at(span)
                        .about(parameter)
                })
            }))
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "key-choice",
        source: "NENA E2 8.1",
        fires_when: "A request has both an ESRK and a callback, neither, or an ESRD without a callback.",
        effect: "The MPC cannot tell which caller is meant.",
        checks: &[Check::Component(On::Request, |p| {
            p.component
                .operation
                .name
                .filter(|name| *name == "esposreq" && !p.message.package.is_malformed())?;
            let seen = match [Parameter::Esrk, Parameter::Callback, Parameter::Esrd]
                .map(|key| p.component.has(key))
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
                .at(p.component.set_element.unwrap_or(p.component.element).span())
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "empty-key",
        source: "J-STD-036-A 7.2",
        fires_when: "A key is empty outside a Test request.",
        effect: "The MPC cannot tell which caller is meant.",
        checks: &[Check::Component(On::Request, |p| {
            p.component.parameters.request_type.filter(|kind| kind.value != RequestType::Test)?;
            let (key, span) = values(p)
                .find(|(parameter, _)| matches!(parameter, Parameter::Esrk | Parameter::Callback))?;
            require(!is_empty_key(p, key, &span), || {
                fault(format!("{key} is empty; only a Test request may have an empty key"))
                    .at(span.start.saturating_sub(2)..span.end)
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
        checks: &[Check::Component(On::Any, |p| {
            let (values, status) = (&p.component.parameters, p.component.parameters.call_status);
            all([
                defined(p, Parameter::RequestType, values.request_type),
                defined(p, Parameter::PositionResult, values.position_result),
                defined(p, Parameter::CallStatus, status.map(|status| status.authorization)),
                defined(p, Parameter::CallStatus, status.map(|status| status.authentication)),
            ])
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "unlisted-position-source",
        severity: Severity::Note,
        source: "NENA E2 9.3.10.3",
        fires_when: "A position source is outside the table.",
        effect: "The PSAP cannot tell how the position was found.",
        checks: &[Check::Component(On::Position, |p| {
            defined(p, Parameter::PositionSource, p.component.parameters.position_source)
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "digits-header",
        source: "J-STD-036-A 7.2; NENA E2 9.3.3",
        fires_when: "A number has the wrong type, nature, plan or encoding.",
        effect: "A strict receiver refuses the number.",
        checks: &[Check::Component(On::Any, |p| {
            numbers(p, |parameter, field, _| {
                let field = field?;
                let (kind, natures, plan) = match parameter {
                    Parameter::Esrk | Parameter::Esrd => (4, 0..=1, 2),
                    Parameter::Callback => (2, 0..=1, 2),
                    Parameter::Min => (0, 1..=1, 0),
                    _ => (0, 1..=1, 6),
                };
                let parts = [
                    ("type", field.kind, kind..=kind),
                    ("nature", field.nature, natures),
                    ("numbering plan", field.plan, plan..=plan),
                    ("encoding", field.encoding, DigitsField::BCD..=DigitsField::BCD),
                ];
                let (part, seen, lawful) =
                    parts.into_iter().find(|(_, seen, lawful)| !lawful.contains(seen))?;
                Some(format!(
                    "has {part} {seen}; expected {}",
                    lawful.map(|value| value.to_string()).collect::<Vec<_>>().join(" or ")
                ))
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "digits-encoding",
        source: "NENA E2 9.3.3",
        fires_when: "A number's count and length disagree, or a digit is not decimal.",
        effect: "The receiver may read a different number.",
        checks: &[Check::Component(On::Any, |p| {
            numbers(p, |_, field, digits| match field {
                None => Some("is shorter than its four-octet header".into()),
                Some(field) if field.body.len() != field.expected_length() => Some(format!(
                    "counts {} digits in {} octets; expected {}",
                    field.count,
                    field.body.len(),
                    field.expected_length()
                )),
                _ => digits
                    .filter(|digits| !digits.is_decimal())
                    .map(|_| "has a digit that is not decimal; expected 0 to 9".into()),
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "digits-count",
        source: "NENA E2 9.3.3; SR/ALI 5.3.5",
        fires_when: "A number has not ten digits (nena, sr-ali), or an IMSI has over fifteen.",
        effect: "The ALI may cut or refuse the number.",
        checks: &[Check::Component(On::Any, |p| {
            numbers(p, |parameter, field, _| {
                let count = field.filter(|field| field.body.len() == field.expected_length())?.count;
                match parameter {
                    Parameter::Imsi => {
                        (count > 15).then(|| format!("has {count} digits; expected at most 15"))
                    }
                    _ => (count != 10 && p.message.terms.profile != Profile::JStd036)
                        .then(|| format!("has {count} digits; expected 10")),
                }
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "text-value",
        source: "J-STD-036-A 7.2",
        fires_when: "An ESME or company ID is empty, too long or not visible characters.",
        effect: "The MPC may refuse the ESME, or the PSAP sees a garbled carrier.",
        checks: &[Check::Component(On::Any, |p| {
            let (parameter, span) = values(p)
                .find(|(parameter, _)| matches!(parameter, Parameter::EsmeId | Parameter::CompanyId))?;
            let is_visible = p.message.bytes[span.clone()].iter().all(|c| matches!(c, b' '..=b'~'));
            require(is_visible && (1..=15).contains(&span.len()), || {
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

/// The parameters that were read, with the place of each value.
#[inline]
fn values<'a>(part: &'a Part<'_>) -> impl Iterator<Item = (Parameter, Range<usize>)> + 'a {
    part.component
        .found
        .iter()
        .filter(|found| found.is_read)
        .filter_map(|found| Some((found.parameter?, found.element.value())))
}

fn missing(part: &Part<'_>, layout: &Layout) -> Judgement {
    let component = part.component;
    let inner = if component.has(Parameter::PositionInformation) {
        component.operation.position.mandatory
    } else {
        &[]
    };
    let lacking =
        layout.mandatory.iter().chain(inner).find(|group| !group.iter().any(|one| component.has(*one)));
    (!part.message.package.is_malformed()).then_some(())?;
    none_of(lacking, |group| {
        let names: Vec<_> = group.iter().map(|one| one.name()).collect();
        fault(format!("{} is absent; it is mandatory", names.join(" or ")))
            .at(component.set_element.unwrap_or(component.element).span())
            .about(group[0])
    })
}

#[inline]
fn defined<T: Named>(part: &Part<'_>, parameter: Parameter, coded: Option<Coded<T>>) -> Judgement {
    let coded = coded?;
    require(coded.is_defined, || {
        let span = part.component.element_of(parameter).unwrap_or(&part.component.element).value();
        fault(format!(
            "{parameter} is {}, which counts as {}; expected a listed value",
            coded.code,
            coded.value.name()
        ))
        .at(span)
        .about(parameter)
    })
}

fn digits_of(part: &Part<'_>, parameter: Parameter) -> Option<Digits> {
    let values = &part.component.parameters;
    match parameter {
        Parameter::Esrk => values.esrk,
        Parameter::Callback => values.callback,
        Parameter::Esrd => values.esrd,
        Parameter::Min => values.min,
        _ => values.imsi,
    }
}

fn is_empty_key(part: &Part<'_>, parameter: Parameter, span: &Range<usize>) -> bool {
    let is_key = matches!(parameter, Parameter::Esrk | Parameter::Callback) && part.component.is_invoke();
    is_key && digits_of(part, parameter).is_none_or(Digits::is_zero) && !(2..4).contains(&span.len())
}

/// Judges each number but an empty key. `flaw` completes a sentence that begins with its name.
#[inline]
fn numbers(
    part: &Part<'_>,
    flaw: impl Fn(Parameter, Option<DigitsField<'_>>, Option<Digits>) -> Option<String>,
) -> Judgement {
    use Parameter::{Callback, Esrd, Esrk, Imsi, Min};
    let numbers = values(part).filter(|(parameter, span)| {
        matches!(parameter, Esrk | Callback | Esrd | Min | Imsi) && !is_empty_key(part, *parameter, span)
    });
    all(numbers.map(|(parameter, span)| {
        let flaw = flaw(
            parameter,
            DigitsField::split(&part.message.bytes[span.clone()]),
            digits_of(part, parameter),
        );
        none_of(flaw, |flaw| fault(format!("{parameter} {flaw}")).at(span).about(parameter))
    }))
}
