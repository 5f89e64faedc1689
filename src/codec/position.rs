//! The geographic position and its six shapes.

use std::fmt;
use std::sync::LazyLock;

use super::codes::{Presentation, Screening, Shape, describe};
use super::observer::{Content, Observer};

const EARTH_RADIUS_M: f64 = 6_371_008.8;
const POINT_LENGTH: usize = 6;

/// Millionths of a degree: ten times finer than the wire's steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub latitude: i32,
    pub longitude: i32,
}

impl Point {
    pub fn decode([a, b, c, d, e, f]: [u8; POINT_LENGTH]) -> Self {
        let north = (i64::from(u32::from_be_bytes([0, a & 0x7F, b, c])) * 90_000_000 + (1 << 22)) >> 23;
        let east = (i64::from(i32::from_be_bytes([d, e, f, 0]) >> 8) * 360_000_000 + (1 << 23)) >> 24;
        Self { latitude: if a & 0x80 == 0 { north } else { -north } as i32, longitude: east as i32 }
    }

    /// The nearest point that the wire can carry.
    pub fn encode(self) -> [u8; POINT_LENGTH] {
        let (latitude, longitude) = self.degrees();
        let north = ((latitude.abs() * f64::from(1 << 23) / 90.0).round() as u32).min((1 << 23) - 1);
        let [_, a, b, c] = (north | u32::from(latitude < 0.0) << 23).to_be_bytes();
        let [_, d, e, f] = ((longitude * f64::from(1 << 24) / 360.0).round() as i32).to_be_bytes();
        [a, b, c, d, e, f]
    }

    pub fn degrees(self) -> (f64, f64) {
        (f64::from(self.latitude) / 1e6, f64::from(self.longitude) / 1e6)
    }

    pub fn is_zero(self) -> bool {
        self.latitude == 0 && self.longitude == 0
    }

    /// Great-circle distance in metres.
    pub fn distance(self, other: Self) -> f64 {
        let ((lat1, lon1), (lat2, lon2)) = (self.degrees(), other.degrees());
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let h = haversine(lat2 - lat1)
            + lat1.to_radians().cos() * lat2.to_radians().cos() * haversine(lon2 - lon1);
        2.0 * EARTH_RADIUS_M * h.sqrt().min(1.0).asin()
    }

    /// Latitude and longitude after `metres` on a bearing, in radians clockwise from north.
    pub fn travel(self, bearing: f64, metres: f64) -> (f64, f64) {
        let (latitude, longitude) = self.degrees();
        let ((sin_lat, cos_lat), (sin_arc, cos_arc)) =
            (latitude.to_radians().sin_cos(), (metres / EARTH_RADIUS_M).sin_cos());
        let sin_end = (sin_lat * cos_arc + cos_lat * sin_arc * bearing.cos()).clamp(-1.0, 1.0);
        let turn = (bearing.sin() * sin_arc * cos_lat).atan2(cos_arc - sin_lat * sin_end);
        (sin_end.asin().to_degrees(), longitude + turn.to_degrees())
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (latitude, longitude) = self.degrees();
        write!(f, "{latitude:.5}, {longitude:.5}")
    }
}

/// The code K of a horizontal distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Uncertainty(pub u8);

impl Uncertainty {
    pub fn metres(self) -> f64 {
        static METRES: LazyLock<[f64; 128]> =
            LazyLock::new(|| std::array::from_fn(|k| 10.0 * (1.1_f64.powi(k as i32) - 1.0)));
        METRES[usize::from(self.0 & 0x7F)]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Altitude {
    pub metres: i16,
    uncertainty: u8,
}

impl Altitude {
    pub fn uncertainty_metres(self) -> f64 {
        45.0 * (1.025_f64.powi((self.uncertainty & 0x7F).into()) - 1.0)
    }
}

/// The angles stay raw octets because their unit is unconfirmed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Area {
    Point(Point),
    Circle(Point, Uncertainty, Option<Altitude>),
    Ellipse { centre: Point, major: Uncertainty, minor: Uncertainty, orientation: u8 },
    Sector { centre: Point, radius: Uncertainty, offset: u8, included: u8 },
    Polygon(Box<[Point]>),
}

impl Area {
    /// A polygon has none: a centroid would be a coordinate that nobody sent.
    pub fn centre(&self) -> Option<Point> {
        match *self {
            Self::Point(centre)
            | Self::Circle(centre, ..)
            | Self::Ellipse { centre, .. }
            | Self::Sector { centre, .. } => Some(centre),
            Self::Polygon(_) => None,
        }
    }

    /// How far from the centre the caller may be.
    pub fn reach(&self) -> Option<Uncertainty> {
        match *self {
            Self::Circle(_, radius, _) | Self::Sector { radius, .. } => Some(radius),
            Self::Ellipse { major, minor, .. } => Some(Uncertainty(major.0.max(minor.0))),
            Self::Point(_) | Self::Polygon(_) => None,
        }
    }

    pub fn points_mut(&mut self) -> &mut [Point] {
        match self {
            Self::Point(centre)
            | Self::Circle(centre, ..)
            | Self::Ellipse { centre, .. }
            | Self::Sector { centre, .. } => std::slice::from_mut(centre),
            Self::Polygon(corners) => corners,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub presentation: Presentation,
    pub screening: Screening,
    pub shape: Option<Shape>,
    /// Absent when marked not available, or when the bytes do not fit the shape.
    pub area: Option<Area>,
    /// A percentage; absent when unknown or invalid.
    pub confidence: Option<u8>,
    /// Redaction has moved it, so its uncertainty no longer says where the caller is.
    pub is_coarsened: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PositionDefect {
    Length { expected: usize },
    UnassignedShape(u8),
    Confidence(u8),
    TooFewCorners(u8),
}

/// Reads the fields of a position in order, showing each. Past the end they read as zero.
struct Fields<'a, O> {
    value: &'a [u8],
    /// The value's offset in the message.
    base: usize,
    at: usize,
    /// Bytes that do not fit the shape may be anything, so none are declared public.
    fits: bool,
    observer: &'a mut O,
}

impl<O: Observer> Fields<'_, O> {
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
        Point::decode(self.take(Content::Point, |bytes, at, observer| {
            let [a, b, c, d, e, f] = bytes;
            let degrees = || Point::decode(bytes).degrees();
            let sign = if a < 0x80 { "North (0)" } else { "South (1)" };
            observer.bits(at..at + 3, 0x80_0000, || format!("Latitude sign: {sign}"));
            observer.bits(at..at + 3, 0x7F_FFFF, || {
                format!("Latitude: {:.6}° ({})", degrees().0, u32::from_be_bytes([0, a & 0x7F, b, c]))
            });
            observer.field(at + 3..at + 6, || {
                format!("Longitude: {:.6}° ({})", degrees().1, i32::from_be_bytes([d, e, f, 0]) >> 8)
            });
        }))
    }

    /// An octet with a spare top bit.
    fn septet(&mut self, label: impl FnOnce(u8) -> String) -> u8 {
        let show =
            |[octet]: [u8; 1], at, observer: &mut O| observer.bits(at..at + 1, 0x7F, || label(octet & 0x7F));
        self.take(Content::Public, show)[0] & 0x7F
    }

    fn distance(&mut self, name: &str) -> Uncertainty {
        Uncertainty(self.septet(|k| format!("{name}: {:.1} m ({k})", Uncertainty(k).metres())))
    }

    fn octet(&mut self, name: &str) -> u8 {
        self.take(Content::Public, |[octet], at, observer| {
            observer.field(at..at + 1, || format!("{name}: {octet}"))
        })[0]
    }

    fn altitude(&mut self) -> Altitude {
        let height = u16::from_be_bytes(self.take(Content::Public, |bytes, at, observer| {
            let sign = if bytes[0] < 0x80 { "Above the ellipsoid (0)" } else { "Below the ellipsoid (1)" };
            observer.bits(at..at + 2, 0x8000, || format!("Altitude sign: {sign}"));
            observer
                .bits(at..at + 2, 0x7FFF, || format!("Altitude: {} m", u16::from_be_bytes(bytes) & 0x7FFF));
        }));
        let metres = (height & 0x7FFF) as i16 * if height < 0x8000 { 1 } else { -1 };
        let uncertainty = self.septet(|k| {
            format!(
                "Altitude uncertainty: {:.1} m ({k})",
                Altitude { metres, uncertainty: k }.uncertainty_metres()
            )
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
                let corners = self.octet("Number of points") & 0x0F;
                Area::Polygon((0..corners).map(|_| self.point()).collect())
            }
        }
    }
}

/// `base` is the value's offset in the message.
#[inline]
pub(super) fn decode(
    value: &[u8],
    base: usize,
    observer: &mut impl Observer,
) -> (Option<Position>, Option<PositionDefect>) {
    let Some(&first) = value.first() else {
        return (None, Some(PositionDefect::Length { expected: 8 }));
    };
    let presentation = Presentation::defined(first >> 2 & 3).unwrap_or(Presentation::Spare);
    let screening = Screening::defined(first & 3).unwrap_or(Screening::Network);
    observer.bits(base..base + 1, 0x0C, || {
        format!("Presentation: {}", describe(Some(presentation), first >> 2 & 3))
    });
    observer.bits(base..base + 1, 0x03, || format!("Screening: {}", describe(Some(screening), first & 3)));
    observer.content(base..base + value.len().min(2), Content::Public);
    let mut position =
        Position { presentation, screening, shape: None, area: None, confidence: None, is_coarsened: false };
    let available = presentation != Presentation::NotAvailable;
    let Some(&second) = value.get(1) else {
        return (Some(position), available.then_some(PositionDefect::Length { expected: 8 }));
    };
    position.shape = Shape::defined(second & 0x7F);
    let extension = if second < 0x80 { "Continues (0)" } else { "Last octet (1)" };
    observer.bits(base + 1..base + 2, 0x80, || format!("Extension: {extension}"));
    observer.bits(base + 1..base + 2, 0x7F, || {
        format!("Type of shape: {}", describe(position.shape, second & 0x7F))
    });
    let Some(shape) = position.shape else {
        observer.raw(base + 2..base + value.len(), || "Shape description".into());
        return (Some(position), available.then_some(PositionDefect::UnassignedShape(second & 0x7F)));
    };
    let corners = value.get(2).map_or(0, |count| count & 0x0F);
    let expected = [8, 10, 13, 12, 12, 4 + POINT_LENGTH * usize::from(corners)][shape as usize];
    let mut fields = Fields { value, base, at: 2, fits: value.len() == expected, observer };
    let area = fields.area(shape);
    let confidence = if shape == Shape::Point { 0 } else { fields.septet(confidence_label) };
    let defect = match () {
        () if !available => return (Some(position), None),
        () if !fields.fits => Some(PositionDefect::Length { expected }),
        () if shape == Shape::Polygon && corners < 3 => Some(PositionDefect::TooFewCorners(corners)),
        () => {
            position.area = Some(area);
            position.confidence = (1..=100).contains(&confidence).then_some(confidence);
            (confidence > 100).then_some(PositionDefect::Confidence(confidence))
        }
    };
    (Some(position), defect)
}

fn confidence_label(percent: u8) -> String {
    match percent {
        0 => "Confidence: No information (0)".into(),
        1..=100 => format!("Confidence: {percent}%"),
        _ => format!("Confidence: Invalid ({percent})"),
    }
}
