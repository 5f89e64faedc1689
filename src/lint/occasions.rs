//! Counts things that go wrong, and on how many separate occasions they do.

use std::collections::BTreeSet;

use crate::base::limits::OPEN_CALLS;
use crate::base::significance::Frequency;
use crate::pairing::CallNumber;

/// All that go wrong in one call are one occasion, and each outside a call is its own.
#[derive(Clone, Debug, Default)]
pub struct Occasions {
    count: u64,
    occasions: u64,
    /// Those counted that may still be open.
    calls: BTreeSet<CallNumber>,
}

impl Occasions {
    pub fn add(&mut self, call: Option<CallNumber>) {
        self.count += 1;
        self.occasions += u64::from(call.is_none_or(|call| self.calls.insert(call)));
        if self.calls.len() > OPEN_CALLS.max {
            self.calls.pop_first();
        }
    }

    pub fn out_of(&self, total: u64) -> Frequency {
        Frequency { count: self.count, occasions: self.occasions, out_of: total.max(self.count) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_is_one_occasion_however_often_it_fails() {
        let mut failures = Occasions::default();
        [Some(1), Some(2), Some(1), None, None]
            .into_iter()
            .for_each(|call| failures.add(call.map(CallNumber)));
        assert_eq!(failures.out_of(50), Frequency { count: 5, occasions: 4, out_of: 50 });
    }
}
