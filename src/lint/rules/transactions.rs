//! Rules on requests and their answers.

use super::encoding::is_esposreq;
use crate::base::time::Elapsed;
use crate::calls::blame;
use crate::codec::Asked;
use crate::codec::ansi_tcap::Component;
use crate::codec::codes::PositionResult;
use crate::codec::operation::Answer;
use crate::codec::parameters::Parameter;
use crate::lint::rule::*;
use crate::pairing::{Cause, DecodedMessage, Kind, Missed, Orphan, Outcome, Party, Transaction, Twin};

/// The most that the MPC's position timer may be set to.
const LONGEST_ROUTING: Elapsed = Elapsed::seconds(5);
const DUPLICATES_MAY_BE_IGNORED: &str = "NENA E2 4.1";

pub const RULES: &[Rule] = &[
    Rule {
        name: "unanswered-request",
        beyond_e2: true,
        source: "SR/ALI 3.3; NENA E2 7",
        sources_beyond_e2: Some(SourcesBeyondE2 {
            lsp: "J-STD-036-A 9.2",
            ansi41: "J-STD-036-A 8.2.2.1, table 8-72",
        }),
        fires_when: "A request has the outcome unanswered. It is only a note where it is a duplicate, or the capture may have missed the twin that would make it one.",
        effect: "The PSAP gets no position.",
        checks: &[Check::Sequence(unanswered)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "slow-response",
        severity: Severity::Warning,
        beyond_e2: true,
        source: "SR/ALI 3.3.3",
        sources_beyond_e2: Some(SourcesBeyondE2 { lsp: "J-STD-036-A 9.2", ansi41: "J-STD-036-A table 8-72" }),
        fires_when: "An answer comes after the response timer, or after its operation's own.",
        effect: "The PSAP gets stale data until it asks again.",
        checks: &[Check::Answer(slow_response)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "late-response",
        profiles: ALI,
        source: "SR/ALI 3.3.3",
        fires_when: "An answer comes after the accept timer.",
        effect: "The ESME throws the position away.",
        checks: &[Check::Answer(late_response)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "orphan-response",
        source: "J-STD-036-A 7.1.2",
        fires_when: "An answer is to no request.",
        effect: "It is thrown away; some real request may have gone without.",
        checks: &[Check::Answer(|transaction, _, _| {
            orphan(transaction, |why| {
                (why == Orphan::Unasked).then(|| "answers no request; expected the ID of an open one".into())
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "duplicate-response",
        source: "implied by ANSI T1.114",
        fires_when: "A request gets a second answer.",
        effect: "If the ID is in use again, a caller gets another's position.",
        checks: &[Check::Answer(|transaction, _, _| {
            orphan(transaction, |why| {
                (why == Orphan::SecondAnswer).then(|| "is answered a second time; expected one answer".into())
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "wrong-link-response",
        source: "SR/ALI appendix B",
        fires_when: "An answer comes on another link of the same MPC.",
        effect: "The ESME that asked never gets the position.",
        checks: &[Check::Answer(|transaction, _, _| {
            orphan(transaction, |why| {
                let Orphan::WrongLink(asked) = why else { return None };
                Some(format!(
                    "is answered on link {}; expected it on link {}, where it was asked",
                    transaction.link.0, asked.0
                ))
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "transaction-id-reused",
        source: "NENA E2 9.1.2",
        fires_when: "An ID is used again before its answer or its accept timer.",
        effect: "One caller's position may be given for another.",
        checks: &[Check::Message(transaction_id_reused)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "component-id-mismatch",
        source: "NENA E2 9.2.3",
        fires_when: "An answer's component ID is not its request's.",
        effect: "A strict ESME throws the answer away.",
        checks: &[Check::Answer(component_id_mismatch)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "result-mismatch",
        severity: Severity::Warning,
        source: "NENA E2 6; J-STD-036-A 7.2",
        fires_when: "A heartbeat gets a result other than Test, or a real request gets Test.",
        effect: "The ESME may take a good link for a bad one, or a caller goes unlocated.",
        checks: &[Check::Answer(result_mismatch)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "callback-mismatch",
        severity: Severity::Warning,
        source: "plausibility",
        fires_when: "An answer names another callback than was asked for.",
        effect: "The PSAP may be given another caller's position.",
        checks: &[Check::Answer(callback_mismatch)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "reject-missing",
        severity: Severity::Warning,
        source: "J-STD-036-A 7.1.2",
        fires_when: "The MPC gives a result to a request with a wrong operation code or a missing mandatory parameter.",
        effect: "The ESME's fault stays hidden until it meets a stricter MPC, and then calls go unlocated.",
        checks: &[Check::Answer(reject_missing)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "test-position-missing",
        severity: Severity::Warning,
        profiles: ALI,
        source: "SR/ALI 3.4",
        fires_when: "A Test request with a real key gets a result with no position, even the result Test.",
        effect: "The test does not show that a caller's position would reach the PSAP.",
        checks: &[Check::Result(test_position_missing)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "slow-routing",
        severity: Severity::Warning,
        beyond_e2: true,
        source: "J-STD-036-A table 8-72",
        fires_when: "An emergency orreq is answered after more than 5 s.",
        effect: "The voice call waits at the switch, and a caller who hears nothing may hang up.",
        checks: &[Check::Answer(slow_routing)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "wrong-direction",
        source: "NENA E2 8.1, 8.2",
        fires_when: "The MPC queries, or the ESME answers.",
        effect: "The peer rejects it, and may drop the link.",
        checks: &[
            Check::Message(wrong_direction),
            Check::MistakenRoles(|| {
                fail(|| fault("the MPC sent the link's first query; only the ESME sends queries"))
            }),
        ],
        ..Rule::DEFAULT
    },
];

/// The answer is known to be to this request.
pub(super) fn is_surely_paired(transaction: &Transaction) -> bool {
    transaction.request.is_some() && !transaction.may_lack_request() && !transaction.evidence.ambiguous
}

fn fault_in_answer(answer: Option<&Component>, parameter: Parameter, message: String) -> Fault {
    Fault {
        span: answer.and_then(|answer| Some(answer.element_of(parameter)?.span())),
        ..fault(message).about(parameter)
    }
}

fn orphan(transaction: &Transaction, flaw: impl FnOnce(Orphan) -> Option<String>) -> Judgement {
    if transaction.outcome == Outcome::Orphan && transaction.may_lack_request() {
        return None;
    }
    none_of(transaction.orphan.and_then(flaw), |flaw| {
        fault(format!("transaction {} {flaw}", transaction.tid))
    })
}

fn unanswered(settled: &InSequence<'_>, _: &RuleContext) -> Judgement {
    let request = settled.transaction;
    let evidence = request.evidence;
    // These have a finding of their own.
    let is_explained = request.is_reversed || evidence.ambiguous || evidence.answered_elsewhere;
    let is_undecided = matches!(request.outcome, Outcome::Unknown | Outcome::Orphan);
    if request.operation.name.is_none() || is_explained || is_undecided {
        return None;
    }
    none_of(request.cause, |cause| {
        let why = match cause {
            Cause::NotDelivered if evidence.unavailable => {
                "the network said that its destination was unavailable".into()
            }
            Cause::PeerSilent if request.is_on_ss7() => {
                format!(
                    "the next hop acknowledged it, and the {} said nothing",
                    request.responder_party().title()
                )
            }
            Cause::NoAnswer if evidence.answer_undelivered => {
                "it was answered, but the answer was lost or the requester closed its association first"
                    .into()
            }
            Cause::NoAnswer if evidence.acked.is_some() => {
                "the next hop acknowledged it, but nothing shows whether it went further".into()
            }
            Cause::AnswerLost => {
                format!("the {} answered, but an STP did not pass that on", request.responder_party().title())
            }
            Cause::LinkClosed => {
                format!("the {} closed the link first", evidence.closed_by.map_or("peer", Party::title))
            }
            Cause::NotDelivered if evidence.returned => "SCCP returned it undelivered".into(),
            Cause::NotDelivered => "it was never acknowledged".into(),
            Cause::PeerSilent => {
                format!("it was acknowledged, and the {} said nothing", request.responder_party().title())
            }
            _ => "no acknowledgements show whether it arrived".into(),
        };
        let timer = match request.operation.answer {
            _ if request.is_e2() => "the accept timer of ",
            Answer::Within(_) => "the operation's timer of ",
            Answer::Due | Answer::NotDue => "",
        };
        let remark = match settled.twin {
            Some(Twin::Located) => " (a duplicate: the same call's request on another link got the position)",
            Some(Twin::Unknown) => {
                " (perhaps a duplicate: the capture may have missed a twin on another link)"
            }
            None if evidence.missed == Some(Missed::LaterPackets) => {
                " (no other packet on this link confirms it)"
            }
            None => "",
        };
        let message = format!(
            "no answer ({cause}): {why}; expected one within {timer}{}{remark}",
            request.deadline - request.time()
        );
        let is_lawful = settled.twin.is_some();
        Fault {
            is_lawful,
            source: is_lawful.then_some(DUPLICATES_MAY_BE_IGNORED),
            ..fault(message).by(blame::for_wait(request))
        }
    })
}

fn slow_response(transaction: &Transaction, _: Option<&Component>, context: &RuleContext) -> Judgement {
    let is_reported_as_late =
        transaction.is_e2() && transaction.is_late() && context.profile == Profile::SrAli;
    if !is_surely_paired(transaction) || is_reported_as_late || routes_emergency_call(transaction) {
        return None;
    }
    let latency = transaction.latency()?;
    let timer = transaction.response_timer(&context.settings.timers)?;
    require(!transaction.is_slow, || {
        let whose = if transaction.is_e2() { "response" } else { "operation's" };
        fault(format!("the answer took {latency}; expected it within the {whose} timer of {timer}"))
            .by(blame::for_wait(transaction))
    })
}

fn late_response(transaction: &Transaction, _: Option<&Component>, context: &RuleContext) -> Judgement {
    if !is_surely_paired(transaction) {
        return None;
    }
    let latency = transaction.latency()?;
    let timer = context.settings.timers.accept;
    require(!transaction.is_late(), || {
        fault(format!("the answer took {latency}; expected it within the accept timer of {timer}"))
            .by(blame::for_wait(transaction))
    })
}

fn routes_emergency_call(transaction: &Transaction) -> bool {
    Asked::new(transaction.operation, &transaction.parameters).emergency.is_some()
}

fn slow_routing(transaction: &Transaction, _: Option<&Component>, _: &RuleContext) -> Judgement {
    if !routes_emergency_call(transaction) || !is_surely_paired(transaction) {
        return None;
    }
    let latency = transaction.latency()?;
    require(latency <= LONGEST_ROUTING, || {
        fault(format!("the emergency orreq was answered after {latency}; expected at most {LONGEST_ROUTING}"))
            .by(blame::for_wait(transaction))
    })
}

fn reject_missing(transaction: &Transaction, answer: Option<&Component>, _: &RuleContext) -> Judgement {
    if !is_surely_paired(transaction) || transaction.is_reversed {
        return None;
    }
    let asked = &transaction.parameters;
    let flaw = if !transaction.operation_code.is_some_and(is_esposreq) {
        "a wrong operation code"
    } else if asked.esme_id.is_none() {
        "no ESME Identification"
    } else if asked.request_type.is_none() {
        "no Position Request Type"
    } else {
        return None;
    };
    require(!answer?.is_result(), || fault(format!("a request with {flaw} got a result; expected a Reject")))
}

fn test_position_missing(part: &JudgedComponent<'_>) -> Judgement {
    let request = part.request.filter(|request| request.kind == Some(Kind::Test))?;
    let result = part.component.parameters.position_result?.value;
    let is_there = part.component.has(Parameter::Position);
    let has_own_finding = part.message.package.is_malformed() || result.promises_position() && !is_there;
    if has_own_finding || !is_surely_paired(request) {
        return None;
    }
    require(is_there && !part.has_placeholder_position(), || {
        let message = format!("a test call got the result {result} and no position; expected a position");
        fault_in_answer(Some(part.component), Parameter::PositionResult, message)
    })
}

fn transaction_id_reused(subject: &DecodedMessage<'_>, _: &RuleContext) -> Judgement {
    if !subject.package.kind?.is_query() {
        return None;
    }
    let id = subject.package.tid_element?;
    none_of(subject.reuses, |open| {
        fault(format!("the ID is still in use by the request in frame {}; expected a new one", open.frame))
            .at(id.value())
    })
}

fn component_id_mismatch(
    transaction: &Transaction,
    answer: Option<&Component>,
    _: &RuleContext,
) -> Judgement {
    if !is_surely_paired(transaction) {
        return None;
    }
    let asked = transaction.invoke_id?;
    let echoed = answer?.id?;
    let element = answer?.id_element?;
    require(asked == echoed, || {
        fault(format!("the answer has component ID {echoed}; expected {asked}")).at(element.span())
    })
}

fn result_mismatch(transaction: &Transaction, answer: Option<&Component>, _: &RuleContext) -> Judgement {
    let result = answer?.parameters.position_result?;
    if !result.is_defined || !is_surely_paired(transaction) {
        return None;
    }
    let kind = transaction.kind?;
    let expected = match kind {
        Kind::Heartbeat => "test",
        Kind::Position => "a position or a reason",
        Kind::Test => return None,
    };
    let got_test = result.value == PositionResult::Test;
    let wants_test = kind == Kind::Heartbeat;
    require(got_test == wants_test, || {
        let message = format!("a {kind} request got the result {}; expected {expected}", result.value);
        fault_in_answer(answer, Parameter::PositionResult, message)
    })
}

fn callback_mismatch(
    transaction: &Transaction,
    answer: Option<&Component>,
    context: &RuleContext,
) -> Judgement {
    if !is_surely_paired(transaction) {
        return None;
    }
    let asked = transaction.parameters.callback?;
    let named = answer?.parameters.callback?;
    require(asked.may_be_same_number(named), || {
        let shown = |number| context.redactor.as_ref().map_or(number, |redactor| redactor.number(number));
        let message = format!("the answer names callback {}; expected {}", shown(named), shown(asked));
        fault_in_answer(answer, Parameter::Callback, message)
    })
}

fn wrong_direction(subject: &DecodedMessage<'_>, _: &RuleContext) -> Judgement {
    let is_query = subject.package.kind?.is_query();
    if !is_query && subject.answers.is_empty() {
        return None;
    }
    let sender = subject.link.party(subject.message.origin.side);
    let expected = if is_query { Party::Esme } else { Party::Mpc };
    require(sender == expected, || {
        let sent = if is_query { "a query" } else { "an answer" };
        fault(format!("the {} sent {sent}; only the {} does", sender.title(), expected.title())).at(0..1)
    })
}
