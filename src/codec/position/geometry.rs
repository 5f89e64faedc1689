//! Points on the earth, taken as a sphere.

use std::fmt;

const EARTH_RADIUS_M: f64 = 6_371_008.8;

/// Millionths of a degree: ten times finer than the wire's steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub latitude: i32,
    pub longitude: i32,
}

/// Positive to the north and to the east.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Degrees {
    pub latitude: f64,
    pub longitude: f64,
}

impl Point {
    pub fn degrees(self) -> Degrees {
        Degrees { latitude: f64::from(self.latitude) / 1e6, longitude: f64::from(self.longitude) / 1e6 }
    }

    pub fn is_zero(self) -> bool {
        self.latitude == 0 && self.longitude == 0
    }

    /// Great-circle distance in metres.
    pub fn distance(self, other: Self) -> f64 {
        let from = self.degrees();
        let to = other.degrees();
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let narrowing = from.latitude.to_radians().cos() * to.latitude.to_radians().cos();
        let arc =
            haversine(to.latitude - from.latitude) + narrowing * haversine(to.longitude - from.longitude);
        2.0 * EARTH_RADIUS_M * arc.sqrt().min(1.0).asin()
    }

    /// Where one is after `metres` on a bearing, in radians clockwise from north.
    pub fn travel(self, bearing: f64, metres: f64) -> Degrees {
        let from = self.degrees();
        let (sin_lat, cos_lat) = from.latitude.to_radians().sin_cos();
        let (sin_arc, cos_arc) = (metres / EARTH_RADIUS_M).sin_cos();
        let sin_end = (sin_lat * cos_arc + cos_lat * sin_arc * bearing.cos()).clamp(-1.0, 1.0);
        let turn = (bearing.sin() * sin_arc * cos_lat).atan2(cos_arc - sin_lat * sin_end);
        Degrees { latitude: sin_end.asin().to_degrees(), longitude: from.longitude + turn.to_degrees() }
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Degrees { latitude, longitude } = self.degrees();
        write!(f, "{latitude:.5}, {longitude:.5}")
    }
}
