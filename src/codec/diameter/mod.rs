//! Diameter (RFC 6733), with the location commands of SLg and SLh.

mod avp;
mod decoder;
mod defect;
mod dictionary;
pub mod framing;
mod header;
mod operations;
mod outcome;
mod tree;
mod values;

pub use decoder::decode;
pub use defect::DiameterDefect;
pub use header::is_request;
pub use operations::{OPERATIONS, UNLISTED};

#[cfg(test)]
mod tests;
