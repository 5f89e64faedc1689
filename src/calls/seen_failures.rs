//! What is seen to have failed, as against what the capture cannot tell. A view marks only the former.

use super::call::{Call, Verdict};
use super::failure::FailureReason;
use super::leg::gives_position;
use super::settings::Settings;
use crate::codec::codes::PositionResult;
use crate::pairing::{Kind, Outcome, Transaction};

impl Call {
    /// Its caller got no position or another's, or its trunk failed.
    pub fn is_seen_to_fail(&self) -> bool {
        let got_stale_fix = || self.failures.iter().any(|failure| failure.reason.is_stale());
        let has_no_right_position =
            self.verdict() == Verdict::NoPosition || self.went_wrong() && got_stale_fix();
        has_no_right_position || self.trunk_failure().is_some()
    }

    /// Whether the leg is the first with a failure that only the whole call shows: an answer about an earlier
    /// caller, or word that the caller has gone before any position came.
    pub fn is_failed_by(&self, leg: &Transaction) -> bool {
        let mut own = self.failures.iter().filter(|failure| leg.is_e2() && failure.first == leg.time());
        own.any(|failure| match failure.reason {
            FailureReason::Declined(PositionResult::CallerDisconnected) => self.is_seen_to_fail(),
            reason => reason.is_stale(),
        })
    }
}

/// It got no answer, a refusal, no position or a slow one. A lawful duplicate has not failed.
pub fn is_seen_to_fail(request: &Transaction, settings: &Settings) -> bool {
    let result = request.parameters.position_result.map(|result| result.value);
    let lacks_position = || {
        request.kind == Some(Kind::Position)
            && result != Some(PositionResult::CallerDisconnected)
            && !gives_position(request, settings)
    };
    match request.outcome {
        _ if request.twin.is_some() || request.is_ordinary() || request.evidence.ambiguous => false,
        Outcome::Error | Outcome::Reject | Outcome::Abort | Outcome::Unanswered => true,
        Outcome::Result => request.is_slow || request.is_fix_reused || lacks_position(),
        Outcome::Orphan => request.orphan.is_some(),
        Outcome::Unknown => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calls::examples::{assemble, initial, rebid};
    use crate::codec::codes::PositionResult::{CallerDisconnected, NotAvailable};
    use crate::codec::codes::PositionSource::Agps;
    use crate::pairing::{Cause, Twin};

    fn fails(request: Transaction) -> bool {
        is_seen_to_fail(&request, &Settings::default())
    }

    #[test]
    fn what_the_capture_missed_is_no_failure_of_a_request_or_of_its_call() {
        for (cause, is_failure) in
            [(Cause::CaptureGap, false), (Cause::CaptureEnded, false), (Cause::PeerSilent, true)]
        {
            let request = initial(0).unanswered(cause);
            assert_eq!(fails(request.clone()), is_failure, "{cause}");
            assert_eq!(assemble([request]).calls[0].is_seen_to_fail(), is_failure, "{cause}");
        }
    }

    #[test]
    fn a_request_fails_without_a_position_unless_it_may_be_a_duplicate() {
        assert!(!fails(initial(0).located(Agps, 10)));
        assert!(fails(initial(0).told(NotAvailable)));
        for twin in [Twin::Located, Twin::Unknown] {
            assert!(!fails(Transaction { twin: Some(twin), ..initial(0).unanswered(Cause::PeerSilent) }));
        }
    }

    #[test]
    fn a_hang_up_is_a_failure_only_before_any_position() {
        let first = initial(0).told(CallerDisconnected);
        assert!(assemble([first.clone()]).calls[0].is_failed_by(&first));

        let last = rebid(30).told(CallerDisconnected);
        let call = &assemble([initial(0).located(Agps, 10), last.clone()]).calls[0];
        assert!(!call.is_failed_by(&last) && !fails(last));
    }
}
