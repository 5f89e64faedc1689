//! Times on the wire: six binary octets, or GeneralizedTime text.

use jiff::civil::Date;

use super::observer::Observer;
use crate::base::named::{Named, named};
use crate::base::text::{from_wire, visible};
use crate::base::time::{Elapsed, Time};

named! {
    /// How to read the binary time of day. No standard at hand states it.
    #[derive(Default)]
    pub enum TimeUnit {
        #[default]
        Tenths = "tenths",
        Seconds = "seconds",
        Hms = "hms",
    }
}

/// Stamps of one form are in order of time, whatever the unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stamp {
    Binary { midnight: Time, count: u32 },
    Text(Time),
}

named! {
    /// Each name completes "the time has …".
    pub enum TimeDefect {
        Form = "neither six octets nor the text form YYYYMMDDHHMM[SS[.f]][Z]",
        Date = "a date that does not exist",
        TextTimeOfDay = "a time of day that is impossible",
        Zone = "an offset from UTC that is impossible",
        BinaryTimeOfDay = "a time of day that is impossible in every unit",
    }
}

pub(super) const BINARY_LENGTH: usize = 6;
/// The year that the binary form counts from.
const FIRST_YEAR: i64 = 2000;
const MILLIS_IN_A_DAY: i64 = 86_400_000;
const NANOSECOND_PLACES: usize = 9;

impl TimeUnit {
    fn time_of_day(self, count: u32) -> Option<Elapsed> {
        let [_, hour, minute, second] = count.to_be_bytes().map(i64::from);
        let millis = match self {
            Self::Tenths => i64::from(count) * 100,
            Self::Seconds => i64::from(count) * 1000,
            Self::Hms if minute < 60 && second < 60 => ((hour * 60 + minute) * 60 + second) * 1000,
            Self::Hms => return None,
        };
        (millis < MILLIS_IN_A_DAY).then(|| Elapsed::millis(millis))
    }
}

impl Stamp {
    pub fn parse(value: &[u8]) -> Result<Self, TimeDefect> {
        let Ok([year, month, day, high, middle, low]) = <[u8; BINARY_LENGTH]>::try_from(value) else {
            return parse_text(value).map(Self::Text);
        };
        let midnight = midnight(FIRST_YEAR + i64::from(year), month.into(), day.into())?;
        let count = u32::from_be_bytes([0, high, middle, low]);
        if TimeUnit::ALL.iter().all(|unit| unit.time_of_day(count).is_none()) {
            return Err(TimeDefect::BinaryTimeOfDay);
        }
        Ok(Self::Binary { midnight, count })
    }

    pub fn time(self, unit: TimeUnit) -> Option<Time> {
        match self {
            Self::Binary { midnight, count } => Some(midnight + unit.time_of_day(count)?),
            Self::Text(time) => Some(time),
        }
    }
}

fn midnight(year: i64, month: i64, day: i64) -> Result<Time, TimeDefect> {
    let date = || Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok();
    date().and_then(|date| Time::from_utc(date.into())).ok_or(TimeDefect::Date)
}

/// `YYYYMMDDHHMM[SS[.f]][Z|±hhmm]`
fn parse_text(mut text: &[u8]) -> Result<Time, TimeDefect> {
    let rest = &mut text;
    let year = take_number(rest, 4)?;
    let month = take_number(rest, 2)?;
    let day = take_number(rest, 2)?;
    let hour = take_number(rest, 2)?;
    let minute = take_number(rest, 2)?;
    let second = if rest.first().is_some_and(u8::is_ascii_digit) { take_number(rest, 2)? } else { 0 };
    let fraction = take_fraction(rest)?;
    let east = minutes_east(rest)?;
    if hour > 23 || minute > 59 || second > 60 {
        return Err(TimeDefect::TextTimeOfDay);
    }
    let since_midnight = Elapsed::seconds((hour * 60 + minute - east) * 60 + second);
    Ok(midnight(year, month, day)? + since_midnight + fraction)
}

fn take_number(rest: &mut &[u8], width: usize) -> Result<i64, TimeDefect> {
    number(rest.split_off(..width).ok_or(TimeDefect::Form)?)
}

fn number(digits: &[u8]) -> Result<i64, TimeDefect> {
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return Err(TimeDefect::Form);
    }
    Ok(digits.iter().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0')))
}

fn take_fraction(rest: &mut &[u8]) -> Result<Elapsed, TimeDefect> {
    let [b'.' | b',', after @ ..] = *rest else { return Ok(Elapsed(0)) };
    let width = after.iter().take_while(|c| c.is_ascii_digit()).count();
    *rest = &after[width..];
    let places = width.min(NANOSECOND_PLACES);
    let scale = 10_i64.pow((NANOSECOND_PLACES - places) as u32);
    Ok(Elapsed(number(&after[..places])? * scale))
}

fn minutes_east(zone: &[u8]) -> Result<i64, TimeDefect> {
    match zone {
        [] | [b'Z'] => Ok(0),
        [sign @ (b'+' | b'-'), hhmm @ ..] if hhmm.len() == 4 => {
            let hours = number(&hhmm[..2])?;
            let minutes = number(&hhmm[2..])?;
            if hours > 23 || minutes > 59 {
                return Err(TimeDefect::Zone);
            }
            let offset = hours * 60 + minutes;
            Ok(if *sign == b'+' { offset } else { -offset })
        }
        _ => Err(TimeDefect::Form),
    }
}

/// `at` is the value's offset in the message.
pub(super) fn show(value: &[u8], at: usize, unit: TimeUnit, observer: &mut impl Observer) {
    let [year, month, day, high, middle, low] = *value else {
        return observer.field(at..at + value.len(), || format!("Text: {}", visible(&from_wire(value))));
    };
    observer.field(at..at + 1, || format!("Year: {} ({year})", FIRST_YEAR + i64::from(year)));
    observer.field(at + 1..at + 2, || format!("Month: {month}"));
    observer.field(at + 2..at + 3, || format!("Day: {day}"));
    observer.field(at + 3..at + 6, || {
        format!("Time of day: {} (read as {unit})", u32::from_be_bytes([0, high, middle, low]))
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_time_forms_agree() {
        let time = |value: &[u8]| Stamp::parse(value).unwrap().time(TimeUnit::Tenths).unwrap().to_string();
        for value in
            [&[0x1A, 0x0C, 0x11, 0x06, 0xE9, 0x67][..], b"20261217123456.7Z", b"20261217063456.7-0600"]
        {
            assert_eq!(time(value), "2026-12-17 12:34:56.7 UTC");
        }
    }

    #[test]
    fn a_bad_time_says_what_is_wrong() {
        assert_eq!(Stamp::parse(&[26, 2, 30, 0, 0, 0]), Err(TimeDefect::Date));
        assert_eq!(Stamp::parse(&[26, 2, 1, 0xFF, 0xFF, 0xFF]), Err(TimeDefect::BinaryTimeOfDay));
        assert_eq!(Stamp::parse(b"202612172400"), Err(TimeDefect::TextTimeOfDay));
        assert_eq!(Stamp::parse(b"202612171234+2400"), Err(TimeDefect::Zone));
        assert_eq!(Stamp::parse(b"202612171234-0060"), Err(TimeDefect::Zone));
        assert!(Stamp::parse(b"202612171234+2359").is_ok());
        for text in ["", "2026121712", "20261217123456.", "20261217123456.Z", "202612171234+06"] {
            assert_eq!(Stamp::parse(text.as_bytes()), Err(TimeDefect::Form), "{text}");
        }
    }
}
