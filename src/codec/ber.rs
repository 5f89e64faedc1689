//! BER headers and extents, with offsets.

use std::num::NonZeroU64;
use std::ops::Range;

use crate::base::limits::NESTING;

// Whole first octets.
const END_OF_CONTENTS: u8 = 0x00;
pub const INTEGER: u8 = 0x02;
pub const OCTET_STRING: u8 = 0x04;
pub const NULL: u8 = 0x05;
pub const OBJECT_IDENTIFIER: u8 = 0x06;
pub const ENUMERATED: u8 = 0x0A;
pub const SEQUENCE: u8 = 0x30;
pub const SET: u8 = 0x31;

// Bits of a tag's octets.
const CONSTRUCTED: u8 = 0x20;
const NUMBER: u8 = 0x1F;
const NUMBER_CONTINUES: u8 = 0x80;

/// The highest tag number that fits in the first octet.
pub const LAST_SHORT_TAG: u32 = 30;
const MAX_NUMBER_OCTETS: usize = 4;

// A length's first octet. In the long form, its low bits count the octets that follow.
const LAST_SHORT_LENGTH: u8 = 0x7F;
const INDEFINITE_LENGTH: u8 = 0x80;
pub const LENGTH_IN_1_OCTET: u8 = 0x81;
pub const LENGTH_IN_8_OCTETS: u8 = 0x88;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagClass {
    Universal,
    Application,
    Context,
    Private,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tag {
    /// The first octet, which is how TCAP's own tags are known.
    pub octet: u8,
    pub number: u32,
}

impl Tag {
    pub fn class(self) -> TagClass {
        match self.octet >> 6 {
            0 => TagClass::Universal,
            1 => TagClass::Application,
            2 => TagClass::Context,
            _ => TagClass::Private,
        }
    }

    pub fn is_constructed(self) -> bool {
        self.octet & CONSTRUCTED != 0
    }

    /// Whether it has the class and number of a one-octet tag, be it constructed or not.
    pub fn is_form_of(self, octet: u8) -> bool {
        (self.octet ^ octet) & !CONSTRUCTED == 0
    }
}

impl std::fmt::Display for Tag {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "[{} {}]", format!("{:?}", self.class()).to_uppercase(), self.number)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BerError {
    NeedMore,
    Invalid,
    TooDeep,
}

#[derive(Clone, Copy)]
pub struct Header {
    pub tag: Tag,
    pub size: usize,
    /// `None` is the indefinite form.
    pub length: Option<usize>,
}

#[inline(always)]
pub fn header(bytes: &[u8]) -> Result<Header, BerError> {
    match short_header(bytes) {
        Some((tag, size, length)) => Ok(Header { tag, size, length: Some(length) }),
        None => long_header(bytes),
    }
}

/// The tag, size and length of nearly every header: a one-octet tag and a length under 256.
#[inline(always)]
fn short_header(bytes: &[u8]) -> Option<(Tag, usize, usize)> {
    let (octet, size, length) = match *bytes {
        [octet, length @ ..=LAST_SHORT_LENGTH, ..] => (octet, 2, length),
        [octet, LENGTH_IN_1_OCTET, length, ..] => (octet, 3, length),
        _ => return None,
    };
    let number = u32::from(octet & NUMBER);
    (number <= LAST_SHORT_TAG).then_some((Tag { octet, number }, size, length.into()))
}

#[inline(never)]
fn long_header(bytes: &[u8]) -> Result<Header, BerError> {
    let mut rest = bytes;
    let tag = take_tag(&mut rest)?;
    let length = match take_octet(&mut rest)? {
        short @ ..=LAST_SHORT_LENGTH => Some(short.into()),
        INDEFINITE_LENGTH if tag.is_constructed() => None,
        long @ LENGTH_IN_1_OCTET..=LENGTH_IN_8_OCTETS => {
            Some(take_long_length(&mut rest, long - INDEFINITE_LENGTH)?)
        }
        _ => return Err(BerError::Invalid),
    };
    Ok(Header { tag, size: bytes.len() - rest.len(), length })
}

fn take_octet(rest: &mut &[u8]) -> Result<u8, BerError> {
    rest.split_off_first().copied().ok_or(BerError::NeedMore)
}

fn take_tag(rest: &mut &[u8]) -> Result<Tag, BerError> {
    let octet = take_octet(rest)?;
    let short = u32::from(octet & NUMBER);
    if short <= LAST_SHORT_TAG {
        return Ok(Tag { octet, number: short });
    }
    let mut number = 0;
    for _ in 0..MAX_NUMBER_OCTETS {
        let part = take_octet(rest)?;
        number = number << 7 | u32::from(part & !NUMBER_CONTINUES);
        if part & NUMBER_CONTINUES == 0 {
            return Ok(Tag { octet, number });
        }
    }
    Err(BerError::Invalid)
}

fn take_long_length(rest: &mut &[u8], octets: u8) -> Result<usize, BerError> {
    let mut length = 0_u64;
    for _ in 0..octets {
        length = length << 8 | u64::from(take_octet(rest)?);
    }
    // The bound keeps a sum of an offset and a length from overflowing.
    let length = i32::try_from(length).map_err(|_| BerError::Invalid)?;
    Ok(length as usize)
}

/// The size of the element that `bytes` start with. A definite size may exceed `bytes`.
pub fn extent(bytes: &[u8]) -> Result<usize, BerError> {
    let mut at = 0;
    let mut unclosed = 0;
    loop {
        let header = header(bytes.get(at..).ok_or(BerError::NeedMore)?)?;
        at += header.size + header.length.unwrap_or(0);
        match header.length {
            None if unclosed == NESTING.max => return Err(BerError::TooDeep),
            None => unclosed += 1,
            Some(0) if header.tag.octet == END_OF_CONTENTS && unclosed > 0 => unclosed -= 1,
            Some(_) => {}
        }
        if unclosed == 0 {
            return Ok(at);
        }
    }
}

/// An element's tag and its place in its message.
///
/// Packed into two words so that it stays in registers, as the decoder handles dozens a message.
/// A plain struct makes `stats` and `lint` 10% slower.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    /// From the top: the tag's number, the header's size, the tag's first octet, and the [`Form`].
    header: NonZeroU64,
    /// The end above the start.
    span: u64,
}

#[derive(Clone, Copy)]
enum Form {
    Definite = 1,
    /// Two octets close it.
    Indefinite = 3,
    /// It runs past the end of what holds it, and was cut back to fit.
    Overrun = 5,
}

impl Default for Element {
    fn default() -> Self {
        Self::new(Tag::default(), 0, Form::Definite, 0..0)
    }
}

impl Element {
    #[inline(always)]
    fn new(tag: Tag, header_size: usize, form: Form, span: Range<usize>) -> Self {
        let header = u64::from(tag.number) << 32 | (header_size as u64) << 16 | u64::from(tag.octet) << 8;
        Self {
            header: NonZeroU64::MIN | header | form as u64,
            span: (span.end as u64) << 32 | span.start as u64,
        }
    }

    /// The place of a parameter in a format other than BER, which has no tag.
    pub fn untagged(header_size: u8, span: Range<usize>) -> Self {
        Self::new(Tag::default(), header_size.into(), Form::Definite, span)
    }

    /// Reads the element at `at`, which should end by `bytes.len()`.
    #[inline(always)]
    pub fn read(bytes: &[u8], at: usize) -> Result<Self, BerError> {
        Self::read_short(bytes, at).map_or_else(|| Self::read_any(bytes, at), Ok)
    }

    /// The element at `at`, if all of it is there.
    #[inline(always)]
    pub fn read_whole(bytes: &[u8], at: usize) -> Option<Self> {
        Self::read(bytes, at).ok().filter(|element| element.is_whole())
    }

    /// The element at `at`, if it has a short header and ends by `bytes.len()`.
    #[inline(always)]
    pub fn read_short(bytes: &[u8], at: usize) -> Option<Self> {
        let (tag, size, length) = short_header(bytes.get(at..)?)?;
        let end = at + size + length;
        (end <= bytes.len()).then(|| Self::new(tag, size, Form::Definite, at..end))
    }

    #[inline(never)]
    fn read_any(bytes: &[u8], at: usize) -> Result<Self, BerError> {
        let rest = bytes.get(at..).unwrap_or_default();
        let header = header(rest)?;
        let size = match header.length {
            Some(length) => Some(header.size + length),
            None => match extent(rest) {
                Ok(size) => Some(size),
                Err(BerError::TooDeep) => return Err(BerError::TooDeep),
                Err(BerError::NeedMore | BerError::Invalid) => None,
            },
        };
        let Some(size) = size.filter(|size| *size <= rest.len()) else {
            return Ok(Self::new(header.tag, header.size, Form::Overrun, at..bytes.len()));
        };
        let form = if header.length.is_some() { Form::Definite } else { Form::Indefinite };
        Ok(Self::new(header.tag, header.size, form, at..at + size))
    }

    /// The element with no more than `length` octets of its value.
    pub fn cut_to(self, length: usize) -> Self {
        let (span, value) = (self.span(), self.value());
        let end = value.end.min(value.start + length);
        Self::new(self.tag(), value.start - span.start, Form::Definite, span.start..end)
    }

    #[inline(always)]
    pub fn tag(self) -> Tag {
        Tag { octet: (self.header.get() >> 8) as u8, number: (self.header.get() >> 32) as u32 }
    }

    #[inline(always)]
    pub fn is_whole(self) -> bool {
        self.header.get() as u8 != Form::Overrun as u8
    }

    pub fn is_indefinite(self) -> bool {
        self.header.get() as u8 == Form::Indefinite as u8
    }

    #[inline(always)]
    pub fn span(self) -> Range<usize> {
        self.span as u32 as usize..(self.span >> 32) as usize
    }

    #[inline(always)]
    pub fn value(self) -> Range<usize> {
        let (header_size, closing) = (self.header.get() >> 16 & 0xFF, self.header.get() & 2);
        self.span().start + header_size as usize..self.span().end - closing as usize
    }
}

/// The value of an INTEGER or ENUMERATED of up to four octets.
pub fn integer(value: &[u8]) -> Option<i32> {
    let (first, rest) = value.split_first().filter(|_| value.len() <= size_of::<i32>())?;
    Some(rest.iter().fold(first.cast_signed().into(), |sum: i32, octet| sum << 8 | i32::from(*octet)))
}

/// Whether the elements in `bytes` fill them exactly, down to `depth` levels.
pub fn is_well_formed(bytes: &[u8], depth: usize) -> bool {
    let mut at = 0;
    while at < bytes.len() {
        let Some(element) = Element::read_whole(bytes, at) else {
            return false;
        };
        if element.tag().is_constructed() && depth > 1 && !is_well_formed(&bytes[element.value()], depth - 1)
        {
            return false;
        }
        at = element.span().end;
    }
    true
}
