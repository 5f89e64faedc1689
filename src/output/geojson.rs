//! Positions as GeoJSON (RFC 7946): a point with its record, and its uncertainty as a polygon.

use std::sync::Arc;

use super::json::{Objects, Style};
use super::outline::rings;
use super::selection::select;
use super::sink::TextFormat;
use super::words::joined;
use crate::codec::position::Degrees;
use crate::query::records::HasParameters;
use crate::query::{Context, Fields, Scope};

fn pair(Degrees { latitude, longitude }: Degrees) -> String {
    format!("[{longitude:.6},{latitude:.6}]")
}

/// A polygon with no holes. Its first corner comes again at the end.
fn polygon(ring: &[Degrees]) -> String {
    let corners: Vec<_> = ring.iter().chain(ring.first()).copied().map(pair).collect();
    format!("[[{}]]", corners.join(","))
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

        let feature = |kind, coordinates: String| {
            let properties = String::from_utf8_lossy(&properties);
            format!(
                r#"{{"type":"Feature","geometry":{{"type":"{kind}","coordinates":{coordinates}}},"properties":{properties}}}"#
            )
        };
        let point = area.centre().map(|centre| feature("Point", pair(centre.degrees())));
        let polygons: Vec<_> = rings(area).iter().map(|ring| polygon(ring)).collect();
        let outline = match &polygons[..] {
            [] => None,
            [whole] => Some(feature("Polygon", whole.clone())),
            parts => Some(feature("MultiPolygon", format!("[{}]", parts.join(",")))),
        };
        Some(joined([point, outline], ",\n"))
    };
    let render = Box::new(move |record: &R| render(record).unwrap_or_default());
    Ok(TextFormat {
        head: "{\"type\":\"FeatureCollection\",\"features\":[\n",
        between: ",\n",
        tail: "\n]}\n",
        render,
    })
}
