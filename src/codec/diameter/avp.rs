//! Attribute-value pairs: where each lies, and which it is.

use std::ops::Range;

use super::header::octet_and_number;
use crate::codec::ber::Element;

pub const SHORTEST_HEADER: usize = 8;
const HEADER_WITH_VENDOR: usize = 12;
pub const ALIGNMENT: usize = 4;

pub const HAS_VENDOR: u8 = 0x80;
pub const MANDATORY: u8 = 0x40;
pub const PROTECTED: u8 = 0x20;
pub const RESERVED_FLAGS: u8 = 0x1F;

pub const NO_VENDOR: u32 = 0;
pub const THREE_GPP: u32 = 10_415;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AvpId {
    pub code: u32,
    pub vendor: u32,
}

/// The eight octets that every AVP has.
#[derive(Clone, Copy)]
pub struct AvpHeader {
    pub code: u32,
    pub flags: u8,
    /// With the header, and without the padding.
    pub length: usize,
}

impl AvpHeader {
    #[inline]
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let &[code, rest] = bytes.as_chunks().0.first_chunk()?;
        let (flags, length) = octet_and_number(rest);
        Some(Self { code: u32::from_be_bytes(code), flags, length: length as usize })
    }

    #[inline]
    pub fn size(self) -> usize {
        if self.flags & HAS_VENDOR == 0 { SHORTEST_HEADER } else { HEADER_WITH_VENDOR }
    }

    #[inline]
    pub fn fits_in(self, room: usize) -> bool {
        (self.size()..=room).contains(&self.length)
    }
}

/// One that is all there.
#[derive(Clone, Copy)]
pub struct Avp<'a> {
    pub id: AvpId,
    pub header: AvpHeader,
    pub start: usize,
    pub value: &'a [u8],
}

impl Avp<'_> {
    pub fn span(self) -> Range<usize> {
        self.start..self.start + self.header.length
    }

    pub fn value_span(self) -> Range<usize> {
        self.start + self.header.size()..self.span().end
    }

    pub fn element(self) -> Element {
        Element::untagged(self.header.size() as u8, self.span())
    }

    pub fn number(self) -> Option<u32> {
        self.value.try_into().ok().map(u32::from_be_bytes)
    }
}

/// The AVPs of a message or a group, up to the first that does not fit.
#[derive(Clone)]
pub struct Avps<'a> {
    rest: &'a [u8],
    at: usize,
}

impl<'a> Avps<'a> {
    /// `bytes` lie at offset `at` of their message.
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        Self { rest: bytes, at }
    }

    pub fn within(group: Avp<'a>) -> Self {
        Self::new(group.value, group.value_span().start)
    }

    /// What follows the last AVP that fits, if anything does.
    pub fn leftover(mut self) -> Option<Range<usize>> {
        self.by_ref().for_each(drop);
        (!self.rest.is_empty()).then(|| self.at..self.at + self.rest.len())
    }
}

impl<'a> Iterator for Avps<'a> {
    type Item = Avp<'a>;

    #[inline]
    fn next(&mut self) -> Option<Avp<'a>> {
        let header = AvpHeader::read(self.rest).filter(|header| header.fits_in(self.rest.len()))?;
        let vendor =
            self.rest[SHORTEST_HEADER..header.size()].try_into().map_or(NO_VENDOR, u32::from_be_bytes);
        let value = &self.rest[header.size()..header.length];
        let avp = Avp { id: AvpId { code: header.code, vendor }, header, start: self.at, value };
        // Some senders leave the padding of a group's last AVP out of the group's length.
        let padded = header.length.next_multiple_of(ALIGNMENT).min(self.rest.len());
        self.rest = &self.rest[padded..];
        self.at += padded;
        Some(avp)
    }
}
