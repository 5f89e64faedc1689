//! Records into rows, by their class, their `--by` values and their interval.

use std::collections::{BTreeMap, BTreeSet};

use super::pass::Analysis;
use super::selection::{Selectable, Selector};
use crate::base::limits::{Limit, STATS_ROWS};
use crate::base::time::{Elapsed, Span, Time};
use crate::query::records::grouped::{Group, Row};
use crate::query::{Field, Scope, Value};
use crate::redact::Redact;
use crate::stats::Intervals;

/// The same limit, where it is `--fill` that reaches it.
const FILLED_ROWS: Limit = Limit {
    effect: "--fill leaves out the longest runs of empty intervals; use --from and --to, or a longer --interval",
    ..STATS_ROWS
};

/// What gets a row of its own, besides each class.
pub struct Grouping<R> {
    pub by: Vec<Field<R>>,
    pub interval: Option<Elapsed>,
    /// An empty interval gets rows too.
    pub fills: bool,
}

impl<R> Grouping<R> {
    pub(super) fn splits(&self) -> bool {
        !self.by.is_empty() || self.interval.is_some()
    }
}

pub(super) struct Groups<'a, R, Class, Figures> {
    analysis: &'a Analysis,
    grouping: &'a Grouping<R>,
    intervals: Option<Intervals>,
    rows: BTreeMap<Group<Class>, Figures>,
    /// Those seen outside the window, with no interval.
    outside_window: BTreeSet<Group<Class>>,
}

impl<'a, R: Clone + Redact + Selectable, Class: Clone + Ord, Figures: Default> Groups<'a, R, Class, Figures> {
    pub fn new(analysis: &'a Analysis, grouping: &'a Grouping<R>) -> Self {
        let intervals =
            grouping.interval.map(|length| Intervals { length, zone: analysis.context.zone.clone() });
        Self { analysis, grouping, intervals, rows: BTreeMap::new(), outside_window: BTreeSet::new() }
    }

    /// Those of the record's row. None if there is no room for it.
    pub fn figures_for(&mut self, record: &R, class: Class, time: Time) -> Option<&mut Figures> {
        let interval = self.intervals.as_ref().map(|intervals| intervals.start_of(time));
        let group = Group { interval, class, by: self.values_of(record) };
        if self.rows.len() >= STATS_ROWS.max && !self.rows.contains_key(&group) {
            self.analysis.notices.reached(&STATS_ROWS);
            return None;
        }
        Some(self.rows.entry(group).or_default())
    }

    /// One that only the window leaves out still gives its group zeros, as for a carrier that is down for all of it.
    pub fn note_unselected(&mut self, record: &R, class: Class, selector: &Selector<R>) {
        if self.grouping.fills
            && self.outside_window.len() < STATS_ROWS.max
            && selector.has_number(record)
            && selector.matches_filter(record)
        {
            self.outside_window.insert(Group { interval: None, class, by: self.values_of(record) });
        }
    }

    pub fn insert(&mut self, group: Group<Class>, figures: Figures) {
        self.rows.insert(group, figures);
    }

    pub fn into_rows(mut self, selector: &Selector<R>, capture: Option<Span>) -> Vec<Row<Class, Figures>> {
        if self.grouping.fills {
            let mut span = selector.window_within(capture);
            // A window up to 15:00 asks for no row from 15:00 on.
            if span.end == selector.window.end && span.start < span.end {
                span.end = span.end - Elapsed(1);
            }
            self.fill(span);
        }
        self.rows.into_iter().map(|(group, figures)| Row { group, figures }).collect()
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
        self.grouping.by.iter().map(|field| field.get(shown, &scope).map(Value::into_owned)).collect()
    }

    /// Once the rows are at their limit, records may have been left out, and a zero could be false.
    fn fill(&mut self, span: Span) {
        let Some(intervals) = &self.intervals else { return };
        let mut series = std::mem::take(&mut self.outside_window);
        series.extend(self.rows.keys().map(|group| Group { interval: None, ..group.clone() }));
        let Some(most_intervals) = STATS_ROWS.max.checked_div(series.len()) else { return };
        let occupied = self.rows.keys().filter_map(|group| group.interval).collect();
        let filling = intervals.filling(&occupied, span, most_intervals);
        if !filling.is_whole {
            self.analysis.notices.reached(&FILLED_ROWS);
        }
        for start in filling.starts {
            for group in &series {
                if self.rows.len() >= STATS_ROWS.max {
                    return;
                }
                self.rows.entry(Group { interval: Some(start), ..group.clone() }).or_default();
            }
        }
    }
}
