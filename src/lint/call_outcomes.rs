//! How the calls of a whole run ended, for the rule that judges them together.

use crate::base::named::Named;
use crate::calls::{Call, Verdict};
use crate::pairing::Party;

/// A call of which the capture cannot tell counts neither way.
#[derive(Clone, Copy, Default)]
pub struct CallOutcomes {
    pub located: u64,
    pub unlocated: u64,
    /// The side that alone failed every unlocated call, if one did.
    pub failed_by: Option<Party>,
}

impl CallOutcomes {
    pub fn add(&mut self, call: &Call) {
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
            Verdict::Unknown => {}
        }
    }
}
