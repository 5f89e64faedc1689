//! Why a request brought no position: the evidence, before anyone is blamed.

use super::located::usable_area;
use super::roles::CallNode;
use crate::base::named::Named;
use crate::base::time::{Elapsed, Time};
use crate::codec::codes::PositionResult;
use crate::codec::message::ErrorName;
use crate::codec::operation::Protocol;
use crate::pairing::{Cause, Outcome, Party, Transaction};
use crate::site::Pair;
use crate::transport::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureReason {
    /// For any cause but a close.
    NoAnswer(Cause),
    /// This side closed the link with the request open.
    ClosedBy(Party),
    /// The link closed while the request was still being sent again.
    ClosedUndelivered,
    /// The responder took too long.
    LateAnswer,
    /// The request took too long to arrive.
    LateDelivery,
    /// The position came after the response timer, so an SR/ALI host only stored it for a rebid.
    HeldForRebid,
    /// The position is the very fix that an earlier caller on the key got.
    PositionReused,
    /// The answer names an earlier caller on the key, which a report has since given to this one.
    StaleCaller,
    /// Answered on another link, where the ESME does not look.
    WrongLink,
    Error(ErrorName),
    Rejected,
    Aborted,
    /// The result says why there is none.
    Declined(PositionResult),
    /// A position was promised, but is missing, invalid or zero-zero.
    Unusable,
    /// The answer may belong to another request.
    Ambiguous,
}

impl FailureReason {
    /// None if the request brought a position that the PSAP could use.
    pub fn of(request: &Transaction) -> Option<Self> {
        if request.cause.is_some() {
            let is_misrouted = request.evidence.answered_elsewhere;
            return Some(if is_misrouted { Self::WrongLink } else { Self::of_wait(request) });
        }
        if request.evidence.ambiguous {
            return Some(Self::Ambiguous);
        }
        if request.is_late() {
            return Some(Self::of_wait(request));
        }
        match request.outcome {
            Outcome::Error => {
                Some(Self::Error(request.error.map_or(ErrorName::Undefined, |error| error.name())))
            }
            Outcome::Reject => Some(Self::Rejected),
            Outcome::Abort => Some(Self::Aborted),
            _ if usable_area(&request.parameters).is_some() => None,
            _ => match request.parameters.position_result {
                Some(result) if !result.value.promises_position() => Some(Self::Declined(result.value)),
                _ => Some(Self::Unusable),
            },
        }
    }

    /// Why an answer did not come, or came no sooner.
    pub fn of_wait(request: &Transaction) -> Self {
        let evidence = &request.evidence;
        let was_resent = evidence.retransmissions > 0;
        match (request.cause, evidence.closed_by) {
            (Some(Cause::LinkClosed), _) if was_resent && evidence.acked.is_none() => Self::ClosedUndelivered,
            (Some(Cause::LinkClosed), Some(party)) => Self::ClosedBy(party),
            (Some(cause), _) => Self::NoAnswer(cause),
            (None, _) if was_resent && delivery_took_most_of_the_wait(request) => Self::LateDelivery,
            (None, _) => Self::LateAnswer,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::NoAnswer(cause) => cause.name(),
            Self::ClosedBy(_) | Self::ClosedUndelivered => Cause::LinkClosed.name(),
            Self::Error(error) => error.name(),
            Self::Declined(result) => result.name(),
            Self::LateAnswer | Self::LateDelivery => "late",
            Self::HeldForRebid => "held-for-rebid",
            Self::PositionReused => "position-reused",
            Self::StaleCaller => "stale-caller",
            Self::WrongLink => "wrong-link",
            Self::Rejected => "rejected",
            Self::Aborted => "aborted",
            Self::Unusable => "unusable-position",
            Self::Ambiguous => "ambiguous",
        }
    }

    pub(super) fn is_missed_by_capture(self) -> bool {
        matches!(self, Self::NoAnswer(cause) if Outcome::from(cause) == Outcome::Unknown)
    }

    /// The PSAP may have got the caller's position after all.
    pub(super) fn may_hide_position(self) -> bool {
        self.is_missed_by_capture() || self == Self::Ambiguous || self.leaves_esme_a_position()
    }

    /// The ESME has a position, though not one that is known to locate the caller.
    pub(super) fn leaves_esme_a_position(self) -> bool {
        self == Self::HeldForRebid || self.is_stale()
    }

    /// What the answer holds is an earlier caller's.
    pub fn is_stale(self) -> bool {
        matches!(self, Self::PositionReused | Self::StaleCaller)
    }

    /// A description may stand in for the position, unless the answer is not about a call in progress.
    pub(super) fn allows_description(self) -> bool {
        match self {
            Self::Declined(PositionResult::CallerDisconnected | PositionResult::Test) => false,
            Self::Declined(_) | Self::Unusable => true,
            _ => false,
        }
    }

    /// The MPC had the request, and let the accept timer run out.
    pub(super) fn is_mpc_timeout(self) -> bool {
        matches!(self, Self::NoAnswer(Cause::PeerSilent | Cause::NoAnswer) | Self::LateAnswer)
    }

    /// It is how an MPC behaves when its own sources fail it.
    pub(super) fn may_lie_behind_mpc(self) -> bool {
        self.is_mpc_timeout()
            || matches!(
                self,
                Self::Error(ErrorName::SystemFailure) | Self::Declined(PositionResult::NotAvailable)
            )
    }
}

/// A call's requests between two nodes that failed in one way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Failure {
    pub reason: FailureReason,
    /// When the first of them was sent.
    pub first: Time,
    pub requests: u32,
    pub esme: Node,
    pub mpc: Node,
    /// The MPC asked, and the ESME was to answer.
    pub is_reversed: bool,
    pub behind: Option<CoreFailure>,
}

impl Failure {
    pub fn pair(&self) -> Pair {
        Pair { esme: self.esme, mpc: self.mpc }
    }

    /// The same but for their times and counts, and for an ESME that did nothing but ask.
    pub fn is_like(&self, other: &Self) -> bool {
        let esme_matters = self.is_reversed || self.reason == FailureReason::ClosedBy(Party::Esme);
        *self
            == Self {
                first: self.first,
                requests: self.requests,
                esme: if esme_matters { other.esme } else { self.esme },
                ..*other
            }
    }
}

/// A request for the position, behind the MPC, that failed while an E2 request waited.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CoreFailure {
    pub responder: CallNode,
    pub operation: &'static str,
    pub fault: CoreFault,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CoreFault {
    Silent,
    /// It answered, but only when the ESME had given up.
    Slow,
    Error(ErrorName),
    Result(PositionResult),
}

impl CoreFault {
    /// None for a success, for an answer that tells of the phone or refuses the request, and for a
    /// request that was not delivered or whose answer the capture may have missed.
    pub(super) fn of(request: &Transaction) -> Option<Self> {
        use PositionResult::{NotAvailable, PdeTimeout, SystemFailure};
        let error = request.error.map(|error| error.name());
        let result = request.parameters.position_result.map(|result| result.value);
        match (request.cause, error, result) {
            (Some(Cause::PeerSilent), ..) => Some(Self::Silent),
            // In Diameter this means that a relay may as well have withheld the answer.
            (Some(Cause::NoAnswer), ..) if request.operation.protocol != Protocol::Diameter => {
                Some(Self::Silent)
            }
            (_, Some(error), _) if is_responders_own(error) => Some(Self::Error(error)),
            (.., Some(result @ (NotAvailable | SystemFailure | PdeTimeout))) => Some(Self::Result(result)),
            _ => None,
        }
    }
}

fn is_responders_own(error: ErrorName) -> bool {
    use ErrorName::*;
    matches!(
        error,
        SystemFailure
            | Resources
            | ResourceLimitation
            | PositionMethodFailure
            | PositioningFailed
            | UnableToComply
    )
}

fn delivery_took_most_of_the_wait(request: &Transaction) -> bool {
    let half_the_wait = Elapsed((request.end() - request.time()).0 / 2);
    request.evidence.acked.is_some() && request.ack_time().is_none_or(|ack| ack > half_the_wait)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::PositionSource::Agps;
    use crate::codec::codes::RequestType::Initial;
    use crate::pairing::examples::{at, request};

    fn asked() -> Transaction {
        request(0, Initial, "7205550101")
    }

    #[test]
    fn a_position_counts_up_to_the_accept_timer() {
        assert_eq!(FailureReason::of(&asked().located(Agps, 10).after(15)), None);
        assert_eq!(FailureReason::of(&asked().located(Agps, 10).after(16)), Some(FailureReason::LateAnswer));
    }

    #[test]
    fn silence_that_may_be_a_diameter_relays_is_no_fault_of_the_responder() {
        use crate::calls::examples::{ANN, lrr, psl};
        assert_eq!(CoreFault::of(&lrr(0, ANN).unanswered(Cause::PeerSilent)), Some(CoreFault::Silent));
        assert_eq!(CoreFault::of(&lrr(0, ANN).unanswered(Cause::NoAnswer)), None);
        assert_eq!(CoreFault::of(&psl(0, ANN).unanswered(Cause::NoAnswer)), Some(CoreFault::Silent));
    }

    #[test]
    fn a_result_without_a_position_is_declined_or_unusable() {
        let told = |result| FailureReason::of(&asked().told(result));
        assert_eq!(told(PositionResult::Inactive), Some(FailureReason::Declined(PositionResult::Inactive)));
        assert_eq!(told(PositionResult::Updated), Some(FailureReason::Unusable));
    }

    #[test]
    fn a_late_answer_is_the_deliverys_only_if_that_took_most_of_the_wait() {
        let resent_and_acked_at = |second| {
            let mut late = asked().located(Agps, 10).after(20);
            late.evidence.retransmissions = 1;
            late.evidence.acked = Some(at(second));
            FailureReason::of_wait(&late)
        };
        assert_eq!(resent_and_acked_at(10), FailureReason::LateAnswer);
        assert_eq!(resent_and_acked_at(11), FailureReason::LateDelivery);
    }

    #[test]
    fn a_close_is_the_closers_unless_the_request_was_stuck() {
        let mut closed = asked().unanswered(Cause::LinkClosed);
        closed.evidence.closed_by = Some(Party::Esme);
        closed.evidence.retransmissions = 2;
        assert_eq!(FailureReason::of(&closed), Some(FailureReason::ClosedBy(Party::Esme)));
        closed.evidence.acked = None;
        assert_eq!(FailureReason::of(&closed), Some(FailureReason::ClosedUndelivered));
    }
}
