//! A call's positions and their uncertainty circles as SVG, to one scale, north up.

use super::caps::left_out;
use crate::calls::Call;
use crate::codec::position::{Area, Degrees};

const MOST_POSITIONS: usize = 20;
const METRES_PER_DEGREE: f64 = 111_195.0;
const SMALLEST_EXTENT_METRES: f64 = 10.0;
/// The extent's length in the drawing, and so the scale bar's.
const DRAWN_EXTENT: f64 = 90.0;

/// In metres from the call's first position.
#[derive(PartialEq)]
struct Circle {
    east: f64,
    south: f64,
    radius: f64,
}

fn circles(call: &Call) -> Vec<Circle> {
    let mut circles = Vec::new();
    let mut first: Option<Degrees> = None;
    for area in call.transactions.iter().filter_map(|leg| leg.parameters.area()) {
        let Some(centre) = area.centre().filter(|centre| !centre.is_zero()) else { continue };
        let centre = centre.degrees();
        let origin = *first.get_or_insert(centre);
        circles.push(Circle {
            east: (centre.longitude - origin.longitude)
                * METRES_PER_DEGREE
                * origin.latitude.to_radians().cos(),
            south: (origin.latitude - centre.latitude) * METRES_PER_DEGREE,
            radius: Area::reach(area).map_or(0.0, |reach| reach.metres()),
        });
    }
    circles.dedup();
    circles
}

pub fn positions_left_out(call: &Call) -> Option<String> {
    left_out(circles(call).len(), MOST_POSITIONS, "later position", " on the map")
}

/// Empty unless there are positions to compare.
pub fn position_map(call: &Call) -> String {
    let mut circles = circles(call);
    circles.truncate(MOST_POSITIONS);
    if circles.len() < 2 {
        return String::new();
    }
    let reaches = circles.iter().map(|circle| circle.east.hypot(circle.south) + circle.radius);
    let extent = reaches.fold(SMALLEST_EXTENT_METRES, f64::max);
    let scaled = |metres: f64| metres * DRAWN_EXTENT / extent;
    let mut shapes = String::new();
    for circle in &circles {
        let centre = format!(r#"cx="{:.1}" cy="{:.1}""#, scaled(circle.east), scaled(circle.south));
        shapes += &format!(r#"<circle class="area" {centre} r="{:.1}"/>"#, scaled(circle.radius));
        shapes += &format!(r#"<circle class="centre" {centre} r="2"/>"#);
    }
    let scale_bar = format!(
        r#"<path class="rule" d="M-90 100h{DRAWN_EXTENT}"/><text x="-90" y="115">{extent:.0} m</text>"#
    );
    format!(
        r#"<svg class="map" viewBox="-100 -100 200 220" role="img" aria-label="Its positions and their uncertainty">{shapes}{scale_bar}</svg>"#
    )
}
