//! BER headers and extents, with offsets.

use std::num::NonZeroU64;
use std::ops::Range;

use crate::base::limits::NESTING;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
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
    pub fn class(self) -> Class {
        match self.octet >> 6 {
            0 => Class::Universal,
            1 => Class::Application,
            2 => Class::Context,
            _ => Class::Private,
        }
    }

    pub fn is_constructed(self) -> bool {
        self.octet & 0x20 != 0
    }
}

impl std::fmt::Display for Tag {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "[{} {}]", format!("{:?}", self.class()).to_uppercase(), self.number)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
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
pub fn header(bytes: &[u8]) -> Result<Header, Problem> {
    match short_header(bytes) {
        Some((tag, size, length)) => Ok(Header { tag, size, length: Some(length) }),
        None => long_header(bytes),
    }
}

/// The tag, size and length of nearly every header: a one-octet tag and a length under 256.
#[inline(always)]
fn short_header(bytes: &[u8]) -> Option<(Tag, usize, usize)> {
    let (octet, size, length) = match *bytes {
        [octet, length @ ..=0x7F, ..] => (octet, 2, length),
        [octet, 0x81, length, ..] => (octet, 3, length),
        _ => return None,
    };
    let number = u32::from(octet & 0x1F);
    (number != 0x1F).then_some((Tag { octet, number }, size, length.into()))
}

#[inline(never)]
fn long_header(bytes: &[u8]) -> Result<Header, Problem> {
    let mut rest = bytes.iter();
    let mut next = || rest.next().copied().ok_or(Problem::NeedMore);
    let octet = next()?;
    let mut tag = Tag { octet, number: (octet & 0x1F).into() };
    if tag.number == 0x1F {
        tag.number = 0;
        for count in 1.. {
            let part = next()?;
            tag.number = tag.number << 7 | u32::from(part & 0x7F);
            match (part & 0x80, count) {
                (0, _) => break,
                (_, 4) => return Err(Problem::Invalid),
                _ => {}
            }
        }
    }
    let length = match next()? {
        short @ ..0x80 => Some(short.into()),
        0x80 if tag.is_constructed() => None,
        long @ 0x81..=0x88 => {
            let length = (0x80..long).try_fold(0u64, |length, _| Ok(length << 8 | u64::from(next()?)))?;
            Some(i32::try_from(length).map_err(|_| Problem::Invalid)? as usize)
        }
        _ => return Err(Problem::Invalid),
    };
    Ok(Header { tag, size: bytes.len() - rest.len(), length })
}

/// The size of the element that `bytes` start with. A definite size may exceed `bytes`.
pub fn extent(bytes: &[u8]) -> Result<usize, Problem> {
    let (mut at, mut open) = (0, 0);
    loop {
        let header = header(bytes.get(at..).ok_or(Problem::NeedMore)?)?;
        at += header.size + header.length.unwrap_or(0);
        match (header.tag.octet, header.length) {
            (_, None) if open == NESTING.max => return Err(Problem::TooDeep),
            (_, None) => open += 1,
            (0, Some(0)) if open > 0 => open -= 1,
            _ => {}
        }
        if open == 0 {
            return Ok(at);
        }
    }
}

/// An element's tag and its place in its message.
///
/// Packed into two words so that it stays in registers, as the decoder handles dozens a message.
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

    /// Reads the element at `at`, which should end by `bytes.len()`.
    #[inline(always)]
    pub fn read(bytes: &[u8], at: usize) -> Result<Self, Problem> {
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
    fn read_any(bytes: &[u8], at: usize) -> Result<Self, Problem> {
        let rest = bytes.get(at..).unwrap_or_default();
        let header = header(rest)?;
        let (size, form) = match header.length {
            Some(length) => (header.size + length, Form::Definite),
            None => match extent(rest) {
                Err(Problem::TooDeep) => return Err(Problem::TooDeep),
                size => (size.unwrap_or(usize::MAX), Form::Indefinite),
            },
        };
        let (size, form) = if size <= rest.len() { (size, form) } else { (rest.len(), Form::Overrun) };
        Ok(Self::new(header.tag, header.size, form, at..at + size))
    }

    #[inline(always)]
    pub fn tag(self) -> Tag {
        Tag { octet: (self.header.get() >> 8) as u8, number: (self.header.get() >> 32) as u32 }
    }

    #[inline(always)]
    pub fn is_whole(self) -> bool {
        self.header.get() as u8 != Form::Overrun as u8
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
