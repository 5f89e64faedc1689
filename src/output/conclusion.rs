//! A call's conclusion in words: what the PSAP got, and whose side failed.

use super::describe::position;
use super::words::optional;
use crate::base::text::plural;
use crate::base::time::Elapsed;
use crate::calls::{Call, FailureReason, Verdict};
use crate::codec::codes::{ErrorName, PositionResult};
use crate::pairing::Cause;

pub fn conclusion(call: &Call) -> String {
    let after = |wait: Option<Elapsed>| optional(wait.map(|wait| format!(" after {wait}")));
    let place = optional(position(&call.parameters));
    let failures = failures(call);
    let aside = if failures.is_empty() { String::new() } else { format!(" Also, {failures}.") };
    match call.verdict() {
        Verdict::Phase2 => format!(
            "The MPC gave a Phase II position{}; the best was {place}.{aside}",
            after(call.first_phase2)
        ),
        Verdict::Phase1 => format!(
            "The MPC gave only a cell sector (Phase I){}: {place}.{aside}",
            after(call.first_position)
        ),
        Verdict::Unknown if call.requests == 0 => {
            "The capture holds no E2 request for this call, so it cannot tell what the PSAP got.".into()
        }
        Verdict::Unknown => format!("The capture cannot tell whether the PSAP got a position: {failures}."),
        Verdict::NoPosition => format!("The PSAP got no position: {failures}. {}", sides_at_fault(call)),
    }
}

fn sides_at_fault(call: &Call) -> String {
    let sides: Vec<_> = call.failed_sides().into_iter().map(|side| format!("the {}", side.title())).collect();
    if sides.is_empty() {
        "The packets do not show a side at fault.".into()
    } else {
        format!("The failure lies with {}.", sides.join(" and "))
    }
}

fn failures(call: &Call) -> String {
    let mut clauses = Vec::new();
    for failure in &call.failures {
        let hung_up_once_located = call.phase.is_some()
            && failure.reason == FailureReason::Declined(PositionResult::CallerDisconnected);
        if !hung_up_once_located {
            clauses.push(failure_clause(failure.reason, failure.requests));
        }
    }
    clauses.join("; ")
}

fn failure_clause(reason: FailureReason, count: u32) -> String {
    let requests = plural(count, "request");
    match reason {
        FailureReason::NoAnswer(Cause::PeerSilent) => {
            format!("the MPC acknowledged {requests} and never answered")
        }
        FailureReason::NoAnswer(Cause::NotDelivered) => format!("{requests} went unacknowledged"),
        FailureReason::ClosedUndelivered => {
            format!("{requests} went unacknowledged until the link closed")
        }
        FailureReason::ClosedBy(by) => {
            format!("the {} closed the link with {requests} open", by.title())
        }
        FailureReason::NoAnswer(Cause::CaptureGap) => {
            format!("the capture may have missed the answer to {requests}")
        }
        FailureReason::NoAnswer(Cause::CaptureEnded) => format!("the capture ended with {requests} open"),
        FailureReason::NoAnswer(..) => format!("{requests} got no answer, and no acknowledgements show why"),
        FailureReason::LateAnswer | FailureReason::LateDelivery => {
            format!("the answer to {requests} came after the accept timer")
        }
        FailureReason::WrongLink => {
            format!("the MPC answered {requests} on another link, where the ESME does not look")
        }
        FailureReason::Error(ErrorName::Undefined) => {
            format!("the MPC answered {requests} with an undefined error")
        }
        FailureReason::Error(error) => format!("the MPC answered {requests} with the error {error}"),
        FailureReason::Rejected => format!("the MPC rejected {requests}"),
        FailureReason::Aborted => format!("the MPC's side aborted {requests}"),
        FailureReason::Declined(result) => format!("the MPC answered {requests} with {result}"),
        FailureReason::Unusable => format!("the MPC answered {requests} without a usable position"),
        FailureReason::Ambiguous => {
            format!("{requests} shared a transaction ID, so the answer may be another caller's")
        }
    }
}
