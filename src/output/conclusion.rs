//! A call's conclusion in words: what the PSAP got, and whose side failed.

use super::describe::{described_place, position};
use super::leg_conclusion;
use super::words::{joined, node, optional};
use crate::base::text::{Count, plural};
use crate::base::time::Elapsed;
use crate::calls::blame::{self, FailedSide};
use crate::calls::{
    Call, CallNode, CoreFailure, CoreFault, Failure, FailureReason, PositionDelivery, Verdict,
};
use crate::codec::codes::PositionResult;
use crate::codec::message::ErrorName;
use crate::codec::operation::NodeRole;
use crate::codec::trunk::TrunkMode;
use crate::pairing::{Cause, Party};
use crate::query::Context;
use crate::stats::CallCounts;
use crate::transport::Node;

struct Writer<'a> {
    call: &'a Call,
    context: &'a Context,
}

/// Requests that failed in one way, to be told in one clause.
struct LikeFailures {
    failure: Failure,
    mpcs: Vec<Node>,
}

pub fn conclusion(call: &Call, context: &Context) -> String {
    let writer = Writer { call, context };
    let doubt = call.is_uncertain.then(|| "It may be part of the call before it on this key.".into());
    let (trunk, outcome) = (leg_conclusion::of_trunk(call, context), Some(writer.outcome()));
    // With no request on E2, the trunk is the story.
    let [first, second] = if call.requests == 0 { [trunk, outcome] } else { [outcome, trunk] };
    joined([first, second, leg_conclusion::of_report(call), leg_conclusion::of_key(call), doubt], " ")
}

/// `the MPC 198.51.100.7 (ALPHA)`
pub(super) fn named(CallNode { role, node: address }: CallNode, call: &Call, context: &Context) -> String {
    let is_carriers = !matches!(role, NodeRole::Esme | NodeRole::Router) && !call.spans_carriers;
    let carrier = optional(call.carrier.as_ref().filter(|_| is_carriers).map(|name| format!(" ({name})")));
    let title = if role == NodeRole::Router { role.to_string() } else { role.to_string().to_uppercase() };
    format!("the {title} {}{carrier}", node(address, context))
}

/// How many of the calls without a position may not be calls of their own.
pub fn uncertain_calls(counts: &CallCounts) -> Option<String> {
    let (uncertain, all) = (counts.uncertain_without_position, counts.with(Verdict::NoPosition));
    (uncertain > 0).then(|| {
        let which = if all == 1 {
            "The call".into()
        } else {
            format!("{} of the {} calls", Count(uncertain), Count(all))
        };
        format!("{which} without a position may be part of the call before on the same key (uncertain).")
    })
}

impl Writer<'_> {
    fn outcome(&self) -> String {
        let call = self.call;
        let failures = self.failures();
        match call.verdict() {
            Verdict::Phase2 | Verdict::Phase1 if failures.is_empty() => self.located(),
            Verdict::Phase2 | Verdict::Phase1 => format!("{} Also, {failures}.", self.located()),
            Verdict::Unknown if call.requests == 0 => {
                "The capture holds no E2 request for this call, so it cannot tell what the PSAP got.".into()
            }
            Verdict::Unknown if call.is_only_its_end() => {
                "The capture holds only the end of this call: a rebid that found the caller gone.".into()
            }
            Verdict::Unknown => {
                format!("The capture cannot tell whether the PSAP got the caller's position: {failures}.")
            }
            Verdict::NoPosition => format!("The PSAP got no position: {failures}. {}", self.sides_at_fault()),
        }
    }

    fn located(&self) -> String {
        let call = self.call;
        let after = |wait: Option<Elapsed>| optional(wait.map(|wait| format!(" after {wait}")));
        let Some(place) = position(&call.parameters) else {
            let place = optional(described_place(&call.parameters));
            return format!(
                "The MPC gave only a description (Phase I){}: {place}.",
                after(call.first_position)
            );
        };
        match (call.delivery, call.verdict()) {
            (PositionDelivery::CallSetup, _)
                if call.trunk().is_some_and(|trunk| trunk.mode == TrunkMode::Cas) =>
            {
                format!(
                    "The switch sent a {} position down the trunk with the call: {place}.",
                    optional(call.phase)
                )
            }
            (PositionDelivery::CallSetup, _) => {
                format!(
                    "The MPC handed the switch a {} position at call set-up: {place}.",
                    optional(call.phase)
                )
            }
            (_, Verdict::Phase2) => {
                let sector = (call.first_position < call.first_phase2)
                    .then(|| format!("Phase I{}, and ", after(call.first_position)));
                format!(
                    "The MPC gave {}a Phase II position{}; the best was {place}.",
                    optional(sector),
                    after(call.first_phase2)
                )
            }
            _ => format!("The MPC gave only a cell sector (Phase I){}: {place}.", after(call.first_position)),
        }
    }

    fn named(&self, node: CallNode) -> String {
        named(node, self.call, self.context)
    }

    fn sides_at_fault(&self) -> String {
        let mut sides = Vec::new();
        for side in self.call.failed_sides().into_iter().map(|side| self.side(side)) {
            if !sides.contains(&side) {
                sides.push(side);
            }
        }
        if sides.is_empty() {
            "The packets do not show a side at fault.".into()
        } else {
            format!("The failure lies {}.", sides.join(" and "))
        }
    }

    fn side(&self, side: FailedSide) -> String {
        let FailedSide::Node(failed) = side else { return "with the network".into() };
        let mut own_failures =
            self.call.failures.iter().filter(|each| blame::for_failure(each) == Some(side));
        let not_available = FailureReason::Declined(PositionResult::NotAvailable);
        // That result does not say which of the carrier's nodes had no position.
        if failed.role == NodeRole::Mpc && own_failures.all(|failure| failure.reason == not_available) {
            "on the carrier's side".into()
        } else {
            format!("with {}", self.named(failed))
        }
    }

    fn failures(&self) -> String {
        let hung_up = FailureReason::Declined(PositionResult::CallerDisconnected);
        let is_natural = |failure: &Failure| self.call.phase.is_some() && failure.reason == hung_up;
        let mut groups: Vec<LikeFailures> = Vec::new();
        for failure in self.call.failures.iter().filter(|failure| !is_natural(failure)) {
            match groups
                .iter_mut()
                .find(|group| group.failure.is_like(&Failure { mpc: group.failure.mpc, ..*failure }))
            {
                Some(group) => {
                    group.failure.requests += failure.requests;
                    if !group.mpcs.contains(&failure.mpc) {
                        group.mpcs.push(failure.mpc);
                    }
                }
                None => groups.push(LikeFailures { failure: *failure, mpcs: vec![failure.mpc] }),
            }
        }
        let clauses = groups.iter().map(|group| {
            Some(self.failure(group) + &optional(group.failure.behind.map(|behind| self.behind(behind))))
        });
        joined(clauses, "; ")
    }

    fn behind(&self, CoreFailure { responder, operation, fault }: CoreFailure) -> String {
        let responder = self.named(responder);
        match fault {
            CoreFault::Silent => format!(", while {responder} left the {operation} unanswered"),
            CoreFault::Slow => format!(", while {responder} had yet to answer the {operation}"),
            CoreFault::Error(error) => {
                format!(", while {responder} answered the {operation} with the error {error}")
            }
            CoreFault::Result(result) => {
                format!(", while {responder} answered the {operation} with the result {result}")
            }
        }
    }

    fn failure(&self, LikeFailures { failure, mpcs }: &LikeFailures) -> String {
        let requests = plural(failure.requests, "request");
        let esme = self.named(CallNode { role: NodeRole::Esme, node: failure.esme });
        let mpc = joined(
            mpcs.iter().map(|&node| Some(self.named(CallNode { role: NodeRole::Mpc, node }))),
            " and ",
        );
        if failure.is_reversed {
            return format!(
                "{mpc} sent {requests} to {esme}, the wrong way round ({})",
                failure.reason.name()
            );
        }
        let is_ss7 = !matches!(failure.mpc, Node::Ip(_));
        match failure.reason {
            FailureReason::NoAnswer(Cause::PeerSilent) if is_ss7 => {
                format!("the next hop acknowledged {requests}, and {mpc} never answered")
            }
            FailureReason::NoAnswer(Cause::NotDelivered) if is_ss7 => {
                format!("{requests} did not reach {mpc}")
            }
            FailureReason::NoAnswer(Cause::NoAnswer) if is_ss7 => {
                format!(
                    "{requests} to {mpc} got no answer, and nothing shows whether the next hop or one beyond it failed"
                )
            }
            FailureReason::NoAnswer(Cause::PeerSilent) => {
                format!("{mpc} acknowledged {requests} and never answered")
            }
            FailureReason::NoAnswer(Cause::NotDelivered) => {
                format!("{requests} to {mpc} went unacknowledged")
            }
            FailureReason::NoAnswer(Cause::AnswerLost) => {
                format!("{mpc} answered {requests}, but an STP did not pass that on to {esme}")
            }
            FailureReason::ClosedUndelivered => {
                format!("{requests} to {mpc} went unacknowledged until the link closed")
            }
            FailureReason::ClosedBy(Party::Esme) => format!("{esme} closed the link with {requests} open"),
            FailureReason::ClosedBy(Party::Network) => {
                format!("something in the network reset the link to {mpc} with {requests} open")
            }
            FailureReason::ClosedBy(_) => format!("{mpc} closed the link with {requests} open"),
            FailureReason::NoAnswer(Cause::CaptureGap) => {
                format!("the capture may have missed the answer to {requests}")
            }
            FailureReason::NoAnswer(Cause::CaptureEnded) => format!("the capture ended with {requests} open"),
            FailureReason::NoAnswer(_) => {
                format!("{requests} to {mpc} got no answer, and no acknowledgements show why")
            }
            FailureReason::LateAnswer => format!("{mpc} answered {requests} after the accept timer"),
            FailureReason::LateDelivery => {
                format!("{requests} took so long to reach {mpc} that the answer came too late")
            }
            FailureReason::HeldForRebid => {
                format!(
                    "{mpc} answered {requests} after the response timer, so the position was only stored for a rebid"
                )
            }
            FailureReason::PositionReused => {
                format!("{mpc} answered {requests} with the very fix that an earlier caller on this key got")
            }
            FailureReason::StaleCaller => {
                format!("{mpc} answered {requests} with the number of an earlier caller on this key")
            }
            FailureReason::WrongLink => {
                format!("{mpc} answered {requests} on another link, where the ESME does not look")
            }
            FailureReason::Error(ErrorName::Undefined) => {
                format!("{mpc} answered {requests} with an undefined error")
            }
            FailureReason::Error(error) => format!("{mpc} answered {requests} with the error {error}"),
            FailureReason::Rejected => format!("{mpc} rejected {requests}"),
            FailureReason::Aborted => format!("the side of {mpc} aborted {requests}"),
            FailureReason::Declined(PositionResult::NotAvailable) => {
                format!("{mpc} said that the carrier had no position for {requests} (not-available)")
            }
            FailureReason::Declined(result) => format!("{mpc} answered {requests} with the result {result}"),
            FailureReason::Unusable => format!("{mpc} answered {requests} without a usable position"),
            FailureReason::Ambiguous => {
                format!("the answer to {requests} may belong to another request with the same transaction ID")
            }
        }
    }
}
