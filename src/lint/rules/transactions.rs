//! Rules on requests and their answers.

use super::encoding::is_esposreq;
use crate::base::time::Elapsed;
use crate::calls::blame;
use crate::codec::Asked;
use crate::codec::codes::PositionResult;
use crate::codec::message::{Component, Stage};
use crate::codec::operation::Answer;
use crate::codec::parameters::Parameter;
use crate::lint::rule::*;
use crate::pairing::{Cause, DecodedMessage, Kind, Missed, Orphan, Outcome, Party, Transaction, Twin};

pub const LATE_RESPONSE: &str = "late-response";
pub const SLOW_ROUTING: &str = "slow-routing";

/// The most that the MPC's position timer may be set to.
const LONGEST_ROUTING: Elapsed = Elapsed::seconds(5);
const DUPLICATES_MAY_BE_IGNORED: &str = "NENA E2 4.1";

pub const RULES: &[Rule] = &[
    Rule {
        name: "unanswered-request",
        runs_on: ON_ANSI_TCAP,
        source: "SR/ALI 3.3; NENA E2 7",
        sources_beyond_e2: &[on_lsp("J-STD-036-A 9.2"), on_ansi41("J-STD-036-A 8.2.2.1, table 8-72")],
        fires_when: "A request has the outcome unanswered. It is only a note where it is a duplicate, which the MPC may ignore (NENA E2 4.1), or where the capture may have missed the twin that would make it one.",
        effect: "The PSAP gets no position.",
        background: "Every request is due a result, an error or a Reject. The finding says how far the request got, and names a side only where the packets show one.",
        example: "no answer (peer-silent): it was acknowledged, and the MPC said nothing; expected one within the accept timer of 15 s",
        remedy: "If the request was acknowledged, seek its transaction ID in the responder's log. If it was not delivered, look at the network and its firewalls. If the link closed, ask the side that closed it.",
        checks: &[Check::Sequence(unanswered)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "slow-response",
        severity: Severity::Warning,
        runs_on: ON_ANSI_TCAP,
        source: "SR/ALI 3.3.3",
        sources_beyond_e2: &[on_lsp("J-STD-036-A 9.2"), on_ansi41("J-STD-036-A table 8-72")],
        fires_when: "An answer comes after the response timer, or after its operation's own. An answer that late-response or slow-routing judges is left to that rule, if it is on.",
        effect: "The PSAP gets stale data until it asks again.",
        background: "The ESME waits for the response timer, 10 s by default, and then gives the PSAP what it already has. Most LSP and ANSI-41 operations have timers of their own.",
        example: "the answer took 10.001 s; expected it within the response timer of 10 s",
        remedy: "Have the MPC answer with the cell sector or the last known position before the timer ends. `e2shark calls --timeline` shows which leg took the time.",
        checks: &[Check::Answer(slow_response)],
        ..Rule::DEFAULT
    },
    Rule {
        name: LATE_RESPONSE,
        profiles: ALI,
        source: "SR/ALI 3.3.3",
        fires_when: "An answer comes after the accept timer.",
        effect: "The ESME throws the position away.",
        background: "An SR/ALI host forgets a request when the accept timer ends, by default after 15 s.",
        example: "the answer took 15.001 s; expected it within the accept timer of 15 s",
        remedy: "Have the MPC stop waiting for its position equipment sooner, and answer with what it has.",
        checks: &[Check::Answer(late_response)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "orphan-response",
        source: "J-STD-036-A 7.1.2",
        fires_when: "An answer is to no request.",
        effect: "It is thrown away; some real request may have gone without.",
        background: "An answer must carry the transaction ID of a request that is still open on its link.",
        example: "transaction 00000002 answers no request; expected the ID of an open one",
        remedy: "Have the MPC copy the request's ID octet for octet, and drop the answers that it still holds when a link closes.",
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
        background: "A Response ends its transaction, after which the ESME may use the ID for another caller.",
        example: "transaction 0a0b0c0d is answered a second time; expected one answer",
        remedy: "Have the MPC answer once, and keep a better position for the next rebid.",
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
        fires_when: "An answer comes on another TCP link of the same MPC.",
        effect: "The ESME that asked never gets the position.",
        background: "An MPC often has links to several ALI hosts, and a transaction ID means something only on the link where it was sent.",
        example: "transaction 0a0b0c0d is answered on link 2; expected it on link 1, where it was asked",
        remedy: "Have the MPC keep each request by its connection as well as its ID, and answer on that connection.",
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
        background: "The transaction ID is all that ties an answer to its request, so two open requests on a link must not share one.",
        example: "the ID is still in use by the request in frame 8; expected a new one",
        remedy: "Have the ESME take each ID from a counter, and give a retry a new one.",
        checks: &[Check::Message(transaction_id_reused)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "component-id-mismatch",
        source: "NENA E2 9.2.3",
        fires_when: "An answer's component ID is not its request's.",
        effect: "A strict ESME throws the answer away.",
        background: "An answer echoes the component ID of the request, as well as its transaction ID.",
        example: "the answer has component ID 2; expected 1",
        remedy: "Have the MPC copy the ID from the request rather than send a fixed value.",
        checks: &[Check::Answer(component_id_mismatch)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "result-mismatch",
        severity: Severity::Warning,
        source: "NENA E2 6; J-STD-036-A 7.2",
        fires_when: "A heartbeat gets a result other than Test, or a real request gets Test.",
        effect: "The ESME may take a good link for a bad one, or a caller goes unlocated.",
        background: "A heartbeat is a Test request with an empty key, and its answer is the result Test (10). That result tells a real request nothing.",
        example: "a position request got the result test; expected a position or a reason",
        remedy: "Have the MPC answer every heartbeat with Test. It must not pass on ANSI-41's result 10, which there means a system failure.",
        checks: &[Check::Answer(result_mismatch)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "callback-mismatch",
        severity: Severity::Warning,
        source: "plausibility",
        fires_when: "An answer names another callback than was asked for.",
        effect: "The PSAP may be given another caller's position.",
        background: "When the ESME asks by callback number, an answer that names a number should name the same one.",
        example: "the answer names callback 3035550142; expected 3035550143",
        remedy: "Find both numbers in the MPC's log, and check that it looks the call up by the callback number and not by the ESRD alone.",
        checks: &[Check::Answer(callback_mismatch)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "reject-missing",
        severity: Severity::Warning,
        source: "J-STD-036-A 7.1.2",
        fires_when: "The MPC gives a result to a request with a wrong operation code or a missing mandatory parameter.",
        effect: "The ESME's fault stays hidden until it meets a stricter MPC, and then calls go unlocated.",
        background: "A request that breaks the protocol is due a Reject, so that its sender learns of the fault.",
        example: "a request with no ESME Identification got a result; expected a Reject",
        remedy: "Mend the ESME's request first, since its callers are located only by the MPC's leniency. Then have the MPC reject such requests.",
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
        background: "A test call is a Test request with a real key. Unlike a heartbeat, it is meant to try the whole path of a position.",
        example: "a test call got the result test and no position; expected a position",
        remedy: "Give the test key a position in the MPC, and have the MPC return it.",
        checks: &[Check::Result(test_position_missing)],
        ..Rule::DEFAULT
    },
    Rule {
        name: SLOW_ROUTING,
        severity: Severity::Warning,
        runs_on: ON_ANSI_TCAP,
        source: "J-STD-036-A table 8-72",
        fires_when: "An emergency orreq is answered after more than 5 s.",
        effect: "The voice call waits at the switch, and a caller who hears nothing may hang up.",
        background: "The switch sends the MPC an ANSI-41 origination request (orreq) to learn where to route a 9-1-1 call. The MPC may wait 3 to 5 s for a position before it answers.",
        example: "the emergency orreq was answered after 5.001 s; expected at most 5 s",
        remedy: "Set the MPC's position timer (POST) so that the answer leaves within 5 s, and route by the cell sector when it ends.",
        checks: &[Check::Answer(slow_routing)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "wrong-direction",
        source: "NENA E2 8.1, 8.2",
        fires_when: "The MPC queries, or the ESME answers.",
        effect: "The peer rejects it, and may drop the link.",
        background: "On E2 only the ESME asks and only the MPC answers. The ESME is taken to be the side that sends the link's first position request or, until there is one, its first query.",
        example: "the MPC sent a query; only the ESME does",
        remedy: "Turn off the MPC's own heartbeats and requests. It should only answer those of the ESME.",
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
            Answer::Awaited(_) | Answer::Due | Answer::NotDue => "",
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
    let is_left_to_another = (context.running.late_response && transaction.is_e2() && transaction.is_late())
        || (context.running.slow_routing && routes_emergency_call(transaction));
    if !is_surely_paired(transaction) || is_left_to_another {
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
    if subject.package.stage != Some(Stage::Opens) {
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
    let is_query = subject.package.stage? == Stage::Opens;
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
