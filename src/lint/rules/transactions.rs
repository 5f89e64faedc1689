//! Rules on requests and their answers.

use crate::calls::blame;
use crate::codec::ansi_tcap::Component;
use crate::codec::codes::PositionResult;
use crate::codec::parameters::Parameter;
use crate::lint::rule::*;
use crate::pairing::Missed;
use crate::pairing::{Cause, Kind, Orphan, Outcome, Party, Transaction};

pub const RULES: &[Rule] = &[
    Rule {
        name: "unanswered-request",
        beyond_e2: true,
        source: "NENA E2 4.1, 8.2",
        fires_when: "A request has the outcome unanswered. It is only a note where another link's query for that key, within 2 s, was answered.",
        effect: "The PSAP gets no position.",
        checks: &[Check::Sequence(unanswered)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "slow-response",
        severity: Severity::Warning,
        beyond_e2: true,
        source: "SR/ALI 3.3.3; J-STD-036-A chapters 8, 9",
        fires_when: "An answer comes after the response timer, or after its operation's own.",
        effect: "The PSAP gets stale data until it asks again.",
        checks: &[Check::Answer(|transaction, _, context| {
            let latency = transaction.latency().filter(|_| {
                is_sure(transaction)
                    && !(transaction.is_e2() && transaction.is_late() && context.profile == Profile::SrAli)
            })?;
            let timer = transaction.response_timer(&context.settings.timers)?;
            require(!transaction.is_slow, || {
                fault(format!("the answer took {latency}; expected it within the response timer of {timer}"))
                    .by(blame::for_wait(transaction))
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "late-response",
        profiles: ALI,
        source: "SR/ALI 3.3.3",
        fires_when: "An answer comes after the accept timer.",
        effect: "The ESME throws the position away.",
        checks: &[Check::Answer(|transaction, _, context| {
            let latency = transaction.latency().filter(|_| is_sure(transaction))?;
            require(!transaction.is_late(), || {
                fault(format!(
                    "the answer took {latency}; expected it within the accept timer of {}",
                    context.settings.timers.accept
                ))
                .by(blame::for_wait(transaction))
            })
        })],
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
        source: "J-STD-036-A 7.1.2",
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
        source: "NENA E2 9.1.2; SR/ALI appendix B",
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
        checks: &[Check::Message(|subject, _| {
            let id = subject
                .package
                .tid_element
                .filter(|_| subject.package.kind.is_some_and(|kind| kind.is_query()))?;
            none_of(subject.reuses, |open| {
                fault(format!(
                    "the ID is still in use by the request in frame {}; expected a new one",
                    open.frame
                ))
                .at(id.value())
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "component-id-mismatch",
        source: "NENA E2 9.2.3",
        fires_when: "An answer's component ID is not its request's.",
        effect: "A strict ESME throws the answer away.",
        checks: &[Check::Answer(|transaction, answer, _| {
            let (asked, echoed, element) =
                (transaction.invoke_id.filter(|_| is_sure(transaction))?, answer?.id?, answer?.id_element?);
            require(asked == echoed, || {
                fault(format!("the answer has component ID {echoed}; expected {asked}")).at(element.span())
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "result-mismatch",
        severity: Severity::Warning,
        source: "NENA E2 6",
        fires_when: "A heartbeat gets a result other than Test, or a real request gets Test.",
        effect: "The ESME may take a good link for a bad one, or a caller goes unlocated.",
        checks: &[Check::Answer(|transaction, answer, _| {
            let result = answer?
                .parameters
                .position_result
                .filter(|result| result.is_defined && is_sure(transaction))?
                .value;
            let (holds, expected) = match transaction.kind? {
                Kind::Heartbeat => (result == PositionResult::Test, "test"),
                Kind::Position => (result != PositionResult::Test, "a position or a reason"),
                Kind::Test => return None,
            };
            require(holds, || {
                on(
                    answer,
                    Parameter::PositionResult,
                    format!(
                        "a {} request got the result {result}; expected {expected}",
                        transaction.kind.unwrap_or(Kind::Position)
                    ),
                )
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "callback-mismatch",
        severity: Severity::Warning,
        source: "plausibility",
        fires_when: "An answer names another callback than was asked for.",
        effect: "The PSAP may be given another caller's position.",
        checks: &[Check::Answer(|transaction, answer, context| {
            let (asked, named) = (
                transaction.parameters.callback.filter(|_| is_sure(transaction))?,
                answer?.parameters.callback?,
            );
            require(asked.may_be_same_number(named), || {
                let [asked, named] = [asked, named].map(|number| {
                    context.redactor.as_ref().map_or(number, |redactor| redactor.number(number))
                });
                on(
                    answer,
                    Parameter::Callback,
                    format!("the answer names callback {named}; expected {asked}"),
                )
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "wrong-direction",
        source: "NENA E2 8.1, 8.2",
        fires_when: "The MPC queries, or the ESME answers.",
        effect: "The peer rejects it, and may drop the link.",
        checks: &[Check::Message(|subject, _| {
            let (asks, sender) =
                (subject.package.kind?.is_query(), subject.link.party(subject.message.origin.side));
            let expected = if asks { Party::Esme } else { subject.answers.first().map(|_| Party::Mpc)? };
            require(sender == expected, || {
                fault(format!(
                    "the {} sent {}; only the {} does",
                    sender.title(),
                    if asks { "a query" } else { "an answer" },
                    expected.title()
                ))
                .at(0..1)
            })
        })],
        ..Rule::DEFAULT
    },
];

/// The answer is known to be to this request.
fn is_sure(transaction: &Transaction) -> bool {
    transaction.request.is_some() && !transaction.may_lack_request() && !transaction.evidence.ambiguous
}

fn on(answer: Option<&Component>, parameter: Parameter, message: String) -> Fault {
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
    let (request, evidence) = (settled.transaction, settled.transaction.evidence);
    // These have a finding of their own.
    let is_explained = request.is_reversed || evidence.ambiguous || evidence.answered_elsewhere;
    request
        .operation
        .name
        .filter(|_| !is_explained && !matches!(request.outcome, Outcome::Unknown | Outcome::Orphan))?;
    none_of(request.cause, |cause| {
        let why = match cause {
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
        let timer = if request.is_e2() { "accept timer" } else { "operation's timer" };
        let remark = if settled.has_twin {
            " (another link's query for this key was or may have been answered)"
        } else if evidence.missed == Some(Missed::LaterPackets) {
            " (no other packet on this link confirms it)"
        } else {
            ""
        };
        let message = format!(
            "no answer ({cause}): {why}; expected one within the {timer} of {}{remark}",
            request.deadline - request.time()
        );
        Fault { is_lawful: settled.has_twin, ..fault(message).by(blame::for_wait(request)) }
    })
}
