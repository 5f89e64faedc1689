//! Counts things that go wrong, and on how many separate occasions they do.

use std::collections::BTreeSet;

use crate::base::significance::Frequency;
use crate::pairing::CallNumber;

/// All that go wrong in one call are one occasion, and each outside a call is its own.
#[derive(Clone, Debug, Default)]
pub struct Occasions {
    count: u64,
    occasions: u64,
    /// Those counted that have not ended, so the limit on open calls bounds them.
    calls: BTreeSet<CallNumber>,
}

impl Occasions {
    pub fn add(&mut self, call: Option<CallNumber>) {
        self.count += 1;
        self.occasions += u64::from(call.is_none_or(|call| self.calls.insert(call)));
    }

    /// Takes every call once it is whole. One that was merged may have been counted under each of its numbers.
    pub fn end_call(&mut self, number: CallNumber, former_numbers: &[CallNumber]) {
        let counted =
            former_numbers.iter().chain([&number]).filter(|number| self.calls.remove(*number)).count();
        self.occasions -= counted.saturating_sub(1) as u64;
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

    #[test]
    fn the_halves_of_a_merged_call_are_one_occasion() {
        let mut failures = Occasions::default();
        [1, 2, 4].into_iter().for_each(|call| failures.add(Some(CallNumber(call))));
        for (call, former) in [(1, 2), (3, 4), (5, 6)] {
            failures.end_call(CallNumber(call), &[CallNumber(former)]);
        }
        assert_eq!(failures.out_of(50), Frequency { count: 3, occasions: 2, out_of: 50 });
        assert!(failures.calls.is_empty());
    }
}
