//! Where ANSI TCAP packages begin and end in a run of bytes.

use super::ber::{self, Element, Problem};
use super::codes::Labelled;
use super::tcap::{COMPONENT_SEQUENCE, DIALOGUE_PORTION, PackageType, TRANSACTION_ID};
use crate::base::limits::MESSAGE_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// A package of this size begins here; it may be longer than the bytes at hand.
    Package(usize),
    /// A package in the indefinite form begins here, and has not ended yet.
    Unfinished,
    /// Too few bytes to tell.
    Undecided,
    TooLarge,
    No,
}

/// For where a message is due: accepts any envelope, however wrong its parts.
#[inline(always)]
pub fn expected(bytes: &[u8]) -> Start {
    let Some(0xE0..=0xFE) = bytes.first() else {
        return if bytes.is_empty() { Start::Undecided } else { Start::No };
    };
    let header = match ber::header(bytes) {
        Ok(header) => header,
        Err(Problem::NeedMore) => return Start::Undecided,
        Err(_) => return Start::No,
    };
    let known = || PackageType::defined(header.tag.octet).is_some();
    match bytes[header.size..] {
        _ if header.length == Some(0) => {
            return if known() { Start::Package(header.size) } else { Start::No };
        }
        [] | [TRANSACTION_ID] => return Start::Undecided,
        [TRANSACTION_ID, 0..=16 | 0x81..=0x88, ..] => {}
        [COMPONENT_SEQUENCE | DIALOGUE_PORTION, ..] if known() => {}
        _ => return Start::No,
    }
    match header.length.map_or_else(|| ber::extent(bytes), |length| Ok(header.size + length)) {
        Ok(size) if size <= MESSAGE_BYTES.max => Start::Package(size),
        Err(Problem::NeedMore) if bytes.len() <= MESSAGE_BYTES.max => Start::Unfinished,
        Ok(_) | Err(Problem::NeedMore) => Start::TooLarge,
        // Only the decoder can say what is wrong inside, so it gets what there is.
        Err(Problem::Invalid | Problem::TooDeep) => Start::Package(bytes.len().min(MESSAGE_BYTES.max)),
    }
}

/// For unknown territory: accepts only an envelope whose parts and lengths agree.
pub fn convincing(bytes: &[u8]) -> Start {
    if bytes.first().is_some_and(|octet| PackageType::defined(*octet).is_none()) {
        return Start::No;
    }
    match envelope(bytes) {
        Err(Problem::NeedMore) if expected(bytes) != Start::No => Start::Undecided,
        Ok(true) => match expected(bytes) {
            Start::TooLarge => Start::No,
            start => start,
        },
        _ => Start::No,
    }
}

fn envelope(bytes: &[u8]) -> Result<bool, Problem> {
    let read = |at: usize| ber::header(bytes.get(at..).ok_or(Problem::NeedMore)?);
    let package = read(0)?;
    let id = read(package.size)?;
    let (TRANSACTION_ID, Some(id_length @ ..=8)) = (id.tag.octet, id.length) else {
        return Ok(false);
    };
    let at = package.size + id.size + id_length;
    let end = package.length.map(|length| package.size + length);
    if let Some(end) = end.filter(|end| *end <= at) {
        return Ok(end == at && id_length == 4);
    }
    let part = read(at)?;
    let (fits, fills) = match (end, part.length.map(|length| at + part.size + length)) {
        (Some(end), Some(part_end)) => (part_end <= end, part_end == end),
        _ => (true, true),
    };
    Ok(match part.tag.octet {
        COMPONENT_SEQUENCE => fills,
        DIALOGUE_PORTION => fits,
        0xD7 | 0xD8 | 0xF8 => fills && package.tag.octet == PackageType::Abort.code(),
        _ => false,
    })
}

/// Where a package's well-formed parts end, if its own length claims more than that.
/// Trusting such a length would swallow the next message.
#[inline]
pub fn overstated(bytes: &[u8], size: usize) -> Option<usize> {
    let package = ber::header(bytes).ok().filter(|header| header.length.is_some())?;
    let id = Element::read_whole(bytes, package.size).filter(|id| id.tag().octet == TRANSACTION_ID)?;
    let list = Element::read_whole(bytes, id.span().end)?;
    let end = list.span().end;
    let filled = || !list.value().is_empty() && ber::is_well_formed(&bytes[list.value()], 1);
    (end < size && list.tag().octet == COMPONENT_SEQUENCE && filled()).then_some(end)
}
