//! Where Diameter messages begin and end in a run of bytes.

use std::ops::RangeInclusive;

use super::avp::{self, ALIGNMENT, AvpHeader, Avps};
use super::header::{self, Header, octet_and_number};
use crate::base::limits::MESSAGE_BYTES;
use crate::codec::start::Start;

/// The octet that every message begins with.
pub const FIRST_OCTET: u8 = header::VERSION;
/// Standard applications count from 0, and vendors' from 2²⁴.
const LAST_LIKELY_APPLICATION: u32 = 0x01FF_FFFF;
/// The base protocol's own AVPs, one of which begins nearly every message.
const BASE_AVPS: RangeInclusive<u32> = 256..=300;

/// Where a message is due, this accepts any header of the right version, whatever follows it.
#[inline]
pub fn expected(bytes: &[u8]) -> Start {
    if bytes.first().is_some_and(|octet| *octet != FIRST_OCTET) {
        return Start::No;
    }
    match stated_length(bytes) {
        None => Start::Undecided,
        Some(..header::LENGTH) => Start::No,
        Some(length) if length > MESSAGE_BYTES.max => convincing(bytes),
        Some(length) => Start::Package(length),
    }
}

#[inline]
fn stated_length(bytes: &[u8]) -> Option<usize> {
    Some(octet_and_number(*bytes.first_chunk()?).1 as usize)
}

/// Where anything may come, this accepts only a sound header with AVPs that fill its length, as far as
/// there are bytes to tell by.
#[inline]
pub fn convincing(bytes: &[u8]) -> Start {
    if bytes.first().is_some_and(|octet| *octet != FIRST_OCTET) { Start::No } else { examine(bytes) }
}

fn examine(bytes: &[u8]) -> Start {
    let Some(length) = stated_length(bytes) else { return Start::Undecided };
    let has_reserved_flags = bytes.get(4).is_some_and(|flags| flags & header::RESERVED_FLAGS != 0);
    if length < header::LENGTH + avp::SHORTEST_HEADER
        || !length.is_multiple_of(ALIGNMENT)
        || has_reserved_flags
    {
        return Start::No;
    }
    let Some(header) = Header::read(bytes) else { return Start::Undecided };
    // Some application IDs, met as the value of an AVP, look like the first word of a header.
    if header.command == 0 || header.application > LAST_LIKELY_APPLICATION || !avps_agree(bytes, length) {
        return Start::No;
    }
    let Some(first) = AvpHeader::read(&bytes[header::LENGTH..]) else { return Start::Undecided };
    // Short of the whole message, lengths agree too easily.
    match (BASE_AVPS.contains(&first.code), length > MESSAGE_BYTES.max) {
        (true, true) => Start::TooLarge,
        (false, true) => Start::No,
        (false, false) if length > bytes.len() => Start::Undecided,
        (_, false) => Start::Package(length),
    }
}

/// Whether each AVP header at hand suits a message of that length.
fn avps_agree(bytes: &[u8], length: usize) -> bool {
    let mut at = header::LENGTH;
    while at < length {
        let Some(next) = bytes.get(at..).and_then(AvpHeader::read) else {
            return length - at >= avp::SHORTEST_HEADER;
        };
        if !next.fits_in(length - at) || next.flags & avp::RESERVED_FLAGS != 0 {
            return false;
        }
        at += next.length.next_multiple_of(ALIGNMENT);
    }
    true
}

/// Where a message's AVPs end, if another message begins there although its length claims more.
/// Trusting such a length would swallow that one.
#[inline]
pub fn overstated(bytes: &[u8], size: usize) -> Option<usize> {
    let claimed = bytes.get(header::LENGTH..size.min(bytes.len()))?;
    // No AVP's code is as large as a header's first word.
    let is_header = |at: usize| bytes[at] == FIRST_OCTET;
    let mut avps = Avps::new(claimed, header::LENGTH);
    let end = match avps.find(|avp| is_header(avp.start)) {
        Some(false_avp) => false_avp.start,
        None => avps.leftover()?.start,
    };
    matches!(convincing(&bytes[end..]), Start::Package(_)).then_some(end)
}
