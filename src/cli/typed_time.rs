//! The zone and the window of time, as typed in flags.

use jiff::civil::{self, Date};
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;

use crate::base::time::{Elapsed, Span, Time};
use crate::capture::Inputs;

pub fn zone(name: &str) -> Result<TimeZone, String> {
    let capitals = name.to_ascii_uppercase();
    let zone = if name == "local" {
        Some(TimeZone::system())
    } else if capitals.starts_with("UTC") || capitals.starts_with("GMT") {
        offset_from_utc(&capitals)
    } else {
        TimeZone::get(name).or_else(|_| DateTimeParser::new().parse_time_zone(name)).ok()
    };
    zone.ok_or_else(|| format!("--tz {name}: no such zone; write it like America/Denver, -06:00 or local"))
}

/// People mean six hours behind by `UTC-6`, where POSIX means six ahead.
fn offset_from_utc(name: &str) -> Option<TimeZone> {
    let offset = &name["UTC".len()..];
    if offset.is_empty() {
        return TimeZone::get(name).ok();
    }
    let (sign, size) = offset.split_at_checked(1)?;
    let padding = if size.split(':').next()?.len() == 1 { "0" } else { "" };
    let has_sign = matches!(sign, "+" | "-");
    DateTimeParser::new().parse_time_zone(format!("{sign}{padding}{size}")).ok().filter(|_| has_sign)
}

pub fn window(
    from: Option<&str>,
    to: Option<&str>,
    zone: &TimeZone,
    inputs: &Inputs,
) -> Result<Span, String> {
    let calendar = Calendar { zone, inputs };
    let start = from.map(|text| calendar.instant(text)).transpose()?;
    let end = to.map(|text| calendar.end(text, start)).transpose()?;
    let window = Span { start: start.unwrap_or(Time::MIN), end: end.unwrap_or(Time::MAX) };
    if window.start > window.end { Err("--from is after --to".into()) } else { Ok(window) }
}

/// Supplies the day that a bare time leaves out. Days are the zone's, so some have 23 or 25 hours.
struct Calendar<'a> {
    zone: &'a TimeZone,
    inputs: &'a Inputs,
}

impl Calendar<'_> {
    /// A bare time is on the capture's first day, unless the capture holds it only on the next.
    fn instant(&self, text: &str) -> Result<Time, String> {
        Time::parse(text, self.zone).or_else(|why| {
            // With no frames, any day will do.
            let first_frame = self.inputs.start().unwrap_or_default();
            let same_day = self.on_day_of(first_frame, text).ok_or(why)?;
            if same_day >= first_frame {
                return Ok(same_day);
            }
            let next_day = self.first_after(first_frame, text);
            Ok(next_day.filter(|time| self.inputs.reaches(*time)).unwrap_or(same_day))
        })
    }

    fn end(&self, text: &str, start: Option<Time>) -> Result<Time, String> {
        let after_start = || self.first_after(start?, text);
        self.end_of_date(text).or_else(after_start).map_or_else(|| self.instant(text), Ok)
    }

    /// None unless the text is a date alone.
    fn end_of_date(&self, text: &str) -> Option<Time> {
        let date = Date::strptime("%F", text.trim()).ok()?;
        let midnight = date.tomorrow().ok()?.to_datetime(civil::Time::midnight());
        Some(Time::from_timestamp(self.zone.to_timestamp(midnight).ok()?)? - Elapsed(1))
    }

    /// None unless the text is a bare time.
    fn first_after(&self, instant: Time, text: &str) -> Option<Time> {
        // A time with its own offset may fall on the zone's day before or after.
        let yesterday = instant.in_zone(self.zone).date().yesterday().ok()?;
        let days = std::iter::successors(Some(yesterday), |day| day.tomorrow().ok());
        days.map_while(|day| self.on(day, text)).find(|time| *time > instant)
    }

    fn on_day_of(&self, instant: Time, text: &str) -> Option<Time> {
        self.on(instant.in_zone(self.zone).date(), text)
    }

    fn on(&self, day: Date, text: &str) -> Option<Time> {
        Time::parse(&format!("{day} {}", text.trim()), self.zone).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utc(text: &str) -> Time {
        Time::parse(text, &TimeZone::UTC).unwrap()
    }

    fn end(from: &str, to: &str, zone_name: &str) -> Time {
        window(Some(from), Some(to), &zone(zone_name).unwrap(), &Inputs::default()).unwrap().end
    }

    #[test]
    fn an_offset_after_utc_or_gmt_has_its_everyday_sign() {
        let noon = |name| Time::parse("2026-03-14 12:00", &zone(name).unwrap()).unwrap();
        for name in ["UTC-6", "GMT-6", "utc-06", "UTC-6:00", "GMT-0600", "-06:00"] {
            assert_eq!(noon(name), utc("2026-03-14 18:00"), "{name}");
        }
        assert_eq!(noon("UTC+10"), utc("2026-03-14 02:00"));
        assert_eq!(noon("UTC-3:30"), utc("2026-03-14 15:30"));
        assert_eq!(noon("GMT"), utc("2026-03-14 12:00"));
    }

    #[test]
    fn an_offset_needs_a_sign_and_a_size() {
        for name in ["UTC6", "UTC-", "UTC-99", "GMT-six", "UTC\u{2212}6"] {
            assert!(zone(name).is_err(), "{name}");
        }
    }

    #[test]
    fn a_bare_end_is_the_first_after_the_start() {
        assert_eq!(end("2026-03-14 22:30", "22:45", "UTC"), utc("2026-03-14 22:45"));
        assert_eq!(end("2026-03-14 22:30", "22:30", "UTC"), utc("2026-03-15 22:30"));
        assert_eq!(end("2026-03-14 22:30", "01:00", "UTC-6"), utc("2026-03-15 07:00"));
        assert_eq!(end("2026-03-14 22:30", "05:00Z", "UTC-6"), utc("2026-03-15 05:00"));
    }

    #[test]
    fn a_date_as_the_end_includes_that_day() {
        assert_eq!(end("2026-03-14", "2026-03-14", "UTC-6"), utc("2026-03-15 05:59:59.999999999"));
        assert_eq!(end("2026-03-13", "2026-03-14 00:00", "UTC"), utc("2026-03-14 00:00"));
    }

    #[test]
    fn the_day_that_the_clocks_go_forward_has_23_hours() {
        assert_eq!(end("2026-03-07 22:00", "21:00", "America/Denver"), utc("2026-03-09 03:00"));
        assert_eq!(end("2026-03-08", "2026-03-08", "America/Denver"), utc("2026-03-09 05:59:59.999999999"));
    }
}
