//! A position as it was reported: an area, and how sure the sender is of it.

use std::ops::Add;
use std::sync::LazyLock;

use super::geometry::Point;
use crate::codec::codes::{Presentation, Screening, Shape};

/// A horizontal distance from a position's point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uncertainty {
    millimetres: u32,
}

impl Uncertainty {
    pub const ZERO: Self = Self { millimetres: 0 };
    pub const MAX: Self = Self { millimetres: u32::MAX };

    /// The distance of the code K, which has seven bits.
    pub fn coded(code: u8) -> Self {
        static DISTANCES: LazyLock<[Uncertainty; 128]> = LazyLock::new(|| {
            std::array::from_fn(|k| Uncertainty::nearest(10.0 * (1.1_f64.powi(k as i32) - 1.0)))
        });
        DISTANCES[usize::from(code & 0x7F)]
    }

    /// The distance of a high-accuracy code, which has eight.
    pub(super) fn fine(code: u8) -> Self {
        Self::nearest(0.3 * (1.02_f64.powi(code.into()) - 1.0))
    }

    pub(super) fn of_metres(metres: u32) -> Self {
        Self::nearest(metres.into())
    }

    fn nearest(metres: f64) -> Self {
        Self { millimetres: (metres * 1000.0).round() as u32 }
    }

    pub fn metres(self) -> f64 {
        f64::from(self.millimetres) / 1000.0
    }
}

impl Add for Uncertainty {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { millimetres: self.millimetres.saturating_add(other.millimetres) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Altitude {
    pub metres: i16,
    /// Its code, where the shape has one whose meaning is known.
    pub(super) uncertainty: Option<u8>,
}

impl Altitude {
    pub fn uncertainty_metres(self) -> Option<f64> {
        self.uncertainty.map(Self::coded_metres)
    }

    /// The vertical distance of the code K.
    pub fn coded_metres(code: u8) -> f64 {
        45.0 * (1.025_f64.powi((code & 0x7F).into()) - 1.0)
    }
}

/// The angles stay raw octets, because the unit of all but an arc's is unconfirmed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Area {
    Point(Point, Option<Altitude>),
    Circle(Point, Uncertainty, Option<Altitude>),
    Ellipse {
        centre: Point,
        major: Uncertainty,
        minor: Uncertainty,
        orientation: u8,
        altitude: Option<Altitude>,
    },
    Sector {
        centre: Point,
        radius: Uncertainty,
        offset: u8,
        included: u8,
    },
    /// The caller is between the two radii, and so not at the mast.
    Arc {
        mast: Point,
        inner: Uncertainty,
        outer: Uncertainty,
        offset: u8,
        included: u8,
    },
    Polygon(Box<[Point]>),
}

impl Area {
    /// A polygon has none: a centroid would be a coordinate that nobody sent.
    pub fn centre(&self) -> Option<Point> {
        match *self {
            Self::Point(centre, _)
            | Self::Circle(centre, ..)
            | Self::Ellipse { centre, .. }
            | Self::Sector { centre, .. }
            | Self::Arc { mast: centre, .. } => Some(centre),
            Self::Polygon(_) => None,
        }
    }

    /// How far from the centre the caller may be.
    pub fn reach(&self) -> Option<Uncertainty> {
        match *self {
            Self::Circle(_, radius, _) | Self::Sector { radius, .. } | Self::Arc { outer: radius, .. } => {
                Some(radius)
            }
            Self::Ellipse { major, minor, .. } => Some(major.max(minor)),
            Self::Point(..) | Self::Polygon(_) => None,
        }
    }

    pub fn altitude(&self) -> Option<Altitude> {
        match *self {
            Self::Point(_, altitude) | Self::Circle(.., altitude) | Self::Ellipse { altitude, .. } => {
                altitude
            }
            Self::Sector { .. } | Self::Arc { .. } | Self::Polygon(_) => None,
        }
    }

    pub fn altitude_mut(&mut self) -> Option<&mut Altitude> {
        match self {
            Self::Point(_, altitude) | Self::Circle(.., altitude) | Self::Ellipse { altitude, .. } => {
                altitude.as_mut()
            }
            Self::Sector { .. } | Self::Arc { .. } | Self::Polygon(_) => None,
        }
    }

    pub fn points_mut(&mut self) -> &mut [Point] {
        match self {
            Self::Point(centre, _)
            | Self::Circle(centre, ..)
            | Self::Ellipse { centre, .. }
            | Self::Sector { centre, .. }
            | Self::Arc { mast: centre, .. } => std::slice::from_mut(centre),
            Self::Polygon(corners) => corners,
        }
    }

    /// Where an arc begins, clockwise from north.
    pub fn arc_offset_degrees(code: u8) -> u16 {
        2 * u16::from(code)
    }

    /// The most that the code may stand for: 179 is the whole turn.
    pub fn arc_included_degrees(code: u8) -> u16 {
        2 * (u16::from(code) + 1)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Position {
    /// The shapes of 3GPP have neither this nor a screening.
    pub presentation: Option<Presentation>,
    pub screening: Option<Screening>,
    pub shape: Option<Shape>,
    /// Absent when marked not available, or when the bytes do not fit the shape.
    pub area: Option<Area>,
    /// A percentage; absent when unknown or invalid.
    pub confidence: Option<u8>,
    /// Redaction has moved it, so its uncertainty no longer says where the caller is.
    pub is_coarsened: bool,
}
