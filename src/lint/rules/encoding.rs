//! Rules on the TCAP envelope.

use std::ops::{Range, RangeInclusive};

use crate::base::named::Named;
use crate::base::text::plural;
use crate::codec::ansi_tcap::{PARAMETER_SET, PRIVATE_ERROR, WRAPPED_PRIVATE_ERROR};
use crate::codec::ber::{Element, TagClass};
use crate::codec::codes::Labelled;
use crate::codec::message::{
    CodeSpace, ComponentType, FamilyCode, OperationCode, PackageType, Problem, Stage, Tid,
};
use crate::codec::parameters::Parameter;
use crate::codec::stamp::Stamp;
use crate::lint::rule::*;
use crate::transport::LinkEvent;

/// ESP's one operation, the position request.
const ESP_FAMILY: u8 = 1;
const ESPOSREQ_SPECIFIER: u8 = 1;
const ESP_ERRORS: RangeInclusive<u32> = 1..=4;

/// The problem types of T1.114 that NENA lists.
const GENERAL_PROBLEM: u8 = 1;
const INVOKE_PROBLEM: u8 = 2;
const TRANSACTION_PROBLEM: u8 = 5;

const COMPONENT_ID_OCTETS: usize = 1;

pub const RULES: &[Rule] = &[
    Rule {
        name: "malformed-message",
        runs_on: Interface::ALL,
        source: "J-STD-036-A 7.1; NENA E2 8",
        sources_beyond_e2: &[
            on_lsp("J-STD-036-A 9.1"),
            on_ansi41("J-STD-036-A 8.2.2.1, 8.2.3.1.1"),
            on_isup("ANSI T1.113; ITU-T Q.763"),
            on_map("ITU-T Q.773; 3GPP TS 29.002"),
            on_diameter("RFC 6733 3, 4"),
        ],
        fires_when: "Lengths or nesting are broken, or the envelope is out of order.",
        effect: "The receiver may reject the message or lose its place in the stream.",
        background: "A message is a nest of elements, each a tag, a length and a value. Every element must fit inside the one that holds it, and the envelope's parts must come in order. On ISUP, MAP and Diameter only the requests of emergency calls and their answers are judged.",
        example: "element 0xc2 runs past the end of what holds it; its length must fit",
        remedy: "Find the marked element with `e2shark dissect -V`, and correct the length or the order that the sender's encoder writes.",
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
        background: "E2 puts messages on a TCP stream with nothing between them. Each message's own length is all that shows where the next begins.",
        example: "2 stray bytes between messages; expected the next package",
        remedy: "Stop the sender from adding padding, line ends or a length prefix. If the bytes are the tail of a message, correct that message's length.",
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
        background: "The first octet of a message gives its TCAP package type. E2 uses two: a Query With Permission asks, and a Response answers.",
        example: "the package is Query Without Permission (0xe3); expected Query With Permission or Response",
        remedy: "Send each request with the tag E2 and each answer with the tag E4. Refuse a request with a Reject inside a Response, not with an Abort.",
        checks: &[Check::Package(package_type)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "transaction-id-length",
        source: "NENA E2 9.1.2",
        fires_when: "A transaction ID is not four octets.",
        effect: "The answer may not find its request.",
        background: "The ESME gives each request a transaction ID, and the MPC copies it into the answer.",
        example: "the transaction ID has 3 octets; expected 4",
        remedy: "Encode the ID as four octets, and keep its leading zeros.",
        checks: &[Check::Package(transaction_id_length)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "component-type",
        source: "J-STD-036-A 7.1.2; NENA E2 9.2.2",
        fires_when: "A component is not one of the four, or is in the wrong package.",
        effect: "The peer may reject or ignore it.",
        background: "A package holds components. A query holds an Invoke (Last), and a response holds a Return Result (Last), a Return Error or a Reject.",
        example: "the component is Invoke (Not Last); expected Invoke (Last) in a query",
        remedy: "Use the tag E9 in a query, and EA, EB or EC in a response.",
        checks: &[Check::Component(component_type)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "component-id-length",
        source: "NENA E2 9.2.3",
        fires_when: "A component ID is not one octet (a Reject may have none).",
        effect: "The answer may not find its request.",
        background: "Each request carries a one-octet component ID, which its answer echoes.",
        example: "the component ID has 2 octets; expected 1",
        remedy: "Send exactly one octet under the tag CF. Leave it empty only in a Reject of a request whose ID could not be read.",
        checks: &[Check::Component(component_id_length)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "operation-code",
        source: "NENA E2 9.2.4",
        fires_when: "An operation is not private 1/1.",
        effect: "The MPC rejects the request, and the caller is not located.",
        background: "E2 has one operation, the position request. Its code is a private one, with family 1 and specifier 1.",
        example: "the operation code is private 1/2; expected private 1/1",
        remedy: "Have the ESME send the code as D1 02 01 01. The tag D0 marks a national code, which belongs to another service.",
        checks: &[Check::Request(operation_code)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "error-code",
        source: "NENA E2 9.2.5",
        fires_when: "An error is not private 1 to 4.",
        effect: "The ESME cannot tell the PSAP why there is no position.",
        background: "A Return Error says why the MPC could not serve a request: 1 is a system failure, 2 an unauthorized request, 3 an unexpected data value and 4 an unrecognized key.",
        example: "the error code is private 5; expected private 1 to 4",
        remedy: "Map each of the MPC's own errors to one of the four, and send it under the private tag D4.",
        checks: &[Check::Component(error_code)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "problem-code",
        source: "NENA E2 9.2.6",
        fires_when: "A Reject's problem is outside the listed types and specifiers.",
        effect: "The ESME cannot tell what it did wrong.",
        background: "A Reject says that a message broke the protocol, with a problem type and a specifier. E2 allows the general and transaction problems, and the first three invoke problems.",
        example: "the problem is invoke/unrecognized-correlation-id; expected general 1-4, invoke 1-3 or transaction 1-6",
        remedy: "Send the nearest listed problem. If the request was well formed but cannot be served, send a Return Error instead.",
        checks: &[Check::Component(problem_code)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "parameter-set",
        source: "NENA E2 9.2.7",
        fires_when: "The parameter set is missing, or its tag is not F2.",
        effect: "A strict decoder finds no parameters.",
        background: "A component's parameters sit together in a parameter set, which has the tag F2.",
        example: "the parameter set is tagged 0x30; expected tag 0xf2",
        remedy: "Wrap the parameters in the tag F2, and send an empty set where there are none.",
        checks: &[Check::Component(parameter_set)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "parameter-tags",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3",
        fires_when: "Parameters have context tags, or a time is text.",
        effect: "A NENA-style peer recognises none of the parameters.",
        background: "E2 has two dialects. NENA's has private-class tags and six-octet binary times, while J-STD-036's ASN.1, compiled as written, gives context tags and times as text.",
        example: "ESME Identification has a context tag; expected a private-class tag",
        remedy: "Send tags from C0 (E0 for a constructed parameter) and binary times. If both ends have agreed on the other dialect, use `--profile j-std-036`.",
        checks: &[
            Check::Parameter(|parameter, element| {
                require(element.tag().class() != TagClass::Context, move || {
                    fault(format!("{parameter} has a context tag; expected a private-class tag"))
                        .at(element.span())
                })
            }),
            Check::Result(time_as_text),
        ],
        ..Rule::DEFAULT
    },
];

/// The element, or the whole component if it is missing. `None` if the message is broken, since the
/// element may then be there but unread.
fn element_or_component(part: &JudgedComponent<'_>, element: Option<Element>) -> Option<Element> {
    if element.is_none() && part.message.package.is_malformed() {
        return None;
    }
    Some(element.unwrap_or(part.component.element))
}

fn tag_and_length(element: Element) -> Range<usize> {
    element.span().start..element.value().start
}

fn package_type(message: &JudgedMessage<'_>) -> Judgement {
    let kind = message.package.kind;
    require(matches!(kind, Some(PackageType::Query | PackageType::Response)), || {
        let octet = message.package.element.tag().octet;
        let name = kind.map_or("undefined", Labelled::label);
        fault(format!("the package is {name} (0x{octet:02x}); expected Query With Permission or Response"))
            .at(0..1)
    })
}

fn transaction_id_length(message: &JudgedMessage<'_>) -> Judgement {
    // A unidirectional package has no ID, and a conversation has two.
    if let Some(kind) = message.package.kind
        && matches!(kind.stage(), Stage::Alone | Stage::Continues)
    {
        return None;
    }
    let id = message.package.tid_element?;
    let length = id.value().len();
    require(length == Tid::LENGTH, || {
        fault(format!("the transaction ID has {}; expected {}", plural(length, "octet"), Tid::LENGTH))
            .at(id.span())
    })
}

fn component_type(part: &JudgedComponent<'_>) -> Judgement {
    use ComponentType::{Error, Invoke, Reject, Result};

    let kind = part.component.kind;
    let expect = |holds, expected: &str| {
        require(holds, || {
            let seen = kind.map_or("undefined", Labelled::label);
            fault(format!("the component is {seen}; expected {expected}"))
                .at(tag_and_length(part.component.element))
        })
    };
    match part.message.package.kind? {
        PackageType::Query => expect(kind == Some(Invoke), "Invoke (Last) in a query"),
        PackageType::Response => expect(
            matches!(kind, Some(Result | Error | Reject)),
            "Return Result (Last), Return Error or Reject",
        ),
        _ => None,
    }
}

fn component_id_length(part: &JudgedComponent<'_>) -> Judgement {
    let id = part.component.id_element;
    let element = element_or_component(part, id)?;
    let length = id.map_or(0, |id| id.value().len());
    let may_be_empty = part.component.kind == Some(ComponentType::Reject);
    require(length == COMPONENT_ID_OCTETS || (length == 0 && may_be_empty), || {
        fault(format!("the component ID has {length} octets; expected {COMPONENT_ID_OCTETS}"))
            .at(element.span())
    })
}

pub(super) fn is_esposreq(code: OperationCode) -> bool {
    code.in_family()
        == Some(FamilyCode { space: CodeSpace::Private, family: ESP_FAMILY, specifier: ESPOSREQ_SPECIFIER })
}

fn operation_code(part: &JudgedComponent<'_>) -> Judgement {
    let element = element_or_component(part, part.component.code_element)?;
    let code = part.component.operation_code;
    require(code.is_some_and(is_esposreq), || {
        let seen = code
            .and_then(OperationCode::in_family)
            .map_or("missing or unreadable".into(), |code| format!("{} {code}", code.space));
        fault(format!("the operation code is {seen}; expected private 1/1")).at(element.span())
    })
}

fn error_code(part: &JudgedComponent<'_>) -> Judgement {
    if part.component.kind != Some(ComponentType::Error) {
        return None;
    }
    let element = element_or_component(part, part.component.code_element)?;
    let error = part.component.error;
    let is_private = matches!(element.tag().octet, PRIVATE_ERROR | WRAPPED_PRIVATE_ERROR);
    require(is_private && error.is_some_and(|error| ESP_ERRORS.contains(&error.code)), || {
        let seen =
            error.map_or("missing or unreadable".into(), |error| format!("{} {}", error.space, error.code));
        fault(format!("the error code is {seen}; expected private 1 to 4")).at(element.span())
    })
}

fn problem_code(part: &JudgedComponent<'_>) -> Judgement {
    if part.component.kind != Some(ComponentType::Reject) {
        return None;
    }
    let element = element_or_component(part, part.component.code_element)?;
    let problem = part.component.problem;
    require(problem.is_some_and(is_listed), || {
        let seen = problem.map_or("missing or unreadable".into(), |problem| problem.to_string());
        fault(format!("the problem is {seen}; expected general 1-4, invoke 1-3 or transaction 1-6"))
            .at(element.span())
    })
}

fn is_listed(problem: Problem) -> bool {
    matches!(
        problem,
        Problem::Reject { kind: GENERAL_PROBLEM, specifier: 1..=4 }
            | Problem::Reject { kind: INVOKE_PROBLEM, specifier: 1..=3 }
            | Problem::Reject { kind: TRANSACTION_PROBLEM, specifier: 1..=6 }
    )
}

fn parameter_set(part: &JudgedComponent<'_>) -> Judgement {
    let set = part.component.set_element;
    let element = element_or_component(part, set)?;
    require(set.is_some_and(|set| set.tag().octet == PARAMETER_SET), || {
        let seen = set.map_or("missing".into(), |set| format!("tagged 0x{:02x}", set.tag().octet));
        fault(format!("the parameter set is {seen}; expected tag 0xf2")).at(tag_and_length(element))
    })
}

fn time_as_text(part: &JudgedComponent<'_>) -> Judgement {
    let values = &part.component.parameters;
    let text = match (values.position_time, values.esrk_time) {
        (Some(Stamp::Text(_)), _) => Parameter::PositionTime,
        (_, Some(Stamp::Text(_))) => Parameter::EsrkTime,
        _ => return None,
    };
    none_of(part.component.element_of(text), |element| {
        fault(format!("{text} is text; expected six binary octets")).at(element.span())
    })
}
