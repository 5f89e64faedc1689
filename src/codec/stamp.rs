//! Times on the wire: six binary octets, or GeneralizedTime text.

use jiff::civil::Date;

use super::observer::{Content, Observer};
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stamp {
    Binary { midnight: Time, count: u32 },
    Text(Time),
}

const BINARY_LENGTH: usize = 6;

impl TimeUnit {
    fn time_of_day(self, count: u32) -> Option<Elapsed> {
        let [_, hour, minute, second] = count.to_be_bytes().map(i64::from);
        let millis = match self {
            Self::Tenths => i64::from(count) * 100,
            Self::Seconds => i64::from(count) * 1000,
            Self::Hms if minute < 60 && second < 60 => ((hour * 60 + minute) * 60 + second) * 1000,
            Self::Hms => return None,
        };
        (millis < 86_400_000).then(|| Elapsed::millis(millis))
    }
}

impl Stamp {
    /// The error completes "the time has …".
    pub fn parse(value: &[u8]) -> Result<Self, &'static str> {
        let Ok([year, month, day, high, middle, low]) = <[u8; BINARY_LENGTH]>::try_from(value) else {
            return parse_text(value).map(Self::Text);
        };
        let midnight = midnight(2000 + i64::from(year), month.into(), day.into())?;
        let count = u32::from_be_bytes([0, high, middle, low]);
        let possible = TimeUnit::ALL.iter().any(|unit| unit.time_of_day(count).is_some());
        possible
            .then_some(Self::Binary { midnight, count })
            .ok_or("a time of day that is impossible in every unit")
    }

    pub fn time(self, unit: TimeUnit) -> Option<Time> {
        match self {
            Self::Binary { midnight, count } => Some(midnight + unit.time_of_day(count)?),
            Self::Text(time) => Some(time),
        }
    }
}

fn midnight(year: i64, month: i64, day: i64) -> Result<Time, &'static str> {
    let date = || Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok();
    date().and_then(|date| Time::from_utc(date.into())).ok_or("a date that does not exist")
}

/// `YYYYMMDDHHMM[SS[.f]][Z|±hhmm]`
fn parse_text(mut rest: &[u8]) -> Result<Time, &'static str> {
    const FORM: &str = "neither six octets nor the text form YYYYMMDDHHMM[SS[.f]][Z]";
    fn number(rest: &mut &[u8], width: usize) -> Result<i64, &'static str> {
        let digits = rest.get(..width).filter(|digits| digits.iter().all(u8::is_ascii_digit)).ok_or(FORM)?;
        *rest = &rest[width..];
        Ok(digits.iter().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0')))
    }
    let rest = &mut rest;
    let [year, month, day, hour, minute] = [4, 2, 2, 2, 2].map(|width| number(rest, width));
    let (year, month, day, hour, minute) = (year?, month?, day?, hour?, minute?);
    let second = if rest.first().is_some_and(u8::is_ascii_digit) { number(rest, 2)? } else { 0 };
    let mut fraction = 0;
    if let [b'.' | b',', after @ ..] = *rest {
        let width = after.iter().take_while(|c| c.is_ascii_digit()).count();
        let kept = width.clamp(1, 9);
        fraction = number(&mut &*after, kept)? * 10_i64.pow(9 - kept as u32);
        *rest = &after[width..];
    }
    let east = match *rest {
        [] | [b'Z'] => 0,
        [sign @ (b'+' | b'-'), zone @ ..] if zone.len() == 4 => {
            let zone = number(&mut &*zone, 4)?;
            (zone / 100 * 60 + zone % 100) * if *sign == b'+' { 1 } else { -1 }
        }
        _ => return Err(FORM),
    };
    if hour > 23 || minute > 59 || second > 60 {
        return Err("a time of day that is impossible");
    }
    Ok(midnight(year, month, day)?
        + Elapsed::seconds((hour * 60 + minute - east) * 60 + second)
        + Elapsed(fraction))
}

pub(super) fn show(value: &[u8], at: usize, unit: TimeUnit, is_valid: bool, observer: &mut impl Observer) {
    if is_valid {
        observer.content(at..at + value.len(), Content::Public);
    }
    let [year, month, day, high, middle, low] = *value else {
        return observer.field(at..at + value.len(), || format!("Text: {}", visible(&from_wire(value))));
    };
    observer.field(at..at + 1, || format!("Year: {} ({year})", 2000 + u16::from(year)));
    observer.field(at + 1..at + 2, || format!("Month: {month}"));
    observer.field(at + 2..at + 3, || format!("Day: {day}"));
    observer.field(at + 3..at + 6, || {
        format!("Time of day: {} (read as {unit})", u32::from_be_bytes([0, high, middle, low]))
    });
}
