//! Pseudonyms, coarse positions and masked text, for values and for a message's own bytes.
//!
//! The codec decides what is private. `values` and `bytes` both follow it, with the same replacements.

mod bytes;
mod coarse;
mod masks;
mod pseudonyms;
mod values;

pub use coarse::coarsen;
pub use masks::masked_file_name;
pub use pseudonyms::Redactor;
pub use values::Redact;

#[cfg(test)]
mod map_tests;
#[cfg(test)]
mod tests;
