//! The time of day in a typed time.

use std::sync::LazyLock;

use jiff::SignedDuration;
use jiff::civil::{self, Date, DateTime};
use regex::{Captures, Regex};

use crate::base::text::pattern;

/// What the clock shows, from 00:00 to 24:00.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clock {
    shown: SignedDuration,
    dial: Dial,
}

/// The kind of clock that a time was read from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Dial {
    #[default]
    TwentyFourHours,
    /// It has AM or PM.
    TwelveHours,
    /// Such as `2:45`.
    Either,
}

const HALF_DAY: SignedDuration = SignedDuration::from_hours(12);

impl Clock {
    pub const END_OF_DAY: Self = Self { shown: SignedDuration::from_hours(24), dial: Dial::TwentyFourHours };

    pub fn has_am_or_pm(self) -> bool {
        self.dial == Dial::TwelveHours
    }

    /// What else it may mean to someone who uses AM and PM.
    pub fn in_other_half_of_day(self) -> Option<Self> {
        let shown = if self.shown < HALF_DAY { self.shown + HALF_DAY } else { self.shown - HALF_DAY };
        (self.dial == Dial::Either).then_some(Self { shown, ..self })
    }

    pub(super) fn on(self, date: Date) -> Option<DateTime> {
        date.to_datetime(civil::Time::midnight()).checked_add(self.shown).ok()
    }

    fn of(parts: &Captures<'_>) -> Option<Self> {
        let text = |name| parts.name(name).map_or("", |part| part.as_str());
        let number = |name| text(name).parse::<i64>().unwrap_or(0);
        let hour = match (number("hour"), text("half")) {
            (hour, "") => hour,
            (hour @ 0..=12, "a" | "A") => hour % 12,
            (hour @ 1..=23, "p" | "P") => hour % 12 + 12,
            _ => return None,
        };
        let (minute, second) = (number("minute"), number("second"));
        let nanos = format!("{:0<9}", text("fraction")).parse().ok()?;
        // A capture's clock has no leap second.
        let shown = SignedDuration::new((hour * 60 + minute) * 60 + second.min(59), nanos);
        let dial = match (hour, text("half")) {
            (1..=12, "") if text("colon") == ":" => Dial::Either,
            (_, "") => Dial::TwentyFourHours,
            _ => Dial::TwelveHours,
        };
        (minute < 60 && second <= 60 && shown <= Self::END_OF_DAY.shown).then_some(Self { shown, dial })
    }
}

pub(super) struct Found<'t> {
    pub before: &'t str,
    pub clock: Clock,
    pub after: &'t str,
}

impl<'t> Found<'t> {
    fn of(text: &'t str, parts: &Captures<'t>) -> Option<Self> {
        let before = text[..parts.name("hour")?.start()].trim_end_matches(['T', 't', '_', ':', '@']);
        let after = &text[parts.get(0)?.end()..];
        let is_whole = !after.starts_with(|c: char| c.is_ascii_digit() || matches!(c, ':' | '.'));
        Some(Self { before, clock: Clock::of(parts).filter(|_| is_whole)?, after })
    }
}

/// `9:11`, `14:32:10.5`, `2:32 PM` or `2pm`. The inner `None` is for one that no clock shows.
pub(super) fn punctuated(text: &str) -> Option<Option<Found<'_>>> {
    static CLOCK: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"(?xi-u) (?:^|[\ T_:,@]) (?<hour>\d{1,2})
            (?: (?<colon>:)(?<minute>\d\d) (?: :(?<second>\d\d) (?:[.,](?<fraction>\d{1,9}))? )? )?
            (?: \ ?(?<half>[ap])\.?m\b\.? )?",
        )
    });
    let is_clock = |parts: &Captures<'_>| parts.name("minute").or(parts.name("half")).is_some();
    CLOCK.captures_iter(text).find(is_clock).map(|parts| Found::of(text, &parts))
}

/// Each number that could be `14`, `1432` or `143210`, also straight after `20260314`.
pub(super) fn compact(text: &str) -> impl Iterator<Item = Found<'_>> {
    static CLOCK: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"(?xi-u) (?:^\d{8}|^|[\ T_]) (?<hour>\d\d)
            (?: (?<minute>\d\d) (?: (?<second>\d\d) (?:[.,](?<fraction>\d{1,9}))? )? )?",
        )
    });
    // `2026-03` and `03-04` are parts of dates, and no times with offsets.
    let is_part_of_date =
        |found: &Found<'_>| found.before.is_empty() && found.after.starts_with('-') && found.after.len() <= 3;
    CLOCK
        .captures_iter(text)
        .filter_map(|parts| Found::of(text, &parts))
        .filter(move |found| !is_part_of_date(found))
}
