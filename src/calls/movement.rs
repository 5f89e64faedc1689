//! How far a caller seems to move between two positions.

use super::located::{Fix, Phase};
use crate::base::time::{Elapsed, Time};
use crate::codec::position::Point;
use crate::codec::stamp::TimeUnit;

#[derive(Clone, Copy, Debug)]
pub struct Movement {
    /// Less both uncertainties.
    pub metres: f64,
    pub time: Elapsed,
}

#[derive(Clone, Copy)]
pub(super) struct Waypoint {
    point: Point,
    reach_metres: f32,
    received: Time,
    taken: Option<Time>,
}

impl Waypoint {
    pub fn of(fix: &Fix, received: Time, unit: TimeUnit) -> Option<Self> {
        let area = fix.area()?;
        let reach_metres = area.reach().map_or(0.0, |reach| reach.metres() as f32);
        // A cell sector with no stated size says nothing about how far the caller is from it.
        let point = area.centre().filter(|_| fix.phase == Phase::Two || reach_metres > 0.0)?;
        Some(Self { point, reach_metres, received, taken: fix.time.and_then(|stamp| stamp.time(unit)) })
    }

    pub fn movement_from(self, last: Self) -> Movement {
        let between_fixes = self.taken.zip(last.taken).map(|(now, before)| (now - before).abs());
        let slack = f64::from(self.reach_metres + last.reach_metres);
        Movement {
            metres: (self.point.distance(last.point) - slack).max(0.0),
            time: between_fixes.unwrap_or_default().max((self.received - last.received).abs()),
        }
    }
}
