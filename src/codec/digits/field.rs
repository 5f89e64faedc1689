//! The T1.114 Digits parameter.

use super::packed::Digits;
use crate::base::limits::DIGITS;
use crate::codec::codes::describe_from;
use crate::codec::observer::{Content, DigitsEncoding, Observer};

/// Four octets that describe the digits after them.
pub struct DigitsField<'a> {
    pub kind: u8,
    pub nature: u8,
    pub plan: u8,
    pub encoding: u8,
    pub count: usize,
    pub body: &'a [u8],
}

impl<'a> DigitsField<'a> {
    pub const HEADER_LENGTH: usize = 4;
    pub const CALLING_PARTY: u8 = 2;
    const LAST_CALLING_PARTY: u8 = 9;
    const CALLING_DIRECTORY_NUMBER: u8 = 11;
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

    /// If not, even the four octets may be digits, sent without their header.
    pub fn has_known_header(&self) -> bool {
        matches!(self.encoding, Self::BCD | Self::IA5)
            && usize::from(self.kind) < TYPES.len()
            && self.count <= DIGITS.max
    }

    pub fn is_calling_party(&self) -> bool {
        matches!(self.kind, Self::CALLING_PARTY | Self::LAST_CALLING_PARTY | Self::CALLING_DIRECTORY_NUMBER)
    }

    /// `at` is the value's offset in the message, and `number` its digits with their mark.
    pub fn show(&self, at: usize, number: Option<Digits>, observer: &mut impl Observer) {
        observer.field(at..at + 1, || format!("Type of digits: {}", describe_from(TYPES, self.kind)));
        observer
            .field(at + 1..at + 2, || format!("Nature of number: {}", describe_from(NATURES, self.nature)));
        observer
            .bits(at + 2..at + 3, 0xF0, || format!("Numbering plan: {}", describe_from(PLANS, self.plan)));
        observer
            .bits(at + 2..at + 3, 0x0F, || format!("Encoding: {}", describe_from(ENCODINGS, self.encoding)));
        observer.field(at + 3..at + 4, || format!("Number of digits: {}", self.count));
        let header = at..at + Self::HEADER_LENGTH;
        let body = header.end..header.end + self.expected_length().min(self.body.len());
        if self.has_known_header() {
            observer.content(header, Content::Public);
        }
        let Some(number) = number else { return };
        observer.field(body.clone(), || format!("Digits: {number}"));
        if self.has_known_header() {
            let encoding = if self.encoding == Self::IA5 { DigitsEncoding::Ia5 } else { DigitsEncoding::Bcd };
            observer.content(body, Content::Number(number, encoding));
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
