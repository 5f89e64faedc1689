//! Positions as GeoJSON (RFC 7946): a point with its record, and its uncertainty as a polygon.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::json::{Objects, Style};
use super::selection::select;
use super::sink::TextFormat;
use super::words::joined;
use crate::codec::position::{Area, Degrees};
use crate::query::records::HasParameters;
use crate::query::{Context, Fields, Scope};

const CIRCLE_POINTS: u32 = 36;

/// Latitudes and longitudes, anticlockwise. An ellipse or sector gets the circle that holds it,
/// since the unit of its angles is not known for certain.
fn outline(area: &Area) -> Option<Vec<Degrees>> {
    let mut ring: Vec<_> = match area {
        Area::Polygon(corners) => corners.iter().rev().map(|corner| corner.degrees()).collect(),
        _ => {
            let centre = area.centre()?;
            let metres = area.reach().filter(|reach| reach.0 > 0)?.metres();
            (0..CIRCLE_POINTS)
                .map(|step| centre.travel(-TAU * f64::from(step) / f64::from(CIRCLE_POINTS), metres))
                .collect()
        }
    };
    ring.push(*ring.first()?);
    Some(ring)
}

pub fn collection<R: HasParameters>(
    fields: &Arc<Fields<R>>,
    names: &[String],
    context: Arc<Context>,
) -> Result<TextFormat<R>, String> {
    let objects = Objects::new(select(fields, names)?, Style::Compact);
    let render = move |record: &R| {
        let area = record
            .parameters()?
            .area()
            .filter(|area| !area.centre().is_some_and(|centre| centre.is_zero()))?;
        let mut properties = Vec::new();
        objects.write(&mut properties, record, &Scope::new(&context));
        let pair = |Degrees { latitude, longitude }| format!("[{longitude:.6},{latitude:.6}]");
        let feature = |kind, coordinates: String| {
            let properties = String::from_utf8_lossy(&properties);
            format!(
                r#"{{"type":"Feature","geometry":{{"type":"{kind}","coordinates":{coordinates}}},"properties":{properties}}}"#
            )
        };
        let point = area.centre().map(|centre| feature("Point", pair(centre.degrees())));
        let ring = outline(area).map(|ring| {
            feature("Polygon", format!("[[{}]]", ring.into_iter().map(pair).collect::<Vec<_>>().join(",")))
        });
        Some(joined([point, ring], ",\n"))
    };
    let render = Box::new(move |record: &R| render(record).unwrap_or_default());
    Ok(TextFormat {
        head: "{\"type\":\"FeatureCollection\",\"features\":[\n",
        between: ",\n",
        tail: "\n]}\n",
        render,
    })
}
