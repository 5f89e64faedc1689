//! Connectionless SCCP (Q.713, T1.112): UDT, XUDT, LUDT and their returned forms.

use std::ops::Range;

use super::mtp::LARGEST_ITU_CODE;
use crate::codec::Variant;
use crate::net::Skip;
use crate::transport::node::{Node, Title};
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
const ENCODING_SCHEME: u8 = 0x0F;
const BCD_ODD: u8 = 1;
const ODD_INDICATOR: u8 = 0x80;
pub const GMLC_SUBSYSTEM: u8 = 145;
/// What data that begins as TCAP does, and each address of the right length, add to `Unitdata::fit`.
pub const FIT_OF_TCAP: u8 = 8;
pub const FIT_OF_ADDRESS: u8 = 2;

/// Offsets are into the whole adaptation-layer message.
pub struct Unitdata {
    pub kind: SccpType,
    pub data: Range<usize>,
    /// Calling and called.
    pub subsystems: [Option<u8>; 2],
    /// Calling and called: each address's point code, or else its global title.
    pub parties: [Option<Node>; 2],
    /// The digits of the global titles, which may be a subscriber's number.
    pub titles: [Range<usize>; 2],
    pub segmentation: Option<Segmentation>,
    /// How well the bytes suit the variant that they were read as.
    pub fit: u8,
}

impl Unitdata {
    pub fn is_of_gmlc(&self) -> bool {
        self.subsystems.contains(&Some(GMLC_SUBSYSTEM))
    }
}

#[derive(Clone, Copy, Hash)]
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
    party: Option<Node>,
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
        let high = if width == 2 { *bytes.get(at + 1)? } else { 0 };
        Some(usize::from(u16::from_le_bytes([*bytes.get(at)?, high])))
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
    let calling = address(bytes, calling, variant);
    let called = address(bytes, called, variant);
    let options = if is_extended { target(3).and_then(|at| bytes.get(at..)) } else { None };
    let is_tcap = is_tcap_tag(bytes[data.start]);
    Ok(Unitdata {
        kind,
        data,
        subsystems: [calling.subsystem, called.subsystem],
        parties: [calling.party, called.party],
        segmentation: options.and_then(segmentation),
        fit: FIT_OF_TCAP * u8::from(is_tcap) + calling.fit + called.fit,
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
    let code_at = if is_ansi { 1 + usize::from(has_subsystem) } else { 1 };
    let code = match bytes[span.clone()].get(code_at..code_at + code_size) {
        Some(&[member, cluster, network]) => Some(u32::from_le_bytes([member, cluster, network, 0])),
        // An international address's point code is not one of an ANSI network.
        Some(&[low, high]) if variant == Variant::Itu => {
            Some(u32::from_le_bytes([low, high, 0, 0]) & LARGEST_ITU_CODE)
        }
        _ => None,
    };
    // Zero is what some equipment writes for a point code that it does not know.
    let code = code.filter(|code| *code != 0).map(|code| Node::PointCode(code, variant));
    let form = (indicator & TITLE_INDICATOR) >> TITLE_INDICATOR.trailing_zeros();
    let digits = TitleDigits::find(&bytes[title.clone()], form, is_ansi);
    let title = digits.map_or(title, |digits| span.end - digits.bytes.len()..span.end);
    SccpAddress {
        party: code.or_else(|| digits?.title().map(Node::Title)),
        subsystem: bytes[span].get(subsystem_at).copied().filter(|_| has_subsystem),
        title,
        fit: FIT_OF_ADDRESS * u8::from(length_fits) + u8::from(is_national == (variant == Variant::Ansi)),
    }
}

#[derive(Clone, Copy)]
struct TitleDigits<'a> {
    bytes: &'a [u8],
    is_odd: bool,
}

impl<'a> TitleDigits<'a> {
    /// The forms are those of Q.713 3.4.2.3 and T1.112.3 3.4.2.3.
    fn find(title: &'a [u8], form: u8, is_ansi: bool) -> Option<Self> {
        let (bytes, is_odd) = match (form, is_ansi, title) {
            (1, false, [nature, digits @ ..]) => (digits, nature & ODD_INDICATOR != 0),
            (2, _, [_translation, digits @ ..]) => (digits, false),
            (1, true, [_translation, scheme, digits @ ..])
            | (3, false, [_translation, scheme, digits @ ..])
            | (4, false, [_translation, scheme, _, digits @ ..]) => {
                (digits, scheme & ENCODING_SCHEME == BCD_ODD)
            }
            _ => return None,
        };
        Some(Self { bytes, is_odd })
    }

    fn title(self) -> Option<Title> {
        Title::from_bcd(self.bytes, (2 * self.bytes.len()).saturating_sub(self.is_odd.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn party(bytes: &[u8], variant: Variant) -> Option<String> {
        address(bytes, 0..bytes.len(), variant).party.map(|party| party.to_string())
    }

    #[test]
    fn a_party_is_its_point_code_or_else_its_title() {
        assert_eq!(party(&[0x8B, 8, 6, 5, 4, 0, 0x55], Variant::Ansi).unwrap(), "4-5-6");
        assert_eq!(party(&[0x43, 0x01, 0x02, 8], Variant::Itu).unwrap(), "513");
        assert_eq!(party(&[0x89, 8, 0, 0x55, 0x05], Variant::Ansi).unwrap(), "gt:5550");
        assert_eq!(party(&[0x85, 8, 0, 0x11, 0x55, 0x05], Variant::Ansi).unwrap(), "gt:555");
        assert_eq!(party(&[0x12, 8, 0, 0x11, 4, 0x21, 0x03], Variant::Itu).unwrap(), "gt:123");
        assert_eq!(party(&[0xC1, 8], Variant::Ansi), None);
        assert_eq!(party(&[0xC3, 8, 6], Variant::Ansi), None);
    }
}
