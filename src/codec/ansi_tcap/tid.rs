//! Transaction IDs.

use std::fmt;
use std::num::NonZeroU32;

use arrayvec::ArrayVec;

use crate::base::text::Hex;

const KEPT_OCTETS: usize = 8;

/// One transaction ID: [`Tid::LENGTH`] octets when lawful.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tid {
    value: u64,
    /// Never zero, so that an `Option<Tid>` is no larger than a `Tid`.
    length_plus_one: NonZeroU32,
}

impl Tid {
    pub const LENGTH: usize = 4;

    /// Of an overlong ID, the last eight octets count.
    pub fn new(bytes: &[u8]) -> Self {
        let value = match *bytes {
            [a, b, c, d] => u32::from_be_bytes([a, b, c, d]).into(),
            _ => bytes.iter().fold(0, |value: u64, byte| value << 8 | u64::from(*byte)),
        };
        let length = bytes.len().min(KEPT_OCTETS) as u32;
        Self { value, length_plus_one: NonZeroU32::MIN.saturating_add(length) }
    }

    pub fn octets(self) -> ArrayVec<u8, KEPT_OCTETS> {
        let length = self.length_plus_one.get() as usize - 1;
        self.value.to_be_bytes().into_iter().skip(KEPT_OCTETS - length).collect()
    }
}

impl fmt::Display for Tid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Hex(&self.octets()).fmt(f)
    }
}
