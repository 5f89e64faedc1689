//! Encodes the parts of Position Information: when, where and by what means.

use super::tcap::{Tag, tlv};
use super::time::{Duration, START};

pub mod position_tag {
    use super::Tag;

    pub const TIME: Tag = 0xC0;
    pub const SHAPE: Tag = 0xC1;
    pub const SOURCE: Tag = 0xC2;
}

#[derive(Clone, Copy)]
pub enum PositionSource {
    CellSector = 6,
    Agps = 18,
}

#[derive(Clone, Copy)]
pub struct Point {
    pub latitude: f64,
    pub longitude: f64,
}

/// Where a caller is, unless the story says otherwise.
pub const ANYTOWN: Point = Point { latitude: 40.1506, longitude: -105.1419 };

impl Point {
    /// For the northern hemisphere only.
    pub fn octets(self) -> Vec<u8> {
        let north = (self.latitude * f64::from(1 << 23) / 90.0) as u32;
        let east = (self.longitude * f64::from(1 << 24) / 360.0).floor() as i32;
        [&north.to_be_bytes()[1..], &east.to_be_bytes()[1..]].concat()
    }
}

/// The code K, for 10·(1.1^K − 1) metres.
#[derive(Clone, Copy)]
pub struct Uncertainty(pub u8);

pub const WITHIN_21_M: Uncertainty = Uncertainty(12);
pub const WITHIN_2_KM: Uncertainty = Uncertainty(57);

pub enum Shape {
    Point = 0,
    Circle = 1,
    WithAltitude = 2,
    Ellipse = 3,
    Sector = 4,
    Polygon = 5,
}

impl Shape {
    /// A geographic position of this shape.
    pub fn of(self, points: &[u8], measures: &[u8]) -> Vec<u8> {
        const ALLOWED_AND_FROM_THE_NETWORK: u8 = 3;
        const LAST_OCTET: u8 = 0x80;
        [&[ALLOWED_AND_FROM_THE_NETWORK, LAST_OCTET | self as u8], points, measures].concat()
    }
}

pub fn circle(centre: Point, uncertainty: Uncertainty) -> Vec<u8> {
    const CONFIDENCE: u8 = 90;
    Shape::Circle.of(&centre.octets(), &[uncertainty.0, CONFIDENCE])
}

fn since_midnight(at: Duration) -> Duration {
    Duration::from_secs(START.as_secs() % 86_400) + at
}

/// GeneralizedTime, on the date of the start.
pub fn text_time(at: Duration) -> String {
    let seconds = since_midnight(at).as_secs();
    format!("20260314{:02}{:02}{:02}Z", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// The date of the start, and tenths of a second since its midnight.
pub fn binary_time(at: Duration) -> Vec<u8> {
    let tenths = (since_midnight(at).as_millis() / 100) as u32;
    [&[26, 3, 14], &tenths.to_be_bytes()[1..]].concat()
}

pub fn position_parts(taken: Duration, shape: &[u8], source: PositionSource) -> [Vec<u8>; 3] {
    use position_tag::*;
    [tlv(TIME, &binary_time(taken)), tlv(SHAPE, shape), tlv(SOURCE, &[source as u8])]
}
