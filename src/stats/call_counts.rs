//! Calls counted by verdict.

use crate::base::named::Named;
use crate::calls::{Call, Verdict};

#[derive(Clone, Copy, Default)]
pub struct CallCounts {
    /// By [`Verdict`].
    pub verdicts: [u64; Verdict::ALL.len()],
    /// Those that failed on the trunk, or were asked for and are not known to have got a position.
    pub troubled: u64,
    /// The unknown ones among those.
    pub in_doubt: u64,
    /// The unknown ones that were answered with an earlier caller's fix or number.
    pub stale: u64,
    pub failed_on_trunk: u64,
    /// Those with no position that may be part of the call before.
    pub uncertain_without_position: u64,
}

impl CallCounts {
    pub fn add(&mut self, call: &Call) {
        let verdict = call.verdict();
        self.verdicts[verdict as usize] += 1;
        self.troubled += u64::from(call.is_troubled());
        if verdict == Verdict::Unknown {
            self.in_doubt += u64::from(call.went_wrong());
            self.stale +=
                u64::from(call.failures.iter().any(|each| each.reason.is_stale() && !each.is_reversed));
        }
        self.failed_on_trunk += u64::from(call.trunk_failure().is_some());
        self.uncertain_without_position += u64::from(call.is_uncertain && verdict == Verdict::NoPosition);
    }

    pub fn total(&self) -> u64 {
        self.verdicts.iter().sum()
    }

    pub fn with(&self, verdict: Verdict) -> u64 {
        self.verdicts[verdict as usize]
    }

    pub fn located(&self) -> u64 {
        self.with(Verdict::Phase2) + self.with(Verdict::Phase1)
    }

    /// A call of which the capture cannot tell counts neither way.
    pub fn known(&self) -> u64 {
        self.located() + self.with(Verdict::NoPosition)
    }
}
