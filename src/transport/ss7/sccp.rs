//! Connectionless SCCP (Q.713, T1.112): UDT, XUDT, LUDT and their returned forms.

use std::ops::Range;

use crate::net::Skip;
use crate::transport::node::Variant;
use crate::transport::trace::SccpType;

const UDT: u8 = 0x09;
const UDTS: u8 = 0x0A;
const XUDT: u8 = 0x11;
const XUDTS: u8 = 0x12;
const LUDT: u8 = 0x13;
const LUDTS: u8 = 0x14;

const SEGMENTATION: u8 = 0x10;
const FIRST_SEGMENT: u8 = 0x80;
const SEGMENT_COUNT_MASK: u8 = 0x0F;
const NATIONAL_ADDRESS: u8 = 0x80;
const TITLE_INDICATOR: u8 = 0x3C;

/// Offsets are into the whole adaptation-layer message.
pub struct Unitdata {
    pub kind: SccpType,
    pub data: Range<usize>,
    /// Calling and called.
    pub subsystems: [Option<u8>; 2],
    /// The global titles, which may be a subscriber's number.
    pub titles: [Range<usize>; 2],
    pub segmentation: Option<Segmentation>,
    /// How well the bytes suit the variant that they were read as.
    pub fit: u8,
}

#[derive(Clone, Copy)]
pub struct Segmentation {
    pub is_first: bool,
    pub remaining: u8,
    pub reference: [u8; 3],
}

impl Segmentation {
    /// `count_mask` is the part of the first octet that counts the segments to come.
    pub fn parse(value: &[u8], count_mask: u8) -> Option<Self> {
        let &[flags, reference @ ..] = value.first_chunk::<4>()?;
        Some(Self { is_first: flags & FIRST_SEGMENT != 0, remaining: flags & count_mask, reference })
    }
}

struct SccpAddress {
    subsystem: Option<u8>,
    title: Range<usize>,
    fit: u8,
}

pub fn parse(bytes: &[u8], span: Range<usize>, variant: Variant) -> Result<Unitdata, Skip> {
    let bytes = &bytes[..span.end];
    let kind = match *bytes.get(span.start).ok_or(Skip::BadHeader)? {
        UDT => SccpType::Udt,
        UDTS => SccpType::Udts,
        XUDT => SccpType::Xudt,
        XUDTS => SccpType::Xudts,
        LUDT => SccpType::Ludt,
        LUDTS => SccpType::Ludts,
        _ => return Err(Skip::OtherSs7User),
    };
    // The extended forms add a hop counter and options; the long ones have wider pointers too.
    let is_extended = !matches!(kind, SccpType::Udt | SccpType::Udts);
    let width = if matches!(kind, SccpType::Ludt | SccpType::Ludts) { 2 } else { 1 };
    let number = |at: usize, width: usize| {
        Some(bytes.get(at..at + width)?.iter().rfold(0, |sum, octet| sum << 8 | usize::from(*octet)))
    };
    // A pointer counts from its own last octet.
    let target = |index: usize| {
        let at = span.start + 2 + usize::from(is_extended) + index * width;
        number(at, width).filter(|pointer| *pointer > 0).map(|pointer| at + width - 1 + pointer)
    };
    let part = |index: usize, width: usize| {
        let at = target(index)?;
        Some(at + width..at + width + number(at, width)?)
            .filter(|part| part.end <= bytes.len() && !part.is_empty())
    };
    let (Some(called), Some(calling), Some(data)) = (part(0, 1), part(1, 1), part(2, width)) else {
        return Err(Skip::BadHeader);
    };
    let [calling, called] = [calling, called].map(|span| address(bytes, span, variant));
    let options = target(3).filter(|_| is_extended).and_then(|at| bytes.get(at..));
    let is_tcap = is_tcap_tag(bytes[data.start]);
    Ok(Unitdata {
        kind,
        data,
        subsystems: [calling.subsystem, called.subsystem],
        segmentation: options.and_then(segmentation),
        fit: 8 * u8::from(is_tcap) + calling.fit + called.fit,
        titles: [calling.title, called.title],
    })
}

fn is_tcap_tag(tag: u8) -> bool {
    const ANSI_UNIDIRECTIONAL: u8 = 0xE1;
    const ANSI_CONVERSATION_WITHOUT_PERMISSION: u8 = 0xE6;
    const ANSI_ABORT: u8 = 0xF6;
    const ITU_FIRST: u8 = 0x60;
    const ITU_ABORT: u8 = 0x67;
    matches!(tag, ANSI_UNIDIRECTIONAL..=ANSI_CONVERSATION_WITHOUT_PERMISSION | ANSI_ABORT | ITU_FIRST..=ITU_ABORT)
}

fn segmentation(mut options: &[u8]) -> Option<Segmentation> {
    while let [name @ 1..=0xFF, length, rest @ ..] = options {
        let (value, rest) = rest.split_at_checked((*length).into())?;
        if *name == SEGMENTATION {
            return Segmentation::parse(value, SEGMENT_COUNT_MASK);
        }
        options = rest;
    }
    None
}

/// ANSI puts the subsystem first and has three octets of point code; ITU does the opposite, with two.
fn address(bytes: &[u8], span: Range<usize>, variant: Variant) -> SccpAddress {
    let indicator = bytes[span.start];
    let is_national = indicator & NATIONAL_ADDRESS != 0;
    let is_ansi = variant == Variant::Ansi && is_national;
    let has_subsystem = indicator & (if is_ansi { 1 } else { 2 }) != 0;
    let code_size =
        if is_ansi { usize::from(indicator >> 1 & 1) * 3 } else { usize::from(indicator & 1) * 2 };
    let subsystem_at = if is_ansi { 1 } else { 1 + code_size };
    let size = 1 + usize::from(has_subsystem) + code_size;
    let title = (span.start + size).min(span.end)..span.end;
    let has_title = indicator & TITLE_INDICATOR != 0;
    let length_fits = if has_title { span.len() > size } else { span.len() == size };
    SccpAddress {
        subsystem: bytes[span].get(subsystem_at).copied().filter(|_| has_subsystem),
        title,
        fit: 2 * u8::from(length_fits) + u8::from(is_national == (variant == Variant::Ansi)),
    }
}
