//! An area's outline as RFC 7946 asks for it: anticlockwise, and cut at the antimeridian.

use std::f64::consts::TAU;

use crate::codec::position::{Area, Degrees};

const CIRCLE_POINTS: u32 = 36;
const HALF_TURN: f64 = 180.0;
const FULL_TURN: f64 = 360.0;
const POLE: f64 = 90.0;

/// One ring for each piece that the antimeridian cuts the area into.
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
        clipped(&turned, HALF_TURN).into_iter().flat_map(|part| clipped(&part, -HALF_TURN))
    };
    [0.0, -FULL_TURN, FULL_TURN].into_iter().flat_map(on_the_map).collect()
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

/// The parts of the ring on Greenwich's side of the meridian. A concave ring may have several.
fn clipped(ring: &[Degrees], meridian: f64) -> Vec<Vec<Degrees>> {
    let is_inside = |at: &Degrees| at.longitude / meridian < 1.0;
    let Some(outside) = ring.iter().position(|at| !is_inside(at)) else { return vec![ring.to_vec()] };
    let mut stretches = Vec::new();
    let mut stretch = Vec::new();
    for (from, to) in edges(&[&ring[outside..], &ring[..outside]].concat()) {
        match (is_inside(&from), is_inside(&to)) {
            (false, false) => {}
            (false, true) => stretch.extend([crossing(from, to, meridian), to]),
            (true, true) => stretch.push(to),
            (true, false) => {
                stretch.push(crossing(to, from, meridian));
                stretches.push(std::mem::take(&mut stretch));
            }
        }
    }
    joined_along_meridian(stretches)
}

fn crossing(outside: Degrees, inside: Degrees, meridian: f64) -> Degrees {
    let share = (meridian - outside.longitude) / (inside.longitude - outside.longitude);
    Degrees { latitude: outside.latitude + share * (inside.latitude - outside.latitude), longitude: meridian }
}

/// Each stretch begins and ends on the meridian. Counted from the south, the nth end leads to the nth beginning.
fn joined_along_meridian(mut stretches: Vec<Vec<Degrees>>) -> Vec<Vec<Degrees>> {
    stretches.sort_by(|a, b| a[a.len() - 1].latitude.total_cmp(&b[b.len() - 1].latitude));
    let mut next: Vec<_> = (0..stretches.len()).collect();
    next.sort_by(|a, b| stretches[*a][0].latitude.total_cmp(&stretches[*b][0].latitude));
    let ring_from = |mut at: usize| {
        let mut ring = Vec::new();
        while !stretches[at].is_empty() {
            ring.append(&mut stretches[at]);
            at = next[at];
        }
        ring
    };
    (0..next.len()).map(ring_from).filter(|ring| !ring.is_empty()).collect()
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
    fn each_arm_that_reaches_across_is_a_piece_of_its_own() {
        let lower_arm = [(178.0, 50.0), (-179.0, 50.0), (-179.0, 51.0), (179.0, 51.0)];
        let upper_arm = [(179.0, 52.0), (-178.0, 52.0), (-178.0, 53.0), (178.0, 53.0)];
        assert_eq!(areas(&[lower_arm, upper_arm].concat()), [5.0, 1.0, 2.0]);
        let notched = [(179.0, 50.0), (-179.0, 50.0), (180.0, 51.0), (-179.0, 52.0), (179.0, 52.0)];
        assert_eq!(areas(&notched), [2.0, 0.5, 0.5]);
    }

    #[test]
    fn a_ring_round_the_pole_covers_the_cap() {
        let cap = areas(&[(0.0, 80.0), (120.0, 80.0), (-120.0, 80.0)]);
        assert_eq!(cap, [180.0 * 10.0, 180.0 * 10.0]);
    }
}
