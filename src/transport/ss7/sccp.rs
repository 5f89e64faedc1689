//! Connectionless SCCP (Q.713, T1.112): UDT, XUDT, LUDT and their returned forms.

use std::ops::Range;

use super::Variant;
use crate::net::Skip;

const SEGMENTATION: u8 = 0x10;

/// Offsets are into the whole adaptation-layer message.
pub struct Unitdata {
    pub kind: &'static str,
    pub is_returned: bool,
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
        Some(Self { is_first: flags & 0x80 != 0, remaining: flags & count_mask, reference })
    }
}

struct Address {
    subsystem: Option<u8>,
    title: Range<usize>,
    fit: u8,
}

pub fn parse(bytes: &[u8], span: Range<usize>, variant: Variant) -> Result<Unitdata, Skip> {
    let bytes = &bytes[..span.end];
    // The name, whether returned, whether it has a hop counter and options, and its pointers' width.
    let (kind, is_returned, is_extended, width) = match bytes.get(span.start).ok_or(Skip::BadHeader)? {
        0x09 => ("UDT", false, false, 1),
        0x0A => ("UDTS", true, false, 1),
        0x11 => ("XUDT", false, true, 1),
        0x12 => ("XUDTS", true, true, 1),
        0x13 => ("LUDT", false, true, 2),
        0x14 => ("LUDTS", true, true, 2),
        _ => return Err(Skip::OtherSs7User),
    };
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
    let is_tcap = matches!(bytes[data.start], 0xE1..=0xE6 | 0xF6 | 0x60..=0x67);
    Ok(Unitdata {
        kind,
        is_returned,
        data,
        subsystems: [calling.subsystem, called.subsystem],
        segmentation: options.and_then(segmentation),
        fit: 8 * u8::from(is_tcap) + calling.fit + called.fit,
        titles: [calling.title, called.title],
    })
}

fn segmentation(mut options: &[u8]) -> Option<Segmentation> {
    while let [name @ 1..=0xFF, length, rest @ ..] = options {
        let (value, rest) = rest.split_at_checked((*length).into())?;
        if *name == SEGMENTATION {
            return Segmentation::parse(value, 0x0F);
        }
        options = rest;
    }
    None
}

/// ANSI puts the subsystem first and has three octets of point code; ITU does the opposite, with two.
fn address(bytes: &[u8], span: Range<usize>, variant: Variant) -> Address {
    let indicator = bytes[span.start];
    let is_national = indicator & 0x80 != 0;
    let (has_subsystem, code_size, subsystem_at) = match variant {
        Variant::Ansi if is_national => (indicator & 1 != 0, usize::from(indicator >> 1 & 1) * 3, 1),
        _ => (indicator & 2 != 0, usize::from(indicator & 1) * 2, 1 + usize::from(indicator & 1) * 2),
    };
    let title = (span.start + 1 + usize::from(has_subsystem) + code_size).min(span.end)..span.end;
    let has_title = indicator & 0x3C != 0;
    let size = 1 + usize::from(has_subsystem) + code_size;
    let length_fits = if has_title { span.len() > size } else { span.len() == size };
    Address {
        subsystem: bytes[span].get(subsystem_at).copied().filter(|_| has_subsystem),
        title,
        fit: 2 * u8::from(length_fits) + u8::from(is_national == (variant == Variant::Ansi)),
    }
}
