//! Calls counted by verdict.

use crate::base::named::Named;
use crate::calls::{Call, Verdict};

#[derive(Clone, Copy, Default)]
pub struct CallCounts {
    /// By [`Verdict`].
    pub verdicts: [u64; Verdict::ALL.len()],
    /// Those that were asked for or failed on the trunk, and are not known to have got a position.
    pub went_wrong: u64,
    pub failed_on_trunk: u64,
    /// Those with no position that may be part of the call before.
    pub uncertain_without_position: u64,
}

impl CallCounts {
    pub fn add(&mut self, call: &Call) {
        let verdict = call.verdict();
        self.verdicts[verdict as usize] += 1;
        self.went_wrong += u64::from(call.went_wrong());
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
