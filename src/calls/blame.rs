//! Whose side failed a request or a call. A side is named only on its own evidence.

use super::failure::{Failure, FailureReason};
use super::roles::CallNode;
use crate::base::named::Named;
use crate::codec::codes::PositionResult;
use crate::codec::message::ErrorName;
use crate::codec::operation::NodeRole;
use crate::pairing::{Cause, Party, Transaction};
use crate::site::{HowLost, Loss, Pair};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FailedSide {
    Node(CallNode),
    Network,
}

impl FailedSide {
    fn of(party: Party, pair: Pair) -> Self {
        match party {
            Party::Esme => Self::Node(CallNode { role: NodeRole::Esme, node: pair.esme }),
            Party::Network => Self::Network,
            _ => Self::Node(CallNode { role: NodeRole::Mpc, node: pair.mpc }),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Node(failed) => failed.role.name(),
            Self::Network => Party::Network.name(),
        }
    }
}

/// The side that failed a call's requests.
pub fn for_failure(failure: &Failure) -> Option<FailedSide> {
    if let Some(behind) = failure.behind {
        return Some(FailedSide::Node(behind.responder));
    }
    // Either end may be the one that has the roles wrong.
    if failure.is_reversed {
        return None;
    }
    for_request(failure.reason, failure.pair())
}

/// The side that failed a request to `responder`; none where the packets do not show one.
fn failed_side(reason: FailureReason, responder: Party) -> Option<Party> {
    use FailureReason::*;
    match reason {
        NoAnswer(Cause::PeerSilent) | LateAnswer | WrongLink | Unusable | HeldForRebid => Some(responder),
        PositionReused | StaleCaller => Some(responder),
        Error(ErrorName::SystemFailure) => Some(responder),
        Declined(PositionResult::NotAvailable | PositionResult::Test) => Some(responder),
        NoAnswer(Cause::NotDelivered | Cause::AnswerLost) | ClosedUndelivered | LateDelivery => {
            Some(Party::Network)
        }
        ClosedBy(party) => Some(party),
        // The capture missed the answer, or has no acknowledgements to tell the peer from the network.
        NoAnswer(_) | Ambiguous => None,
        // The other results tell of the caller or the phone.
        Declined(_) => None,
        // A refusal shows who refused, not whether the request deserved it.
        Error(_) | Rejected | Aborted => None,
    }
}

/// The side that left a pair without a working link. `refusals` are the ESME's, while it was down.
pub fn for_loss(loss: Loss, refusals: u64) -> Option<FailedSide> {
    let party = match loss.how {
        _ if refusals > 0 => Party::Esme,
        // It is then for the MPC to dial again, and nothing shows whether it tried.
        HowLost::ClosedBy(Party::Esme) | HowLost::FellSilent | HowLost::Unwatched => return None,
        HowLost::ClosedBy(party) => party,
        HowLost::Stalled(cause) => failed_side(FailureReason::NoAnswer(cause), Party::Mpc)?,
    };
    Some(FailedSide::of(party, loss.pair))
}

/// The side that closed a working link, one time of many.
pub fn for_flap(loss: Loss) -> Option<FailedSide> {
    let HowLost::ClosedBy(party) = loss.how else { return None };
    Some(FailedSide::of(party, loss.pair))
}

/// The side that failed a request on one of a pair's links.
pub fn for_request(reason: FailureReason, pair: Pair) -> Option<FailedSide> {
    Some(FailedSide::of(failed_side(reason, Party::Mpc)?, pair))
}

/// The side that kept an answer from coming, or from coming sooner.
pub fn for_wait(request: &Transaction) -> Option<Party> {
    failed_side(FailureReason::of_wait(request), request.responder_party())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairing::examples::{at, esme, mpc};

    #[test]
    fn each_reason_has_its_side() {
        use FailureReason::*;
        let (mpc, network, no_one) = (Some(Party::Mpc), Some(Party::Network), None);
        for (reason, side) in [
            (NoAnswer(Cause::PeerSilent), mpc),
            (NoAnswer(Cause::NotDelivered), network),
            (NoAnswer(Cause::AnswerLost), network),
            (NoAnswer(Cause::NoAnswer), no_one),
            (NoAnswer(Cause::CaptureGap), no_one),
            (NoAnswer(Cause::CaptureEnded), no_one),
            (NoAnswer(Cause::NoneDue), no_one),
            (ClosedBy(Party::Esme), Some(Party::Esme)),
            (ClosedBy(Party::Mpc), mpc),
            (ClosedUndelivered, network),
            (LateAnswer, mpc),
            (LateDelivery, network),
            (WrongLink, mpc),
            (Error(ErrorName::SystemFailure), mpc),
            (Error(ErrorName::UnrecognizedKey), no_one),
            (Error(ErrorName::Unauthorized), no_one),
            (Rejected, no_one),
            (Aborted, no_one),
            (Declined(PositionResult::NotAvailable), mpc),
            (Declined(PositionResult::Test), mpc),
            (Declined(PositionResult::CallerDisconnected), no_one),
            (Declined(PositionResult::Unresponsive), no_one),
            (Declined(PositionResult::Inactive), no_one),
            (Unusable, mpc),
            (HeldForRebid, mpc),
            (PositionReused, mpc),
            (StaleCaller, mpc),
            (Ambiguous, no_one),
        ] {
            assert_eq!(failed_side(reason, Party::Mpc), side, "{reason:?}");
        }
    }

    #[test]
    fn a_failure_behind_the_mpc_is_that_nodes_and_a_reversed_request_is_no_ones() {
        use crate::calls::failure::{CoreFailure, CoreFault};
        let reason = FailureReason::Declined(PositionResult::NotAvailable);
        let bare = Failure {
            reason,
            first: at(0),
            requests: 1,
            esme: esme(1),
            mpc: mpc(1),
            is_reversed: false,
            behind: None,
        };
        let switch = CallNode { role: NodeRole::Msc, node: mpc(9) };
        let behind = Some(CoreFailure { responder: switch, operation: "isposreq", fault: CoreFault::Silent });
        assert_eq!(
            for_failure(&bare),
            Some(FailedSide::Node(CallNode { role: NodeRole::Mpc, node: mpc(1) }))
        );
        assert_eq!(for_failure(&Failure { behind, ..bare }), Some(FailedSide::Node(switch)));
        assert_eq!(for_failure(&Failure { is_reversed: true, ..bare }), None);
    }

    #[test]
    fn silence_outside_e2_is_the_responders() {
        let silence = FailureReason::NoAnswer(Cause::PeerSilent);
        assert_eq!(failed_side(silence, Party::Responder), Some(Party::Responder));
    }

    #[test]
    fn a_lost_link_is_laid_on_a_side_only_by_its_own_act() {
        let side = |how, refusals| {
            let loss = Loss { pair: Pair { esme: esme(1), mpc: mpc(1) }, time: at(0), how };
            for_loss(loss, refusals).map_or("-", FailedSide::name)
        };
        assert_eq!(side(HowLost::ClosedBy(Party::Mpc), 0), "mpc");
        assert_eq!(side(HowLost::ClosedBy(Party::Mpc), 1), "esme");
        assert_eq!(side(HowLost::ClosedBy(Party::Esme), 0), "-");
        assert_eq!(side(HowLost::ClosedBy(Party::Network), 0), "network");
        assert_eq!(side(HowLost::FellSilent, 0), "-");
        assert_eq!(side(HowLost::Stalled(Cause::PeerSilent), 0), "mpc");
        assert_eq!(side(HowLost::Stalled(Cause::NotDelivered), 0), "network");
        assert_eq!(side(HowLost::Stalled(Cause::NoAnswer), 0), "-");
    }
}
