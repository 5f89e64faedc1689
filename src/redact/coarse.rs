//! Positions made too coarse to find a caller by.

use crate::codec::position::{Area, Point};

/// A tenth of a degree, in a point's units.
const POINT_STEP: i32 = 100_000;
/// In metres: too tall to tell a floor by.
const ALTITUDE_STEP: i16 = 100;

pub fn point(point: Point) -> Point {
    let round = |value: i32| (value + POINT_STEP / 2).div_euclid(POINT_STEP) * POINT_STEP;
    Point { latitude: round(point.latitude), longitude: round(point.longitude) }
}

/// Towards zero, so that it always fits the wire.
pub fn altitude(metres: i16) -> i16 {
    metres / ALTITUDE_STEP * ALTITUDE_STEP
}

pub fn coarsen(area: &mut Area) {
    for exact in area.points_mut() {
        *exact = point(*exact);
    }
    if let Some(exact) = area.altitude_mut() {
        exact.metres = altitude(exact.metres);
    }
}
