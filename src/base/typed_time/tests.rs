use jiff::civil::date;
use jiff::tz::offset;
use proptest::prelude::*;

use super::*;
use crate::base::time::Elapsed;

/// 2026-03-14 14:32:00 UTC.
const MOMENT: Time = Time(1_773_498_720_000_000_000);

/// Typed six hours west of UTC.
fn parse(text: &str) -> Result<Time, String> {
    Time::parse(text, &TimeZone::fixed(offset(-6)))
}

#[track_caller]
fn check(expected: Time, spellings: &[&str]) {
    for text in spellings {
        assert_eq!(parse(text), Ok(expected), "{text}");
    }
}

#[test]
fn dates() {
    check(
        MOMENT,
        &["2026-03-14 08:32", "2026/3/14 8:32", "3/14/2026 8:32", "03-14-2026 08:32", "3/14/26 8:32"],
    );
    check(MOMENT, &["Mar 14, 2026 08:32", "14 Mar 2026 08:32", "14-MAR-2026 8:32", "14/Mar/2026:08:32:00"]);
    check(
        MOMENT,
        &["Saturday, March 14th, 2026 at 8:32 a.m.", "8:32 on 3/14/2026", "Sat Mar 14 08:32:00 2026"],
    );
    check(
        MOMENT - Elapsed::minutes(8 * 60 + 32),
        &["2026-03-14", "20260314", "Mar 14 2026", "3/14/2026 MDT"],
    );
    check(MOMENT - Elapsed::hours(240), &["3/4/2026 8:32"]);
}

#[test]
fn clocks() {
    check(MOMENT, &["2026-03-14T08:32:00", "20260314T0832", "20260314083200", "3/14/2026 0832 hrs"]);
    check(
        MOMENT + Elapsed::hours(12),
        &["3/14/2026 8:32 PM", "3/14/2026 8:32\u{202f}pm", "3/14/2026 20:32PM"],
    );
    check(MOMENT + Elapsed::millis(10_500), &["2026-03-14 08:32:10.5", "2026-03-14 08:32:10,500"]);
    check(parse("2026-03-15 00:00").unwrap(), &["2026-03-14 24:00", "3/15/2026 12:00 AM", "3/15/2026 12am"]);
    check(parse("2026-03-15 12:00").unwrap(), &["3/15/2026 12 PM", "2026-03-15 12"]);
}

#[test]
fn a_zone_in_the_text_wins() {
    check(
        MOMENT,
        &["2026-03-14T14:32Z", "2026-03-14 14:32 UTC", "2026-03-14 15:32:00 +01:00", "3/14/2026 1432Z"],
    );
    check(
        MOMENT,
        &["2026-03-14 10:32 EDT", "2026-03-14 9:32 -0500", "2026-03-14 07:32 UTC-7", "3/14/26 9:32-05"],
    );
    check(
        MOMENT,
        &["Sat Mar 14 07:32:00 AM PDT 2026", "2026-03-14 10:32 America/New_York", "3/14/26 9:32 CT"],
    );
    check(
        MOMENT,
        &["Mar 14, 2026 10:32:00.000000000 Eastern Daylight Time", "Sat, 14 Mar 2026 14:32:00 GMT"],
    );
}

#[test]
fn epoch_seconds_are_exact() {
    check(MOMENT, &["1773498720", "@1773498720", "1773498720.000000000", "1773498720000"]);
    check(MOMENT + Elapsed(1), &["1773498720.000000001"]);
}

#[test]
fn what_is_doubtful_is_refused() {
    let dates =
        ["14/3/2026 8:32", "4.3.2026 8:32", "26-03-14 8:32", "2/30/2026", "14 Mar 22", "2026-03", "03-04"];
    let clocks =
        ["24:01", "25:00", "8:60", "14:32 AM", "0:30 PM", "8:3", "14:321", "8.32", "14:30-14:40", "932"];
    let words =
        ["", "yesterday", "Sat 14:32", "14:32 IST", "14:32 MDT UTC", "14:32 to 14:40", "14:32 -6 00", "UTC"];
    for text in dates.iter().chain(&clocks).chain(&words) {
        assert!(text.parse::<TypedTime>().is_err(), "{text}");
    }
}

#[test]
fn a_range_is_refused_with_a_hint_unless_it_is_iso_8601() {
    for text in
        ["9:00-10:00", "2:30-2:45", "11:00-1:00", "2:30PM-2:45", "9:00 - 10:00", "3/14/2026 9:00-10:00"]
    {
        assert!(text.parse::<TypedTime>().unwrap_err().contains("--from 9:00 --to 10:00"), "{text}");
    }
    check(MOMENT, &["2026-03-14 04:32-10:00", "2026-03-14 4:32 -10:00", "3/14/2026 4:32:00-10:00"]);
}

#[test]
fn an_instant_needs_a_whole_date() {
    for text in ["14:32", "2pm", "1432", "Mar 14 14:32:10", "3/14 14:32"] {
        assert!(parse(text).unwrap_err().contains("needs its whole date"), "{text}");
    }
}

#[test]
fn a_day_without_a_year_takes_the_nearest() {
    let near = |words, today| Day::read(words).unwrap().near(today);
    assert_eq!(near(&["Dec", "31"], date(2026, 1, 1)), Some(date(2025, 12, 31)));
    assert_eq!(near(&["1/1"], date(2026, 12, 31)), Some(date(2027, 1, 1)));
}

proptest! {
    #[test]
    fn no_text_panics(text in r"([0-9]{1,4}|9999|[-+:/., T@]|Mar|pm|UTC|MDT|½){0,14}") {
        let _ = parse(&text);
    }
}
