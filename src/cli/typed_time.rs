//! The zone and the window of time, as typed in flags.

use jiff::tz::TimeZone;

use crate::base::time::{Elapsed, Span, Time};

const DAY: Elapsed = Elapsed::seconds(86_400);
const HALF_A_DAY: Elapsed = Elapsed::seconds(43_200);

pub fn zone(name: &str) -> Result<TimeZone, String> {
    if name == "local" {
        return Ok(TimeZone::system());
    }
    let offset = || jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(name);
    let zone = TimeZone::get(name).or_else(|_| offset());
    zone.map_err(|_| format!("--tz {name}: no such zone; write it like America/Denver, -06:00 or local"))
}

pub fn window(
    from: Option<&str>,
    to: Option<&str>,
    zone: &TimeZone,
    capture_start: Option<Time>,
) -> Result<Span, String> {
    let from = from.map_or(Ok(Time::MIN), |text| instant(text, zone, capture_start))?;
    let to = to.map_or(Ok(Time::MAX), |text| instant(text, zone, capture_start))?;
    if from > to { Err("--from is after --to".into()) } else { Ok(Span { start: from, end: to }) }
}

/// A bare time of day is its first occurrence from half a day before the capture's start.
fn instant(text: &str, zone: &TimeZone, capture_start: Option<Time>) -> Result<Time, String> {
    Time::parse(text, zone).or_else(|why| {
        let earliest = capture_start.ok_or(&why)? - HALF_A_DAY;
        let on_day_of = |day: Time| Time::parse(&format!("{} {text}", day.in_zone(zone).date()), zone).ok();
        [earliest, earliest + DAY].into_iter().filter_map(on_day_of).find(|time| *time >= earliest).ok_or(why)
    })
}
