//! The geographic position's encoding, which is Q.763's.

use super::reader::*;
use super::reported::{Area, Position};
use super::steps::POINT_LENGTH;
use crate::codec::codes::{Presentation, Screening, Shape, coded, describe};
use crate::codec::observer::{Content, Observer};

/// The octet of presentation and screening, and the octet of the shape.
const HEADER_LENGTH: usize = 2;

// Masks, each within its own field.
const PRESENTATION: u8 = 0x0C;
const SCREENING: u8 = 0x03;
const LAST_OCTET: u8 = 0x80;

coded! {
    pub enum WireShape {
        Point = 0 "point" "Ellipsoid point",
        Circle = 1 "circle" "Ellipsoid point with uncertainty",
        WithAltitude = 2 "with-altitude" "Point with altitude and uncertainty",
        Ellipse = 3 "ellipse" "Ellipse on the ellipsoid",
        Sector = 4 "sector" "Ellipsoid circle sector",
        Polygon = 5 "polygon" "Polygon",
    }
}

impl WireShape {
    fn shape(self) -> Shape {
        match self {
            Self::Point => Shape::Point,
            Self::Circle => Shape::Circle,
            Self::WithAltitude => Shape::WithAltitude,
            Self::Ellipse => Shape::Ellipse,
            Self::Sector => Shape::Sector,
            Self::Polygon => Shape::Polygon,
        }
    }
}

/// `base` is the value's offset in the message.
#[inline]
pub fn decode(value: &[u8], base: usize, observer: &mut impl Observer) -> PositionReading {
    let Some(&first) = value.first() else {
        return PositionReading { position: None, defect: Some(NO_SHAPE) };
    };
    let presentation_code = (first & PRESENTATION) >> 2;
    let screening_code = first & SCREENING;
    let presentation = Presentation::defined(presentation_code).unwrap_or(Presentation::Spare);
    let screening = Screening::defined(screening_code).unwrap_or(Screening::Network);
    observer.bits(base..base + 1, PRESENTATION.into(), || {
        format!("Presentation: {}", describe(Some(presentation), presentation_code))
    });
    observer.bits(base..base + 1, SCREENING.into(), || {
        format!("Screening: {}", describe(Some(screening), screening_code))
    });
    observer.content(base..base + value.len().min(HEADER_LENGTH), Content::Public);
    let mut position =
        Position { presentation: Some(presentation), screening: Some(screening), ..Position::default() };
    let mut defect = read_shape(value, base, observer, &mut position).err();
    if presentation == Presentation::NotAvailable {
        // Nothing need follow, so what does follow is shown but neither used nor faulted.
        position.area = None;
        position.confidence = None;
        defect = None;
    }
    PositionReading { position: Some(position), defect }
}

/// A value that ends before its shape is measured against the shortest shape.
const NO_SHAPE: PositionDefect = PositionDefect::Length { expected: length_of(WireShape::Point, 0) };

/// Fills in as much of the shape, area and confidence as is valid.
fn read_shape(
    value: &[u8],
    base: usize,
    observer: &mut impl Observer,
    position: &mut Position,
) -> Result<(), PositionDefect> {
    let octet = *value.get(1).ok_or(NO_SHAPE)?;
    let code = octet & SEPTET;
    let shape = WireShape::defined(code);
    position.shape = shape.map(WireShape::shape);
    let extension = if octet & LAST_OCTET == 0 { "Continues (0)" } else { "Last octet (1)" };
    observer.bits(base + 1..base + 2, LAST_OCTET.into(), || format!("Extension: {extension}"));
    observer.bits(base + 1..base + 2, SEPTET.into(), || format!("Type of shape: {}", describe(shape, code)));
    let Some(shape) = shape else {
        observer.raw(base + HEADER_LENGTH..base + value.len(), || "Shape description".into());
        return Err(PositionDefect::UnassignedShape(code));
    };
    let corners = corner_count(value);
    let expected = length_of(shape, corners);
    let mut reader = ShapeReader { value, base, at: HEADER_LENGTH, fits: value.len() == expected, observer };
    let area = read_area(&mut reader, shape);
    let confidence = if shape == WireShape::Point { 0 } else { reader.confidence("Confidence") };
    if !reader.fits {
        return Err(PositionDefect::Length { expected });
    }
    if shape == WireShape::Polygon && corners < FEWEST_CORNERS {
        return Err(PositionDefect::TooFewCorners(corners));
    }
    position.area = Some(area);
    position.confidence = percentage(confidence)?;
    Ok(())
}

fn corner_count(value: &[u8]) -> u8 {
    value.get(HEADER_LENGTH).map_or(0, |count| count & CORNER_COUNT)
}

/// The octets that the value's shape calls for, if it has one.
pub fn defined_length(value: &[u8]) -> Option<usize> {
    let shape = WireShape::defined(value.get(1)? & SEPTET)?;
    Some(length_of(shape, corner_count(value)))
}

/// The octets in a whole position. Only a polygon's length depends on `corners`.
const fn length_of(shape: WireShape, corners: u8) -> usize {
    match shape {
        WireShape::Point => 8,
        WireShape::Circle => 10,
        WireShape::WithAltitude => 13,
        WireShape::Ellipse | WireShape::Sector => 12,
        WireShape::Polygon => 4 + POINT_LENGTH * corners as usize,
    }
}

fn read_area(reader: &mut ShapeReader<'_, impl Observer>, shape: WireShape) -> Area {
    match shape {
        WireShape::Point => Area::Point(reader.point(), None),
        WireShape::Circle => Area::Circle(reader.point(), reader.distance("Uncertainty"), None),
        WireShape::WithAltitude => {
            let centre = reader.point();
            let radius = reader.distance("Uncertainty");
            let metres = reader.altitude_metres();
            Area::Circle(centre, radius, Some(reader.uncertain_altitude(metres)))
        }
        WireShape::Ellipse => Area::Ellipse {
            centre: reader.point(),
            major: reader.distance("Semi-major axis"),
            minor: reader.distance("Semi-minor axis"),
            orientation: reader.octet("Orientation (raw)"),
            altitude: None,
        },
        WireShape::Sector => Area::Sector {
            centre: reader.point(),
            radius: reader.distance("Radius"),
            offset: reader.octet("Offset angle (raw)"),
            included: reader.octet("Included angle (raw)"),
        },
        WireShape::Polygon => {
            let count = reader.octet("Number of points") & CORNER_COUNT;
            Area::Polygon(reader.corners(count))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_position_that_is_cut_or_not_available_has_no_coordinates() {
        let area = |value: &[u8]| decode(value, 0, &mut ()).position.unwrap().area;
        let mut circle = [0x03, 0x81, 0x40, 0, 0, 0x40, 0, 0, 2, 90];
        let Some(Area::Circle(_, radius, None)) = area(&circle) else { panic!("not a circle") };
        assert!((radius.metres() - 2.1).abs() < 1e-9);
        assert_eq!(area(&circle[..9]), None);
        circle[0] = 0x0B;
        assert_eq!(area(&circle), None);
    }
}
