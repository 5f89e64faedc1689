//! The report's charts, as SVG. They hold only numbers, times and addresses, never captured text.

use super::narrative::date_time;
use crate::base::time::{Elapsed, Span, Time};
use crate::calls::Call;
use crate::codec::position::{Area, Degrees};
use crate::pairing::Timers;
use crate::query::Context;
use crate::site::LinkRecord;
use crate::stats::{Bucket, Series};

const LEFT: f64 = 70.0;
const WIDE: f64 = 620.0;
const BARS: usize = 80;
pub const MOST_LINKS: usize = 40;

/// Maps times onto the horizontal axis.
#[derive(Clone, Copy)]
pub struct Axis(pub Time, pub Time);

impl Axis {
    fn share(self, time: Time) -> f64 {
        ((time - self.0).as_seconds() / (self.1 - self.0).as_seconds().max(1e-3)).clamp(0.0, 1.0)
    }

    fn frame(self, height: f64, body: &str, context: &Context) -> String {
        let (y, right, [start, end]) =
            (height + 28.0, LEFT + WIDE, [self.0, self.1].map(|time| date_time(time, context)));
        format!(
            r#"<svg viewBox="0 0 700 {}" role="img">{body}<path class="axis" d="M{LEFT} {}H{right}"/><text x="{LEFT}" y="{y}">{start}</text><text x="{right}" y="{y}" text-anchor="end">{end}</text></svg>"#,
            y + 6.0,
            height + 12.0
        )
    }
}

fn label(y: f64, text: impl std::fmt::Display) -> String {
    format!(r#"<text x="{}" y="{:.1}" text-anchor="end">{text}</text>"#, LEFT - 6.0, y + 4.0)
}

impl Series {
    /// The span to draw: the capture's, unless stray timestamps stretch it past a month.
    pub fn axis(&self, span: Span) -> Axis {
        let month = Elapsed::seconds(31 * 86_400);
        let Some(&median) =
            self.buckets.keys().nth(self.buckets.len() / 2).filter(|_| span.end - span.start > month)
        else {
            return Axis(span.start, span.end);
        };
        let mut near = self.buckets.range(median - month..=median + month).map(|(time, _)| *time);
        Axis(near.next().unwrap_or(median), near.next_back().unwrap_or(median) + self.width)
    }

    pub fn left_out(&self, axis: Axis) -> u64 {
        let outside = self.buckets.iter().filter(|(time, _)| **time + self.width < axis.0 || **time > axis.1);
        outside.map(|(_, bucket)| bucket.requests).sum()
    }

    fn bars(&self, axis: Axis) -> impl Iterator<Item = (f64, Bucket)> + Clone {
        let mut bars = [Bucket::default(); BARS];
        for (time, bucket) in
            self.buckets.iter().filter(|(time, _)| **time + self.width >= axis.0 && **time <= axis.1)
        {
            bars[((axis.share(*time) * BARS as f64) as usize).min(BARS - 1)].merge(*bucket);
        }
        bars.into_iter()
            .enumerate()
            .map(|(at, bar)| (LEFT + WIDE * at as f64 / BARS as f64, bar))
            .filter(|(_, bar)| bar.requests > 0)
    }

    pub fn requests(&self, axis: Axis, context: &Context) -> String {
        let most = self.bars(axis).map(|(_, bar)| bar.requests).max().unwrap_or(1);
        let rect = |x: f64, count: u64, class| {
            let height = if count == 0 { 0.0 } else { (110.0 * count as f64 / most as f64).max(2.0) };
            format!(
                r#"<rect class="{class}" x="{x:.1}" y="{:.1}" width="6" height="{height:.1}"/>"#,
                122.0 - height
            )
        };
        let bars: String = self
            .bars(axis)
            .map(|(x, bar)| rect(x, bar.requests, "good") + &rect(x, bar.failures, "bad"))
            .collect();
        axis.frame(110.0, &(bars + &label(12.0, most) + &label(122.0, 0)), context)
    }

    pub fn latency(&self, axis: Axis, timers: &Timers, context: &Context) -> String {
        let top = self
            .bars(axis)
            .filter_map(|(_, bar)| bar.slowest)
            .fold(timers.accept.max(timers.response), Ord::max);
        let y = |latency: Elapsed| 122.0 - 110.0 * latency.as_seconds() / top.as_seconds();
        let line = |timer| {
            format!(r#"<path class="timer" d="M{LEFT} {:.1}h{WIDE}"/>{}"#, y(timer), label(y(timer), timer))
        };
        let dot = |x: f64, slowest| {
            format!(
                r#"<circle class="{}" cx="{:.1}" cy="{:.1}" r="3"/>"#,
                if slowest > timers.response { "bad" } else { "good" },
                x + 3.0,
                y(slowest)
            )
        };
        let dots: String = self.bars(axis).filter_map(|(x, bar)| Some(dot(x, bar.slowest?))).collect();
        axis.frame(110.0, &(line(timers.response) + &line(timers.accept) + &dots + &label(122.0, 0)), context)
    }
}

pub fn link_spans(links: &[LinkRecord], axis: Axis, context: &Context) -> String {
    let rows = links.iter().take(MOST_LINKS).enumerate().map(|(row, LinkRecord { link, down, .. })| {
        let y = 10.0 + 16.0 * row as f64;
        let span = |from, to, class| {
            let (from, to) = (axis.share(from), axis.share(to));
            format!(
                r#"<rect class="{class}" x="{:.1}" y="{}" width="{:.1}" height="10"/>"#,
                LEFT + WIDE * from,
                y - 5.0,
                (WIDE * (to - from)).max(1.0)
            )
        };
        let down = down.map(|down| span(link.first.time - down, link.first.time, "bad")).unwrap_or_default();
        label(y, format!("link {}", link.id.0)) + &down + &span(link.first.time, link.until(), "good")
    });
    axis.frame(16.0 * links.len().min(MOST_LINKS) as f64, &rows.collect::<String>(), context)
}

/// A call's positions and their uncertainty circles, to one scale, north up.
pub fn positions(call: &Call) -> Option<String> {
    let areas = call.transactions.iter().filter_map(|leg| leg.parameters.area());
    let fixes: Vec<_> = areas
        .filter_map(|area| {
            Some((
                area.centre().filter(|centre| !centre.is_zero())?.degrees(),
                Area::reach(area).map_or(0.0, |reach| reach.metres()),
            ))
        })
        .take(20)
        .collect();
    let origin = fixes.first()?.0;
    let metres = |Degrees { latitude, longitude }| {
        (
            (longitude - origin.longitude) * 111_195.0 * origin.latitude.to_radians().cos(),
            (origin.latitude - latitude) * 111_195.0,
        )
    };
    let extent = fixes
        .iter()
        .map(|(point, reach)| metres(*point).0.hypot(metres(*point).1) + reach)
        .fold(10.0, f64::max);
    let circles = fixes.iter().map(|(point, reach)| {
        let [x, y, r] = [metres(*point).0, metres(*point).1, *reach].map(|metres| metres * 90.0 / extent);
        format!(r#"<circle class="area" cx="{x:.1}" cy="{y:.1}" r="{r:.1}"/><circle class="bad" cx="{x:.1}" cy="{y:.1}" r="2"/>"#)
    });
    Some(format!(
        r#"<svg class="map" viewBox="-100 -100 200 220" role="img">{}<path class="axis" d="M-90 100h90"/><text x="-90" y="115">{extent:.0} m</text></svg>"#,
        circles.collect::<String>()
    ))
}
