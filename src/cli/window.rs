//! The window of time that `--from` and `--to` select.

use jiff::civil::Date;
use jiff::tz::TimeZone;

use super::exit::say;
use crate::base::time::{Elapsed, Span, Time};
use crate::base::typed_time::{Clock, Occurrences, TypedTime, is_iso_8601};
use crate::base::zone::warning_of_season;
use crate::capture::Inputs;
use crate::output::words::{span, zoned};
use crate::query::Context;

/// Zones differ by up to 26 hours, so the next time that a clock shows lies within these days of a date.
const DAYS_AROUND: std::ops::RangeInclusive<i64> = -2..=3;

/// As typed. Its days may depend on the capture.
pub struct TypedWindow {
    from: Option<TypedTime>,
    to: Option<TypedTime>,
    warnings: Vec<String>,
}

pub struct Window {
    pub span: Span,
    /// Of what may have been meant otherwise.
    pub warnings: Vec<String>,
}

impl TypedWindow {
    pub fn parse(from: Option<&str>, to: Option<&str>) -> Result<Self, String> {
        let parse = |flag, text: Option<&str>| {
            text.map(str::parse::<TypedTime>).transpose().map_err(|why| format!("{flag} {why}"))
        };
        let (start, end) = (parse("--from", from)?, parse("--to", to)?);
        // A person names a zone once for both ends. A program's offset is no more than a part of its time.
        let shared_zone = |text: Option<&str>, time: &Option<TypedTime>| {
            time.as_ref()?.zone().filter(|_| !text.is_some_and(is_iso_8601)).cloned()
        };
        let zone = shared_zone(from, &start).or(shared_zone(to, &end));
        Ok(Self {
            from: start.map(|start| start.or_in(zone.clone())),
            to: end.map(|end| end.or_in(zone)),
            warnings: from.into_iter().chain(to).filter_map(warning_of_range).collect(),
        })
    }

    pub fn place(&self, zone: &TimeZone, inputs: &Inputs) -> Result<Window, String> {
        let mut warnings = self.warnings.clone();
        warnings.extend(inputs.start().and_then(|start| warning_of_season(zone, start)));
        let has_twelve_hours = self.from.as_ref().is_some_and(TypedTime::has_am_or_pm);
        let mut calendar = Calendar { zone, inputs, has_twelve_hours, warnings };
        let start = self
            .from
            .as_ref()
            .map(|from| calendar.instant(from).ok_or("--from is out of range"))
            .transpose()?;
        let end =
            self.to.as_ref().map(|to| calendar.end(to, start).ok_or("--to is out of range")).transpose()?;
        let span = Span { start: start.unwrap_or(Time::MIN), end: end.unwrap_or(Time::MAX) };
        if span.start > span.end {
            return Err(format!("--from is after --to: {} is after {}", span.start, span.end));
        }
        Ok(Window { span, warnings: calendar.warnings })
    }
}

/// `09:00-10:00` is a time with its offset in ISO 8601.
fn warning_of_range(text: &str) -> Option<String> {
    let (clock, offset) = text.split_once('-')?;
    let is_alike = clock.len() == offset.len() && clock.len() <= "09:00".len();
    (is_alike && clock < offset)
        .then(|| format!("{text} is taken as {clock} at UTC-{offset}; for a range, give --from and --to"))
}

/// `None` if no window was given.
fn describe(window: Span, context: &Context) -> Option<String> {
    match (window.start, window.end) {
        (Time::MIN, Time::MAX) => None,
        (Time::MIN, end) => Some(format!("up to {}", zoned(end, context))),
        (start, Time::MAX) => Some(format!("from {} on", zoned(start, context))),
        _ => Some(span(window, context)),
    }
}

/// For a view that may not know where its capture ends.
pub fn line(title: &str, window: Span, context: &Context) -> String {
    describe(window, context).map(|text| format!("{title}: {text}.\n")).unwrap_or_default()
}

/// For a command whose output has no place for it.
pub fn announce(window: Span, context: &Context) {
    if let Some(text) = describe(window, context) {
        say(&format!("window: {text}"));
    }
}

/// Supplies what a typed time leaves out. Days are the zone's, so some have 23 or 25 hours.
struct Calendar<'a> {
    zone: &'a TimeZone,
    inputs: &'a Inputs,
    /// The start has AM or PM, so an end without either may be in either half of the day.
    has_twelve_hours: bool,
    warnings: Vec<String>,
}

/// One instant that a typed time may mean.
#[derive(Clone, Copy)]
struct Candidate {
    time: Time,
    among: Occurrences,
}

impl Calendar<'_> {
    fn instant(&mut self, typed: &TypedTime) -> Option<Time> {
        // With no frames, any day will do.
        let first_frame = self.inputs.start().unwrap_or_default();
        match typed {
            TypedTime::Instant(time) => Some(*time),
            TypedTime::Dated { day, clock, zone } => {
                let zone = zone.as_ref().unwrap_or(self.zone);
                let among =
                    Occurrences::of(day.near(self.date_of(first_frame))?, clock.unwrap_or_default(), zone)?;
                Some(self.choose(Candidate { time: among.first, among }, zone))
            }
            TypedTime::Bare { clock, zone } => {
                let zone = zone.as_ref().unwrap_or(self.zone);
                let candidate = self.in_capture(first_frame, *clock, zone)?;
                Some(self.choose(candidate, zone))
            }
        }
    }

    fn end(&mut self, typed: &TypedTime, start: Option<Time>) -> Option<Time> {
        match (typed, start) {
            (TypedTime::Dated { day, clock: None, zone }, _) => {
                let midnight =
                    TypedTime::Dated { day: *day, clock: Some(Clock::END_OF_DAY), zone: zone.clone() };
                Some(self.instant(&midnight)? - Elapsed(1))
            }
            (TypedTime::Bare { clock, zone }, Some(start)) => {
                let zone = zone.as_ref().unwrap_or(self.zone);
                let other = clock.in_other_half_of_day().filter(|_| self.has_twelve_hours);
                let candidates =
                    other.into_iter().chain([*clock]).flat_map(|clock| self.around(start, clock, zone));
                let next = candidates.filter(|next| next.time > start).min_by_key(|next| next.time)?;
                Some(self.choose(next, zone))
            }
            _ => self.instant(typed),
        }
    }

    /// A bare time is on the capture's first day, unless the capture holds it only on the next.
    fn in_capture(&self, first_frame: Time, clock: Clock, zone: &TimeZone) -> Option<Candidate> {
        // 24:00 belongs to the day that it ends.
        let back = Elapsed((clock == Clock::END_OF_DAY).into());
        let is_on_first_day =
            |candidate: &Candidate| self.date_of(candidate.time - back) == self.date_of(first_frame);
        let candidates = self.around(first_frame, clock, zone);
        let next = candidates.iter().copied().find(|next| next.time >= first_frame)?;
        if is_on_first_day(&next) || self.inputs.reaches(next.time) {
            return Some(next);
        }
        Some(candidates.into_iter().rfind(is_on_first_day).unwrap_or(next))
    }

    /// In order.
    fn around(&self, instant: Time, clock: Clock, zone: &TimeZone) -> Vec<Candidate> {
        let date = self.date_of(instant);
        let days =
            DAYS_AROUND.filter_map(|days| date.checked_add(jiff::SignedDuration::from_hours(24 * days)).ok());
        days.filter_map(|day| Occurrences::of(day, clock, zone))
            .flat_map(|among| [among.first, among.last].map(|time| Candidate { time, among }))
            .collect()
    }

    fn date_of(&self, time: Time) -> Date {
        time.in_zone(self.zone).date()
    }

    fn choose(&mut self, Candidate { time, among }: Candidate, zone: &TimeZone) -> Time {
        let shown = time.in_zone(zone).strftime("%Y-%m-%d %H:%M:%S %Z").to_string();
        let change = if among.is_skipped {
            Some(format!("the clocks went forward over a typed time, so it is taken as {shown}"))
        } else {
            (among.first != among.last).then(|| {
                format!("the clocks showed a typed time twice, and it is taken as {shown}; a zone after it says which")
            })
        };
        for warning in change.into_iter().chain(warning_of_season(zone, time)) {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        time
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::zone;

    fn utc(text: &str) -> Time {
        Time::parse(text, &TimeZone::UTC).unwrap()
    }

    fn window(from: &str, to: &str, zone_name: &str) -> Window {
        let typed = TypedWindow::parse(Some(from), Some(to)).unwrap();
        typed.place(&zone::parse(zone_name).unwrap(), &Inputs::default()).unwrap()
    }

    fn end(from: &str, to: &str, zone_name: &str) -> Time {
        window(from, to, zone_name).span.end
    }

    #[test]
    fn a_bare_end_is_the_first_after_the_start() {
        assert_eq!(end("2026-03-14 22:30", "22:45", "UTC"), utc("2026-03-14 22:45"));
        assert_eq!(end("2026-03-14 22:30", "22:30", "UTC"), utc("2026-03-15 22:30"));
        assert_eq!(end("2026-03-14 22:30", "24:00", "UTC"), utc("2026-03-15 00:00"));
        assert_eq!(end("2026-03-14 22:30", "01:00", "UTC-6"), utc("2026-03-15 07:00"));
        assert_eq!(end("2026-03-14 22:30", "05:00Z", "UTC-6"), utc("2026-03-15 05:00"));
    }

    #[test]
    fn after_am_or_pm_a_bare_end_is_the_next_on_a_clock_of_twelve_hours() {
        for (from, to, expected) in [
            ("2:30 PM", "2:45", "14 14:45"),
            ("2:30 PM", "14:45", "14 14:45"),
            ("2:30 PM", "2:45 AM", "15 02:45"),
            ("2:30 PM", "0245", "15 02:45"),
            ("11 AM", "1:00", "14 13:00"),
            ("11 AM", "12:15", "14 12:15"),
            ("11 PM", "1:00", "15 01:00"),
            ("11 PM", "12:15", "15 00:15"),
            ("14:30", "2:45", "15 02:45"),
        ] {
            let found = end(&format!("2026-03-14 {from}"), to, "UTC");
            assert_eq!(found, utc(&format!("2026-03-{expected}")), "{from} to {to}");
        }
    }

    #[test]
    fn a_zone_at_one_end_holds_for_both() {
        let expected = Span { start: utc("2026-03-14 14:30"), end: utc("2026-03-14 14:45") };
        for (from, to) in [
            ("2026-03-14 8:30 MDT", "8:45"),
            ("2026-03-14 08:30 America/Denver", "2026-03-14 08:45"),
            ("3/14/2026 8:30 AM -0600", "8:45"),
            ("2026-03-14 08:30", "8:45 MDT"),
            ("2026-03-14 8:30 MDT", "10:45 EDT"),
        ] {
            assert_eq!(window(from, to, "UTC").span, expected, "{from} to {to}");
        }
    }

    #[test]
    fn the_zone_of_iso_8601_is_its_own() {
        for from in ["T08:30:00-06:00", " 08:30 -0600", " 14:30Z", " 14:30 UTC", " 08:30[America/Denver]"] {
            assert_eq!(end(&format!("2026-03-14{from}"), "10:45", "EDT"), utc("2026-03-14 14:45"), "{from}");
        }
    }

    #[test]
    fn an_offset_that_may_be_the_end_of_a_range_gets_a_warning() {
        assert!(window("09:00-10:00", "23:00", "UTC").warnings[0].contains("09:00 at UTC-10:00"));
        assert!(window("09:00-06:00", "23:00", "UTC").warnings.is_empty());
    }

    #[test]
    fn a_date_as_the_end_includes_that_day() {
        assert_eq!(end("2026-03-14", "2026-03-14", "UTC-6"), utc("2026-03-15 05:59:59.999999999"));
        assert_eq!(end("2026-03-14", "3/14/2026 EDT", "UTC"), utc("2026-03-15 03:59:59.999999999"));
        assert_eq!(end("2026-03-13", "2026-03-14 00:00", "UTC"), utc("2026-03-14 00:00"));
    }

    #[test]
    fn the_day_that_the_clocks_go_forward_has_23_hours() {
        assert_eq!(end("2026-03-07 22:00", "21:00", "America/Denver"), utc("2026-03-09 03:00"));
        assert_eq!(end("2026-03-08", "2026-03-08", "America/Denver"), utc("2026-03-09 05:59:59.999999999"));
    }

    #[test]
    fn a_time_that_comes_twice_or_never_gets_a_warning() {
        let Window { span, warnings } = window("2026-11-01 01:50", "01:10", "America/Denver");
        assert_eq!(span, Span { start: utc("2026-11-01 07:50"), end: utc("2026-11-01 08:10") });
        assert!(warnings[0].contains("01:50:00 MDT") && warnings[1].contains("01:10:00 MST"), "{warnings:?}");
        assert!(window("2026-03-08 02:30", "04:00", "America/Denver").warnings[0].ends_with("03:30:00 MDT"));
        assert!(window("2026-03-08 01:30", "04:00", "America/Denver").warnings.is_empty());
    }
}
