//! The time axis that all lanes share.

use jiff::tz::TimeZone;

use super::text::Share;
use crate::base::time::{Elapsed, Span, Time};
use crate::stats::{BarIntervals, Overview, Series};

const DAY: i64 = 86_400;
/// What lies further than this from all the rest has a stray timestamp.
const LONGEST_GAP: Elapsed = Elapsed::seconds(31 * DAY);
const MOST_BARS: i64 = 100;
const MOST_TICKS: i64 = 12;
/// As many as a phone has room for.
const MOST_MAJOR_TICKS: usize = 4;
/// In seconds. Beyond them, steps double.
const TICK_STEPS: [i64; 20] = [
    1,
    2,
    5,
    10,
    15,
    30,
    60,
    120,
    300,
    600,
    900,
    1800,
    3600,
    7200,
    10_800,
    21_600,
    43_200,
    DAY,
    2 * DAY,
    7 * DAY,
];
/// Spans closer than this share of the axis are drawn as one, which bounds their number.
const RESOLUTION: f64 = 0.002;

#[derive(Clone, Copy)]
pub struct Axis {
    pub span: Span,
    pub bars: BarIntervals,
}

pub struct Tick {
    pub x: Share,
    pub label: String,
    /// A narrow page leaves out its label.
    pub is_minor: bool,
}

/// A part of the axis.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub x: Share,
    pub width: Share,
}

impl Stretch {
    pub fn middle(self) -> Share {
        Share(self.x.0 + self.width.0 / 2.0)
    }
}

impl Axis {
    /// The selected part of the capture.
    pub fn new(overview: &Overview, series: &Series) -> Self {
        let captured = overview.census.span.unwrap_or_default();
        let span = match overview.window {
            Some(window) => window.shared_with(captured).unwrap_or(window),
            None => captured,
        };
        let mut span = without_strays(span, series);
        span.start = span.start.floor(Elapsed::seconds(1));
        span.end = span.end.max(span.start + Elapsed::seconds(1));
        let mut bars = series.intervals;
        while span.length().0 / MOST_BARS > bars.width.0 {
            bars = bars.wider();
        }
        Self { span, bars }
    }

    fn x(self, time: Time) -> Share {
        Share((time - self.span.start).as_seconds() / self.span.length().as_seconds().max(1.0))
    }

    pub fn visible_part(self, span: Span) -> Option<Span> {
        span.shared_with(self.span)
    }

    pub fn stretch(self, span: Span) -> Option<Stretch> {
        let Span { start, end } = self.visible_part(span)?;
        Some(Stretch { x: self.x(start), width: Share(self.x(end).0 - self.x(start).0) })
    }

    /// All that these cover, in order.
    pub fn cover(self, spans: impl IntoIterator<Item = Span>) -> Vec<Stretch> {
        let mut stretches: Vec<_> = spans.into_iter().filter_map(|span| self.stretch(span)).collect();
        stretches.sort_by(|a, b| a.x.0.total_cmp(&b.x.0));
        stretches.dedup_by(|next, last| {
            let distance = next.x.0 - last.x.0;
            let is_joined = distance <= last.width.0 + RESOLUTION;
            if is_joined {
                last.width.0 = last.width.0.max(distance + next.width.0);
            }
            is_joined
        });
        stretches
    }

    pub fn ticks(self, zone: &TimeZone) -> Vec<Tick> {
        let longer_steps = std::iter::successors(Some(14 * DAY), |step| step.checked_mul(2));
        let mut steps = TICK_STEPS.into_iter().chain(longer_steps).map(Elapsed::seconds);
        let Some(step) = steps.find(|step| self.span.length().0 / MOST_TICKS <= step.0) else {
            return Vec::new();
        };
        let times = round_times(self.span, step, zone);
        let major_every = times.len().div_ceil(MOST_MAJOR_TICKS);
        let tick = |(index, time): (usize, Time)| Tick {
            x: self.x(time),
            label: label(time, step, zone),
            is_minor: index % major_every != 0,
        };
        times.into_iter().enumerate().map(tick).collect()
    }
}

/// The part of the span around its longest run of activity.
fn without_strays(span: Span, series: &Series) -> Span {
    let width = series.intervals.width;
    let starts: Vec<_> = series.starts.iter().copied().collect();
    let runs = starts.chunk_by(|earlier, later| *later - *earlier <= LONGEST_GAP + width);
    let Some(run) = runs.max_by_key(|run| run.len()) else { return span };
    let (first, last) = (run[0], run[run.len() - 1] + width);
    Span {
        start: if first - span.start > LONGEST_GAP { first } else { span.start },
        end: if span.end - last > LONGEST_GAP { last } else { span.end },
    }
}

/// The instants at which the zone's clocks show a multiple of `step`, across any change of the clocks.
fn round_times(span: Span, step: Elapsed, zone: &TimeZone) -> Vec<Time> {
    let offset = |time: Time| time.utc_offset(zone);
    let is_round = |time: &Time| (*time + offset(*time)).0 % step.0 == 0;
    let next = |&time: &Time| {
        let on_clock = (time + offset(time)).floor(step) + step;
        let if_clocks_stay = on_clock - offset(time);
        let if_clocks_change = on_clock - offset(if_clocks_stay);
        let next = [if_clocks_stay, if_clocks_change].into_iter().find(|next| *next > time && is_round(next));
        next.or(Some(if_clocks_stay)).filter(|next| *next > time && *next <= span.end)
    };
    std::iter::successors(Some(span.start), next).filter(is_round).collect()
}

fn label(time: Time, step: Elapsed, zone: &TimeZone) -> String {
    let local = time.in_zone(zone);
    let format = if local.time() == jiff::civil::Time::midnight() {
        "%b %-d"
    } else if step < Elapsed::minutes(1) {
        "%H:%M:%S"
    } else {
        "%H:%M"
    };
    local.strftime(format).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn axis(zone: &TimeZone, start: &str, end: &str) -> Axis {
        let [start, end] = [start, end].map(|text| Time::parse(text, zone).unwrap());
        Axis { span: Span { start, end }, bars: Series::new(start, Elapsed::ZERO).intervals }
    }

    fn labels(zone: &TimeZone, start: &str, end: &str) -> String {
        let ticks = axis(zone, start, end).ticks(zone);
        ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_in_a_zone_half_an_hour_off() {
        let india = TimeZone::posix("IST-5:30").unwrap();
        assert_eq!(
            labels(&india, "2026-03-14 20:10", "2026-03-15 03:20"),
            "21:00 22:00 23:00 Mar 15 01:00 02:00 03:00"
        );
    }

    #[test]
    fn ticks_stay_round_when_the_clocks_change() {
        let denver = TimeZone::posix("MST7MDT,M3.2.0,M11.1.0").unwrap();
        assert_eq!(
            labels(&denver, "2026-03-06 12:00", "2026-03-13 12:00"),
            "Mar 7 Mar 8 Mar 9 Mar 10 Mar 11 Mar 12 Mar 13"
        );
        assert_eq!(
            labels(&denver, "2026-10-31 22:30", "2026-11-01 04:30"),
            "23:00 Nov 1 01:00 01:00 02:00 03:00 04:00"
        );
    }

    #[test]
    fn the_longest_axis_has_few_ticks() {
        let all = Axis { span: Span::ALL, ..axis(&TimeZone::UTC, "2026-03-14", "2026-03-15") };
        assert!(all.ticks(&TimeZone::UTC).len() < 30);
    }

    #[test]
    fn any_number_of_spans_make_few_stretches() {
        let axis = axis(&TimeZone::UTC, "2026-03-14", "2026-03-15");
        let instants = (0..86_400).map(|second| Span::instant(axis.span.start + Elapsed::seconds(second)));
        assert_eq!(axis.cover(instants).len(), 1);
    }
}
