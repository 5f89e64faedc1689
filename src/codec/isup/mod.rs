//! ISUP (T1.113 and Q.763): the trunk from a switch to a selective router.

use super::format::Variant;
use super::message::Package;
use super::observer::Observer;
use super::operation::{Operation, Protocol};
use super::options::DecodeOptions;

pub const UNLISTED: Operation = Operation { protocol: Protocol::Isup, ..Operation::OTHER };
pub const OPERATIONS: &[Operation] = &[];

pub fn decode(_: &[u8], _: Variant, _: DecodeOptions, _: &mut impl Observer, _: &mut Package) {}
