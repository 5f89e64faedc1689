//! Figures by interval as OpenMetrics with timestamps, to be loaded into Prometheus as its past.
//!
//! A counter runs from zero at the start of its first interval, and has a point at the end of each, so that
//! `rate()` and `increase()` mean what they do on a scraped one. The names are those that `monitor` serves.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::openmetrics::{
    Sample, by_labels, count_and_sum, heading, label, latency_samples, quantile_samples, request_labels,
};
use crate::base::named::Named;
use crate::base::time::{Elapsed, Time};
use crate::calls::Verdict;
use crate::pairing::Outcome;
use crate::query::records::call_stats::CallStatsRow;
use crate::query::records::grouped::{Group, Row};
use crate::query::records::stats::StatsRow;
use crate::stats::{CallFigures, Distribution, Intervals, LATENCY_BOUNDS, Share};

/// The first point comes this long after the start, where the export before may have its last.
const STEP_PAST: Elapsed = Elapsed::millis(1);

/// One moment of a series, with the figures of the interval that ends then.
struct Point<'a, Figures> {
    time: Time,
    figures: Option<&'a Figures>,
}

struct Series<'a, Figures> {
    labels: Vec<String>,
    points: Vec<Point<'a, Figures>>,
}

/// The rows are in order of their intervals.
fn series_of<'a, Class, Figures>(
    rows: &'a [Row<Class, Figures>],
    intervals: &Intervals,
    labels_of: impl Fn(&Group<Class>) -> Vec<String>,
) -> Vec<Series<'a, Figures>> {
    let mut by_labels: BTreeMap<_, Vec<Point<'_, _>>> = BTreeMap::new();
    for Row { group, figures } in rows {
        let Some((start, end)) = group.interval.and_then(|start| Some((start, intervals.after(start)?)))
        else {
            continue;
        };
        let points = by_labels.entry(labels_of(group)).or_default();
        if points.last().is_none_or(|last| last.time < start) {
            points.push(Point { time: start + STEP_PAST, figures: None });
        }
        points.push(Point { time: end, figures: Some(figures) });
    }
    by_labels.into_iter().map(|(labels, points)| Series { labels, points }).collect()
}

impl<Figures> Series<'_, Figures> {
    /// `samples_at` is given each point's figures in turn.
    fn write(
        &self,
        out: &mut dyn Write,
        samples_at: &mut dyn FnMut(Option<&Figures>) -> Vec<Sample>,
    ) -> io::Result<()> {
        let mut text = String::new();
        for Point { time, figures } in &self.points {
            let millis = time.0 / Elapsed::millis(1).0;
            for sample in samples_at(*figures) {
                text += &format!("{sample} {}.{:03}\n", millis / 1000, millis % 1000);
            }
        }
        out.write_all(text.as_bytes())
    }

    fn write_counter(
        &self,
        out: &mut dyn Write,
        name: &str,
        own_label: Option<String>,
        count_of: &dyn Fn(&Figures) -> u64,
    ) -> io::Result<()> {
        let mut total = 0;
        self.write(out, &mut |figures| {
            total += figures.map_or(0, count_of);
            vec![Sample::new(name, &self.labels, own_label.clone(), total)]
        })
    }
}

/// The count and the sum of a distribution over all the intervals so far.
#[derive(Default)]
struct Totals {
    count: u64,
    nanos: i128,
}

impl Totals {
    fn add(&mut self, distribution: &Distribution) {
        self.count += distribution.count;
        self.nanos += distribution.sum;
    }
}

pub fn write_requests(
    rows: &[StatsRow],
    by: &[String],
    intervals: &Intervals,
    out: &mut dyn Write,
) -> io::Result<()> {
    let all = series_of(rows, intervals, |group| request_labels(group, by));
    write!(out, "{}", heading("e2shark_requests", "counter", "Requests, by outcome."))?;
    for series in &all {
        for &outcome in Outcome::ALL {
            let own_label = Some(label("outcome", outcome.name()));
            series.write_counter(out, "e2shark_requests_total", own_label, &|all| all.count_of(outcome))?;
        }
    }
    write!(out, "{}", heading("e2shark_latency_seconds", "histogram", "Time from request to answer."))?;
    for series in &all {
        let mut histogram = [0; LATENCY_BOUNDS.len() + 1];
        let mut totals = Totals::default();
        series.write(out, &mut |figures| {
            if let Some(figures) = figures {
                histogram.iter_mut().zip(figures.histogram).for_each(|(total, count)| *total += count);
                totals.add(&figures.latency);
            }
            latency_samples(&series.labels, &histogram, totals.nanos)
        })?;
    }
    writeln!(out, "# EOF")
}

pub fn write_calls(
    rows: &[CallStatsRow],
    by: &[String],
    intervals: &Intervals,
    out: &mut dyn Write,
) -> io::Result<()> {
    let all = series_of(rows, intervals, |group| by_labels(by, &group.by));
    write!(out, "{}", heading("e2shark_calls", "counter", "Calls, by verdict."))?;
    for series in &all {
        if by.iter().any(|name| name == "verdict") {
            series.write_counter(out, "e2shark_calls_total", None, &|all| all.counts.total())?;
            continue;
        }
        for &verdict in Verdict::ALL {
            let own_label = Some(label("verdict", verdict.name()));
            series.write_counter(out, "e2shark_calls_total", own_label, &|all| all.counts.with(verdict))?;
        }
    }
    let help = "Calls that may be part of the call before.";
    write!(out, "{}", heading("e2shark_uncertain_calls", "counter", help))?;
    for series in &all {
        series.write_counter(out, "e2shark_uncertain_calls_total", None, &|all| all.uncertain)?;
    }
    let help = "Located calls over located and unlocated, in the interval.";
    write_ratio(&all, "e2shark_located_ratio", help, CallFigures::located_share, out)?;
    let help = "Phase II calls over located calls, in the interval.";
    write_ratio(&all, "e2shark_phase2_ratio", help, CallFigures::phase2_share, out)?;
    let help = "Time to a call's first position.";
    write_waits(&all, "e2shark_first_position_seconds", help, |all| &all.first_position, out)?;
    let help = "Time to a call's Phase II position.";
    write_waits(&all, "e2shark_first_phase2_seconds", help, |all| &all.first_phase2, out)?;
    writeln!(out, "# EOF")
}

fn write_ratio(
    all: &[Series<'_, CallFigures>],
    name: &str,
    help: &str,
    share: fn(&CallFigures) -> Option<Share>,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, "{}", heading(name, "gauge", help))?;
    for series in all {
        let sample = |share: Share| Sample::new(name, &series.labels, None, share.as_f64());
        series.write(out, &mut |figures| figures.and_then(share).map(sample).into_iter().collect())?;
    }
    Ok(())
}

/// As in any summary, the quantiles are of the latest interval, while the count and the sum run on.
fn write_waits(
    all: &[Series<'_, CallFigures>],
    name: &str,
    help: &str,
    waits: fn(&CallFigures) -> &Distribution,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, "{}", heading(name, "summary", help))?;
    for series in all {
        let mut totals = Totals::default();
        series.write(out, &mut |figures| {
            let mut samples = Vec::new();
            if let Some(waits) = figures.map(waits) {
                totals.add(waits);
                samples = quantile_samples(name, &series.labels, waits);
            }
            samples.extend(count_and_sum(name, &series.labels, totals.count, totals.nanos));
            samples
        })?;
    }
    Ok(())
}
