//! An area's outline as RFC 7946 asks for it: anticlockwise, and cut at the antimeridian.

use std::f64::consts::TAU;

use crate::codec::position::{Area, Degrees};

const CIRCLE_POINTS: u32 = 36;
const HALF_TURN: f64 = 180.0;
const FULL_TURN: f64 = 360.0;
const POLE: f64 = 90.0;

/// One ring for each side of the antimeridian that the area reaches.
pub fn rings(area: &Area) -> Vec<Vec<Degrees>> {
    corners(area).map(rings_through).unwrap_or_default()
}

/// An ellipse or sector gets the circle that holds it, since the unit of its angles is not known for certain.
fn corners(area: &Area) -> Option<Vec<Degrees>> {
    if let Area::Polygon(corners) = area {
        return Some(corners.iter().rev().map(|corner| corner.degrees()).collect());
    }
    let centre = area.centre()?;
    let metres = area.reach().filter(|reach| reach.0 > 0)?.metres();
    let bearing = |step| -TAU * f64::from(step) / f64::from(CIRCLE_POINTS);
    Some((0..CIRCLE_POINTS).map(|step| centre.travel(bearing(step), metres)).collect())
}

fn rings_through(corners: Vec<Degrees>) -> Vec<Vec<Degrees>> {
    let mut ring = unbroken(corners);
    if signed_area(&ring) < 0.0 {
        ring.reverse();
    }
    let on_the_map = |turn: f64| {
        let turned: Vec<_> =
            ring.iter().map(|at| Degrees { longitude: at.longitude + turn, ..*at }).collect();
        clipped(&clipped(&turned, HALF_TURN), -HALF_TURN)
    };
    let has_corner_inside =
        |part: &Vec<Degrees>| part.len() >= 3 && part.iter().any(|at| at.longitude.abs() < HALF_TURN);
    [0.0, -FULL_TURN, FULL_TURN].map(on_the_map).into_iter().filter(has_corner_inside).collect()
}

/// Lets longitudes run past 180, so that no edge goes the long way round. A ring round a pole is closed over it.
fn unbroken(mut ring: Vec<Degrees>) -> Vec<Degrees> {
    let Some(&first) = ring.first() else { return ring };
    let nearest = |longitude: f64, to: f64| longitude - FULL_TURN * ((longitude - to) / FULL_TURN).round();
    let mut previous = first.longitude;
    for corner in &mut ring {
        corner.longitude = nearest(corner.longitude, previous);
        previous = corner.longitude;
    }
    let longitude = nearest(first.longitude, previous);
    if longitude != first.longitude {
        let latitude = POLE.copysign(ring.iter().map(|corner| corner.latitude).sum());
        ring.extend([
            Degrees { longitude, ..first },
            Degrees { longitude, latitude },
            Degrees { latitude, ..first },
        ]);
    }
    ring
}

fn edges(ring: &[Degrees]) -> impl Iterator<Item = (Degrees, Degrees)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// Positive for an anticlockwise ring.
fn signed_area(ring: &[Degrees]) -> f64 {
    edges(ring).map(|(from, to)| (from.longitude - to.longitude) * (from.latitude + to.latitude) / 2.0).sum()
}

/// The part of the ring on Greenwich's side of the meridian.
fn clipped(ring: &[Degrees], meridian: f64) -> Vec<Degrees> {
    let is_inside = |at: Degrees| at.longitude / meridian <= 1.0;
    let mut part = Vec::new();
    for (from, to) in edges(ring) {
        if is_inside(from) {
            part.push(from);
        }
        if is_inside(from) != is_inside(to) {
            let share = (meridian - from.longitude) / (to.longitude - from.longitude);
            let latitude = from.latitude + share * (to.latitude - from.latitude);
            part.push(Degrees { latitude, longitude: meridian });
        }
    }
    part
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The area of each ring, in square degrees.
    fn areas(corners: &[(f64, f64)]) -> Vec<f64> {
        let rings = rings_through(
            corners.iter().map(|&(longitude, latitude)| Degrees { latitude, longitude }).collect(),
        );
        assert!(rings.iter().flatten().all(|at| at.longitude.abs() <= 180.0 && at.latitude.abs() <= 90.0));
        rings.iter().map(|ring| signed_area(ring)).collect()
    }

    #[test]
    fn a_polygon_comes_out_anticlockwise_whichever_way_it_was_sent() {
        assert_eq!(areas(&[(-105.0, 40.0), (-103.0, 40.0), (-103.0, 41.0)]), [1.0]);
        assert_eq!(areas(&[(-103.0, 41.0), (-103.0, 40.0), (-105.0, 40.0)]), [1.0]);
    }

    #[test]
    fn a_polygon_in_the_aleutians_is_cut_in_two() {
        assert_eq!(areas(&[(179.0, 51.0), (-178.0, 51.0), (-178.0, 52.0), (179.0, 52.0)]), [1.0, 2.0]);
        assert_eq!(areas(&[(-178.0, 51.0), (179.0, 51.0), (179.0, 52.0), (-178.0, 52.0)]), [2.0, 1.0]);
        assert_eq!(areas(&[(179.0, 51.0), (180.0, 51.0), (180.0, 52.0), (179.0, 52.0)]), [1.0]);
    }

    #[test]
    fn a_ring_round_the_pole_covers_the_cap() {
        let cap = areas(&[(0.0, 80.0), (120.0, 80.0), (-120.0, 80.0)]);
        assert_eq!(cap, [180.0 * 10.0, 180.0 * 10.0]);
    }
}
