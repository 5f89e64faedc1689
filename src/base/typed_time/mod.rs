//! Times as people type and paste them. What could be read in two ways is refused.

mod clock;
mod day;
#[cfg(test)]
mod tests;

use std::str::FromStr;
use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use regex::Regex;

pub use self::clock::Clock;
pub use self::day::Day;
use super::text::pattern;
use super::time::Time;
use super::zone;

/// No spelling is longer, and the search for a zone among the words is not linear.
const LONGEST: usize = 100;
/// In capitals, `AT` is Atlantic time.
const FILLERS: [&str; 5] = ["at", "on", "hours", "hrs", "HRS"];

#[derive(Clone, Debug)]
pub enum TypedTime {
    /// Epoch seconds, or RFC 3339 with an offset.
    Instant(Time),
    Dated {
        day: Day,
        clock: Option<Clock>,
        zone: Option<TimeZone>,
    },
    Bare {
        clock: Clock,
        zone: Option<TimeZone>,
    },
}

impl FromStr for TypedTime {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        // Word processors turn hyphens into dashes, and put a narrow space before PM.
        let text = typed.split_whitespace().collect::<Vec<_>>().join(" ").replace(['–', '−'], "-");
        let time = Some(text.as_str()).filter(|text| text.is_ascii() && text.len() <= LONGEST).and_then(read);
        if looks_like_range(&text) && !(time.is_some() && is_iso_8601(&text)) {
            return Err(format!(
                "\"{typed}\" looks like two times; give each by itself, as in --from 9:00 --to 10:00, or put a space \
                before an offset from UTC"
            ));
        }
        time.ok_or_else(|| {
            format!(
                "\"{typed}\" is not a time; write it like \"2026-03-14 14:32\", \"3/14/2026 2:32 PM MDT\" (month \
                first) or \"2026-03-14T08:32:40-06:00\""
            )
        })
    }
}

impl TypedTime {
    pub fn has_am_or_pm(&self) -> bool {
        matches!(self, Self::Bare { clock, .. } | Self::Dated { clock: Some(clock), .. } if clock.has_am_or_pm())
    }

    pub fn zone(&self) -> Option<&TimeZone> {
        match self {
            Self::Instant(_) => None,
            Self::Dated { zone, .. } | Self::Bare { zone, .. } => zone.as_ref(),
        }
    }

    /// In this zone, unless it has its own.
    pub fn or_in(mut self, other: Option<TimeZone>) -> Self {
        if let Self::Dated { zone, .. } | Self::Bare { zone, .. } = &mut self {
            *zone = zone.take().or(other);
        }
        self
    }
}

/// Whether it is written as programs write times, such as `2026-03-14T08:32-06:00` or `14:32 UTC`.
pub fn is_iso_8601(text: &str) -> bool {
    static ISO: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"(?x) ^ (\d{4}-?\d\d-?\d\d [Tt\ ]?)? (\d\d (:?\d\d){0,2} ([.,]\d+)?)?
            (\ UTC | \ ?[Zz] | \ ?[+-]\d\d(:?\d\d){0,2})? (\[.+\])? $",
        )
    });
    ISO.is_match(text)
}

/// In `9:00-10:00`, the second time would pass for an offset.
fn looks_like_range(text: &str) -> bool {
    static RANGE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"(?xi) (^|\ ) \d{1,2} (:\d\d | (:\d\d)?\ ?[ap]m) (-|\ -\ |\ to\ ) \d{1,2}:\d\d")
    });
    RANGE.is_match(text)
}

fn read(text: &str) -> Option<TypedTime> {
    if let Some(time) = epoch(text).or_else(|| Time::from_timestamp(text.parse::<Timestamp>().ok()?)) {
        return Some(TypedTime::Instant(time));
    }
    if let Some(found) = clock::punctuated(text) {
        return with_clock(found?);
    }
    if let Some(Setting { day: Some(day), zone }) = Setting::read(text) {
        return Some(TypedTime::Dated { day, clock: None, zone });
    }
    // In `Mar 14 22` the last number could be a year or an hour.
    let is_plain = |time: &TypedTime| !matches!(time, TypedTime::Dated { day: Day { year: None, .. }, .. });
    clock::compact(text).filter_map(with_clock).filter(is_plain).last()
}

fn with_clock(clock::Found { before, clock, after }: clock::Found<'_>) -> Option<TypedTime> {
    let Setting { day, zone } = Setting::read(&format!("{before} {after}"))?;
    Some(match day {
        Some(day) => TypedTime::Dated { day, clock: Some(clock), zone },
        None => TypedTime::Bare { clock, zone },
    })
}

/// Seconds since 1970, from 1973 on, or milliseconds. No date or time of day has as many digits.
fn epoch(text: &str) -> Option<Time> {
    let text = text.strip_prefix('@').unwrap_or(text);
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let places = match whole.len() {
        9 | 10 => 9,
        13 => 6,
        _ => return None,
    };
    let digits = format!("{whole}{fraction:0<places$}");
    let is_plain = fraction.len() <= places && digits.bytes().all(|digit| digit.is_ascii_digit());
    digits.parse().ok().filter(|_| is_plain).map(Time)
}

/// All of a typed time but its clock.
struct Setting {
    day: Option<Day>,
    zone: Option<TimeZone>,
}

impl Setting {
    /// The zone may lie anywhere: `date` writes it before the year.
    fn read(text: &str) -> Option<Self> {
        let is_filler = |word: &&str| word.is_empty() || FILLERS.contains(word);
        let words: Vec<_> =
            text.split([' ', ',', '(', ')', '[', ']']).filter(|word| !is_filler(word)).collect();
        let with = |zone, rest: &[&str]| match rest {
            [] => Some(Self { day: None, zone }),
            _ => Some(Self { day: Some(Day::read(rest)?), zone }),
        };
        let mut spans =
            (0..words.len()).flat_map(|start| (start + 1..=words.len()).map(move |end| start..end));
        with(None, &words).or_else(|| {
            spans.find_map(|span| {
                let zone = zone::everyday(&words[span.clone()].join(" "))?;
                with(Some(zone), &[&words[..span.start], &words[span.end..]].concat())
            })
        })
    }
}

/// The instants at which a zone's clocks show a time. They differ only where the clocks go back.
#[derive(Clone, Copy)]
pub struct Occurrences {
    pub first: Time,
    pub last: Time,
    /// The clocks went forward over it, so it is counted on from before the change.
    pub is_skipped: bool,
}

impl Occurrences {
    pub fn of(date: Date, clock: Clock, zone: &TimeZone) -> Option<Self> {
        let shown: DateTime = clock.on(date)?;
        let possible = || zone.to_ambiguous_timestamp(shown);
        let first = Time::from_timestamp(possible().compatible().ok()?)?;
        let last = Time::from_timestamp(possible().later().ok()?)?;
        Some(Self { first, last, is_skipped: possible().is_ambiguous() && first == last })
    }
}

impl Time {
    /// Reads a typed time that has its whole date; without a zone of its own it is in `zone`.
    pub fn parse(text: &str, zone: &TimeZone) -> Result<Self, String> {
        match text.parse()? {
            TypedTime::Instant(time) => Ok(time),
            TypedTime::Dated { day: day @ Day { year: Some(year), .. }, clock, zone: own } => day
                .in_year(year)
                .and_then(|date| {
                    Occurrences::of(date, clock.unwrap_or_default(), own.as_ref().unwrap_or(zone))
                })
                .map(|occurrences| occurrences.first)
                .ok_or_else(|| format!("\"{text}\" is out of range")),
            _ => Err(format!(
                "\"{text}\" needs its whole date here, as in \"2026-03-14 14:32\"; --from and --to can do without"
            )),
        }
    }
}
