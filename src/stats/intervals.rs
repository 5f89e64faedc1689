//! Time cut into intervals, which are aligned to the epoch. Whole days are those of a zone.

use std::collections::BTreeSet;
use std::iter;

use jiff::civil::{self, Date};
use jiff::tz::TimeZone;

use crate::base::time::{Elapsed, Span, Time};

const DAY: Elapsed = Elapsed::seconds(86_400);
const EPOCH: Date = civil::date(1970, 1, 1);

#[derive(Clone)]
pub struct Intervals {
    pub length: Elapsed,
    pub zone: TimeZone,
}

/// The starts of the intervals that are to have rows.
#[derive(Debug, PartialEq, Eq)]
pub struct Filling {
    pub starts: Vec<Time>,
    pub is_whole: bool,
}

impl Intervals {
    /// The start of the interval that holds this instant.
    pub fn start_of(&self, time: Time) -> Time {
        let midnight = |days: i64| {
            let day = self.day_of(time);
            self.midnight(day - day.rem_euclid(days))
        };
        self.whole_days().and_then(midnight).unwrap_or_else(|| time.floor(self.length))
    }

    /// The start of the next interval. None at the end of time.
    pub fn after(&self, start: Time) -> Option<Time> {
        let next = match self.whole_days() {
            Some(days) => self.start_of(self.midnight(self.day_of(start) + days)?),
            None => Time(start.0.checked_add(self.length.0)?),
        };
        (next > start).then_some(next)
    }

    /// The `occupied` starts, and the empty intervals of `span`, up to `most` in all. A run of empty ones
    /// is taken whole and the shortest first, so that the years up to a stray timestamp crowd out nothing.
    pub fn filling(&self, occupied: &BTreeSet<Time>, span: Span, most: usize) -> Filling {
        let mut runs = self.empty_runs(occupied, span);
        runs.sort_by_key(|run| run.length());
        let mut starts: Vec<_> = occupied.iter().copied().take(most).collect();
        for run in runs {
            let before = starts.len();
            let in_run = iter::successors(Some(run.start), |start| self.after(*start));
            starts.extend(in_run.take_while(|start| *start <= run.end).take(most - before + 1));
            if starts.len() > most {
                starts.truncate(before);
                return Filling { starts, is_whole: false };
            }
        }
        Filling { starts, is_whole: occupied.len() <= most }
    }

    /// Each begins with an interval.
    fn empty_runs(&self, occupied: &BTreeSet<Time>, span: Span) -> Vec<Span> {
        let mut runs = Vec::new();
        let mut start = self.start_of(span.start);
        for &taken in occupied.range(start..).take_while(|taken| **taken <= span.end) {
            if start < taken {
                runs.push(Span { start, end: taken - Elapsed(1) });
            }
            let Some(next) = self.after(taken) else { return runs };
            start = next;
        }
        if start <= span.end {
            runs.push(Span { start, end: span.end });
        }
        runs
    }

    fn whole_days(&self) -> Option<i64> {
        (self.length >= DAY && self.length.0 % DAY.0 == 0).then_some(self.length.0 / DAY.0)
    }

    /// Counted from the epoch's date.
    fn day_of(&self, time: Time) -> i64 {
        time.in_zone(&self.zone).date().duration_since(EPOCH).as_hours() / 24
    }

    /// Where the clocks skip midnight, the day's first instant.
    fn midnight(&self, day: i64) -> Option<Time> {
        let date = EPOCH.checked_add(jiff::SignedDuration::from_hours(day * 24)).ok()?;
        Time::from_timestamp(self.zone.to_timestamp(date.to_datetime(civil::Time::midnight())).ok()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utc(text: &str) -> Time {
        Time::parse(text, &TimeZone::UTC).unwrap()
    }

    fn intervals(length: &str, zone: &str) -> Intervals {
        Intervals { length: length.parse().unwrap(), zone: TimeZone::get(zone).unwrap() }
    }

    fn starts(intervals: &Intervals, from: &str, to: &str) -> Vec<Time> {
        intervals.filling(&BTreeSet::new(), Span { start: utc(from), end: utc(to) }, 100).starts
    }

    #[test]
    fn days_start_at_midnight_when_the_clocks_change() {
        let days = intervals("1d", "America/Denver");
        assert_eq!(
            starts(&days, "2026-03-08 12:00", "2026-03-09 06:00"),
            ["2026-03-08 07:00", "2026-03-09 06:00"].map(utc)
        );
        assert_eq!(
            starts(&days, "2026-11-02 06:30", "2026-11-02 07:00"),
            ["2026-11-01 06:00", "2026-11-02 07:00"].map(utc)
        );
    }

    #[test]
    fn a_day_with_no_midnight_starts_with_its_first_instant() {
        assert_eq!(
            starts(&intervals("1d", "America/Havana"), "2026-03-07 12:00", "2026-03-09 12:00"),
            ["2026-03-07 05:00", "2026-03-08 05:00", "2026-03-09 04:00"].map(utc)
        );
    }

    #[test]
    fn weeks_count_from_the_epochs_thursday_and_hours_ignore_the_zone() {
        let saturday = utc("2026-03-14 14:40");
        assert_eq!(intervals("7d", "America/Denver").start_of(saturday), utc("2026-03-12 06:00"));
        assert_eq!(intervals("1h", "America/St_Johns").start_of(saturday), utc("2026-03-14 14:00"));
    }

    #[test]
    fn the_run_up_to_a_stray_timestamp_is_the_one_left_out() {
        let occupied = ["2026-03-14 14:30", "2026-03-14 14:32"].map(utc).into();
        let span = Span { start: Time(0), end: utc("2026-03-14 14:33:10") };
        let mut filling = intervals("1m", "UTC").filling(&occupied, span, 100);
        filling.starts.sort();
        let minutes = ["14:30", "14:31", "14:32", "14:33"].map(|time| utc(&format!("2026-03-14 {time}")));
        assert_eq!(filling, Filling { starts: minutes.into(), is_whole: false });
    }

    #[test]
    fn the_ends_of_time_are_no_trouble() {
        for length in ["1ns", "1d", "100000d"] {
            let intervals = intervals(length, "America/Denver");
            let occupied = [Time::MIN, Time::MAX].map(|time| intervals.start_of(time)).into();
            assert!(intervals.filling(&occupied, Span::ALL, 10).starts.len() <= 10);
        }
    }
}
