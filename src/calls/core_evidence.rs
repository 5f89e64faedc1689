//! What a call's legs in the carrier's core network show. Most calls have none.

use super::failure::{CoreFailure, CoreFault, FailureReason};
use super::leg::{CoreLeg, Leg};
use super::located::Fix;
use super::roles::{self, Exchange};
use crate::base::Set;
use crate::base::limits::CALL_LEGS;
use crate::base::notices::Notices;
use crate::base::time::{Span, Time};
use crate::codec::operation::CallRole;
use crate::transport::Node;

/// A request for the caller's position, behind the MPC.
struct CoreRequest {
    wait: Span,
    last_message: Time,
    requester: Node,
    responder: Node,
    operation: &'static str,
    gave_position: bool,
    fault: Option<CoreFault>,
}

struct SetupFix {
    fix: Fix,
    handed_over: Time,
}

#[derive(Default)]
pub(super) struct CoreEvidence {
    exchanges: Vec<Exchange>,
    requests: Vec<CoreRequest>,
    setup: Option<SetupFix>,
    pub is_terminated: bool,
}

impl CoreEvidence {
    pub fn add(&mut self, leg: &Leg, core: &CoreLeg, notices: &Notices) {
        if core.role == CallRole::Ends {
            self.is_terminated = true;
            // A call that ended before it was routed took no position to the PSAP.
            self.setup.take_if(|setup| setup.handed_over > leg.start);
        }
        if let Some(fix) = core.setup_fix.clone() {
            self.setup = Some(SetupFix { fix, handed_over: leg.end });
        }
        if self.exchanges.len().max(self.requests.len()) >= CALL_LEGS.max {
            return notices.reached(&CALL_LEGS);
        }
        if !self.exchanges.contains(&core.exchange) {
            self.exchanges.push(core.exchange);
        }
        if core.asks_for_position {
            self.requests.push(CoreRequest {
                wait: leg.wait,
                last_message: leg.end,
                requester: core.exchange.requester,
                responder: core.exchange.responder,
                gave_position: core.centre.is_some(),
                operation: core.operation,
                fault: core.fault,
            });
        }
    }

    /// The leg behind the MPC that failed while an E2 request waited. Where one request led to
    /// another, the last to be sent is where the failure began. What `other_mpcs` asked for explains nothing.
    pub fn explanation(&self, wait: Span, reason: FailureReason, other_mpcs: &[Node]) -> Option<CoreFailure> {
        // Once a node has been given a position, what it asked for earlier is no excuse.
        let mut ruled_out: Set<Node> = other_mpcs.iter().copied().collect();
        let (request, fault) = self.requests.iter().rev().find_map(|request| {
            if request.gave_position_within(wait) {
                ruled_out.insert(request.requester);
            }
            let fault = request.fault_behind(wait, reason)?;
            (!ruled_out.contains(&request.requester)).then_some((request, fault))
        })?;
        let responder =
            roles::assign(&self.exchanges).into_iter().find(|known| known.node == request.responder)?;
        Some(CoreFailure { responder, operation: request.operation, fault })
    }

    /// The position that the switch was given to send along with the call.
    pub fn into_setup_fix(self) -> Option<Fix> {
        Some(self.setup?.fix)
    }
}

impl CoreRequest {
    fn gave_position_within(&self, wait: Span) -> bool {
        self.gave_position && self.fault.is_none() && (wait.start..=wait.end).contains(&self.last_message)
    }

    /// How it failed an E2 request that waited for `wait` and then failed for `reason`.
    fn fault_behind(&self, wait: Span, reason: FailureReason) -> Option<CoreFault> {
        if !self.wait.overlaps(wait) || !reason.may_lie_behind_mpc() {
            return None;
        }
        let outlasted_the_wait = reason.is_mpc_timeout() && self.last_message > wait.end;
        self.fault.or(outlasted_the_wait.then_some(CoreFault::Slow))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::PositionResult::NotAvailable;
    use crate::pairing::examples::{at, mpc};

    #[test]
    fn a_slow_source_explains_only_a_timeout_that_it_outlasted() {
        let answered_at = |seconds| CoreRequest {
            wait: Span { start: at(1), end: at(seconds) },
            last_message: at(seconds),
            requester: mpc(1),
            responder: mpc(9),
            gave_position: true,
            operation: "gposreq",
            fault: None,
        };
        let timeout = Span { start: at(0), end: at(15) };
        assert_eq!(answered_at(16).fault_behind(timeout, FailureReason::LateAnswer), Some(CoreFault::Slow));
        assert_eq!(answered_at(14).fault_behind(timeout, FailureReason::LateAnswer), None);
        let prompt = Span { start: at(0), end: at(2) };
        assert_eq!(answered_at(16).fault_behind(prompt, FailureReason::Declined(NotAvailable)), None);
    }
}
