//! A call's way down the trunk, from the switch to the selective router.

use super::reception::Reception;
use crate::base::time::{Elapsed, Span, Time};
use crate::codec::message::CircuitAct;
use crate::codec::trunk::{CauseName, ReleaseCause, TrunkMode};
use crate::pairing::{CircuitMessage, Transaction};
use crate::transport::Node;

/// How soon after a refusal a switch tries another circuit.
const SECOND_ATTEMPT: Elapsed = Elapsed::seconds(10);

/// How long after a refusal the call may still reach a PSAP by a way that is not captured.
const OTHER_WAY: Elapsed = Elapsed::seconds(60);

/// The call's last IAM, and what became of its circuit.
#[derive(Clone, Copy, Debug)]
pub struct Trunk {
    /// The serial of the IAM's transaction.
    pub(super) seizure: u64,
    pub mode: TrunkMode,
    pub router: Node,
    pub reception: Reception,
    /// From the IAM to the message that settled it.
    pub setup: Span,
    pub release_cause: Option<ReleaseCause>,
    /// The router released the circuit for a cause that no hang-up has, such as a busy PSAP.
    pub is_dropped: bool,
    /// The IAMs before it, each of which was refused.
    pub earlier_attempts: u32,
    /// A refusal does not count, since the switch may try again.
    pub(super) freed: Option<Time>,
}

impl Trunk {
    /// None for an ordinary call's IAM.
    pub(super) fn of(iam: &Transaction) -> Option<Self> {
        let values = iam.parameters.trunk()?;
        let reception = Reception::of(iam);
        Some(Self {
            seizure: iam.serial,
            mode: values.mode?,
            router: iam.responder.node,
            reception,
            setup: Span { start: iam.time(), end: iam.end() },
            release_cause: values.release_cause,
            is_dropped: false,
            earlier_attempts: 0,
            freed: (reception == Reception::Aborted).then(|| iam.end()),
        })
    }

    fn is_refused(&self) -> bool {
        matches!(self.reception, Reception::Refused(_))
    }

    /// Its circuit has yet to be released.
    pub(super) fn is_up(&self) -> bool {
        !self.is_refused() && self.freed.is_none()
    }

    /// When the call is known to be over, if no PSAP has asked about it by then.
    pub(super) fn given_up(&self) -> Option<Time> {
        self.is_refused().then(|| self.setup.end + OTHER_WAY)
    }

    /// The router took the call, and the circuit has not been released.
    pub(super) fn is_in_use(&self) -> bool {
        self.reception == Reception::Accepted && self.freed.is_none()
    }

    /// Whether an IAM at this time is the switch trying again, and not a new caller's.
    pub(super) fn may_be_tried_again_at(&self, time: Time) -> bool {
        self.is_refused() && (self.setup.end..=self.setup.end + SECOND_ATTEMPT).contains(&time)
    }

    pub(super) fn after(self, earlier: Option<Self>) -> Self {
        Self {
            earlier_attempts: earlier.map_or(0, |earlier| earlier.earlier_attempts.saturating_add(1)),
            ..self
        }
    }

    pub(super) fn add(&mut self, message: &CircuitMessage) {
        if frees_circuit(message) {
            self.freed = Some(message.place.time);
            self.release_cause = message.release_cause;
            self.is_dropped =
                !message.is_forward && message.release_cause.is_some_and(|cause| !is_hang_up(cause));
        } else if message.act == CircuitAct::Accept
            && !message.is_forward
            && self.reception != Reception::Accepted
        {
            // The router took the call after all, though later than the wait for its answer.
            self.reception = Reception::Accepted;
            self.setup.end = message.place.time;
        }
    }

    /// Why the call may not have reached a PSAP, unless that is the capture's doing.
    pub(super) fn failure(&self) -> Option<&'static str> {
        match self.reception {
            Reception::Refused(_) => Some("trunk-refused"),
            Reception::Aborted => Some("trunk-aborted"),
            Reception::Unanswered(_) => Some("trunk-unanswered"),
            Reception::Accepted | Reception::Unknown => self.is_dropped.then_some("trunk-dropped"),
        }
    }
}

fn is_hang_up(cause: ReleaseCause) -> bool {
    matches!(cause.name, Some(CauseName::NormalClearing | CauseName::NormalUnspecified))
}

pub(super) fn frees_circuit(message: &CircuitMessage) -> bool {
    matches!(message.act, CircuitAct::Release | CircuitAct::Reset { .. })
}

#[cfg(test)]
mod tests {
    use crate::calls::examples::*;
    use crate::calls::{Call, Verdict};
    use crate::codec::codes::PositionSource::Agps;
    use crate::pairing::Outcome::{Abort, Error};
    use crate::pairing::{Cause, Transaction};

    fn only_call(legs: impl IntoIterator<Item = Transaction>) -> Call {
        let [call] = assemble(legs).calls.try_into().unwrap();
        call
    }

    #[test]
    fn a_call_that_the_router_did_not_take_went_wrong_and_blames_no_one() {
        for (iam, reason) in [
            (iam(0).released(Error), "trunk-refused"),
            (iam(0).released(Abort), "trunk-aborted"),
            (iam(0).unanswered(Cause::NoAnswer), "trunk-unanswered"),
        ] {
            let call = only_call([iam]);
            assert_eq!((call.verdict(), call.reasons()), (Verdict::Unknown, vec![reason]));
            assert!(call.went_wrong() && call.failed_sides().is_empty());
        }
    }

    #[test]
    fn nothing_went_wrong_where_the_call_got_through_or_the_capture_cannot_tell() {
        assert!(!only_call([iam(0)]).went_wrong());
        assert!(!only_call([iam(0).released(Error), iam(1)]).went_wrong());
        assert!(!only_call([iam(0).unanswered(Cause::CaptureGap)]).went_wrong());
        assert!(
            only_call([iam(0).unanswered(Cause::NoAnswer), initial(2).located(Agps, 10)])
                .reasons()
                .is_empty()
        );
    }
}
