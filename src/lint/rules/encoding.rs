//! Rules on the TCAP envelope.

use crate::base::text::plural;
use crate::codec::ansi_tcap::{
    ComponentType, PARAMETER_SET, PRIVATE_ERROR, PRIVATE_OPERATION, PackageType, Problem,
    WRAPPED_PRIVATE_ERROR,
};
use crate::codec::ber::TagClass;
use crate::codec::codes::Labelled;
use crate::codec::parameters::Parameter;
use crate::codec::stamp::Stamp;
use crate::lint::rule::*;
use crate::transport::LinkEvent;

pub const RULES: &[Rule] = &[
    Rule {
        name: "malformed-message",
        beyond_e2: true,
        source: "J-STD-036-A 7.1; NENA E2 8",
        fires_when: "Lengths or nesting are broken, or the envelope is out of order.",
        effect: "The receiver may reject the message or lose its place in the stream.",
        checks: &[Check::Package(|message| {
            none_of(message.package.defects.iter().find(|defect| defect.kind.is_structural()), |defect| {
                fault(defect.to_string()).at(defect.span.clone())
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "stray-bytes",
        source: "NENA E2 3",
        fires_when: "Bytes lie between messages, with no capture gap.",
        effect: "The receiver may lose its place and drop the link, with every open request.",
        checks: &[
            Check::Message(|_, _| PASS),
            Check::LinkEvent(|event| {
                let LinkEvent::Stray { count, first } = event else { return None };
                fail(|| {
                    fault(format!(
                        "{} between messages; expected the next package",
                        plural(*count, "stray byte")
                    ))
                    .at(0..first.len())
                })
            }),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: "package-type",
        source: "J-STD-036-A 7.1.1; NENA E2 9.1.1",
        fires_when: "A package is not a Query With Permission or a Response.",
        effect: "The peer may reject it, and the request gets no position.",
        checks: &[Check::Package(|message| {
            let (kind, octet) = (message.package.kind, message.package.element.tag().octet);
            require(matches!(kind, Some(PackageType::Query | PackageType::Response)), || {
                let name = kind.map_or("undefined", Labelled::label);
                fault(format!(
                    "the package is {name} (0x{octet:02x}); expected Query With Permission or Response"
                ))
                .at(0..1)
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "transaction-id-length",
        source: "NENA E2 9.1.2",
        fires_when: "A transaction ID is not four octets.",
        effect: "The answer may not find its request.",
        checks: &[Check::Package(|message| {
            let is_typed = message
                .package
                .kind
                .is_none_or(|kind| kind != PackageType::Unidirectional && !kind.is_conversation());
            let id = message.package.tid_element.filter(|_| is_typed)?;
            require(id.value().len() == 4, || {
                fault(format!("the transaction ID has {}; expected 4", plural(id.value().len(), "octet")))
                    .at(id.span())
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "component-type",
        source: "J-STD-036-A 7.1.2; NENA E2 9.2.2",
        fires_when: "A component is not one of the four, or is in the wrong package.",
        effect: "The peer may reject or ignore it.",
        checks: &[Check::Component(|part| {
            use ComponentType::{Error, Invoke, Reject, Result};
            let (kind, element) = (part.component.kind, part.component.element);
            let (holds, expected) = match part.message.package.kind? {
                PackageType::Query => (kind == Some(Invoke), "Invoke (Last) in a query"),
                PackageType::Response => (
                    matches!(kind, Some(Result | Error | Reject)),
                    "Return Result (Last), Return Error or Reject",
                ),
                _ => return None,
            };
            require(holds, || {
                fault(format!(
                    "the component is {}; expected {expected}",
                    kind.map_or("undefined", Labelled::label)
                ))
                .at(element.span().start..element.value().start)
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "component-id-length",
        source: "NENA E2 9.2.3",
        fires_when: "A component ID is not one octet (a Reject may have none).",
        effect: "The answer may not find its request.",
        checks: &[Check::Component(|part| {
            let id = part.component.id_element;
            let length = id.map(|id| id.value().len()).or(absent(part, 0))?;
            require(length == 1 || length == 0 && part.component.kind == Some(ComponentType::Reject), || {
                fault(format!("the component ID has {length} octets; expected 1"))
                    .at(id.unwrap_or(part.component.element).span())
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "operation-code",
        source: "NENA E2 9.2.4",
        fires_when: "An operation is not private 1/1.",
        effect: "The MPC rejects the request, and the caller is not located.",
        checks: &[Check::Request(|part| {
            let (element, code) = (
                part.component.code_element.or(absent(part, part.component.element))?,
                part.component.operation_code,
            );
            require(
                element.tag().octet == PRIVATE_OPERATION
                    && code.is_some_and(|code| (code.family, code.specifier) == (1, 1)),
                || {
                    let seen =
                        code.map_or("missing or unreadable".into(), |code| format!("{} {code}", code.space));
                    fault(format!("the operation code is {seen}; expected private 1/1")).at(element.span())
                },
            )
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "error-code",
        source: "NENA E2 9.2.5",
        fires_when: "An error is not private 1 to 4.",
        effect: "The ESME cannot tell the PSAP why there is no position.",
        checks: &[Check::Component(|part| {
            part.component.kind.filter(|kind| *kind == ComponentType::Error)?;
            let (element, error) =
                (part.component.code_element.or(absent(part, part.component.element))?, part.component.error);
            let is_private = matches!(element.tag().octet, PRIVATE_ERROR | WRAPPED_PRIVATE_ERROR);
            require(is_private && error.is_some_and(|error| (1..=4).contains(&error.code)), || {
                let seen = error.map_or("missing or unreadable".into(), |error| {
                    format!("{} {}", error.space, error.code)
                });
                fault(format!("the error code is {seen}; expected private 1 to 4")).at(element.span())
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "problem-code",
        source: "NENA E2 9.2.6",
        fires_when: "A Reject's problem is outside the listed types and specifiers.",
        effect: "The ESME cannot tell what it did wrong.",
        checks: &[Check::Component(|part| {
            part.component.kind.filter(|kind| *kind == ComponentType::Reject)?;
            let (element, problem) = (
                part.component.code_element.or(absent(part, part.component.element))?,
                part.component.problem,
            );
            let is_listed = |problem| {
                matches!(
                    problem,
                    Problem::Reject { kind: 1, specifier: 1..=4 }
                        | Problem::Reject { kind: 2, specifier: 1..=3 }
                        | Problem::Reject { kind: 5, specifier: 1..=6 }
                )
            };
            require(problem.is_some_and(is_listed), || {
                let seen = problem.map_or("missing or unreadable".into(), |problem| problem.to_string());
                fault(format!("the problem is {seen}; expected general 1-4, invoke 1-3 or transaction 1-6"))
                    .at(element.span())
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "parameter-set",
        source: "NENA E2 9.2.7",
        fires_when: "The parameter set is missing, or its tag is not F2.",
        effect: "A strict decoder finds no parameters.",
        checks: &[Check::Component(|part| {
            let set = part.component.set_element;
            let element = set.or(absent(part, part.component.element))?;
            require(set.is_some_and(|set| set.tag().octet == PARAMETER_SET), || {
                let seen = set.map_or("missing".into(), |set| format!("tagged 0x{:02x}", set.tag().octet));
                fault(format!("the parameter set is {seen}; expected tag 0xf2"))
                    .at(element.span().start..element.value().start)
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "parameter-tags",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3",
        fires_when: "Parameters have context tags, or a time is text.",
        effect: "A NENA-style peer recognises none of the parameters.",
        checks: &[
            Check::Parameter(|parameter, element| {
                require(element.tag().class() != TagClass::Context, move || {
                    fault(format!("{parameter} has a context tag; expected a private-class tag"))
                        .at(element.span())
                })
            }),
            Check::Result(|part| {
                let values = &part.component.parameters;
                let text = match (values.position_time, values.esrk_time) {
                    (Some(Stamp::Text(_)), _) => Parameter::PositionTime,
                    (_, Some(Stamp::Text(_))) => Parameter::EsrkTime,
                    _ => return None,
                };
                none_of(part.component.element_of(text), |element| {
                    fault(format!("{text} is text; expected six binary octets")).at(element.span())
                })
            }),
        ],
        ..Rule::DEFAULT
    },
];

/// Stands in for a missing element, unless the message is broken and it may just be unread.
fn absent<T>(part: &JudgedComponent<'_>, stand_in: T) -> Option<T> {
    (!part.message.package.is_malformed()).then_some(stand_in)
}
