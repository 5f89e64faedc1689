//! Percentiles in bounded memory: exact for small counts, within 0.05% for large ones.

/// Values kept as they are before they are put in buckets.
const EXACT: usize = 8192;
/// Buckets to each doubling, as a power of two.
const STEPS: u32 = 10;

#[derive(Clone, Debug, Default)]
pub struct Distribution {
    pub count: u64,
    pub sum: i128,
    extremes: Option<Extremes>,
    values: Vec<i64>,
    buckets: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Extremes {
    low: i64,
    high: i64,
}

fn bucket(value: i64) -> usize {
    let shift = value.max(1).ilog2().saturating_sub(STEPS);
    ((shift as usize) << STEPS) + (value.max(0) >> shift) as usize
}

fn middle(bucket: usize) -> i64 {
    let shift = (bucket >> STEPS).saturating_sub(1);
    (((bucket - (shift << STEPS)) as i64) << shift).saturating_add((1 << shift) / 2)
}

impl Distribution {
    #[inline]
    pub fn add(&mut self, value: i64) {
        self.count += 1;
        self.sum += i128::from(value);
        let extremes = self.extremes.get_or_insert(Extremes { low: value, high: value });
        extremes.low = extremes.low.min(value);
        extremes.high = extremes.high.max(value);
        if self.count <= EXACT as u64 {
            self.values.push(value);
            return;
        }
        if !self.values.is_empty() {
            for kept in std::mem::take(&mut self.values) {
                self.put(kept);
            }
        }
        self.put(value);
    }

    #[inline]
    fn put(&mut self, value: i64) {
        let at = bucket(value);
        if at >= self.buckets.len() {
            self.buckets.resize(at + 1, 0);
        }
        self.buckets[at] = self.buckets[at].saturating_add(1);
    }

    pub fn mean(&self) -> Option<i64> {
        self.sum.checked_div(self.count.into()).map(|mean| mean as i64)
    }

    /// Among many values, those within a bucket of `value` count as equal to it.
    pub fn count_above(&self, value: i64) -> u64 {
        let exact = self.values.iter().filter(|kept| **kept > value).count() as u64;
        exact + self.buckets.iter().skip(bucket(value) + 1).map(|count| u64::from(*count)).sum::<u64>()
    }

    /// By nearest rank; 0 and 100 are the exact extremes.
    pub fn percentile(&self, percent: u64) -> Option<i64> {
        let Extremes { low, high } = self.extremes?;
        let rank = (self.count * percent).div_ceil(100);
        if rank <= 1 {
            return Some(low);
        }
        if rank == self.count {
            return Some(high);
        }
        if self.buckets.is_empty() {
            let mut values = self.values.clone();
            let (_, value, _) = values.select_nth_unstable(rank as usize - 1);
            return Some(*value);
        }
        let mut below = 0;
        let found = self.buckets.iter().position(|count| {
            below += u64::from(*count);
            below >= rank
        });
        found.map(|bucket| middle(bucket).clamp(low, high))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_nearest_rank_within_a_thousandth() {
        for count in [100, 100_000] {
            let mut all = Distribution::default();
            (1..=count).for_each(|n| all.add(n * 7919));
            for percent in [1, 50, 95, 99, 100] {
                let exact = count / 100 * percent * 7919;
                assert!((all.percentile(percent as u64).unwrap() - exact).abs() <= exact / 1000);
            }
        }
    }
}
