//! JUnit XML, which CI servers show as passed and failed tests.

mod comparison;
mod gate;
mod suite;

pub use comparison::of_comparison;
pub use gate::{of_gate, of_unopened};
