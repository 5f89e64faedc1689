//! Telephone numbers and identities.

use std::fmt;
use std::num::NonZeroU64;

use arrayvec::ArrayString;

use super::codes::describe_from;
use super::observer::{Content, Observer};
use crate::base::limits::DIGITS;
use crate::base::phone;

const SYMBOLS: &[u8; 16] = b"0123456789abc*#f";
const COUNT_SHIFT: u32 = 56;

/// One or more digits, packed as on the wire: the low nibble first.
///
/// Two words stay in registers, where an array of bytes would stall the processor on each copy.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Digits {
    first_sixteen: u64,
    /// The rest, below the count.
    counted: NonZeroU64,
}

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
        let (mut packed, mut count) = (0, 0);
        for nibble in nibbles.into_iter().take(DIGITS.max) {
            packed |= u128::from(nibble) << (4 * count);
            count += 1;
        }
        Self::new(packed, count)
    }

    pub fn from_text(text: &[u8]) -> Option<Self> {
        Self::from_nibbles(text.iter().map(|c| SYMBOLS.iter().position(|s| s == c).unwrap_or(15) as u8))
    }

    pub fn count(self) -> usize {
        (self.counted.get() >> COUNT_SHIFT) as usize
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
        self.nibbles().for_each(|nibble| text.push(char::from(SYMBOLS[usize::from(nibble)] & 0x7F)));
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

    pub fn may_be_same_number(self, other: Self) -> bool {
        if self.count() == other.count() {
            return self == other;
        }
        phone::may_be_same_number(&self.text(), &other.text())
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

/// The T1.114 Digits parameter: four octets that describe the digits after them.
pub struct DigitsField<'a> {
    pub kind: u8,
    pub nature: u8,
    pub plan: u8,
    pub encoding: u8,
    pub count: usize,
    pub body: &'a [u8],
}

impl<'a> DigitsField<'a> {
    pub const CALLING_PARTY: u8 = 2;
    pub const BCD: u8 = 1;
    pub const IA5: u8 = 2;

    #[inline]
    pub fn split(value: &'a [u8]) -> Option<Self> {
        let (&[kind, nature, scheme, count], body) = value.split_first_chunk()?;
        Some(Self { kind, nature, plan: scheme >> 4, encoding: scheme & 0x0F, count: count.into(), body })
    }

    #[inline(always)]
    pub fn digits(&self) -> Option<Digits> {
        match self.encoding {
            Self::IA5 => Digits::from_text(&self.body[..self.count.min(self.body.len())]),
            _ => Digits::from_bcd(self.body, self.count),
        }
    }

    /// The octets that the digit count calls for.
    pub fn expected_length(&self) -> usize {
        if self.encoding == Self::IA5 { self.count } else { self.count.div_ceil(2) }
    }

    /// `at` is the value's offset in the message.
    pub(super) fn show(&self, at: usize, is_public: impl Fn() -> bool, observer: &mut impl Observer) {
        observer.field(at..at + 1, || format!("Type of digits: {}", describe_from(TYPES, self.kind)));
        observer
            .field(at + 1..at + 2, || format!("Nature of number: {}", describe_from(NATURES, self.nature)));
        observer
            .bits(at + 2..at + 3, 0xF0, || format!("Numbering plan: {}", describe_from(PLANS, self.plan)));
        observer
            .bits(at + 2..at + 3, 0x0F, || format!("Encoding: {}", describe_from(ENCODINGS, self.encoding)));
        observer.field(at + 3..at + 4, || format!("Number of digits: {}", self.count));
        let body = at + 4..at + 4 + self.expected_length().min(self.body.len());
        if let Some(digits) = self.digits() {
            observer.field(body.clone(), || format!("Digits: {digits}"));
        }
        // With an unknown encoding even the four octets may be digits, sent without their header.
        let content = match self.encoding {
            Self::BCD | Self::IA5 if self.body.len() == self.expected_length() && is_public() => {
                Content::Public
            }
            Self::BCD => Content::Bcd(self.count),
            Self::IA5 => Content::Ia5,
            _ => return,
        };
        if usize::from(self.kind) < TYPES.len() && self.count <= DIGITS.max {
            observer.content(at..at + 4, Content::Public);
            observer.content(body, content);
        }
    }
}

const TYPES: &[&str] = &[
    "Not used",
    "Called party number",
    "Calling party number",
    "Caller interaction",
    "Routing number",
    "Billing number",
    "Destination number",
    "LATA",
    "Carrier",
    "Last calling party",
    "Last party called",
    "Calling directory number",
    "VMSR identifier",
    "Original called number, or ESRD in ANSI-41",
    "Redirecting number",
    "Connected number",
];
const NATURES: &[&str] = &[
    "National",
    "International",
    "National, presentation restricted",
    "International, presentation restricted",
];
const PLANS: &[&str] =
    &["Not applicable", "ISDN", "Telephony", "Data", "Telex", "Maritime mobile", "Land mobile", "Private"];
const ENCODINGS: &[&str] = &["", "BCD", "IA5"];
