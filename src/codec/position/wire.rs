//! The geographic position's encoding, which is Q.763's.

use super::geometry::{Degrees, Point};
use super::reported::{Altitude, Area, Position, Uncertainty};
use crate::codec::codes::{Presentation, Screening, Shape, describe};
use crate::codec::observer::{Content, Observer};

/// The octet of presentation and screening, and the octet of the shape.
const HEADER_LENGTH: usize = 2;
const POINT_LENGTH: usize = 6;
const FEWEST_CORNERS: u8 = 3;

// Masks, each within its own field.
const PRESENTATION: u8 = 0x0C;
const SCREENING: u8 = 0x03;
const LAST_OCTET: u8 = 0x80;
const SEPTET: u8 = 0x7F;
const CORNER_COUNT: u8 = 0x0F;
const SOUTH: u32 = 0x80_0000;
const LATITUDE: u32 = 0x7F_FFFF;
const BELOW: u16 = 0x8000;
const HEIGHT: u16 = 0x7FFF;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PositionDefect {
    Length { expected: usize },
    UnassignedShape(u8),
    Confidence(u8),
    TooFewCorners(u8),
}

/// What could be read of a position, and what is wrong with it.
pub struct PositionReading {
    pub position: Option<Position>,
    pub defect: Option<PositionDefect>,
}

/// A point in the wire's steps: 2²³ to 90° of latitude, and 2²⁴ to 360° of longitude.
struct PointSteps {
    is_south: bool,
    latitude: u32,
    longitude: i32,
}

impl PointSteps {
    fn read([a, b, c, d, e, f]: [u8; POINT_LENGTH]) -> Self {
        let word = u32::from_be_bytes([0, a, b, c]);
        // The shift extends the sign of the 24 bits.
        let longitude = i32::from_be_bytes([d, e, f, 0]) >> 8;
        Self { is_south: word & SOUTH != 0, latitude: word & LATITUDE, longitude }
    }
}

impl Point {
    pub fn decode(bytes: [u8; POINT_LENGTH]) -> Self {
        let steps = PointSteps::read(bytes);
        // Adding half the divisor rounds to the nearest.
        let latitude = ((i64::from(steps.latitude) * 90_000_000 + (1 << 22)) >> 23) as i32;
        let longitude = ((i64::from(steps.longitude) * 360_000_000 + (1 << 23)) >> 24) as i32;
        Self { latitude: if steps.is_south { -latitude } else { latitude }, longitude }
    }

    /// The nearest point that the wire can carry.
    pub fn encode(self) -> [u8; POINT_LENGTH] {
        let Degrees { latitude, longitude } = self.degrees();
        let sign = if latitude < 0.0 { SOUTH } else { 0 };
        let latitude_steps = (latitude.abs() * f64::from(1 << 23) / 90.0).round() as u32;
        let longitude_steps = (longitude * f64::from(1 << 24) / 360.0).round() as i32;
        let [_, a, b, c] = (sign | latitude_steps.min(LATITUDE)).to_be_bytes();
        let [_, d, e, f] = longitude_steps.to_be_bytes();
        [a, b, c, d, e, f]
    }
}

impl Altitude {
    pub fn decode_metres(bytes: [u8; 2]) -> i16 {
        let word = u16::from_be_bytes(bytes);
        let height = (word & HEIGHT) as i16;
        if word & BELOW == 0 { height } else { -height }
    }

    pub fn encode_metres(metres: i16) -> [u8; 2] {
        let sign = if metres < 0 { BELOW } else { 0 };
        (sign | metres.unsigned_abs()).to_be_bytes()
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
        Position { presentation, screening, shape: None, area: None, confidence: None, is_coarsened: false };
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
const NO_SHAPE: PositionDefect = PositionDefect::Length { expected: length_of(Shape::Point, 0) };

/// Fills in as much of the shape, area and confidence as is valid.
fn read_shape(
    value: &[u8],
    base: usize,
    observer: &mut impl Observer,
    position: &mut Position,
) -> Result<(), PositionDefect> {
    let octet = *value.get(1).ok_or(NO_SHAPE)?;
    let code = octet & SEPTET;
    position.shape = Shape::defined(code);
    let extension = if octet & LAST_OCTET == 0 { "Continues (0)" } else { "Last octet (1)" };
    observer.bits(base + 1..base + 2, LAST_OCTET.into(), || format!("Extension: {extension}"));
    observer.bits(base + 1..base + 2, SEPTET.into(), || {
        format!("Type of shape: {}", describe(position.shape, code))
    });
    let Some(shape) = position.shape else {
        observer.raw(base + HEADER_LENGTH..base + value.len(), || "Shape description".into());
        return Err(PositionDefect::UnassignedShape(code));
    };
    let corners = corner_count(value);
    let expected = length_of(shape, corners);
    let mut reader = ShapeReader { value, base, at: HEADER_LENGTH, fits: value.len() == expected, observer };
    let area = reader.area(shape);
    let confidence = if shape == Shape::Point { 0 } else { reader.septet(confidence_label) };
    if !reader.fits {
        return Err(PositionDefect::Length { expected });
    }
    if shape == Shape::Polygon && corners < FEWEST_CORNERS {
        return Err(PositionDefect::TooFewCorners(corners));
    }
    position.area = Some(area);
    match confidence {
        0 => {}
        1..=100 => position.confidence = Some(confidence),
        _ => return Err(PositionDefect::Confidence(confidence)),
    }
    Ok(())
}

fn corner_count(value: &[u8]) -> u8 {
    value.get(HEADER_LENGTH).map_or(0, |count| count & CORNER_COUNT)
}

/// The octets that the value's shape calls for, if it has one.
pub fn defined_length(value: &[u8]) -> Option<usize> {
    let shape = Shape::defined(value.get(1)? & SEPTET)?;
    Some(length_of(shape, corner_count(value)))
}

/// The octets in a whole position. Only a polygon's length depends on `corners`.
const fn length_of(shape: Shape, corners: u8) -> usize {
    match shape {
        Shape::Point => 8,
        Shape::Circle => 10,
        Shape::WithAltitude => 13,
        Shape::Ellipse | Shape::Sector => 12,
        Shape::Polygon => 4 + POINT_LENGTH * corners as usize,
    }
}

/// Reads the fields of a position in order, showing each. Past the end they read as zero.
struct ShapeReader<'a, O> {
    value: &'a [u8],
    /// The value's offset in the message.
    base: usize,
    at: usize,
    /// Bytes that do not fit the shape may be anything, so none are declared public.
    fits: bool,
    observer: &'a mut O,
}

impl<O: Observer> ShapeReader<'_, O> {
    fn take<const N: usize>(
        &mut self,
        content: Content,
        show: impl FnOnce([u8; N], usize, &mut O),
    ) -> [u8; N] {
        let at = self.base + self.at;
        let bytes = self.value.get(self.at..).and_then(<[u8]>::first_chunk).copied();
        self.at += N;
        if let Some(bytes) = bytes {
            show(bytes, at, self.observer);
            if self.fits {
                self.observer.content(at..at + N, content);
            }
        }
        bytes.unwrap_or([0; N])
    }

    fn point(&mut self) -> Point {
        let bytes = self.take(Content::Point, |bytes, at, observer| {
            let steps = PointSteps::read(bytes);
            let degrees = || Point::decode(bytes).degrees();
            let sign = if steps.is_south { "South (1)" } else { "North (0)" };
            observer.bits(at..at + 3, SOUTH, || format!("Latitude sign: {sign}"));
            observer.bits(at..at + 3, LATITUDE, || {
                format!("Latitude: {:.6}° ({})", degrees().latitude, steps.latitude)
            });
            observer.field(at + 3..at + 6, || {
                format!("Longitude: {:.6}° ({})", degrees().longitude, steps.longitude)
            });
        });
        Point::decode(bytes)
    }

    /// An octet with a spare top bit.
    fn septet(&mut self, label: impl FnOnce(u8) -> String) -> u8 {
        let [octet] = self.take(Content::Public, |[octet], at, observer| {
            observer.bits(at..at + 1, SEPTET.into(), || label(octet & SEPTET));
        });
        octet & SEPTET
    }

    fn distance(&mut self, name: &str) -> Uncertainty {
        Uncertainty(self.septet(|k| format!("{name}: {:.1} m ({k})", Uncertainty(k).metres())))
    }

    fn octet(&mut self, name: &str) -> u8 {
        let [octet] = self.take(Content::Public, |[octet], at, observer| {
            observer.field(at..at + 1, || format!("{name}: {octet}"));
        });
        octet
    }

    fn altitude(&mut self) -> Altitude {
        let bytes = self.take(Content::Altitude, |bytes, at, observer| {
            let word = u16::from_be_bytes(bytes);
            let sign = if word & BELOW == 0 { "Above the ellipsoid (0)" } else { "Below the ellipsoid (1)" };
            observer.bits(at..at + 2, BELOW.into(), || format!("Altitude sign: {sign}"));
            observer.bits(at..at + 2, HEIGHT.into(), || format!("Altitude: {} m", word & HEIGHT));
        });
        let metres = Altitude::decode_metres(bytes);
        let uncertainty = self.septet(|k| {
            let altitude = Altitude { metres, uncertainty: k };
            format!("Altitude uncertainty: {:.1} m ({k})", altitude.uncertainty_metres())
        });
        Altitude { metres, uncertainty }
    }

    fn area(&mut self, shape: Shape) -> Area {
        match shape {
            Shape::Point => Area::Point(self.point()),
            Shape::Circle => Area::Circle(self.point(), self.distance("Uncertainty"), None),
            Shape::WithAltitude => {
                Area::Circle(self.point(), self.distance("Uncertainty"), Some(self.altitude()))
            }
            Shape::Ellipse => Area::Ellipse {
                centre: self.point(),
                major: self.distance("Semi-major axis"),
                minor: self.distance("Semi-minor axis"),
                orientation: self.octet("Orientation (raw)"),
            },
            Shape::Sector => Area::Sector {
                centre: self.point(),
                radius: self.distance("Radius"),
                offset: self.octet("Offset angle (raw)"),
                included: self.octet("Included angle (raw)"),
            },
            Shape::Polygon => {
                let corners = self.octet("Number of points") & CORNER_COUNT;
                Area::Polygon((0..corners).map(|_| self.point()).collect())
            }
        }
    }
}

fn confidence_label(percent: u8) -> String {
    match percent {
        0 => "Confidence: No information (0)".into(),
        1..=100 => format!("Confidence: {percent}%"),
        _ => format!("Confidence: Invalid ({percent})"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_follow_the_formulas() {
        let degrees = |bytes| Point::decode(bytes).degrees();
        // 2^22 is half of 90 degrees, and a quarter of 360.
        assert_eq!(degrees([0x40, 0, 0, 0x40, 0, 0]), Degrees { latitude: 45.0, longitude: 90.0 });
        assert_eq!(degrees([0xC0, 0, 0, 0xC0, 0, 0]), Degrees { latitude: -45.0, longitude: -90.0 });
        assert_eq!(degrees([0, 0, 0, 0x80, 0, 0]), Degrees { latitude: 0.0, longitude: -180.0 });
    }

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
