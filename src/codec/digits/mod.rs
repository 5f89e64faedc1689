//! Telephone numbers and identities.

mod field;
mod packed;

pub use field::DigitsField;
pub use packed::{Digits, FILLER};
