//! ISUP (T1.113 and Q.763): the trunk from a switch to a selective router.
//!
//! A message is read first and shown afterwards, because what a number is depends on the whole IAM.

mod cause;
mod defect;
mod emergency;
mod fit;
mod indicators;
mod layout;
mod message_types;
mod number;
mod parameter_codes;
mod parts;
mod reader;
#[cfg(test)]
mod tests;
mod tree;

pub use defect::IsupDefect;
pub use fit::{fit, is_convincing, variant_of};
pub use message_types::{IAM, OPERATIONS, RLC, UNLISTED};

use super::format::Variant;
use super::message::Package;
use super::observer::Observer;
use super::options::DecodeOptions;

/// `bytes` start at the CIC, and `package` is empty.
pub fn decode<O: Observer>(
    bytes: &[u8],
    variant: Variant,
    options: DecodeOptions,
    observer: &mut O,
    package: &mut Package,
) {
    let options = DecodeOptions { marks_privacy: options.marks_privacy || O::IS_WATCHING, ..options };
    reader::read(bytes, variant, options, package);
    if O::IS_WATCHING {
        tree::show(bytes, variant, package, observer);
    }
}
