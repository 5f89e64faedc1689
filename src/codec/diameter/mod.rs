//! Diameter (RFC 6733), with the location commands of SLg and SLh.

use super::message::Package;
use super::observer::Observer;
use super::operation::{Operation, Protocol};

pub const UNLISTED: Operation = Operation { protocol: Protocol::Diameter, ..Operation::OTHER };
pub const OPERATIONS: &[Operation] = &[];

pub fn decode(_: &[u8], _: &mut impl Observer, _: &mut Package) {}
