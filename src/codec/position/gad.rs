//! The shapes of 3GPP TS 23.032, which MAP and Diameter carry.

use super::reader::*;
use super::reported::{Altitude, Area, Position, Uncertainty};
use super::steps::POINT_LENGTH;
use crate::codec::codes::{Shape, coded, describe};
use crate::codec::observer::{Content, Observer};

const SHAPE: u8 = 0xF0;
/// Later releases add shapes from here on.
const FIRST_LATER_SHAPE: u8 = 13;
const INNER_RADIUS_STEP_M: u32 = 5;

coded! {
    pub enum GadShape {
        Point = 0 "point" "Ellipsoid point",
        Circle = 1 "circle" "Ellipsoid point with uncertainty circle",
        Ellipse = 3 "ellipse" "Ellipsoid point with uncertainty ellipse",
        Polygon = 5 "polygon" "Polygon",
        WithAltitude = 8 "with-altitude" "Ellipsoid point with altitude",
        Ellipsoid = 9 "ellipsoid" "Point with altitude and uncertainty ellipsoid",
        Arc = 10 "arc" "Ellipsoid arc",
        FineEllipse = 11 "fine-ellipse" "High-accuracy point with uncertainty ellipse",
        FineEllipsoid = 12 "fine-ellipsoid" "High-accuracy point with altitude and uncertainty ellipsoid",
    }
}

impl GadShape {
    fn shape(self) -> Shape {
        match self {
            Self::Point => Shape::Point,
            Self::Circle => Shape::Circle,
            Self::Ellipse | Self::FineEllipse => Shape::Ellipse,
            Self::Polygon => Shape::Polygon,
            Self::WithAltitude => Shape::WithAltitude,
            Self::Ellipsoid | Self::FineEllipsoid => Shape::Ellipsoid,
            Self::Arc => Shape::Arc,
        }
    }

    /// The octets in a whole estimate. Only a polygon's length depends on `corners`.
    fn length(self, corners: u8) -> usize {
        match self {
            Self::Point => 7,
            Self::Circle => 8,
            Self::Ellipse => 11,
            Self::Polygon => 1 + POINT_LENGTH * usize::from(corners),
            Self::WithAltitude => 9,
            Self::Ellipsoid => 14,
            Self::Arc | Self::FineEllipse => 13,
            Self::FineEllipsoid => 18,
        }
    }
}

/// Whether the value has a shape that MAP allows in its first estimate.
pub fn has_basic_shape(value: &[u8]) -> bool {
    use GadShape::*;
    let shape = value.first().and_then(|first| GadShape::defined(first >> 4));
    matches!(shape, Some(Point | Circle | Ellipse | Ellipsoid | Arc))
}

/// `base` is the value's offset in the message.
pub fn decode(value: &[u8], base: usize, observer: &mut impl Observer) -> PositionReading {
    let Some(&first) = value.first() else {
        let defect = PositionDefect::Length { expected: GadShape::Point.length(0) };
        return PositionReading { position: None, defect: Some(defect) };
    };
    let code = first >> 4;
    let shape = GadShape::defined(code);
    observer.bits(base..base + 1, SHAPE.into(), || format!("Type of shape: {}", describe(shape, code)));
    observer.content(base..base + 1, Content::Public);
    let Some(shape) = shape else {
        observer.raw(base + 1..base + value.len(), || "Shape description".into());
        let defect = (code < FIRST_LATER_SHAPE).then_some(PositionDefect::ReservedShape(code));
        return PositionReading { position: None, defect };
    };
    let mut position = Position { shape: Some(shape.shape()), ..Position::default() };
    let corners = first & CORNER_COUNT;
    if shape == GadShape::Polygon {
        observer.bits(base..base + 1, CORNER_COUNT.into(), || format!("Number of points: {corners}"));
    }
    let expected = shape.length(corners);
    let mut reader = ShapeReader { value, base, at: 1, fits: value.len() == expected, observer };
    let Description { area, confidence } = read_description(&mut reader, shape, corners);
    let defect = if !reader.fits {
        Some(PositionDefect::Length { expected })
    } else if shape == GadShape::Polygon && corners < FEWEST_CORNERS {
        Some(PositionDefect::TooFewCorners(corners))
    } else {
        position.area = Some(area);
        percentage(confidence).map(|percent| position.confidence = percent).err()
    };
    PositionReading { position: Some(position), defect }
}

struct Description {
    area: Area,
    /// As sent, or 0 if the shape has none.
    confidence: u8,
}

fn read_description(
    reader: &mut ShapeReader<'_, impl Observer>,
    shape: GadShape,
    corners: u8,
) -> Description {
    let area = read_area(reader, shape, corners);
    let confidence = match shape {
        GadShape::Point | GadShape::Circle | GadShape::Polygon | GadShape::WithAltitude => 0,
        _ => reader.confidence("Confidence"),
    };
    if shape == GadShape::FineEllipsoid {
        // Decoders differ on which formula this follows.
        reader.octet("Altitude uncertainty (raw)");
        reader.confidence("Vertical confidence");
    }
    Description { area, confidence }
}

fn read_area(reader: &mut ShapeReader<'_, impl Observer>, shape: GadShape, corners: u8) -> Area {
    let bare = |metres| Altitude { metres, uncertainty: None };
    match shape {
        GadShape::Point => Area::Point(reader.point(), None),
        GadShape::Circle => Area::Circle(reader.point(), reader.distance("Uncertainty"), None),
        GadShape::Polygon => Area::Polygon(reader.corners(corners)),
        GadShape::WithAltitude => Area::Point(reader.point(), Some(bare(reader.altitude_metres()))),
        GadShape::Ellipse | GadShape::Ellipsoid => {
            let centre = reader.point();
            let metres = (shape == GadShape::Ellipsoid).then(|| reader.altitude_metres());
            Area::Ellipse {
                centre,
                major: reader.distance("Semi-major axis"),
                minor: reader.distance("Semi-minor axis"),
                orientation: reader.octet("Orientation (raw)"),
                altitude: metres.map(|metres| reader.uncertain_altitude(metres)),
            }
        }
        GadShape::FineEllipse | GadShape::FineEllipsoid => Area::Ellipse {
            centre: reader.fine_point(),
            altitude: (shape == GadShape::FineEllipsoid).then(|| bare(reader.fine_altitude_metres())),
            major: reader.fine_distance("Semi-major axis"),
            minor: reader.fine_distance("Semi-minor axis"),
            orientation: reader.octet("Orientation (raw)"),
        },
        GadShape::Arc => read_arc(reader),
    }
}

fn read_arc(reader: &mut ShapeReader<'_, impl Observer>) -> Area {
    let metres = |bytes| u32::from(u16::from_be_bytes(bytes)) * INNER_RADIUS_STEP_M;
    let mast = reader.point();
    let steps =
        reader.public(|bytes| format!("Inner radius: {} m ({})", metres(bytes), u16::from_be_bytes(bytes)));
    let inner = Uncertainty::of_metres(metres(steps));
    let outer = inner + reader.distance("Uncertainty radius");
    let [offset] =
        reader.public(|[code]| format!("Offset angle: {}° ({code})", Area::arc_offset_degrees(code)));
    let [included] =
        reader.public(|[code]| format!("Included angle: {}° ({code})", Area::arc_included_degrees(code)));
    Area::Arc { mast, inner, outer, offset, included }
}

#[cfg(test)]
mod tests {
    use super::super::Point;
    use super::*;

    /// 45° north, 90° west.
    const POINT: [u8; 6] = [0x40, 0, 0, 0xC0, 0, 0];
    const FINE_POINT: [u8; 8] = [0x40, 0, 0, 0, 0xC0, 0, 0, 0];
    const CENTRE: Point = Point { latitude: 45_000_000, longitude: -90_000_000 };

    fn read(parts: &[&[u8]]) -> PositionReading {
        decode(&parts.concat(), 0, &mut ())
    }

    fn sound(parts: &[&[u8]]) -> (Shape, Area, Option<u8>) {
        let reading = read(parts);
        assert_eq!(reading.defect, None);
        let position = reading.position.unwrap();
        assert_eq!((position.presentation, position.screening), (None, None));
        (position.shape.unwrap(), position.area.unwrap(), position.confidence)
    }

    #[test]
    fn the_shapes_with_no_confidence_are_read() {
        assert_eq!(sound(&[&[0x00], &POINT]), (Shape::Point, Area::Point(CENTRE, None), None));
        let circle = Area::Circle(CENTRE, Uncertainty::coded(2), None);
        assert_eq!(sound(&[&[0x10], &POINT, &[0x82]]), (Shape::Circle, circle, None));
        let below = Area::Point(CENTRE, Some(Altitude { metres: -86, uncertainty: None }));
        assert_eq!(sound(&[&[0x80], &POINT, &[0x80, 86]]), (Shape::WithAltitude, below, None));
        let polygon = Area::Polygon([CENTRE; 3].into());
        assert_eq!(sound(&[&[0x53], &POINT, &POINT, &POINT]), (Shape::Polygon, polygon, None));
    }

    #[test]
    fn ellipses_and_ellipsoids_are_read_in_both_accuracies() {
        let ellipse = |size: fn(u8) -> Uncertainty, altitude| Area::Ellipse {
            centre: CENTRE,
            major: size(20),
            minor: size(10),
            orientation: 45,
            altitude,
        };
        let plain = ellipse(Uncertainty::coded, None);
        assert_eq!(sound(&[&[0x30], &POINT, &[20, 10, 45, 68]]), (Shape::Ellipse, plain, Some(68)));
        let high = ellipse(Uncertainty::coded, Some(Altitude { metres: 1600, uncertainty: Some(4) }));
        assert_eq!(
            sound(&[&[0x90], &POINT, &[6, 0x40, 20, 10, 45, 4, 90]]),
            (Shape::Ellipsoid, high, Some(90))
        );
        let fine = ellipse(Uncertainty::fine, None);
        assert_eq!(sound(&[&[0xB0], &FINE_POINT, &[20, 10, 45, 68]]), (Shape::Ellipse, fine, Some(68)));
        let fine_high = ellipse(Uncertainty::fine, Some(Altitude { metres: 100, uncertainty: None }));
        let tail = [0, 0x32, 0, 20, 10, 45, 90, 200, 80];
        assert_eq!(sound(&[&[0xC0], &FINE_POINT, &tail]), (Shape::Ellipsoid, fine_high, Some(90)));
    }

    #[test]
    fn an_arc_reaches_to_its_far_edge() {
        let (shape, arc, confidence) = sound(&[&[0xA0], &POINT, &[0x01, 0x00, 2, 30, 59, 80]]);
        assert_eq!((shape, confidence), (Shape::Arc, Some(80)));
        // 256 steps of 5 m, and a width of 10 · (1.1² − 1) m.
        assert_eq!(arc.reach().unwrap().metres(), 1282.1);
    }

    #[test]
    fn what_does_not_fit_its_shape_has_no_area() {
        let defect = |parts: &[&[u8]]| {
            let reading = read(parts);
            assert_eq!(reading.position.and_then(|position| position.area), None);
            reading.defect
        };
        assert_eq!(defect(&[]), Some(PositionDefect::Length { expected: 7 }));
        assert_eq!(defect(&[&[0x10], &POINT]), Some(PositionDefect::Length { expected: 8 }));
        assert_eq!(defect(&[&[0x00], &POINT, &[0]]), Some(PositionDefect::Length { expected: 7 }));
        assert_eq!(defect(&[&[0x52], &POINT, &POINT]), Some(PositionDefect::TooFewCorners(2)));
        assert_eq!(defect(&[&[0x20], &POINT]), Some(PositionDefect::ReservedShape(2)));
        assert_eq!(defect(&[&[0xD0], &POINT]), None);
    }
}
