//! BER headers and extents, with offsets.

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
        [Class::Universal, Class::Application, Class::Context, Class::Private][usize::from(self.octet >> 6)]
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
    match *bytes {
        [octet, length @ ..0x80, ..] if octet & 0x1F != 0x1F => Ok(Header {
            tag: Tag { octet, number: (octet & 0x1F).into() },
            size: 2,
            length: Some(length.into()),
        }),
        _ => long_header(bytes),
    }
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

/// An element's place in its message.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Element {
    pub tag: Tag,
    pub start: u32,
    value_start: u32,
    value_end: u32,
    pub end: u32,
}

/// An element that runs past the end of what holds it, cut back to fit.
pub struct Overrun(pub Element);

impl Element {
    /// Reads the element at `at`, which should end by `bytes.len()`.
    #[inline(always)]
    pub fn read(bytes: &[u8], at: usize) -> Result<Result<Self, Overrun>, Problem> {
        let rest = bytes.get(at..).unwrap_or_default();
        let header = header(rest)?;
        let (size, closing) = match header.length {
            Some(length) => (header.size + length, 0),
            None => match extent(rest) {
                Err(Problem::TooDeep) => return Err(Problem::TooDeep),
                size => (size.unwrap_or(usize::MAX), 2),
            },
        };
        let element = |value_end: usize, end: usize| Self {
            tag: header.tag,
            start: at as u32,
            value_start: (at + header.size) as u32,
            value_end: value_end as u32,
            end: end as u32,
        };
        Ok(match size <= rest.len() {
            true => Ok(element(at + size - closing, at + size)),
            false => Err(Overrun(element(bytes.len(), bytes.len()))),
        })
    }

    pub fn span(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn value(&self) -> Range<usize> {
        self.value_start as usize..self.value_end as usize
    }
}

/// Whether the elements in `bytes` fill them exactly, down to `depth` levels.
pub fn is_well_formed(bytes: &[u8], depth: usize) -> bool {
    let mut at = 0;
    while at < bytes.len() {
        let Ok(Ok(element)) = Element::read(bytes, at) else { return false };
        if element.tag.is_constructed() && depth > 1 && !is_well_formed(&bytes[element.value()], depth - 1) {
            return false;
        }
        at = element.end as usize;
    }
    true
}
