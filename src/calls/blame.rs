//! Whose side failed. Nothing else in the crate decides that, and a side is named only on its own evidence.

use super::failure::FailureReason;
use crate::codec::codes::{ErrorName, PositionResult};
use crate::pairing::{Cause, Party, Transaction};

/// The side that failed a request to `responder`; none where the packets do not show one.
pub fn failed_side(reason: FailureReason, responder: Party) -> Option<Party> {
    use FailureReason::*;
    match reason {
        NoAnswer(Cause::PeerSilent) | LateAnswer | WrongLink | Unusable => Some(responder),
        Error(ErrorName::SystemFailure) => Some(responder),
        Declined(PositionResult::NotAvailable | PositionResult::Test) => Some(responder),
        NoAnswer(Cause::NotDelivered) | ClosedUndelivered | LateDelivery => Some(Party::Network),
        ClosedBy(party) => Some(party),
        // The capture missed the answer, or has no acknowledgements to tell the peer from the network.
        NoAnswer(_) | Ambiguous => None,
        // The other results tell of the caller or the phone.
        Declined(_) => None,
        // A refusal shows who refused, not whether the request deserved it.
        Error(_) | Rejected | Aborted => None,
    }
}

/// The side that kept an answer from coming, or from coming sooner.
pub fn for_wait(request: &Transaction) -> Option<Party> {
    failed_side(FailureReason::of_wait(request), request.responder_party())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_reason_has_its_side() {
        use FailureReason::*;
        let (mpc, network, no_one) = (Some(Party::Mpc), Some(Party::Network), None);
        for (reason, side) in [
            (NoAnswer(Cause::PeerSilent), mpc),
            (NoAnswer(Cause::NotDelivered), network),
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
            (Ambiguous, no_one),
        ] {
            assert_eq!(failed_side(reason, Party::Mpc), side, "{reason:?}");
        }
    }

    #[test]
    fn silence_outside_e2_is_the_responders() {
        let silence = FailureReason::NoAnswer(Cause::PeerSilent);
        assert_eq!(failed_side(silence, Party::Responder), Some(Party::Responder));
    }
}
