//! Time zones as people name them.

use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::{Offset, TimeZone};

use super::time::{Elapsed, Time};

/// The offsets that clocks have, in minutes. `14:30-14:40` is thus no time with an offset.
const OFFSETS: std::ops::RangeInclusive<i32> = -12 * 60..=14 * 60;

/// A North American zone. Its letters make `MST`, `MDT` and `MT`, and its name `Mountain Time`.
struct Region {
    letters: &'static str,
    name: &'static str,
    /// In standard time.
    minutes_behind: i32,
    place: &'static str,
}

const REGIONS: [Region; 8] = [
    Region { letters: "N", name: "NEWFOUNDLAND", minutes_behind: 210, place: "America/St_Johns" },
    Region { letters: "A", name: "ATLANTIC", minutes_behind: 240, place: "America/Halifax" },
    Region { letters: "E", name: "EASTERN", minutes_behind: 300, place: "America/New_York" },
    Region { letters: "C", name: "CENTRAL", minutes_behind: 360, place: "America/Chicago" },
    Region { letters: "M", name: "MOUNTAIN", minutes_behind: 420, place: "America/Denver" },
    Region { letters: "P", name: "PACIFIC", minutes_behind: 480, place: "America/Los_Angeles" },
    Region { letters: "AK", name: "ALASKA", minutes_behind: 540, place: "America/Anchorage" },
    Region { letters: "H", name: "HAWAII", minutes_behind: 600, place: "Pacific/Honolulu" },
];

#[derive(Clone, Copy)]
enum Season {
    Standard,
    Daylight,
}

impl Region {
    fn named(&self, capitals: &str) -> Option<TimeZone> {
        let spelt_out = capitals.strip_prefix(self.name).map(|rest| rest.trim_end_matches("TIME"));
        match (capitals.strip_prefix(self.letters), spelt_out) {
            (Some("ST"), _) | (_, Some("STANDARD")) => self.fixed(Season::Standard),
            (Some("DT"), _) | (_, Some("DAYLIGHT")) => self.fixed(Season::Daylight),
            (Some("T"), _) | (_, Some("")) => TimeZone::get(self.place).ok(),
            _ => None,
        }
    }

    /// Times in it are shown with its abbreviation.
    fn fixed(&self, season: Season) -> Option<TimeZone> {
        let (letter, behind) = match season {
            Season::Standard => ('S', self.minutes_behind),
            Season::Daylight => ('D', self.minutes_behind - 60),
        };
        TimeZone::posix(&format!("{}{letter}T{}:{:02}", self.letters, behind / 60, behind % 60)).ok()
    }
}

/// The value of `--tz`.
pub fn parse(name: &str) -> Result<TimeZone, String> {
    // POSIX would put `UTC-13` and `MST-7` ahead of Greenwich.
    let is_misleading = name.split_once(['+', '-']).is_some_and(|(before, _)| everyday(before).is_some());
    let formal = || TimeZone::get(name).or_else(|_| DateTimeParser::new().parse_time_zone(name)).ok();
    let is_from_utc = ["UTC", "GMT"].iter().any(|utc| name.to_ascii_uppercase().starts_with(utc));
    everyday(name).or_else(|| formal().filter(|_| !is_misleading && !is_from_utc)).ok_or_else(|| {
        format!("--tz {name}: no such zone; write it like America/Denver, MDT, -06:00 or local")
    })
}

/// The names that cannot be taken for part of a date.
pub fn everyday(name: &str) -> Option<TimeZone> {
    let capitals = name.to_ascii_uppercase().replace(' ', "");
    let after_utc = ["UTC", "GMT"].iter().find_map(|utc| capitals.strip_prefix(utc));
    match capitals.as_str() {
        "LOCAL" => Some(TimeZone::system()),
        "UTC" | "Z" | "ZULU" | "COORDINATEDUNIVERSALTIME" => Some(TimeZone::UTC),
        "GMT" => TimeZone::posix("GMT0").ok(),
        _ if capitals.contains('/') => TimeZone::get(name).ok(),
        _ if after_utc.is_some() => offset(after_utc?),
        _ => offset(name).or_else(|| REGIONS.iter().find_map(|region| region.named(&capitals))),
    }
}

/// `-6`, `-06`, `-0600` or `-6:00`.
fn offset(text: &str) -> Option<TimeZone> {
    let size = text.strip_prefix(['+', '-'])?;
    let (hours, minutes) = match size.split_once(':') {
        Some(parts) => parts,
        None if size.len() > 2 => size.split_at_checked(size.len() - 2)?,
        None => (size, "00"),
    };
    let is_plain = hours.len() <= 2 && minutes.len() == 2 && !size.contains(['+', '-']);
    let minutes = minutes.parse::<u8>().ok().filter(|minutes| is_plain && *minutes < 60)?;
    let size = i32::from(hours.parse::<u8>().ok()?) * 60 + i32::from(minutes);
    let ahead =
        Some(if text.starts_with('-') { -size } else { size }).filter(|ahead| OFFSETS.contains(ahead))?;
    Some(TimeZone::fixed(Offset::from_seconds(ahead * 60).ok()?))
}

/// Many say EST all year round, and would be an hour out in summer.
pub fn warning_of_season(zone: &TimeZone, time: Time) -> Option<String> {
    let is_its = |region: &&Region| {
        [Season::Standard, Season::Daylight].iter().any(|season| region.fixed(*season).as_ref() == Some(zone))
    };
    let Region { place, .. } = REGIONS.iter().find(is_its)?;
    let local = TimeZone::get(place).ok()?;
    let [typed, kept] = [zone, &local].map(|zone| time.in_zone(zone).strftime("%Z").to_string());
    (time.utc_offset(zone) - time.utc_offset(&local) != Elapsed::ZERO).then(|| {
        format!(
            "{typed} is taken as UTC{}, but clocks in {place} were on {kept} then; name the place to follow its clocks",
            time.in_zone(zone).strftime("%:z")
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2026-01-01 and 2026-07-01.
    const WINTER: Time = Time(1_767_225_600_000_000_000);
    const SUMMER: Time = Time(1_782_864_000_000_000_000);

    fn minutes_ahead(name: &str) -> [i64; 2] {
        [WINTER, SUMMER].map(|time| time.utc_offset(&parse(name).unwrap()).0 / Elapsed::minutes(1).0)
    }

    #[test]
    fn an_offset_has_its_everyday_sign() {
        for name in ["UTC-6", "GMT-6", "utc-06", "UTC-6:00", "GMT-0600", "UTC -6", "-06:00", "-0600", "-6"] {
            assert_eq!(minutes_ahead(name), [-360; 2], "{name}");
        }
        assert_eq!(minutes_ahead("UTC+10"), [600; 2]);
        assert_eq!(minutes_ahead("UTC-3:30"), [-210; 2]);
        assert_eq!(minutes_ahead("GMT"), [0; 2]);
    }

    #[test]
    fn what_might_be_read_the_wrong_way_is_refused() {
        for name in ["UTC6", "UTC-", "UTC-13", "UTC-99", "GMT-six", "UTC\u{2212}6", "UTC--6", "MST-7", "IST"]
        {
            assert!(parse(name).is_err(), "{name}");
        }
    }

    #[test]
    fn an_abbreviation_is_fixed_and_a_region_follows_its_clocks() {
        for (name, minutes) in [("EST", -300), ("cdt", -300), ("PDT", -420), ("AKST", -540), ("NDT", -150)] {
            assert_eq!(minutes_ahead(name), [minutes; 2], "{name}");
        }
        assert_eq!(minutes_ahead("Mountain Daylight Time"), [-360; 2]);
        for name in ["MT", "Mountain", "mountain time", "America/Denver", "MST7MDT"] {
            assert_eq!(minutes_ahead(name), [-420, -360], "{name}");
        }
    }

    #[test]
    fn only_an_abbreviation_out_of_season_gets_a_warning() {
        let warning = |name, time| warning_of_season(&parse(name).unwrap(), time);
        assert!(warning("EST", SUMMER).unwrap().starts_with("EST is taken as UTC-05:00, but clocks in"));
        assert!(warning("EDT", WINTER).is_some());
        for name in ["EDT", "ET", "HST", "-05:00", "America/Phoenix"] {
            assert_eq!(warning(name, SUMMER), None, "{name}");
        }
    }
}
