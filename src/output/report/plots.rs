//! A lane's three plots: calls by verdict, the Phase II share and the time to answer.

use std::collections::BTreeMap;

use super::axis::{Axis, Stretch};
use super::text::Share;
use crate::base::named::Named;
use crate::base::text::Count;
use crate::base::time::{Elapsed, Time};
use crate::calls::Verdict;
use crate::pairing::Timers;
use crate::stats::Bucket;

/// In pixels.
const CALLS_HEIGHT: f64 = 72.0;
const SHARE_HEIGHT: f64 = 44.0;
const LATENCY_HEIGHT: f64 = 100.0;
/// One failed call among thousands must still show.
const LEAST_BLOCK_HEIGHT: f64 = 2.0;
/// So must a bar that the end of the axis cuts.
const LEAST_BAR_WIDTH: f64 = 0.003;
const BAR_FILL: f64 = 0.84;
/// From the baseline up, where the eye compares best.
const STACK: [Verdict; 4] = [Verdict::NoPosition, Verdict::Unknown, Verdict::Phase1, Verdict::Phase2];

pub struct Plot {
    pub title: String,
    pub height: f64,
    pub levels: Vec<Level>,
    pub blocks: Vec<Block>,
    pub curves: Vec<Curve>,
}

/// A labelled line across a plot.
pub struct Level {
    pub y: f64,
    pub label: String,
    pub timer: Option<TimerName>,
}

pub struct TimerName {
    pub name: &'static str,
    /// One is named above its line and one below, so that they never collide.
    pub y: f64,
}

pub struct Block {
    pub class: &'static str,
    pub along: Stretch,
    pub y: f64,
    pub height: f64,
}

pub struct Curve {
    pub class: &'static str,
    pub points: Vec<Point>,
    /// Only between neighbouring bars, so that a gap in the data shows as one.
    pub joins: Vec<[Point; 2]>,
}

#[derive(Clone, Copy)]
pub struct Point {
    pub x: Share,
    pub y: f64,
}

/// One lane's figures, in the axis's intervals.
pub struct Bars {
    axis: Axis,
    by_start: BTreeMap<Time, Bucket>,
}

impl Level {
    fn new(y: f64, label: impl ToString) -> Self {
        Self { y, label: label.to_string(), timer: None }
    }
}

impl Bars {
    pub fn new<'a>(axis: Axis, buckets: impl Iterator<Item = (&'a Time, &'a Bucket)>) -> Self {
        let mut by_start: BTreeMap<Time, Bucket> = BTreeMap::new();
        for (start, bucket) in buckets {
            by_start.entry(axis.bars.around(*start).start).or_default().merge(bucket);
        }
        Self { axis, by_start }
    }

    pub fn total(&self) -> Bucket {
        let mut total = Bucket::default();
        self.by_start.values().for_each(|bucket| total.merge(bucket));
        total
    }

    pub fn calls_off_axis(&self) -> u64 {
        let off_axis = self.by_start.iter().filter(|(start, _)| self.stretch(**start).is_none());
        off_axis.map(|(_, bucket)| bucket.calls.total()).sum()
    }

    /// Only those that have something to show.
    pub fn plots(&self, timers: &Timers) -> Vec<Plot> {
        let plots = [self.calls(), self.phase2_share(), self.latency(timers)];
        let has_marks =
            |plot: &Plot| !plot.blocks.is_empty() || plot.curves.iter().any(|curve| !curve.points.is_empty());
        plots.into_iter().filter(has_marks).collect()
    }

    fn stretch(&self, start: Time) -> Option<Stretch> {
        self.axis.stretch(self.axis.bars.around(start))
    }

    fn calls(&self) -> Plot {
        let shown =
            || self.by_start.iter().filter_map(|(start, bucket)| Some((self.stretch(*start)?, bucket)));
        let most = shown().map(|(_, bucket)| bucket.calls.total()).max().unwrap_or(1);
        let mut blocks = Vec::new();
        for (stretch, bucket) in shown() {
            let width = Share((stretch.width.0 * BAR_FILL).max(LEAST_BAR_WIDTH));
            let along = Stretch { x: Share(stretch.middle().0 - width.0 / 2.0), width };
            let mut y = CALLS_HEIGHT;
            for verdict in STACK.into_iter().filter(|verdict| bucket.calls.with(*verdict) > 0) {
                let share = bucket.calls.with(verdict) as f64 / most as f64;
                let height = (CALLS_HEIGHT * share).max(LEAST_BLOCK_HEIGHT);
                y -= height;
                blocks.push(Block { class: verdict.name(), along, y, height });
            }
        }
        Plot {
            title: format!("Calls begun in each {}, by verdict", self.axis.bars.width),
            height: CALLS_HEIGHT,
            levels: vec![Level::new(0.0, Count(most)), Level::new(CALLS_HEIGHT, 0)],
            blocks,
            curves: Vec::new(),
        }
    }

    fn phase2_share(&self) -> Plot {
        let y = |bucket: &Bucket| {
            let phase1 = bucket.calls.with(Verdict::Phase1);
            let located = bucket.calls.located();
            (located > 0).then(|| SHARE_HEIGHT * phase1 as f64 / located as f64)
        };
        Plot {
            title: "Phase II share of located calls".into(),
            height: SHARE_HEIGHT,
            levels: vec![Level::new(0.0, "100%"), Level::new(SHARE_HEIGHT, "0%")],
            blocks: Vec::new(),
            curves: vec![self.curve("share", y)],
        }
    }

    /// A square-root scale shows both a usual answer and the timers, which are some thirty times longer.
    fn latency(&self, timers: &Timers) -> Plot {
        let longer_timer = timers.accept.max(timers.response);
        let top = longer_timer + longer_timer;
        let y = |latency: Elapsed| {
            (LATENCY_HEIGHT * (1.0 - (latency.min(top).as_seconds() / top.as_seconds()).sqrt())).round()
        };
        let timer = |length, name, name_offset: f64| Level {
            timer: Some(TimerName { name, y: y(length) + name_offset }),
            ..Level::new(y(length), length)
        };
        let usual = Elapsed(timers.accept.min(timers.response).0 / 10);
        let percentile = |class, rank| self.curve(class, |bucket| bucket.latency(rank).map(y));
        Plot {
            title: "Time to answer, on a square-root scale".into(),
            height: LATENCY_HEIGHT,
            levels: vec![
                Level::new(0.0, format!("≥{top}")),
                timer(timers.accept, "accept timer", -4.0),
                timer(timers.response, "response timer", 12.0),
                Level::new(y(usual), usual),
                Level::new(LATENCY_HEIGHT, 0),
            ],
            blocks: Vec::new(),
            curves: vec![percentile("high", 95), percentile("median", 50)],
        }
    }

    fn curve(&self, class: &'static str, y: impl Fn(&Bucket) -> Option<f64>) -> Curve {
        let point =
            |start: Time| Some(Point { x: self.stretch(start)?.middle(), y: y(self.by_start.get(&start)?)? });
        let starts = || self.by_start.keys().copied();
        let join = |start: Time| Some([point(start)?, point(start + self.axis.bars.width)?]);
        Curve {
            class,
            points: starts().filter_map(point).collect(),
            joins: starts().filter_map(join).collect(),
        }
    }
}
