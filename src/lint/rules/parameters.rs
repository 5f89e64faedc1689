//! Rules on which parameters come, and on their numbers and codes.

use std::ops::{Range, RangeInclusive};

use crate::base::named::Named;
use crate::codec::ber::Element;
use crate::codec::codes::{Coded, RequestType};
use crate::codec::digits::{Digits, DigitsField};
use crate::codec::message::Found;
use crate::codec::operation::{Operation, ParameterLayout, Protocol};
use crate::codec::parameters::Parameter;
use crate::lint::number::Number;
use crate::lint::rule::*;

/// T1.114's types of digits, natures of number and numbering plans.
const TYPE_NOT_USED: u8 = 0;
const ROUTING_NUMBER: u8 = 4;
const NATIONAL: u8 = 0;
const INTERNATIONAL: u8 = 1;
const PLAN_NOT_APPLICABLE: u8 = 0;
const TELEPHONY_PLAN: u8 = 2;
const LAND_MOBILE_PLAN: u8 = 6;

const NUMBER_DIGITS: usize = 10;
const MOST_IMSI_DIGITS: usize = 15;
/// Of an ESME ID or a company ID, in characters.
pub(super) const LONGEST_NAME: usize = 15;

const ANSI41_POSITION_INFORMATION: &str = "J-STD-036-A 8.2.3.2.19";

pub const RULES: &[Rule] = &[
    Rule {
        name: "missing-parameter",
        runs_on: &[Interface::E2, Interface::LspOrAnsi41, Interface::Map, Interface::Diameter],
        source: "NENA E2 8.1, 8.2, 9.3.10",
        sources_beyond_e2: &[
            on_lsp("J-STD-036-A 9.2"),
            on_ansi41("J-STD-036-A 8.2.2.1"),
            on_map("3GPP TS 29.002"),
            on_diameter("3GPP TS 29.172"),
        ],
        fires_when: "A mandatory parameter is absent.",
        effect: "The peer may reject the message or discard the position.",
        background: "A request must name its ESME and its type, a result must have a Position Result, and position information must have a time and a position. Each operation of LSP, ANSI-41, MAP and Diameter has a list of its own.",
        example: "Position Result is absent; it is mandatory",
        remedy: "Have the sender include the parameter that the finding names. An unknown-parameter note on the same message suggests that it was sent under a wrong tag.",
        checks: &[
            Check::Request(|part| missing(part, &part.component.operation.request)),
            Check::Result(missing_from_result),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: "duplicate-parameter",
        source: "J-STD-036-A 7.2",
        fires_when: "A parameter comes twice.",
        effect: "Receivers differ on which copy counts, so two hosts may show different values.",
        background: "Each parameter may appear once in a request or a result.",
        example: "Company ID comes twice; expected it once",
        remedy: "Send it once. If the two copies were meant as different parameters, correct the tag of one.",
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
        effect: "The call is not affected if the receiver ignores the parameter, as it should.",
        background: "Later revisions and vendors add parameters, and a receiver is meant to pass over those that it does not know. J-STD-036 itself has no location description.",
        example: "parameter [PRIVATE 9] is not in this profile; expected only the listed tags",
        remedy: "Confirm that the peer ignores the parameter, or stop sending it. If it is a listed parameter under a wrong tag, correct the tag.",
        checks: &[
            Check::Component(has_parameters),
            Check::Unread(
                |part, found| if found.parameter.is_none() { unknown(part, found.element) } else { None },
            ),
            Check::Location(|part, _| {
                if part.message.context.profile != Profile::JStd036 {
                    return None;
                }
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
        background: "The callback number, the ESRD (which names the cell sector) and the company ID are optional in a result, but the call taker relies on them.",
        example: "the position comes without Company ID; expected it where available",
        remedy: "Configure the MPC to send the parameter whenever it knows the value.",
        checks: &[Check::Position(expected_parameter)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "parameter-length",
        profiles: NENA_AND_ALI,
        source: "NENA E2 9.3",
        fires_when: "A one-octet parameter has another length.",
        effect: "The receiver may reject or misread the value.",
        background: "The request type, position result, position source and call status are one octet each.",
        example: "Position Result has 2 octets; expected 1",
        remedy: "Encode the value as a single octet, with no padding.",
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
        background: "A request names its caller in one of two ways: by the ESRK, a routing key lent to the call, or by the callback number, to which it may add the ESRD of the cell sector.",
        example: "the request has an ESRD without a callback number; expected an ESRK, or a callback number with an optional ESRD",
        remedy: "Have the ESME send only the ESRK if the call arrived with one, and otherwise the callback number.",
        checks: &[Check::Request(key_choice)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "empty-key",
        source: "J-STD-036-A 7.2",
        fires_when: "A key is empty outside a Test request.",
        effect: "The MPC cannot tell which caller is meant.",
        background: "Only a heartbeat, which is a Test request that checks the link, may have a key with no digits or only zeros.",
        example: "Emergency Services Routing Key is empty; only a Test request may have an empty key",
        remedy: "If it is meant as a heartbeat, send request type 4. Otherwise find out why the call's number did not reach the ESME.",
        checks: &[Check::Request(empty_key)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "undefined-value",
        severity: Severity::Warning,
        source: "NENA E2 9.3.2, 9.3.8, 9.3.14",
        fires_when: "A request type, position result or call status is undefined.",
        effect: "The receiver falls back on a default, which may hide a position.",
        background: "Request types run from 1 to 4 and position results from 1 to 10, and the call status has two short tables. A receiver reads any other value as a default.",
        example: "Position Result is 11, which counts as not-available; expected a listed value",
        remedy: "Map the value to a listed one. An MPC must translate ANSI-41's results above 9 rather than pass them on.",
        checks: &[
            Check::Request(|part| {
                defined(part, Parameter::RequestType, part.component.parameters.request_type?)
            }),
            Check::Component(|part| {
                defined(part, Parameter::PositionResult, part.component.parameters.position_result?)
            }),
            Check::Component(call_status_defined),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: "unlisted-position-source",
        severity: Severity::Note,
        source: "NENA E2 9.3.10.3",
        fires_when: "A position source is outside the table.",
        effect: "The PSAP cannot tell how the position was found.",
        background: "The position source says how the position was found. The table has 0 for unknown, 1 to 7 for network methods and 16 to 21 for handset methods.",
        example: "Position Source is 22, which counts as handset-unspecified; expected a listed value",
        remedy: "Confirm that the ALI knows the code, which may come from a later revision, or send the nearest listed one.",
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
        background: "A number begins with a header that gives its type, its nature, its numbering plan and its encoding. Each parameter has set values for these, and the encoding is always BCD.",
        example: "Emergency Services Routing Key has type 2; expected 4",
        remedy: "Correct the field that the finding names. An ESRK or ESRD has type 4, a callback number type 2, and a MIN or IMSI type 0.",
        checks: &[Check::Number(digits_header)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "digits-encoding",
        source: "NENA E2 9.3.3",
        fires_when: "A number's count and length disagree, or a digit is not decimal.",
        effect: "The receiver may read a different number.",
        background: "A number's header counts its digits, which follow two to an octet, the low half first.",
        example: "Emergency Services Routing Key has a digit that is not decimal; expected 0 to 9",
        remedy: "Count digits rather than octets, send only 0 to 9, and leave the filler of an odd number out of the count.",
        checks: &[Check::Number(digits_encoding)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "digits-count",
        source: "NENA E2 9.3.3; J-STD-036-A 7.2; SR/ALI 5.3.3 to 5.3.7, 5.3.11",
        fires_when: "A number does not have ten digits (nena and sr-ali), or an IMSI has over fifteen (every profile).",
        effect: "The ALI may cut or refuse the number, and the PSAP then cannot call back.",
        background: "An ALI keeps an ESRK, an ESRD, a callback number or a MIN as ten digits. An IMSI has at most fifteen.",
        example: "Callback Number has 11 digits; expected 10",
        remedy: "Send the ten-digit national number, without a leading 1 or a country code.",
        checks: &[Check::Number(digits_count)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "text-value",
        source: "J-STD-036-A 7.2",
        fires_when: "An ESME or company ID is empty, too long or not visible characters.",
        effect: "The MPC may refuse the ESME, or the PSAP sees a garbled carrier.",
        background: "The ESME ID and the company ID are each 1 to 15 visible ASCII characters.",
        example: "Company ID has 16 characters; expected 1 to 15 visible characters",
        remedy: "Correct the ID in the sender's configuration, and send no padding or final zero octet.",
        checks: &[Check::Name(text_value)],
        ..Rule::DEFAULT
    },
];

/// Counts a rule as exercised by any component with parameters.
fn has_parameters(part: &JudgedComponent<'_>) -> Judgement {
    if part.component.found.is_empty() { None } else { PASS }
}

fn unknown(part: &JudgedComponent<'_>, element: Element) -> Judgement {
    // In a broken message, what looks like a tag may be anything.
    require(part.message.package.is_malformed(), || {
        fault(format!("parameter {} is not in this profile; expected only the listed tags", element.tag()))
            .at(element.span())
    })
}

fn missing(part: &JudgedComponent<'_>, layout: &ParameterLayout) -> Judgement {
    if part.message.package.is_malformed() {
        return None;
    }
    let component = part.component;
    let inner = if component.has(Parameter::PositionInformation) {
        component.operation.position.mandatory
    } else {
        &[]
    };
    let lacking = |groups: &'static [&'static [Parameter]]| {
        groups.iter().find(|group| !group.iter().any(|one| component.has(*one)))
    };
    let absent = |group: &[Parameter], source| {
        let names: Vec<_> = group.iter().map(|one| one.name()).collect();
        let absent = fault(format!("{} is absent; it is mandatory", names.join(" or ")))
            .at(component.set_element.unwrap_or(component.element).span())
            .about(group[0]);
        Fault { source, ..absent }
    };
    if let Some(group) = lacking(layout.mandatory) {
        return fail(|| absent(group, component.operation.source));
    }
    let is_ansi41 = component.operation.protocol == Protocol::Ansi41;
    none_of(lacking(inner), |group| absent(group, is_ansi41.then_some(ANSI41_POSITION_INFORMATION)))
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

fn missing_from_result(part: &JudgedComponent<'_>) -> Judgement {
    let component = part.component;
    // A result with no request and no parameters may be to an operation other than the one presumed.
    let is_operation_guessed = part.request.is_none() && component.found.is_empty();
    if component.operation.name.is_none() || is_operation_guessed {
        return None;
    }
    missing(part, &component.operation.result)
}

fn expected_parameter(part: &JudgedComponent<'_>) -> Judgement {
    if part.has_placeholder_position() || part.message.package.is_malformed() {
        return None;
    }
    let asked = &part.request?.parameters;
    let kind = asked.request_type?.value;
    if kind == RequestType::Test {
        return PASS;
    }
    let lacks = |parameter| !part.component.has(parameter);
    let lacking = if asked.esrk.is_some() && lacks(Parameter::Callback) {
        Parameter::Callback
    } else if kind == RequestType::Initial && asked.esrd.is_none() && lacks(Parameter::Esrd) {
        Parameter::Esrd
    } else if lacks(Parameter::CompanyId) {
        Parameter::CompanyId
    } else {
        return PASS;
    };
    fail(|| {
        fault(format!("the position comes without {lacking}; expected it where available")).about(lacking)
    })
}

fn key_choice(part: &JudgedComponent<'_>) -> Judgement {
    let component = part.component;
    if component.operation.name != Operation::ESPOSREQ.name || part.message.package.is_malformed() {
        return None;
    }
    let has_esrk = component.has(Parameter::Esrk);
    let has_callback = component.has(Parameter::Callback);
    let seen = if has_esrk && has_callback {
        "both an ESRK and a callback number"
    } else if component.has(Parameter::Esrd) && !has_callback {
        "an ESRD without a callback number"
    } else if !has_esrk && !has_callback {
        "no key"
    } else {
        return PASS;
    };
    fail(|| {
        fault(format!("the request has {seen}; expected an ESRK, or a callback number with an optional ESRD"))
            .at(component.set_element.unwrap_or(component.element).span())
    })
}

fn empty_key(part: &JudgedComponent<'_>) -> Judgement {
    if part.component.parameters.request_type?.value == RequestType::Test {
        return None;
    }
    let is_key = |found: &&Found| matches!(found.parameter, Some(Parameter::Esrk | Parameter::Callback));
    let found = part.component.found.iter().filter(|found| found.is_read).find(is_key)?;
    let Number { parameter: key, is_empty_key, .. } = Number::of(part, found.parameter?, found.element);
    require(!is_empty_key, move || {
        fault(format!("{key} is empty; only a Test request may have an empty key"))
            .at(found.element.span())
            .about(key)
    })
}

fn call_status_defined(part: &JudgedComponent<'_>) -> Judgement {
    let status = part.component.parameters.call_status?;
    if !status.authorization.is_defined {
        return defined(part, Parameter::CallStatus, status.authorization);
    }
    defined(part, Parameter::CallStatus, status.authentication)
}

/// What the header of a number must say.
struct LawfulHeader {
    kind: u8,
    natures: RangeInclusive<u8>,
    plan: u8,
}

impl LawfulHeader {
    fn of(parameter: Parameter) -> Self {
        let telephone = |kind| Self { kind, natures: NATIONAL..=INTERNATIONAL, plan: TELEPHONY_PLAN };
        let identity = |plan| Self { kind: TYPE_NOT_USED, natures: INTERNATIONAL..=INTERNATIONAL, plan };
        match parameter {
            Parameter::Esrk | Parameter::Esrd => telephone(ROUTING_NUMBER),
            Parameter::Callback => telephone(DigitsField::CALLING_PARTY),
            Parameter::Min => identity(PLAN_NOT_APPLICABLE),
            _ => identity(LAND_MOBILE_PLAN),
        }
    }
}

fn digits_header(_: &JudgedComponent<'_>, number: &Number<'_>) -> Judgement {
    let field = number.field.as_ref()?;
    let lawful = LawfulHeader::of(number.parameter);
    let wrong = |what: &str, seen: u8, expected: RangeInclusive<u8>| {
        fail(|| {
            let expected: Vec<_> = expected.map(|value| value.to_string()).collect();
            number.fault(format!("has {what} {seen}; expected {}", expected.join(" or ")))
        })
    };
    if field.kind != lawful.kind {
        wrong("type", field.kind, lawful.kind..=lawful.kind)
    } else if !lawful.natures.contains(&field.nature) {
        wrong("nature", field.nature, lawful.natures)
    } else if field.plan != lawful.plan {
        wrong("numbering plan", field.plan, lawful.plan..=lawful.plan)
    } else if field.encoding != DigitsField::BCD {
        wrong("encoding", field.encoding, DigitsField::BCD..=DigitsField::BCD)
    } else {
        PASS
    }
}

fn digits_encoding(_: &JudgedComponent<'_>, number: &Number<'_>) -> Judgement {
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
}

fn digits_count(part: &JudgedComponent<'_>, number: &Number<'_>) -> Judgement {
    let field = number.field.as_ref()?;
    if field.body.len() != field.expected_length() {
        return None;
    }
    let count = field.count;
    if number.parameter == Parameter::Imsi {
        return require(count <= MOST_IMSI_DIGITS, || {
            number.fault(format!("has {count} digits; expected at most {MOST_IMSI_DIGITS}"))
        });
    }
    if part.message.context.profile == Profile::JStd036 {
        return None;
    }
    require(count == NUMBER_DIGITS, || number.fault(format!("has {count} digits; expected {NUMBER_DIGITS}")))
}

fn text_value(parameter: Parameter, span: Range<usize>, text: &[u8]) -> Judgement {
    let is_visible = text.iter().all(|c| matches!(c, b' '..=b'~'));
    require(is_visible && (1..=LONGEST_NAME).contains(&span.len()), move || {
        let seen = if is_visible {
            format!("{} characters", span.len())
        } else {
            "a character that is not visible".into()
        };
        fault(format!("{parameter} has {seen}; expected 1 to {LONGEST_NAME} visible characters"))
            .at(span)
            .about(parameter)
    })
}
