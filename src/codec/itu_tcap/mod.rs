//! ITU TCAP (Q.773), and MAP's location services on it.

use super::message::{Package, RequestLookup};
use super::observer::Observer;
use super::operation::{Operation, Protocol};
use super::options::DecodeOptions;

pub const UNLISTED: Operation = Operation { protocol: Protocol::Map, ..Operation::OTHER };
pub const OPERATIONS: &[Operation] = &[];

pub fn decode(_: &[u8], _: DecodeOptions, _: &dyn RequestLookup, _: &mut impl Observer, _: &mut Package) {}
