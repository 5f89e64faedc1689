//! A position as it was reported: an area, and how sure the sender is of it.

use std::sync::LazyLock;

use super::geometry::Point;
use crate::codec::codes::{Presentation, Screening, Shape};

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
    pub(super) uncertainty: u8,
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
