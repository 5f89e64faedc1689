//! Each carrier's calls and answers over time, in intervals that widen to stay few.

use std::collections::{BTreeMap, BTreeSet};

use super::call_counts::CallCounts;
use crate::base::time::{Elapsed, Span, Time};
use crate::calls::Call;
use crate::pairing::{Carrier, Transaction};

/// More than a chart has bars, so the chart alone decides how wide those are.
const MOST_INTERVALS: usize = 256;
const MOST_CARRIERS: usize = 64;
/// In seconds. Each divides the next, so intervals merge without being split. Beyond them, widths double.
const WIDTHS: [i64; 13] = [1, 5, 10, 30, 60, 300, 900, 1800, 3600, 10_800, 21_600, 43_200, 86_400];

/// Whose calls and links these are.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Served {
    Carrier(Carrier),
    /// Those that are too many to tell apart.
    OtherCarriers,
    NoKnownCarrier,
}

/// Equal intervals that begin at round times of a zone.
#[derive(Clone, Copy)]
pub struct BarIntervals {
    pub width: Elapsed,
    utc_offset: Elapsed,
}

impl BarIntervals {
    pub fn around(self, time: Time) -> Span {
        let start = (time + self.utc_offset).floor(self.width) - self.utc_offset;
        Span { start, end: start + self.width }
    }

    pub fn wider(self) -> Self {
        let next = WIDTHS.into_iter().map(Elapsed::seconds).find(|width| *width > self.width);
        Self { width: next.unwrap_or(self.width + self.width), ..self }
    }
}

#[derive(Clone, Default)]
pub struct Bucket {
    /// By the time at which they began.
    pub calls: CallCounts,
    /// Answers by their latency to two significant digits, which keeps the table small.
    answers: BTreeMap<Elapsed, u64>,
}

impl Bucket {
    pub fn merge(&mut self, other: &Self) {
        for (count, more) in self.calls.verdicts.iter_mut().zip(other.calls.verdicts) {
            *count += more;
        }
        for (latency, count) in &other.answers {
            *self.answers.entry(*latency).or_default() += count;
        }
    }

    /// By nearest rank.
    pub fn latency(&self, percentile: u64) -> Option<Elapsed> {
        let rank = (self.answers.values().sum::<u64>() * percentile).div_ceil(100);
        let mut passed = 0;
        let found = self.answers.iter().find(|(_, count)| {
            passed += **count;
            passed >= rank
        });
        found.map(|(latency, _)| *latency)
    }
}

/// Rounded down, so that no answer in time is drawn beyond a timer.
fn to_two_digits(latency: Elapsed) -> Elapsed {
    let nanos = latency.max(Elapsed::millis(1)).0;
    Elapsed(nanos - nanos % 10_i64.pow(nanos.ilog10() - 1))
}

pub struct Series {
    pub intervals: BarIntervals,
    /// Those of the intervals in which anything happened.
    pub starts: BTreeSet<Time>,
    /// The buckets are by their start.
    pub buckets: BTreeMap<Served, BTreeMap<Time, Bucket>>,
    /// A call that began before this time counts here.
    earliest: Time,
}

impl Series {
    pub fn new(earliest: Time, utc_offset: Elapsed) -> Self {
        let intervals = BarIntervals { width: Elapsed::seconds(WIDTHS[0]), utc_offset };
        Self { intervals, starts: BTreeSet::new(), buckets: BTreeMap::new(), earliest }
    }

    pub fn add_call(&mut self, call: &Call) {
        self.bucket(call.carrier.as_ref(), call.start).calls.add(call);
    }

    pub fn add_request(&mut self, request: &Transaction) {
        let bucket = self.bucket(request.carrier.as_ref(), request.time());
        if let Some(latency) = request.latency() {
            *bucket.answers.entry(to_two_digits(latency)).or_default() += 1;
        }
    }

    /// Where a carrier's figures are.
    pub fn served(&self, carrier: Option<&Carrier>) -> Served {
        let Some(carrier) = carrier else { return Served::NoKnownCarrier };
        let own = Served::Carrier(carrier.clone());
        let has_room = self.buckets.len() < MOST_CARRIERS || self.buckets.contains_key(&own);
        if has_room { own } else { Served::OtherCarriers }
    }

    fn bucket(&mut self, carrier: Option<&Carrier>, time: Time) -> &mut Bucket {
        while self.starts.len() > MOST_INTERVALS {
            self.widen();
        }
        let start = self.intervals.around(time.max(self.earliest)).start;
        self.starts.insert(start);
        self.buckets.entry(self.served(carrier)).or_default().entry(start).or_default()
    }

    fn widen(&mut self) {
        let wider = self.intervals.wider();
        self.intervals = wider;
        self.starts = self.starts.iter().map(|start| wider.around(*start).start).collect();
        for buckets in self.buckets.values_mut() {
            for (start, bucket) in std::mem::take(buckets) {
                buckets.entry(wider.around(start).start).or_default().merge(&bucket);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::{PositionResult, RequestType};
    use crate::pairing::examples::{at, request};

    fn series() -> Series {
        Series::new(Time::MIN, Elapsed::ZERO)
    }

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let mut series = series();
        for seconds in 1..=20 {
            let answered = request(1, RequestType::Initial, "7205550101").told(PositionResult::Initial);
            series.add_request(&answered.after(seconds));
        }
        let bucket = &series.buckets[&Served::NoKnownCarrier][&at(1)];
        assert_eq!([50, 95].map(|rank| bucket.latency(rank)), [10, 19].map(|s| Some(Elapsed::seconds(s))));
    }

    #[test]
    fn no_call_is_lost_as_intervals_widen_and_carriers_overflow() {
        let mut series = series();
        for number in 0..5000 {
            let carrier = Some(Carrier::named(&format!("C{}", number % 100)));
            series.add_call(&Call { start: at(number), carrier, ..Call::default() });
        }
        let buckets = series.buckets.values().flat_map(BTreeMap::values);
        assert_eq!(buckets.map(|bucket| bucket.calls.total()).sum::<u64>(), 5000);
        assert_eq!(series.intervals.width, Elapsed::seconds(30));
        assert_eq!(series.buckets.len(), MOST_CARRIERS + 1);
    }
}
