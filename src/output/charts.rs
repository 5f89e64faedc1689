//! The report's charts over time, as SVG. They hold only numbers and times, never captured text.

use super::words::date_time;
use crate::base::time::{Elapsed, Span, Time};
use crate::pairing::Timers;
use crate::query::Context;
use crate::site::LinkRecord;
use crate::stats::{Bucket, Series};

const LEFT: f64 = 70.0;
const WIDTH: f64 = 620.0;
const TOP: f64 = 12.0;
const HEIGHT: f64 = 110.0;
const BOTTOM: f64 = TOP + HEIGHT;
const LINK_HEIGHT: f64 = 16.0;
const BARS: usize = 80;
const MONTH: Elapsed = Elapsed::seconds(31 * 86_400);
pub const MOST_LINKS: usize = 40;

/// Maps times onto the horizontal axis.
#[derive(Clone, Copy)]
pub struct Axis {
    start: Time,
    end: Time,
}

impl Axis {
    /// The capture's span, unless stray timestamps stretch it past a month.
    pub fn new(series: &Series, span: Span) -> Self {
        let whole = Self { start: span.start, end: span.end };
        if span.end - span.start <= MONTH {
            return whole;
        }
        let Some(&median) = series.buckets.keys().nth(series.buckets.len() / 2) else { return whole };
        let mut near = series.buckets.range(median - MONTH..=median + MONTH).map(|(time, _)| *time);
        let start = near.next().unwrap_or(median);
        let end = near.next_back().unwrap_or(median) + series.width;
        Self { start, end }
    }

    fn shows(self, bucket_start: Time, series: &Series) -> bool {
        bucket_start + series.width >= self.start && bucket_start <= self.end
    }

    pub fn requests_outside(self, series: &Series) -> u64 {
        let outside = series.buckets.iter().filter(|(start, _)| !self.shows(**start, series));
        outside.map(|(_, bucket)| bucket.requests).sum()
    }

    /// How far along it a time lies, from 0 to 1.
    fn share(self, time: Time) -> f64 {
        let length = (self.end - self.start).as_seconds().max(1e-3);
        ((time - self.start).as_seconds() / length).clamp(0.0, 1.0)
    }

    /// The whole chart: `body`, with this axis under it.
    fn svg(self, height: f64, body: &str, context: &Context) -> String {
        let right = LEFT + WIDTH;
        let line_y = TOP + height;
        let text_y = line_y + 16.0;
        let start = date_time(self.start, context);
        let end = date_time(self.end, context);
        format!(
            r#"<svg viewBox="0 0 700 {}" role="img">{body}<path class="axis" d="M{LEFT} {line_y}H{right}"/><text x="{LEFT}" y="{text_y}">{start}</text><text x="{right}" y="{text_y}" text-anchor="end">{end}</text></svg>"#,
            text_y + 6.0
        )
    }
}

fn label(y: f64, text: impl std::fmt::Display) -> String {
    format!(r#"<text x="{}" y="{:.1}" text-anchor="end">{text}</text>"#, LEFT - 6.0, y + 4.0)
}

struct Bar {
    x: f64,
    bucket: Bucket,
}

/// Only those with requests.
fn bars(series: &Series, axis: Axis) -> Vec<Bar> {
    let empty_bar = |index| Bar { x: LEFT + WIDTH * index as f64 / BARS as f64, bucket: Bucket::default() };
    let mut bars: Vec<_> = (0..BARS).map(empty_bar).collect();
    for (&start, &bucket) in &series.buckets {
        if axis.shows(start, series) {
            let index = (axis.share(start) * BARS as f64) as usize;
            bars[index.min(BARS - 1)].bucket.merge(bucket);
        }
    }
    bars.retain(|bar| bar.bucket.requests > 0);
    bars
}

pub fn requests(series: &Series, axis: Axis, context: &Context) -> String {
    let bars = bars(series, axis);
    let most = bars.iter().map(|bar| bar.bucket.requests).max().unwrap_or(1);
    let rect = |x: f64, count: u64, class| {
        let height = if count == 0 { 0.0 } else { (HEIGHT * count as f64 / most as f64).max(2.0) };
        let y = BOTTOM - height;
        format!(r#"<rect class="{class}" x="{x:.1}" y="{y:.1}" width="6" height="{height:.1}"/>"#)
    };
    let mut body = String::new();
    for Bar { x, bucket } in bars {
        body += &rect(x, bucket.requests, "good");
        body += &rect(x, bucket.failures, "bad");
    }
    body += &label(TOP, most);
    body += &label(BOTTOM, 0);
    axis.svg(HEIGHT, &body, context)
}

pub fn latency(series: &Series, axis: Axis, timers: &Timers, context: &Context) -> String {
    let bars = bars(series, axis);
    let longer_timer = timers.accept.max(timers.response);
    let highest = bars.iter().filter_map(|bar| bar.bucket.slowest).fold(longer_timer, Ord::max);
    let y = |latency: Elapsed| BOTTOM - HEIGHT * latency.as_seconds() / highest.as_seconds();
    let mut body = String::new();
    for timer in [timers.response, timers.accept] {
        body += &format!(r#"<path class="timer" d="M{LEFT} {:.1}h{WIDTH}"/>"#, y(timer));
        body += &label(y(timer), timer);
    }
    for Bar { x, bucket } in bars {
        let Some(slowest) = bucket.slowest else { continue };
        let class = if slowest > timers.response { "bad" } else { "good" };
        body += &format!(r#"<circle class="{class}" cx="{:.1}" cy="{:.1}" r="3"/>"#, x + 3.0, y(slowest));
    }
    body += &label(BOTTOM, 0);
    axis.svg(HEIGHT, &body, context)
}

pub fn link_spans(links: &[LinkRecord], axis: Axis, context: &Context) -> String {
    let links = &links[..links.len().min(MOST_LINKS)];
    let mut body = String::new();
    for (row, LinkRecord { link, down, .. }) in links.iter().enumerate() {
        let y = 10.0 + LINK_HEIGHT * row as f64;
        let rect = |from, to, class| {
            let x = LEFT + WIDTH * axis.share(from);
            let width = (WIDTH * (axis.share(to) - axis.share(from))).max(1.0);
            format!(r#"<rect class="{class}" x="{x:.1}" y="{}" width="{width:.1}" height="10"/>"#, y - 5.0)
        };
        body += &label(y, format!("link {}", link.id.0));
        if let Some(down) = *down {
            body += &rect(link.first.time - down, link.first.time, "bad");
        }
        body += &rect(link.first.time, link.until(), "good");
    }
    axis.svg(LINK_HEIGHT * links.len() as f64, &body, context)
}
