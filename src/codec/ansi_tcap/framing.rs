//! Where ANSI TCAP packages begin and end in a run of bytes.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use super::tags::{
    ABORT_CAUSE, COMPONENT_SEQUENCE, CONSTRUCTED_USER_ABORT, DIALOGUE_PORTION, TRANSACTION_ID, USER_ABORT,
    package_type,
};
use crate::base::limits::MESSAGE_BYTES;
use crate::codec::ber::{self, BerError, Element, LENGTH_IN_1_OCTET, LENGTH_IN_8_OCTETS};
use crate::codec::message::PackageType;
use crate::codec::message::Tid;
pub use crate::codec::start::Start;

/// Every one-octet tag that is private and constructed, as a package type is.
const POSSIBLE_PACKAGE_TAGS: RangeInclusive<u8> = 0xE0..=0xFE;
/// A Conversation's two IDs.
const LONGEST_LAWFUL_ID: usize = 2 * Tid::LENGTH;
const LONGEST_TOLERATED_ID: u8 = 16;

/// Where a message is due, this accepts any envelope, however wrong its parts.
#[inline(always)]
pub fn expected(bytes: &[u8]) -> Start {
    let Some(first) = bytes.first() else { return Start::Undecided };
    if !POSSIBLE_PACKAGE_TAGS.contains(first) {
        return Start::No;
    }
    let header = match ber::header(bytes) {
        Ok(header) => header,
        Err(BerError::NeedMore) => return Start::Undecided,
        Err(_) => return Start::No,
    };
    let is_known_type = || package_type(header.tag.octet).is_some();
    if header.length == Some(0) {
        return if is_known_type() { Start::Package(header.size) } else { Start::No };
    }
    match bytes[header.size..] {
        [] | [TRANSACTION_ID] => return Start::Undecided,
        [TRANSACTION_ID, 0..=LONGEST_TOLERATED_ID | LENGTH_IN_1_OCTET..=LENGTH_IN_8_OCTETS, ..] => {}
        [COMPONENT_SEQUENCE | DIALOGUE_PORTION, ..] if is_known_type() => {}
        _ => return Start::No,
    }
    let size = match header.length {
        Some(length) => Ok(header.size + length),
        None => ber::extent(bytes),
    };
    match size {
        Ok(size) if size <= MESSAGE_BYTES.max => Start::Package(size),
        Err(BerError::NeedMore) if bytes.len() <= MESSAGE_BYTES.max => Start::Unfinished,
        Ok(_) | Err(BerError::NeedMore) => Start::TooLarge,
        // Only the decoder can say what is wrong inside, so it gets what there is.
        Err(BerError::Invalid | BerError::TooDeep) => Start::Package(bytes.len().min(MESSAGE_BYTES.max)),
    }
}

/// Where anything may come, this accepts only an envelope whose parts and lengths agree.
pub fn convincing(bytes: &[u8]) -> Start {
    if bytes.first().is_some_and(|octet| package_type(*octet).is_none()) {
        return Start::No;
    }
    match envelope_agrees(bytes) {
        Err(BerError::NeedMore) if expected(bytes) != Start::No => Start::Undecided,
        Ok(true) => match expected(bytes) {
            Start::TooLarge => Start::No,
            start => start,
        },
        _ => Start::No,
    }
}

fn envelope_agrees(bytes: &[u8]) -> Result<bool, BerError> {
    let read = |at: usize| ber::header(bytes.get(at..).ok_or(BerError::NeedMore)?);
    let package = read(0)?;
    let id = read(package.size)?;
    let id_length = match id.length {
        Some(length) if id.tag.octet == TRANSACTION_ID && length <= LONGEST_LAWFUL_ID => length,
        _ => return Ok(false),
    };
    let at = package.size + id.size + id_length;
    let end = package.length.map(|length| package.size + length);
    if let Some(end) = end.filter(|end| *end <= at) {
        return Ok(end == at && id_length == Tid::LENGTH);
    }
    let part = read(at)?;
    // An indefinite length agrees with any other.
    let overhang = end.zip(part.length).map(|(end, length)| (at + part.size + length).cmp(&end));
    let fits = overhang.is_none_or(Ordering::is_le);
    let fills = overhang.is_none_or(Ordering::is_eq);
    Ok(match part.tag.octet {
        COMPONENT_SEQUENCE => fills,
        DIALOGUE_PORTION => fits,
        ABORT_CAUSE | USER_ABORT | CONSTRUCTED_USER_ABORT => {
            fills && package_type(package.tag.octet) == Some(PackageType::Abort)
        }
        _ => false,
    })
}

/// Whether a dialogue portion is all that follows the transaction ID. E2 has no such package.
pub fn has_only_dialogue(bytes: &[u8]) -> bool {
    let ends_at_dialogue = || {
        let contents = Element::read_whole(bytes, 0)?.value();
        let id = Element::read_whole(bytes, contents.start).filter(|id| id.tag().octet == TRANSACTION_ID)?;
        let next = Element::read_whole(bytes, id.span().end)?;
        Some(next.tag().octet == DIALOGUE_PORTION && next.span().end == contents.end)
    };
    ends_at_dialogue().unwrap_or(false)
}

/// Where a package's well-formed parts end, if its own length claims more than that.
/// Trusting such a length would swallow the next message.
#[inline]
pub fn overstated(bytes: &[u8], size: usize) -> Option<usize> {
    let package = ber::header(bytes).ok().filter(|header| header.length.is_some())?;
    let id = Element::read_whole(bytes, package.size).filter(|id| id.tag().octet == TRANSACTION_ID)?;
    let list = Element::read_whole(bytes, id.span().end)?;
    let end = list.span().end;
    if end >= size || list.tag().octet != COMPONENT_SEQUENCE {
        return None;
    }
    let components = &bytes[list.value()];
    (!components.is_empty() && ber::is_well_formed(components, 1)).then_some(end)
}
