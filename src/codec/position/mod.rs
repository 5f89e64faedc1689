//! Geographic positions: the shapes of E2 and ISUP in `wire`, and those of MAP and Diameter in `gad`.

pub mod gad;
mod geometry;
mod reader;
mod reported;
mod steps;
mod wire;

pub use geometry::{Degrees, Point};
pub use reader::PositionDefect;
pub use reported::{Altitude, Area, Position, Uncertainty};
pub(super) use wire::{decode, defined_length};
