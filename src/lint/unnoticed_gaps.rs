//! When some link had lost requests and had not yet shown it.

use crate::base::limits::PROVISIONAL_FINDINGS;
use crate::base::notices::Notices;
use crate::base::time::{Span, Time};

/// The spans are apart, and in order.
#[derive(Default)]
pub(super) struct UnnoticedGaps(Vec<Span>);

impl UnnoticedGaps {
    pub fn add(&mut self, mut gap: Span, notices: &Notices) {
        if self.0.len() >= PROVISIONAL_FINDINGS.max {
            notices.reached(&PROVISIONAL_FINDINGS);
        }
        // At the limit the newest span grows, so a rule errs towards silence.
        while let Some(&last) = self.0.last()
            && (last.end >= gap.start || self.0.len() >= PROVISIONAL_FINDINGS.max)
        {
            gap = Span { start: gap.start.min(last.start), end: gap.end.max(last.end) };
            self.0.pop();
        }
        self.0.push(gap);
    }

    pub fn cover(&self, time: Time) -> bool {
        let next = self.0.partition_point(|gap| gap.end < time);
        self.0.get(next).is_some_and(|gap| gap.start <= time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_may_overlap_and_show_in_any_order_of_their_starts() {
        let mut gaps = UnnoticedGaps::default();
        for (start, end) in [(1, 2), (6, 7), (4, 8), (10, 11)] {
            gaps.add(Span { start: Time(start), end: Time(end) }, &Notices::default());
        }
        let covered: Vec<_> = (0..13).filter(|time| gaps.cover(Time(*time))).collect();
        assert_eq!(covered, [1, 2, 4, 5, 6, 7, 8, 10, 11]);
    }
}
