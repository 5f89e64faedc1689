//! What a call's trunk and its location report add to its conclusion.

use super::conclusion::named;
use super::leg_rungs::cause_name;
use super::words::optional;
use crate::base::text::plural;
use crate::calls::{Call, CallNode, FailureReason, Reception, Report, Trunk, Verdict};
use crate::codec::codes::PositionResult;
use crate::codec::message::ErrorName;
use crate::codec::operation::NodeRole;
use crate::pairing::Cause;
use crate::query::Context;

/// Nothing for a call that the router took at once, unless that is all there is to tell.
pub fn of_trunk(call: &Call, context: &Context) -> Option<String> {
    let trunk = call.trunk()?;
    let router = named(CallNode { role: NodeRole::Router, node: trunk.router }, call, context);
    let is_news = call.trunk_failure().is_some() || call.requests == 0 && call.phase.is_none();
    let clause = last_attempt(trunk, &router);
    match trunk.earlier_attempts {
        0 => is_news.then(|| format!("On the trunk, {clause}.")),
        count => Some(format!("After {}, {clause}.", plural(count, "refused IAM"))),
    }
}

fn last_attempt(trunk: &Trunk, router: &str) -> String {
    let cause = optional(trunk.release_cause.map(|cause| format!(" ({})", cause_name(cause))));
    match trunk.reception {
        Reception::Accepted | Reception::Unknown if trunk.is_dropped => {
            format!("{router} dropped the call{cause}")
        }
        Reception::Accepted => format!("{router} took the call"),
        Reception::Refused(_) => format!("{router} refused the call{cause}"),
        Reception::Aborted => {
            format!(
                "the circuit was freed{cause} after {}, with no answer from {router}",
                trunk.setup.length()
            )
        }
        Reception::Unanswered(Cause::NotDelivered) => format!("the IAM did not reach {router}"),
        Reception::Unanswered(cause) => format!("the IAM to {router} {}", no_answer(cause)),
        Reception::Unknown => format!("the capture does not show whether {router} took the call"),
    }
}

fn no_answer(cause: Cause) -> String {
    if cause == Cause::NoAnswer { "got no answer".into() } else { format!("got no answer ({cause})") }
}

pub fn of_key(call: &Call) -> Option<String> {
    call.core
        .as_ref()?
        .has_wrong_key
        .then(|| "The IAM did not carry the key that the MPC had assigned.".into())
}

/// Only where it may explain what the PSAP lacked.
pub fn of_report(call: &Call) -> Option<String> {
    let Some(report) = call.core.as_ref().and_then(|core| core.report) else {
        return (call.lacks_report && call.phase.is_none() && was_unknown_to_mpc(call))
            .then(|| "The capture holds location reports, but none that is known to be this call's.".into());
    };
    let hung_up = FailureReason::Declined(PositionResult::CallerDisconnected);
    let has_failure = call.failures.iter().any(|failure| failure.reason != hung_up);
    if call.verdict() == Verdict::Phase2 && !has_failure && call.slow_answers.is_empty() {
        return None;
    }
    let clauses: Vec<_> =
        [lateness(call, &report), failure(&report), estimate(call, &report)].into_iter().flatten().collect();
    (!clauses.is_empty())
        .then(|| format!("The location report ({}) {}.", report.operation, clauses.join(", and ")))
}

fn was_unknown_to_mpc(call: &Call) -> bool {
    call.failures.iter().any(|failure| {
        matches!(
            failure.reason,
            FailureReason::Declined(PositionResult::NotAvailable)
                | FailureReason::Error(ErrorName::UnrecognizedKey)
        )
    })
}

fn lateness(call: &Call, report: &Report) -> Option<String> {
    let asked = call.first_request?.time;
    (report.sent > asked).then(|| format!("came {} after the first E2 request", report.sent - asked))
}

fn failure(report: &Report) -> Option<String> {
    match report.reception {
        Reception::Accepted | Reception::Unknown => None,
        Reception::Refused(None | Some(ErrorName::Undefined)) => Some("was refused".into()),
        Reception::Refused(Some(error)) => Some(format!("was answered with the error {error}")),
        Reception::Aborted => Some("was aborted".into()),
        Reception::Unanswered(cause) => Some(no_answer(cause)),
    }
}

fn estimate(call: &Call, report: &Report) -> Option<String> {
    if !report.has_estimate {
        return Some("held no position".into());
    }
    (report.reception == Reception::Accepted && call.phase.is_none())
        .then(|| "gave the MPC a position".into())
}
