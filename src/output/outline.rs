//! An area's outline as RFC 7946 asks for it: anticlockwise, and cut at the antimeridian.

use std::f64::consts::TAU;

use crate::codec::position::{Area, Degrees, Point, Uncertainty};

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
    match *area {
        Area::Polygon(ref corners) => Some(corners.iter().rev().map(|corner| corner.degrees()).collect()),
        Area::Arc { mast, inner, outer, offset, included } if inner < outer && is_open(included) => {
            let bearings = arc_bearings(offset, included);
            Some(band(mast, inner, outer, &bearings))
        }
        _ => circle(area),
    }
}

fn circle(area: &Area) -> Option<Vec<Degrees>> {
    let centre = area.centre()?;
    let metres = area.reach().filter(|reach| *reach > Uncertainty::ZERO)?.metres();
    let bearing = |step| -TAU * f64::from(step) / f64::from(CIRCLE_POINTS);
    Some((0..CIRCLE_POINTS).map(|step| centre.travel(bearing(step), metres)).collect())
}

/// Whether an arc stops short of the whole turn.
fn is_open(included: u8) -> bool {
    f64::from(Area::arc_included_degrees(included)) < FULL_TURN
}

/// In radians, clockwise, at each of the wire's steps: a thin arc's edges would cross if they were fewer.
fn arc_bearings(offset: u8, included: u8) -> Vec<f64> {
    let first = Area::arc_offset_degrees(offset);
    let last = first + Area::arc_included_degrees(included);
    (first..=last).step_by(2).map(|degrees| f64::from(degrees).to_radians()).collect()
}

/// Along the near edge, and back along the far one.
fn band(mast: Point, inner: Uncertainty, outer: Uncertainty, bearings: &[f64]) -> Vec<Degrees> {
    let edge =
        |radius: Uncertainty| bearings.iter().map(move |bearing| mast.travel(*bearing, radius.metres()));
    let near_corners = if inner == Uncertainty::ZERO { 1 } else { bearings.len() };
    edge(inner).take(near_corners).chain(edge(outer).rev()).collect()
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
    fn an_arc_lies_between_its_radii_and_its_bearings() {
        let mast = Point { latitude: 0, longitude: 10_000_000 };
        let (inner, outer) = (Uncertainty::coded(50), Uncertainty::coded(60));
        // From 90° for 90°, which is the quarter to the south-east.
        let [ring] = &rings(&Area::Arc { mast, inner, outer, offset: 45, included: 44 })[..] else {
            panic!()
        };
        assert!(ring.iter().all(|at| at.latitude < 1e-9 && at.longitude > 10.0 - 1e-9));
        let square_metres = signed_area(ring) * 111_195.0_f64.powi(2);
        let expected = TAU / 8.0 * (outer.metres().powi(2) - inner.metres().powi(2));
        assert!((square_metres / expected - 1.0).abs() < 0.001);
    }

    #[test]
    fn a_ring_round_the_pole_covers_the_cap() {
        let cap = areas(&[(0.0, 80.0), (120.0, 80.0), (-120.0, 80.0)]);
        assert_eq!(cap, [180.0 * 10.0, 180.0 * 10.0]);
    }
}
