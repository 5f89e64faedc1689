//! Transaction IDs.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::num::NonZeroU8;

use arrayvec::ArrayVec;

use crate::base::text::Hex;
use crate::codec::format::{Variant, WireFormat};

const KEPT_OCTETS: usize = 8;

/// The key that pairs an answer with its request. IDs of two wire formats are never equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tid {
    value: [u8; KEPT_OCTETS],
    /// Never zero, so that an `Option<Tid>` is no larger than a `Tid`.
    length_plus_one: NonZeroU8,
    format: WireFormat,
}

impl Hash for Tid {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(u64::from_le_bytes(self.value));
    }
}

impl Tid {
    /// In ANSI TCAP, when lawful.
    pub const LENGTH: usize = 4;

    /// Of an overlong ID, the last eight octets count.
    #[inline]
    pub fn new(format: WireFormat, bytes: &[u8]) -> Self {
        let value: u64 = match *bytes {
            [a, b, c, d] => u32::from_be_bytes([a, b, c, d]).into(),
            _ => bytes.iter().fold(0, |value: u64, byte| value << 8 | u64::from(*byte)),
        };
        let length = bytes.len().min(KEPT_OCTETS) as u8;
        Self { value: value.to_be_bytes(), length_plus_one: NonZeroU8::MIN.saturating_add(length), format }
    }

    /// ISUP pairs by circuit, whose number is the same in both variants.
    pub fn of_circuit(cic: u16) -> Self {
        Self::new(WireFormat::Isup(Variant::Ansi), &cic.to_be_bytes())
    }

    pub fn cic(self) -> Option<u16> {
        matches!(self.format, WireFormat::Isup(_)).then_some(u64::from_be_bytes(self.value) as u16)
    }

    /// None for a circuit's number, which is no transaction ID to a user.
    pub fn shown(self) -> Option<Self> {
        (!matches!(self.format, WireFormat::Isup(_))).then_some(self)
    }

    pub fn octets(self) -> ArrayVec<u8, KEPT_OCTETS> {
        let length = self.length_plus_one.get() as usize - 1;
        self.value.into_iter().skip(KEPT_OCTETS - length).collect()
    }
}

impl fmt::Display for Tid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Hex(&self.octets()).fmt(f)
    }
}
