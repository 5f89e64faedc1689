//! Reads the fields that shapes are made of, in either encoding.

use super::geometry::Point;
use super::reported::{Altitude, Position, Uncertainty};
use super::steps::*;
use crate::codec::observer::{Content, Observer};

pub(super) const SEPTET: u8 = 0x7F;
pub(super) const CORNER_COUNT: u8 = 0x0F;
pub(super) const FEWEST_CORNERS: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PositionDefect {
    Length {
        expected: usize,
    },
    UnassignedShape(u8),
    /// A gap among the codes of 3GPP TS 23.032.
    ReservedShape(u8),
    Confidence(u8),
    TooFewCorners(u8),
}

/// What could be read of a position, and what is wrong with it.
pub struct PositionReading {
    pub position: Option<Position>,
    pub defect: Option<PositionDefect>,
}

/// Reads the fields of a position in order, showing each. Past the end they read as zero.
pub(super) struct ShapeReader<'a, O> {
    pub value: &'a [u8],
    /// The value's offset in the message.
    pub base: usize,
    pub at: usize,
    /// Bytes that do not fit the shape may be anything, so none are declared public.
    pub fits: bool,
    pub observer: &'a mut O,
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

    pub fn point(&mut self) -> Point {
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

    pub fn fine_point(&mut self) -> Point {
        let bytes = self.take(Content::FinePoint, |bytes, at, observer| {
            let steps = FineSteps::read(bytes);
            let degrees = || Point::decode_fine(bytes).degrees();
            observer
                .field(at..at + 4, || format!("Latitude: {:.6}° ({})", degrees().latitude, steps.latitude));
            observer.field(at + 4..at + 8, || {
                format!("Longitude: {:.6}° ({})", degrees().longitude, steps.longitude)
            });
        });
        Point::decode_fine(bytes)
    }

    /// A field of whole octets that tells nothing of the caller.
    pub fn public<const N: usize>(&mut self, label: impl FnOnce([u8; N]) -> String) -> [u8; N] {
        self.take(Content::Public, |bytes, at, observer| observer.field(at..at + N, || label(bytes)))
    }

    pub fn octet(&mut self, name: &str) -> u8 {
        let [octet] = self.public(|[octet]| format!("{name}: {octet}"));
        octet
    }

    /// An octet with a spare top bit.
    fn septet(&mut self, label: impl FnOnce(u8) -> String) -> u8 {
        let [octet] = self.take(Content::Public, |[octet], at, observer| {
            observer.bits(at..at + 1, SEPTET.into(), || label(octet & SEPTET));
        });
        octet & SEPTET
    }

    pub fn distance(&mut self, name: &str) -> Uncertainty {
        Uncertainty::coded(self.septet(|k| format!("{name}: {:.1} m ({k})", Uncertainty::coded(k).metres())))
    }

    pub fn fine_distance(&mut self, name: &str) -> Uncertainty {
        let [code] = self.public(|[k]| format!("{name}: {:.3} m ({k})", Uncertainty::fine(k).metres()));
        Uncertainty::fine(code)
    }

    pub fn altitude_metres(&mut self) -> i16 {
        let bytes = self.take(Content::Altitude, |bytes, at, observer| {
            let word = u16::from_be_bytes(bytes);
            let sign = if word & BELOW == 0 { "Above the ellipsoid (0)" } else { "Below the ellipsoid (1)" };
            observer.bits(at..at + 2, BELOW.into(), || format!("Altitude sign: {sign}"));
            observer.bits(at..at + 2, HEIGHT.into(), || format!("Altitude: {} m", word & HEIGHT));
        });
        Altitude::decode_metres(bytes)
    }

    pub fn fine_altitude_metres(&mut self) -> i16 {
        let bytes = self.take(Content::FineAltitude, |bytes, at, observer| {
            let steps = fine_altitude_steps(bytes);
            let metres = f64::from(steps) / f64::from(FINE_STEPS_PER_METRE);
            observer.bits(at..at + 3, FINE_HEIGHT, || format!("Altitude: {metres:.2} m ({steps})"));
        });
        Altitude::decode_fine_metres(bytes)
    }

    /// Reads the uncertainty of an altitude that came before it.
    pub fn uncertain_altitude(&mut self, metres: i16) -> Altitude {
        let code = self.septet(|k| format!("Altitude uncertainty: {:.1} m ({k})", Altitude::coded_metres(k)));
        Altitude { metres, uncertainty: Some(code) }
    }

    pub fn confidence(&mut self, name: &str) -> u8 {
        self.septet(|percent| match percent {
            0 => format!("{name}: No information (0)"),
            1..=100 => format!("{name}: {percent}%"),
            _ => format!("{name}: Invalid ({percent})"),
        })
    }

    pub fn corners(&mut self, count: u8) -> Box<[Point]> {
        (0..count).map(|_| self.point()).collect()
    }
}

/// A confidence as sent, where 0 means that it is not known.
pub(super) fn percentage(confidence: u8) -> Result<Option<u8>, PositionDefect> {
    match confidence {
        0 => Ok(None),
        1..=100 => Ok(Some(confidence)),
        _ => Err(PositionDefect::Confidence(confidence)),
    }
}
