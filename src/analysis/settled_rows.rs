//! On a pipe: which intervals are settled, and which of them have yet to be filled with zeros.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::Map;
use crate::base::limits::STATS_ROWS;
use crate::base::time::{Elapsed, Span, Time};
use crate::calls::Call;
use crate::pairing::{CallNumber, Transaction};
use crate::stats::{Filling, Intervals};

/// A pipe's frames may be a little out of order before they are seen to need sorting.
const GRACE: Elapsed = Elapsed::seconds(2);
/// How long after its end an interval with an open call keeps later ones back, so that rows stay in order.
const PATIENCE: Elapsed = Elapsed::minutes(30);
/// If the horizon goes back further than this, the clock has been set.
const CLOCK_STEP: Elapsed = Elapsed::minutes(60);

/// The intervals in which calls began that are not yet whole.
#[derive(Default)]
pub(super) struct OpenCalls {
    intervals: Map<CallNumber, Time>,
    counts: BTreeMap<Time, usize>,
    newest: Option<CallNumber>,
}

impl OpenCalls {
    /// Takes every transaction, in order of their requests.
    pub fn add(&mut self, transaction: &Transaction, intervals: &Intervals) {
        let Some(number) = transaction.call.filter(|number| Some(*number) > self.newest) else { return };
        let interval = intervals.start_of(transaction.time());
        self.newest = Some(number);
        self.intervals.insert(number, interval);
        *self.counts.entry(interval).or_default() += 1;
    }

    pub fn remove(&mut self, call: &Call) {
        for number in call.former_numbers().iter().chain([&call.number]) {
            let Some(interval) = self.intervals.remove(number) else { continue };
            if let Some(count) = self.counts.remove(&interval).filter(|count| *count > 1) {
                self.counts.insert(interval, count - 1);
            }
        }
    }

    pub fn began_in(&self, interval: Time) -> bool {
        self.counts.contains_key(&interval)
    }

    /// The start of the first interval whose rows must wait. Before it, only those of a long call do.
    pub fn first_unsettled(&self, horizon: Time, intervals: &Intervals) -> Time {
        let waited_for = self.counts.range(intervals.start_of(horizon - PATIENCE)..).next();
        intervals.start_of(horizon - GRACE).min(waited_for.map_or(Time::MAX, |(interval, _)| *interval))
    }
}

/// How far the rows have been written.
pub(super) struct Written {
    /// Every interval from here to `until` has a row for each known series, if empty ones are filled.
    filled_from: Time,
    pub until: Time,
    /// No zero may be written before this, since records were left out there.
    pub incomplete_until: Time,
}

impl Written {
    pub fn new() -> Self {
        Self { filled_from: Time::MIN, until: Time::MIN, incomplete_until: Time::MIN }
    }

    /// Begins again if the clock was set back, and says whether `until` is any further.
    pub fn is_before(&mut self, until: Time, horizon: Time) -> bool {
        if self.until - horizon > CLOCK_STEP {
            *self = Self { filled_from: until, until, incomplete_until: Time::MIN };
        }
        self.until < until
    }

    /// The intervals of `span` that were written before these series were known.
    pub fn missed_by(&self, series: usize, span: Span, intervals: &Intervals) -> Filling {
        let past = Span { start: self.filled_from, end: self.until - Elapsed(1) };
        self.filling(&BTreeSet::new(), past, span, series, intervals)
    }

    /// Moves on, and gives the intervals that are passed: the `occupied` ones, and the empty ones of `span`.
    pub fn advance(
        &mut self,
        until: Time,
        occupied: &BTreeSet<Time>,
        series: usize,
        span: Span,
        intervals: &Intervals,
    ) -> Filling {
        let passed = Span { start: self.until, end: until - Elapsed(1) };
        let filling = self.filling(occupied, passed, span, series, intervals);
        self.until = until;
        if !filling.is_whole {
            self.filled_from = until;
        }
        filling
    }

    fn filling(
        &self,
        occupied: &BTreeSet<Time>,
        part: Span,
        span: Span,
        series: usize,
        intervals: &Intervals,
    ) -> Filling {
        let start = part.start.max(intervals.start_of(span.start));
        let empty = Span { start, end: part.end.min(span.end) };
        let mut filling = match STATS_ROWS.max.checked_div(series) {
            Some(most) if empty.start <= empty.end => intervals.filling(occupied, empty, most),
            Some(_) => Filling { starts: occupied.iter().copied().collect(), is_whole: true },
            None => Filling { starts: Vec::new(), is_whole: true },
        };
        filling.starts.retain(|start| *start >= self.incomplete_until);
        filling
    }
}
