//! The date in a typed time.

use jiff::civil::Date;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const SHORTEST_NAME: usize = 3;
const A_LEAP_YEAR: i16 = 2024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Day {
    /// Syslog leaves it out.
    pub year: Option<i16>,
    month: i8,
    day: i8,
}

impl Day {
    pub fn in_year(self, year: i16) -> Option<Date> {
        Date::new(year, self.month, self.day).ok()
    }

    /// In the year that puts it nearest to `date`, unless it has its own.
    pub fn near(self, date: Date) -> Option<Date> {
        let years = self.year.map_or(date.year() - 1..=date.year() + 1, |year| year..=year);
        years.filter_map(|year| self.in_year(year)).min_by_key(|day| day.duration_since(date).abs())
    }

    pub(super) fn read(words: &[&str]) -> Option<Self> {
        let words = match words {
            [first, rest @ ..] if number_among(&WEEKDAYS, first).is_some() => rest,
            _ => words,
        };
        let text = words.join(" ").to_ascii_lowercase();
        let day =
            if text.contains(char::is_alphabetic) { with_named_month(&text) } else { in_numbers(&text) }?;
        day.in_year(day.year.unwrap_or(A_LEAP_YEAR)).map(|_| day)
    }

    fn new(year: Option<i16>, month: &str, day: &str) -> Option<Self> {
        Some(Self { year, month: small(month)?, day: small(day)? })
    }
}

/// The year or else the month comes first. Points are Europe's, where the day does, so they need a leading year.
fn in_numbers(text: &str) -> Option<Day> {
    let Some(separator) = text.chars().find(|c| !c.is_ascii_digit()) else {
        return (text.len() == 8).then(|| Day::new(Some(year(&text[..4])?), &text[4..6], &text[6..]))?;
    };
    match (separator, text.split(separator).collect::<Vec<_>>().as_slice()) {
        ('-' | '/' | '.', [first, month, day]) if first.len() == 4 => {
            Day::new(Some(year(first)?), month, day)
        }
        ('-' | '/', [month, day, last]) if last.len() == 4 => Day::new(Some(year(last)?), month, day),
        ('/', [month, day, last]) if last.len() == 2 => {
            Day::new(Some(2000 + i16::from(small(last)?)), month, day)
        }
        ('/', [month, day]) => Day::new(None, month, day),
        _ => None,
    }
}

/// `Mar 14 2026`, `14th March`, `14-Mar-2026` or `2026 Mar 14`.
fn with_named_month(text: &str) -> Option<Day> {
    let mut parts: Vec<_> = text.split([' ', '-', '/', '.']).filter(|part| !part.is_empty()).collect();
    let at = parts.iter().position(|part| number_among(&MONTHS, part).is_some())?;
    let month = number_among(&MONTHS, parts.remove(at))?;
    // In `Mar 14 1432` the last number is no year.
    let recent = |text| year(text).filter(|year| (1970..2100).contains(year));
    let (year, day) = match *parts.as_slice() {
        [day] => (None, day),
        [first, day] if year(first).is_some() => (Some(recent(first)?), day),
        [day, last] => (Some(recent(last)?), day),
        _ => return None,
    };
    let day = ["st", "nd", "rd", "th"].iter().find_map(|ending| day.strip_suffix(ending)).unwrap_or(day);
    Some(Day { year, month, day: small(day)? })
}

/// From 1, by a name or its first letters.
fn number_among(names: &[&str], word: &str) -> Option<i8> {
    let word = word.trim_end_matches('.').to_ascii_lowercase();
    (1..)
        .zip(names)
        .find(|(_, name)| word.len() >= SHORTEST_NAME && name.starts_with(&word))
        .map(|(at, _)| at)
}

fn is_number(text: &str) -> bool {
    text.bytes().all(|digit| digit.is_ascii_digit())
}

fn small(text: &str) -> Option<i8> {
    text.parse().ok().filter(|_| text.len() <= 2 && is_number(text))
}

fn year(text: &str) -> Option<i16> {
    text.parse().ok().filter(|_| text.len() == 4 && is_number(text))
}
