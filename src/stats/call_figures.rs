//! The verdicts of a set of calls, and how soon their callers were located.

use super::call_counts::CallCounts;
use super::distribution::Distribution;
use super::share::Share;
use crate::base::time::Time;
use crate::calls::{Call, Verdict};

#[derive(Clone, Default)]
pub struct CallFigures {
    pub first: Option<Time>,
    pub counts: CallCounts,
    /// Those that may be part of the call before, whatever their verdicts.
    pub uncertain: u64,
    /// In nanoseconds from the first E2 request, over the calls that got one.
    pub first_position: Distribution,
    pub first_phase2: Distribution,
}

impl CallFigures {
    pub fn add(&mut self, call: &Call) {
        self.first = Some(self.first.map_or(call.start, |first| first.min(call.start)));
        self.counts.add(call);
        self.uncertain += u64::from(call.is_uncertain);
        if let Some(wait) = call.first_position {
            self.first_position.add(wait.0);
        }
        if let Some(wait) = call.first_phase2 {
            self.first_phase2.add(wait.0);
        }
    }

    pub fn located_share(&self) -> Option<Share> {
        Share::of(self.counts.located(), self.counts.known())
    }

    pub fn phase2_share(&self) -> Option<Share> {
        Share::of(self.counts.with(Verdict::Phase2), self.counts.located())
    }
}
