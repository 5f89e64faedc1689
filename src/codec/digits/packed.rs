//! A number as a small `Copy` value.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::num::NonZeroU64;

use arrayvec::ArrayString;

use crate::base::limits::DIGITS;
use crate::base::phone;

const SYMBOLS: &[u8; 16] = b"0123456789abc*#f";
/// The nibble that pads an odd count of digits. It also stands for a character that is no digit.
pub const FILLER: u8 = 0x0F;
const COUNT_SHIFT: u32 = 56;
/// Set on a number that names a trunk, a cell sector or a pooled key.
const ROUTING_MARK: u64 = 1 << 63;

/// One or more digits, packed as on the wire: the low nibble first.
///
/// Two words stay in registers, where an array of bytes would stall the processor on each copy.
/// A copy keeps the mark that says whether it is private. Equality and hashing ignore the mark.
#[derive(Clone, Copy)]
pub struct Digits {
    first_sixteen: u64,
    /// The mark and the count in the top octet, and the digits after the sixteenth below it.
    counted: NonZeroU64,
}

const _: () = assert!(size_of::<Option<Digits>>() == 16);

impl Digits {
    #[inline(always)]
    fn new(nibbles: u128, count: usize) -> Option<Self> {
        let counted = NonZeroU64::new((nibbles >> 64) as u64 | (count as u64) << COUNT_SHIFT)?;
        Some(Self { first_sixteen: nibbles as u64, counted })
    }

    #[inline(always)]
    pub fn from_bcd(bytes: &[u8], count: usize) -> Option<Self> {
        // Nearly every number has ten digits.
        if let (10, &[a, b, c, d, e, ..]) = (count, bytes) {
            return Self::new(u64::from_le_bytes([a, b, c, d, e, 0, 0, 0]).into(), count);
        }
        Self::from_nibbles(bytes.iter().flat_map(|byte| [byte & 0x0F, byte >> 4]).take(count))
    }

    #[inline(never)]
    pub fn from_nibbles(nibbles: impl IntoIterator<Item = u8>) -> Option<Self> {
        let mut packed = 0;
        let mut count = 0;
        for nibble in nibbles.into_iter().take(DIGITS.max) {
            packed |= u128::from(nibble) << (4 * count);
            count += 1;
        }
        Self::new(packed, count)
    }

    /// 3GPP's BCD, which has no count and ends at a filler.
    pub fn from_tbcd(bytes: &[u8]) -> Option<Self> {
        let nibbles = bytes.iter().flat_map(|byte| [byte & 0x0F, byte >> 4]);
        Self::from_nibbles(nibbles.take_while(|nibble| *nibble != FILLER))
    }

    pub fn from_text(text: &[u8]) -> Option<Self> {
        let nibble = |c| SYMBOLS.iter().position(|symbol| symbol == c).map_or(FILLER, |at| at as u8);
        Self::from_nibbles(text.iter().map(nibble))
    }

    pub fn count(self) -> usize {
        (self.unmarked() >> COUNT_SHIFT) as usize
    }

    fn unmarked(self) -> u64 {
        self.counted.get() & !ROUTING_MARK
    }

    pub(in crate::codec) fn marked_as_routing(self) -> Self {
        Self { counted: self.counted | ROUTING_MARK, ..self }
    }

    pub(in crate::codec) fn without_mark(self) -> Self {
        Self { counted: NonZeroU64::new(self.unmarked()).unwrap_or(self.counted), ..self }
    }

    /// It is, or may be, a subscriber's. So is any number that the decoder did not mark otherwise.
    pub fn is_private(self) -> bool {
        let is_routing = self.counted.get() & ROUTING_MARK != 0;
        !(is_routing || self.is_emergency_number() || self.is_zero())
    }

    fn packed(self) -> u128 {
        u128::from(self.counted.get() & ((1 << COUNT_SHIFT) - 1)) << 64 | u128::from(self.first_sixteen)
    }

    pub fn nibbles(self) -> impl Iterator<Item = u8> {
        let mut rest = self.packed();
        (0..self.count()).map(move |_| {
            let nibble = rest as u8 & 0x0F;
            rest >>= 4;
            nibble
        })
    }

    #[inline]
    pub fn text(self) -> ArrayString<32> {
        let mut text = ArrayString::new();
        // The mask tells the compiler that each character is one byte.
        for nibble in self.nibbles() {
            text.push(char::from(SYMBOLS[usize::from(nibble)] & 0x7F));
        }
        text
    }

    pub fn is_decimal(self) -> bool {
        // A nibble above 9 has its top bit set, and one of the two below it.
        let nibbles = self.packed();
        nibbles & (nibbles << 1 | nibbles << 2) & u128::from_le_bytes([0x88; 16]) == 0
    }

    pub fn is_zero(self) -> bool {
        self.packed() == 0
    }

    /// 911 and seven digits: a phone with no service.
    pub fn is_non_dialable(self) -> bool {
        self.count() == 10 && self.nibbles().take(3).eq([9, 1, 1])
    }

    pub fn is_emergency_number(self) -> bool {
        self.count() <= 5
            && matches!(self.text().trim_start_matches(['*', '#']), "911" | "11" | "1" | "112" | "1911")
    }

    /// Without North America's country code.
    pub fn national(self) -> Self {
        if self.count() <= 10 {
            return self;
        }
        Self::from_text(phone::national(&self.text()).as_bytes()).unwrap_or(self)
    }

    pub fn may_be_same_number(self, other: Self) -> bool {
        if self.count() == other.count() {
            return self == other;
        }
        phone::may_be_same_number(&self.text(), &other.text())
    }
}

impl PartialEq for Digits {
    fn eq(&self, other: &Self) -> bool {
        self.first_sixteen == other.first_sixteen && self.unmarked() == other.unmarked()
    }
}

impl Eq for Digits {}

impl Hash for Digits {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.first_sixteen);
        state.write_u64(self.unmarked());
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text())
    }
}

impl fmt::Debug for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
