//! Points and altitudes in the steps that the wire counts in.

use super::geometry::{Degrees, Point};
use super::reported::Altitude;

pub(super) const POINT_LENGTH: usize = 6;
pub(super) const FINE_POINT_LENGTH: usize = 8;

// Masks, each within its own field.
pub(super) const SOUTH: u32 = 0x80_0000;
pub(super) const LATITUDE: u32 = 0x7F_FFFF;
pub(super) const BELOW: u16 = 0x8000;
pub(super) const HEIGHT: u16 = 0x7FFF;
pub(super) const FINE_HEIGHT: u32 = 0x3F_FFFF;

pub(super) const FINE_STEPS_PER_METRE: i32 = 128;

/// A point in the wire's steps: 2²³ to 90° of latitude, and 2²⁴ to 360° of longitude.
pub(super) struct PointSteps {
    pub is_south: bool,
    pub latitude: u32,
    pub longitude: i32,
}

impl PointSteps {
    pub fn read([a, b, c, d, e, f]: [u8; POINT_LENGTH]) -> Self {
        let word = u32::from_be_bytes([0, a, b, c]);
        // The shift extends the sign of the 24 bits.
        let longitude = i32::from_be_bytes([d, e, f, 0]) >> 8;
        Self { is_south: word & SOUTH != 0, latitude: word & LATITUDE, longitude }
    }
}

/// A high-accuracy point: 2³¹ steps to 90° of latitude, and to 180° of longitude.
pub(super) struct FineSteps {
    pub latitude: i32,
    pub longitude: i32,
}

impl FineSteps {
    /// That a southern latitude is in two's complement is unconfirmed.
    pub fn read([a, b, c, d, e, f, g, h]: [u8; FINE_POINT_LENGTH]) -> Self {
        Self { latitude: i32::from_be_bytes([a, b, c, d]), longitude: i32::from_be_bytes([e, f, g, h]) }
    }
}

/// A high-accuracy altitude, whose sign the shifts extend from 22 bits.
pub(super) fn fine_altitude_steps([a, b, c]: [u8; 3]) -> i32 {
    i32::from_be_bytes([a, b, c, 0]) << 2 >> 10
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

    pub fn decode_fine(bytes: [u8; FINE_POINT_LENGTH]) -> Self {
        let steps = FineSteps::read(bytes);
        let scaled = |steps: i32, range: i64| ((i64::from(steps) * range + (1 << 30)) >> 31) as i32;
        Self { latitude: scaled(steps.latitude, 90_000_000), longitude: scaled(steps.longitude, 180_000_000) }
    }

    pub fn encode_fine(self) -> [u8; FINE_POINT_LENGTH] {
        let Degrees { latitude, longitude } = self.degrees();
        let steps = |share: f64| ((share * f64::from(1_u32 << 31)).round() as i32).to_be_bytes();
        let [a, b, c, d] = steps(latitude / 90.0);
        let [e, f, g, h] = steps(longitude / 180.0);
        [a, b, c, d, e, f, g, h]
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

    /// To the nearest metre.
    pub fn decode_fine_metres(bytes: [u8; 3]) -> i16 {
        (f64::from(fine_altitude_steps(bytes)) / f64::from(FINE_STEPS_PER_METRE)).round() as i16
    }

    pub fn encode_fine_metres(metres: i16) -> [u8; 3] {
        let steps = i32::from(metres) * FINE_STEPS_PER_METRE;
        let [_, a, b, c] = (steps as u32 & FINE_HEIGHT).to_be_bytes();
        [a, b, c]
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
    fn fine_points_and_altitudes_are_signed() {
        // 2^30 is half of each range.
        let south_west = [0xC0, 0, 0, 0, 0xC0, 0, 0, 0];
        let point = Point::decode_fine(south_west);
        assert_eq!(point.degrees(), Degrees { latitude: -45.0, longitude: -90.0 });
        assert_eq!(point.encode_fine(), south_west);
        // 0x3240 is 100.5 m, and 0x3FCE00 is 2^22 less 12,800.
        assert_eq!(Altitude::decode_fine_metres([0, 0x32, 0x40]), 101);
        assert_eq!(Altitude::decode_fine_metres([0x3F, 0xCE, 0]), -100);
        assert_eq!(Altitude::decode_fine_metres([0xC0, 0x32, 0]), 100);
        assert_eq!(Altitude::encode_fine_metres(-100), [0x3F, 0xCE, 0]);
    }
}
