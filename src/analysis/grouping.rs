//! Records into rows, by their class, their `--by` values and their interval.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use super::emitter::RecordSink;
use super::pass::Analysis;
use super::selection::{Selectable, Selector};
use super::settled_rows::{OpenCalls, Written};
use crate::base::limits::{Limit, STATS_ROWS};
use crate::base::text::visible;
use crate::base::time::{Elapsed, Span, Time};
use crate::query::records::grouped::{Group, Row};
use crate::query::{Field, Scope, Value};
use crate::redact::Redact;
use crate::stats::{Filling, Intervals};

/// The same limit, where it is `--fill` that reaches it.
const FILLED_ROWS: Limit = Limit {
    name: "FILLED_ROWS",
    effect: "--fill leaves out the longest runs of empty intervals; use --from and --to, or a longer --interval",
    ..STATS_ROWS
};
const LATE_RECORD: &str =
    "a record was stamped in an interval whose rows were already written, so that interval has further rows";

/// What gets a row of its own, besides each class.
pub struct Grouping<R> {
    pub by: Vec<Field<R>>,
    pub interval: Option<Elapsed>,
    /// An empty interval gets rows too.
    pub fills: bool,
    /// Values that make the same label share a row, and no row is written before the end.
    pub is_for_metrics: bool,
}

impl<R> Grouping<R> {
    pub(super) fn splits(&self) -> bool {
        !self.by.is_empty() || self.interval.is_some()
    }

    pub fn intervals(&self, analysis: &Analysis) -> Option<Intervals> {
        self.interval.map(|length| Intervals { length, zone: analysis.context.zone.clone() })
    }

    /// Whether each row is written once its interval is settled.
    pub(super) fn streams(&self, analysis: &Analysis) -> bool {
        self.interval.is_some() && !self.is_for_metrics && analysis.inputs.is_live()
    }
}

/// A series is a group with no interval.
pub(super) struct Groups<'a, R, Class, Figures> {
    analysis: &'a Analysis,
    grouping: &'a Grouping<R>,
    selector: &'a Selector<R>,
    sink: &'a mut dyn RecordSink<Row<Class, Figures>>,
    intervals: Option<Intervals>,
    /// Those that are not yet written.
    rows: BTreeMap<Group<Class>, Figures>,
    rows_written: u64,
    /// The series seen outside the window.
    outside_window: BTreeSet<Group<Class>>,
    /// Absent unless rows are written as they settle.
    written: Option<Written>,
    /// A call that began before the window has a row there. If that is to be filled, it waits until every series is known.
    first_streamed: Time,
    /// The series that have their zeros in what is written.
    filled: BTreeSet<Group<Class>>,
    /// As far as is known before the end.
    capture_start: Option<Time>,
    pub open_calls: OpenCalls,
}

impl<'a, R: Clone + Redact + Selectable, Class: Clone + Ord, Figures: Default> Groups<'a, R, Class, Figures> {
    pub fn new(
        analysis: &'a Analysis,
        grouping: &'a Grouping<R>,
        selector: &'a Selector<R>,
        sink: &'a mut dyn RecordSink<Row<Class, Figures>>,
    ) -> Self {
        let intervals = grouping.intervals(analysis);
        let filled = intervals.as_ref().filter(|_| grouping.fills && selector.window.start != Time::MIN);
        let first_streamed = filled.map_or(Time::MIN, |intervals| intervals.start_of(selector.window.start));
        Self {
            analysis,
            grouping,
            selector,
            sink,
            intervals,
            rows: BTreeMap::new(),
            rows_written: 0,
            outside_window: BTreeSet::new(),
            written: grouping.streams(analysis).then(Written::new),
            first_streamed,
            filled: BTreeSet::new(),
            capture_start: analysis.inputs.files.iter().filter_map(|file| file.start).min(),
            open_calls: OpenCalls::default(),
        }
    }

    /// Those of the record's row. None if there is no room for it.
    pub fn figures_for(&mut self, record: &R, class: Class, time: Time) -> Option<&mut Figures> {
        let interval = self.intervals.as_ref().map(|intervals| intervals.start_of(time));
        let group = Group { interval, class, by: self.values_of(record) };
        if self.rows.len() >= STATS_ROWS.max && !self.rows.contains_key(&group) {
            self.analysis.notices.reached(&STATS_ROWS);
            if let Some(written) = &mut self.written {
                written.incomplete_until = written.incomplete_until.max(time + Elapsed(1));
            }
            return None;
        }
        if let (Some(written), Some(interval)) = (&self.written, interval)
            && interval < written.until
            && !self.open_calls.began_in(interval)
        {
            self.analysis.notices.warn(LATE_RECORD.into());
        }
        Some(self.rows.entry(group).or_default())
    }

    /// One that only the window leaves out still gives its group zeros, as for a carrier that is down for all of it.
    pub fn note_unselected(&mut self, record: &R, class: Class) {
        if !(self.grouping.fills && self.selector.has_number(record) && self.selector.matches_filter(record))
        {
            return;
        }
        let group = Group { interval: None, class, by: self.values_of(record) };
        if self.outside_window.len() >= STATS_ROWS.max && !self.outside_window.contains(&group) {
            return self.analysis.notices.reached(&STATS_ROWS);
        }
        self.outside_window.insert(group);
    }

    pub fn insert(&mut self, group: Group<Class>, figures: Figures) {
        self.rows.insert(group, figures);
    }

    /// On a pipe, writes the rows that no record from `horizon` on can change.
    pub fn settle(&mut self, horizon: Time) {
        let (Some(written), Some(intervals)) = (&mut self.written, &self.intervals) else { return };
        if horizon == Time::MAX {
            return;
        }
        let until = self.open_calls.first_unsettled(horizon, intervals);
        let start = *self.capture_start.get_or_insert(horizon);
        if written.is_before(until, horizon) {
            self.advance(until, self.span_to_fill(Some(Span { start, end: horizon })));
        }
        if self.rows.first_key_value().is_none_or(|(first, _)| first.interval >= Some(until)) {
            return;
        }
        let settled = self.first_streamed..until;
        let is_settled = |interval| settled.contains(&interval) && !self.open_calls.began_in(interval);
        for (group, figures) in self.rows.extract_if(.., |group, _| group.interval.is_some_and(is_settled)) {
            self.sink.push(Box::new(Row { group, figures }));
            self.rows_written += 1;
        }
    }

    pub fn flush(&mut self) {
        self.sink.flush();
    }

    /// A break once nothing more can be written.
    pub fn flow(&self) -> ControlFlow<()> {
        if self.sink.has_failed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Writes the remaining rows, and says how many there were in all.
    pub fn finish(mut self, capture: Option<Span>) -> u64 {
        let span = self.span_to_fill(capture);
        if self.written.is_some() {
            self.advance(Time::MAX, span);
            let intervals = self.rows.keys().filter_map(|group| group.interval);
            let early: BTreeSet<_> =
                intervals.take_while(|interval| *interval < self.first_streamed).collect();
            let series = std::mem::take(&mut self.filled);
            self.add_zeros(
                Filling { starts: early.into_iter().collect(), is_whole: true },
                &series,
                STATS_ROWS.max,
            );
        } else if self.grouping.fills {
            self.fill_at_once(span);
        }
        let count = self.rows_written + self.rows.len() as u64;
        for (group, figures) in self.rows {
            self.sink.push(Box::new(Row { group, figures }));
        }
        count
    }

    fn span_to_fill(&self, capture: Option<Span>) -> Span {
        let mut span = self.selector.window_within(capture);
        // A window up to 15:00 asks for no row from 15:00 on.
        if span.end == self.selector.window.end && span.start < span.end {
            span.end = span.end - Elapsed(1);
        }
        span
    }

    fn values_of(&self, record: &R) -> Vec<Option<Value<'static>>> {
        if self.grouping.by.is_empty() {
            return Vec::new();
        }
        let redacted = self.analysis.redactor().map(|redactor| {
            let mut copy = record.clone();
            copy.redact(redactor);
            copy
        });
        let shown = redacted.as_ref().unwrap_or(record);
        let scope = Scope::new(&self.analysis.context);
        let values = self.grouping.by.iter().map(|field| field.get(shown, &scope).map(Value::into_owned));
        if self.grouping.is_for_metrics {
            values.map(|value| as_label(value?)).collect()
        } else {
            values.collect()
        }
    }

    /// Those seen since the last call, and those that still have rows to be written.
    fn take_series(&mut self) -> BTreeSet<Group<Class>> {
        let mut series = std::mem::take(&mut self.outside_window);
        series.extend(self.rows.keys().map(|group| Group { interval: None, ..group.clone() }));
        series
    }

    /// Once the rows are at their limit, records may have been left out, and a zero could be false.
    fn fill_at_once(&mut self, span: Span) {
        let series = self.take_series();
        let Some(intervals) = &self.intervals else { return };
        let Some(most_intervals) = STATS_ROWS.max.checked_div(series.len()) else { return };
        let occupied = self.rows.keys().filter_map(|group| group.interval).collect();
        self.add_zeros(intervals.filling(&occupied, span, most_intervals), &series, STATS_ROWS.max);
    }

    /// Fills the intervals before `until`. A new series also gets its zeros for those already written.
    fn advance(&mut self, until: Time, span: Span) {
        let (Some(mut written), Some(intervals)) = (self.written.take(), self.intervals.clone()) else {
            return;
        };
        let mut filled = std::mem::take(&mut self.filled);
        if self.grouping.fills {
            let mut new = self.take_series();
            new.retain(|series| !filled.contains(series));
            if filled.len() + new.len() > STATS_ROWS.max {
                self.analysis.notices.reached(&FILLED_ROWS);
                new.clear();
            }
            self.add_zeros(written.missed_by(new.len(), span, &intervals), &new, usize::MAX);
            filled.append(&mut new);
        }
        let occupied = self.rows.keys().filter_map(|group| group.interval);
        let occupied = occupied.filter(|interval| (written.until..until).contains(interval)).collect();
        let passed = written.advance(until, &occupied, filled.len(), span, &intervals);
        self.add_zeros(passed, &filled, usize::MAX);
        self.filled = filled;
        self.written = Some(written);
    }

    fn add_zeros(&mut self, filling: Filling, series: &BTreeSet<Group<Class>>, most_rows: usize) {
        if !filling.is_whole {
            self.analysis.notices.reached(&FILLED_ROWS);
        }
        for start in filling.starts {
            for group in series {
                if self.rows.len() >= most_rows {
                    return;
                }
                self.rows.entry(Group { interval: Some(start), ..group.clone() }).or_default();
            }
        }
    }
}

/// To Prometheus an empty label is an absent one, and two texts that are escaped alike are one.
fn as_label(value: Value<'static>) -> Option<Value<'static>> {
    match &value {
        _ if value.as_str() == Some("") => None,
        Value::Text(text) => Some(Value::Text(visible(text).into_owned().into())),
        _ => Some(value),
    }
}
