//! Instants and durations on the capture's clock. Arithmetic saturates: timestamps may be garbage.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Sub};
use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::{Offset, TimeZone};

const SECOND: i64 = 1_000_000_000;
const DAY: i64 = 86_400;
/// `00` to `99`, in a table whose size spares a bounds check.
const PAIRS: [[u8; 2]; 128] = {
    let (mut pairs, mut value) = ([[0; 2]; 128], 0);
    while value < 100 {
        pairs[value as usize] = [b'0' + value / 10, b'0' + value % 10];
        value += 1;
    }
    pairs
};

/// Nanoseconds since 1970, UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

/// A signed duration in nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Elapsed(pub i64);

/// From one instant to another, both included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: Time,
    pub end: Time,
}

impl Span {
    pub const ALL: Self = Self { start: Time::MIN, end: Time::MAX };

    pub fn instant(time: Time) -> Self {
        Self { start: time, end: time }
    }

    pub fn length(self) -> Elapsed {
        self.end - self.start
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.start <= other.end && other.start <= self.end
    }

    pub fn contains(self, time: Time) -> bool {
        self.overlaps(Self::instant(time))
    }

    pub fn shared_with(self, other: Self) -> Option<Self> {
        self.overlaps(other)
            .then(|| Self { start: self.start.max(other.start), end: self.end.min(other.end) })
    }

    /// Longer by `margin` at each end.
    pub fn widened(self, margin: Elapsed) -> Self {
        Self { start: self.start - margin, end: self.end + margin }
    }

    /// The least span that also holds `time`.
    pub fn including(self, time: Time) -> Self {
        Self { start: self.start.min(time), end: self.end.max(time) }
    }
}

/// How finely the capture's clock ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    #[default]
    Micro,
    Nano,
}

impl Time {
    pub const MIN: Self = Self(i64::MIN);
    pub const MAX: Self = Self(i64::MAX);

    /// The wall clock.
    pub fn now() -> Self {
        let since_epoch = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self::from_nanos(since_epoch.as_nanos() as i128)
    }

    pub fn from_nanos(nanos: i128) -> Self {
        Self(nanos.clamp(0, i64::MAX.into()) as i64)
    }

    pub fn from_timestamp(at: Timestamp) -> Option<Self> {
        i64::try_from(at.as_nanosecond()).ok().map(Self)
    }

    pub fn from_utc(civil: DateTime) -> Option<Self> {
        Self::from_timestamp(Offset::UTC.to_timestamp(civil).ok()?)
    }

    fn timestamp(self) -> Timestamp {
        Timestamp::new(self.0 / SECOND, (self.0 % SECOND) as i32).unwrap_or_default()
    }

    pub fn in_zone(self, zone: &TimeZone) -> jiff::ZonedDateTime {
        self.timestamp().to_zoned_datetime(zone.clone())
    }

    pub fn utc_offset(self, zone: &TimeZone) -> Elapsed {
        Elapsed::seconds(self.in_zone(zone).offset().seconds().into())
    }

    /// The start of the interval, aligned to the epoch, that holds this instant.
    pub fn floor(self, interval: Elapsed) -> Self {
        self - Elapsed(self.0.rem_euclid(interval.0.max(1)))
    }

    /// RFC 3339 in UTC. Written by hand because exports spend much of their time here.
    pub fn write_rfc3339(self, precision: Precision, out: &mut Vec<u8>) {
        let (seconds, nanos) = (self.0.div_euclid(SECOND), self.0.rem_euclid(SECOND) as u32);
        let date = Offset::UTC.to_datetime(Timestamp::from_second(seconds).unwrap_or_default()).date();
        let of_day = seconds.rem_euclid(DAY) as u32;
        let mut text = *b"0000-00-00T00:00:00.000000000Z";
        let mut pair = |at: usize, value: u32| text[at..at + 2].copy_from_slice(&PAIRS[value as usize % 128]);
        let (year, micros) = (date.year() as u32, nanos / 1000);
        pair(0, year / 100);
        pair(2, year % 100);
        pair(5, date.month() as u32);
        pair(8, date.day() as u32);
        pair(11, of_day / 3600);
        pair(14, of_day / 60 % 60);
        pair(17, of_day % 60);
        pair(20, micros / 10_000);
        pair(22, micros / 100 % 100);
        pair(24, micros % 100);
        if precision == Precision::Nano || nanos % 1000 != 0 {
            pair(26, nanos % 1000 / 10);
            pair(27, nanos % 100);
            out.extend_from_slice(&text);
        } else {
            text[26] = b'Z';
            out.extend_from_slice(&text[..27]);
        }
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} UTC", self.timestamp().strftime("%Y-%m-%d %H:%M:%S%.f"))
    }
}

impl Add<Elapsed> for Time {
    type Output = Self;
    fn add(self, by: Elapsed) -> Self {
        Self(self.0.saturating_add(by.0))
    }
}

impl Sub<Elapsed> for Time {
    type Output = Self;
    fn sub(self, by: Elapsed) -> Self {
        Self(self.0.saturating_sub(by.0))
    }
}

impl Sub for Time {
    type Output = Elapsed;
    fn sub(self, earlier: Self) -> Elapsed {
        Elapsed(self.0.saturating_sub(earlier.0))
    }
}

impl Add for Elapsed {
    type Output = Self;
    fn add(self, more: Self) -> Self {
        Self(self.0.saturating_add(more.0))
    }
}

impl Sum for Elapsed {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::ZERO, Add::add)
    }
}

impl Sub for Elapsed {
    type Output = Self;
    fn sub(self, less: Self) -> Self {
        Self(self.0.saturating_sub(less.0))
    }
}

impl Elapsed {
    pub const ZERO: Self = Self(0);

    pub const fn millis(count: i64) -> Self {
        Self(count * 1_000_000)
    }

    pub const fn seconds(count: i64) -> Self {
        Self(count * SECOND)
    }

    pub const fn minutes(count: i64) -> Self {
        Self::seconds(count * 60)
    }

    pub const fn hours(count: i64) -> Self {
        Self::minutes(count * 60)
    }

    /// To the nearest second, as a long span is told.
    pub fn rounded(self) -> Self {
        Self((self + Self::millis(500)).0 / SECOND * SECOND)
    }

    pub fn as_seconds(self) -> f64 {
        self.0 as f64 / 1e9
    }

    pub fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    /// 110% of a timer: the slack that the link rules allow.
    pub fn with_slack(self) -> Self {
        self + Self(self.0 / 10)
    }
}

/// For people: `850 ms`, `4.2 s`, `2 min 5 s`.
impl fmt::Display for Elapsed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let trimmed = |value: f64, places: usize| {
            format!("{value:.places$}").trim_end_matches('0').trim_end_matches('.').to_owned()
        };
        let two = |big: i64, big_unit, small: i64, small_unit| match small {
            0 => format!("{big} {big_unit}"),
            _ => format!("{big} {big_unit} {small} {small_unit}"),
        };
        let size = self.abs();
        let whole = size.0 / SECOND;
        let text = match whole {
            0 => format!("{} ms", trimmed(size.as_seconds() * 1e3, if size.0 < 1_000_000 { 3 } else { 1 })),
            1..120 => format!("{} s", trimmed(size.as_seconds(), 3)),
            120..3600 => two(whole / 60, "min", whole % 60, "s"),
            3600..172_800 => two(whole / 3600, "h", whole / 60 % 60, "min"),
            _ => two(whole / DAY, "d", whole / 3600 % 24, "h"),
        };
        f.pad(&if self.0 < 0 { format!("-{text}") } else { text })
    }
}

impl FromStr for Elapsed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let days = jiff::SpanRelativeTo::days_are_24_hours();
        let duration = text.trim().parse::<jiff::Span>().and_then(|span| span.to_duration(days));
        let nanos = duration.ok().and_then(|duration| i64::try_from(duration.as_nanos()).ok());
        nanos.filter(|nanos| *nanos > 0).map(Self).ok_or_else(|| {
            format!("\"{text}\" is not a duration above zero; write it like \"500ms\", \"90s\" or \"2m\"")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rfc3339(nanos: i64, precision: Precision) -> String {
        let mut out = Vec::new();
        Time(nanos).write_rfc3339(precision, &mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn rfc3339_keeps_the_capture_precision() {
        let billennium = 1_000_000_000 * SECOND;
        assert_eq!(rfc3339(billennium + 123_456_000, Precision::Micro), "2001-09-09T01:46:40.123456Z");
        assert_eq!(rfc3339(billennium + 123_456_000, Precision::Nano), "2001-09-09T01:46:40.123456000Z");
        assert_eq!(rfc3339(billennium + 123_456_789, Precision::Micro), "2001-09-09T01:46:40.123456789Z");
    }

    #[test]
    fn durations_read_and_print() {
        assert_eq!("2m".parse(), Ok(Elapsed::seconds(120)));
        assert_eq!("1.5s".parse(), Ok(Elapsed::millis(1500)));
        assert_eq!("1d".parse(), Ok(Elapsed::seconds(DAY)));
        assert!("0s".parse::<Elapsed>().is_err());
        assert_eq!(Elapsed::millis(850).to_string(), "850 ms");
        assert_eq!(Elapsed::millis(10_000).to_string(), "10 s");
        assert_eq!(Elapsed::seconds(125).to_string(), "2 min 5 s");
    }
}
