//! The geographic position and its six shapes.

mod geometry;
mod reported;
mod wire;

pub use geometry::{Degrees, Point};
pub use reported::{Altitude, Area, Position, Uncertainty};
pub(super) use wire::{PositionDefect, decode, defined_length};
