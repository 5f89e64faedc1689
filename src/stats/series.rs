//! Position requests over time, in buckets that widen to stay few.

use std::collections::BTreeMap;

use crate::base::time::{Elapsed, Time};
use crate::pairing::{Outcome, Transaction};

const MOST_BUCKETS: usize = 4096;

#[derive(Clone, Copy, Default)]
pub struct Bucket {
    pub requests: u64,
    pub failures: u64,
    pub slowest: Option<Elapsed>,
}

impl Bucket {
    pub fn merge(&mut self, other: Self) {
        self.requests += other.requests;
        self.failures += other.failures;
        self.slowest = self.slowest.max(other.slowest);
    }
}

pub struct Series {
    pub width: Elapsed,
    /// By their start.
    pub buckets: BTreeMap<Time, Bucket>,
}

impl Default for Series {
    fn default() -> Self {
        Self { width: Elapsed::millis(125), buckets: BTreeMap::new() }
    }
}

impl Series {
    pub fn add(&mut self, transaction: &Transaction) {
        let has_failed = transaction.is_late()
            || !matches!(transaction.outcome, Outcome::Result | Outcome::Unknown | Outcome::Orphan);
        let bucket = Bucket { requests: 1, failures: has_failed.into(), slowest: transaction.latency() };
        self.buckets.entry(transaction.time().floor(self.width)).or_default().merge(bucket);
        if self.buckets.len() > MOST_BUCKETS {
            self.width = self.width + self.width;
            for (time, bucket) in std::mem::take(&mut self.buckets) {
                self.buckets.entry(time.floor(self.width)).or_default().merge(bucket);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::{PositionResult, RequestType};
    use crate::pairing::examples::{at, request};

    #[test]
    fn a_result_after_the_accept_timer_is_a_failure() {
        let failures_if_answered_after = |seconds| {
            let answered = request(1, RequestType::Initial, "7205550101").told(PositionResult::Initial);
            let mut series = Series::default();
            series.add(&answered.after(seconds));
            series.buckets[&at(1)].failures
        };
        assert_eq!(failures_if_answered_after(15), 0);
        assert_eq!(failures_if_answered_after(16), 1);
    }
}
