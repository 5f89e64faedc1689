//! MAP's location services (3GPP TS 29.002): the Lg and Lh interfaces of a GMLC.

mod layouts;
mod numbers;
mod operations;
mod values;

pub use operations::{OPERATIONS, UNLISTED, find_operation};
