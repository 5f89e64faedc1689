//! What a call's legs in the carrier's core network show. Most calls have none.

use super::call::CoreFacts;
use super::core_leg::{CoreLeg, SetupFix};
use super::failure::{CoreFailure, CoreFault, FailureReason};
use super::leg::Leg;
use super::located::Fix;
use super::reception::Reception;
use super::roles::{self, Exchange};
use crate::base::Set;
use crate::base::limits::CALL_LEGS;
use crate::base::notices::Notices;
use crate::base::time::{Span, Time};
use crate::codec::digits::Digits;
use crate::codec::lcs::LcsValues;
use crate::codec::parameters::CoreParameters;
use crate::codec::trunk::TrunkValues;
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
    is_excused: bool,
}

#[derive(Default)]
pub(super) struct CoreEvidence {
    exchanges: Vec<Exchange>,
    requests: Vec<CoreRequest>,
    setup: Option<SetupFix>,
    imei: Option<Digits>,
    pub is_terminated: bool,
    pub facts: CoreFacts,
}

impl CoreEvidence {
    pub fn add(&mut self, leg: &Leg, core: &CoreLeg, notices: &Notices) {
        if core.act.reports_end() {
            self.is_terminated = true;
            // A call that ended before it was routed took no position to the PSAP.
            self.setup.take_if(|setup| setup.handed_over > leg.start);
        }
        if core.setup_fix.is_some() {
            self.setup.clone_from(&core.setup_fix);
        }
        self.imei = self.imei.or(core.imei);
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
                is_excused: core.is_excused,
            });
        }
    }

    pub fn absorb(&mut self, other: Self) {
        self.exchanges.extend(other.exchanges);
        self.requests.extend(other.requests);
        self.requests.sort_by_key(|request| request.wait.start);
        self.setup = self.setup.take().or(other.setup);
        self.imei = self.imei.or(other.imei);
        self.is_terminated |= other.is_terminated;
        self.facts.former_numbers.extend(other.facts.former_numbers);
        self.facts.circuit_messages.extend(other.facts.circuit_messages);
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

    /// The position that was to go along with the call, unless the router is not seen to take the call.
    pub fn take_setup_fix(&mut self) -> Option<Fix> {
        let is_taken = self.facts.trunk.is_none_or(|trunk| trunk.reception == Reception::Accepted);
        Some(self.setup.take().filter(|_| is_taken)?.fix)
    }

    /// Those that the call's record shows.
    pub fn parameters(&self) -> CoreParameters {
        let trunk = self.facts.trunk;
        CoreParameters {
            trunk: TrunkValues {
                mode: trunk.map(|trunk| trunk.mode),
                release_cause: trunk.and_then(|trunk| trunk.release_cause),
                ..TrunkValues::default()
            },
            lcs: LcsValues { imei: self.imei, ..LcsValues::default() },
            ..CoreParameters::default()
        }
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
        let outlasted_the_wait = reason.is_mpc_timeout() && self.last_message > wait.end && !self.is_excused;
        self.fault.or(outlasted_the_wait.then_some(CoreFault::Slow))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calls::examples::*;
    use crate::codec::codes::PositionResult::NotAvailable;
    use crate::pairing::examples::{at, mpc};
    use crate::pairing::{Cause, Transaction};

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
            is_excused: false,
        };
        let timeout = Span { start: at(0), end: at(15) };
        assert_eq!(answered_at(16).fault_behind(timeout, FailureReason::LateAnswer), Some(CoreFault::Slow));
        assert_eq!(answered_at(14).fault_behind(timeout, FailureReason::LateAnswer), None);
        let prompt = Span { start: at(0), end: at(2) };
        assert_eq!(answered_at(16).fault_behind(prompt, FailureReason::Declined(NotAvailable)), None);
    }

    #[test]
    fn the_switch_is_named_only_for_its_own_failure_or_silence() {
        let side = |request: Transaction, psl| {
            assemble([slr(0, ANN).with_key(KEY), request, psl]).calls[0].failed_side_names()
        };
        let declined = || initial(1).told(NotAvailable).after(5);
        let (position_method_failure, absent_subscriber) = (54, 27);
        assert_eq!(side(declined(), psl(2, ANN).failing_with(position_method_failure)), ["msc"]);
        assert_eq!(side(declined(), psl(2, ANN).unanswered(Cause::NoAnswer)), ["msc"]);
        assert_eq!(side(declined(), psl(2, ANN).failing_with(absent_subscriber)), ["mpc"]);
        assert_eq!(side(declined(), psl(2, ANN).unanswered(Cause::NotDelivered)), ["mpc"]);
        assert_eq!(side(declined(), psl(2, ANN).unanswered(Cause::CaptureGap)), ["mpc"]);
        assert_eq!(side(declined(), psl(7, ANN).failing_with(position_method_failure)), ["mpc"]);
        assert_eq!(side(declined(), slr(2, ANN).unanswered(Cause::NoAnswer)), ["mpc"]);
        assert_eq!(side(initial(1), psl(2, ANN).after(20)), ["msc"]);
        assert_eq!(side(initial(1), psl(2, ANN).failing_with(absent_subscriber).after(20)), ["mpc"]);
    }
}
