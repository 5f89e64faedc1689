//! How the calls of a whole run ended, for what judges them together.

use crate::base::named::Named;
use crate::base::text::{Count, plural};
use crate::calls::{Call, Verdict};
use crate::pairing::Party;

/// A call of which the capture cannot tell counts neither way.
#[derive(Clone, Copy, Default)]
pub struct CallOutcomes {
    pub located: u64,
    pub unlocated: u64,
    /// Those whose position was asked for on E2.
    asked: u64,
    /// Those of them whose verdict is unknown.
    pub undecided: u64,
    /// The side that alone failed every unlocated call, if one did.
    pub failed_by: Option<Party>,
}

impl CallOutcomes {
    pub fn add(&mut self, call: &Call) {
        self.asked += u64::from(call.requests > 0 && !call.is_only_its_end());
        match call.verdict() {
            Verdict::Phase2 | Verdict::Phase1 => self.located += 1,
            Verdict::NoPosition => {
                let side = match call.failed_side_names()[..] {
                    [only] => Party::from_name(only).ok(),
                    _ => None,
                };
                self.failed_by = side.filter(|_| self.unlocated == 0 || side == self.failed_by);
                self.unlocated += 1;
            }
            Verdict::Unknown => self.undecided += u64::from(call.was_asked_for_in_vain()),
        }
    }

    pub fn known(&self) -> u64 {
        self.located + self.unlocated
    }

    /// The known verdicts then say little of the callers.
    pub fn are_mostly_unknown(&self) -> bool {
        self.undecided > self.asked / 2
    }

    /// Says so, if they are mostly unknown.
    pub fn doubt(&self) -> Option<String> {
        self.are_mostly_unknown().then(|| {
            let (undecided, asked) = (Count(self.undecided), plural(self.asked, "call"));
            format!("the verdict is unknown for {undecided} of {asked} asked for on E2")
        })
    }
}
