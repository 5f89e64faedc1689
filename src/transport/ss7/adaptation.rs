//! The layers between SCTP or an MTP frame and SCCP's user data: M3UA, M2PA, M2UA, SUA, MTP2, MTP3.

use std::net::{IpAddr, SocketAddr};
use std::ops::Range;

use super::sccp::{self, Segmentation, Unitdata};
use super::sctp::{Data, half, word};
use super::{Pdu, Variant};
use crate::net::{Bearer, Skip};
use crate::transport::Node;

const COMMON_HEADER: usize = 8;
const SERVICE_SCCP: u8 = 3;
const LARGEST_ITU_CODE: u32 = 0x3FFF;

/// SCCP user data with its way from one node to another.
pub struct Routed {
    pub adaptation: &'static str,
    pub variant: Variant,
    /// Origin and destination.
    pub nodes: [Node; 2],
    pub unitdata: Unitdata,
}

/// By the payload protocol, or where that is unset, by the common header.
pub fn may_be(data: &Data<'_>) -> bool {
    matches!(data.protocol, 2..=5) || data.begins && matches!(data.bytes, [1, 0, 0..=11, _, 0, 0, ..])
}

pub fn unwrap(pdu: &Pdu<'_>, forced: Option<Variant>) -> Result<Routed, Skip> {
    let bytes = pdu.bytes;
    let mtp3 = |span, adaptation| mtp3(bytes, span, adaptation, forced);
    match (pdu.bearer, bytes) {
        (Bearer::Mtp3, _) => mtp3(0..bytes.len(), "MTP3"),
        // A length indicator below 3 is fill-in or link status.
        (Bearer::Mtp2, [_, _, length, ..]) if length & 0x3F >= 3 => mtp3(3..bytes.len(), "MTP2"),
        (Bearer::Mtp2, _) => Err(Skip::Ss7Management),
        (_, [1, _, 1, 1, ..]) => m3ua(bytes, forced),
        (_, [1, _, 6, 1, ..]) => {
            // The second form of protocol data starts with a priority octet.
            let second = || parameter(bytes, 0x0301).map(|span| span.start + 1..span.end);
            mtp3(parameter(bytes, 0x0300).or_else(second).ok_or(Skip::BadHeader)?, "M2UA")
        }
        (_, [1, _, 7, kind @ (1 | 2), ..]) => sua(pdu, *kind == 2, forced).ok_or(Skip::BadHeader),
        // Two sequence numbers and a priority octet come first; without data it only acknowledges.
        (_, [1, _, 11, 1, ..]) if bytes.len() > 17 => mtp3(17..bytes.len(), "M2PA"),
        (_, [1, ..]) => Err(Skip::Ss7Management),
        _ => Err(Skip::OtherSctp),
    }
}

/// The tag, length and value parameters within `span`.
fn parameters(bytes: &[u8], span: Range<usize>) -> impl Iterator<Item = (u16, Range<usize>)> {
    let (bytes, mut at) = (&bytes[..span.end], span.start);
    std::iter::from_fn(move || {
        let (tag, length) = (half(bytes, at)?, usize::from(half(bytes, at + 2)?));
        let value = at + 4..at + length;
        at += length.next_multiple_of(4);
        (length >= 4 && value.end <= bytes.len()).then_some((tag, value))
    })
}

fn parameter(bytes: &[u8], wanted: u16) -> Option<Range<usize>> {
    parameters(bytes, COMMON_HEADER..bytes.len()).find(|(tag, _)| *tag == wanted).map(|(_, value)| value)
}

/// Reads the message both ways, and keeps the reading that fits better.
fn either(forced: Option<Variant>, read: impl Fn(Variant) -> Result<Routed, Skip>) -> Result<Routed, Skip> {
    if let Some(variant) = forced {
        return read(variant);
    }
    match (read(Variant::Ansi), read(Variant::Itu)) {
        (Ok(ansi), Ok(itu)) => Ok(if itu.unitdata.fit > ansi.unitdata.fit { itu } else { ansi }),
        (Ok(only), Err(_)) | (Err(_), Ok(only)) => Ok(only),
        (Err(reason), Err(_)) => Err(reason),
    }
}

fn m3ua(bytes: &[u8], forced: Option<Variant>) -> Result<Routed, Skip> {
    let span = parameter(bytes, 0x0210).filter(|span| span.len() >= 12).ok_or(Skip::BadHeader)?;
    if bytes[span.start + 8] != SERVICE_SCCP {
        return Err(Skip::OtherSs7User);
    }
    let codes = [0, 4].map(|at| word(bytes, span.start + at).unwrap_or(0) & 0xFF_FFFF);
    let certain = codes.iter().any(|code| *code > LARGEST_ITU_CODE).then_some(Variant::Ansi);
    either(forced.or(certain), |variant| {
        let unitdata = sccp::parse(bytes, span.start + 12..span.end, variant)?;
        Ok(Routed {
            adaptation: "M3UA",
            variant,
            nodes: codes.map(|code| Node::PointCode(code, variant)),
            unitdata,
        })
    })
}

fn mtp3(
    bytes: &[u8],
    span: Range<usize>,
    adaptation: &'static str,
    forced: Option<Variant>,
) -> Result<Routed, Skip> {
    let (service, label) = bytes.get(span.clone()).and_then(<[u8]>::split_first).ok_or(Skip::BadHeader)?;
    match service & 0x0F {
        SERVICE_SCCP => {}
        0..=2 => return Err(Skip::Ss7Management),
        _ => return Err(Skip::OtherSs7User),
    }
    either(forced, |variant| {
        let (codes, size) = match (variant, label) {
            (Variant::Ansi, &[a, b, c, d, e, f, _, ..]) => {
                ([[d, e, f, 0], [a, b, c, 0]].map(u32::from_le_bytes), 7)
            }
            (Variant::Itu, &[a, b, c, d, ..]) => {
                let label = u32::from_le_bytes([a, b, c, d]);
                ([label >> 14 & LARGEST_ITU_CODE, label & LARGEST_ITU_CODE], 4)
            }
            _ => return Err(Skip::BadHeader),
        };
        let unitdata = sccp::parse(bytes, span.start + 1 + size..span.end, variant)?;
        Ok(Routed { adaptation, variant, nodes: codes.map(|code| Node::PointCode(code, variant)), unitdata })
    })
}

/// SUA's connectionless data (CLDT), or that data returned (CLDR).
fn sua(pdu: &Pdu<'_>, is_returned: bool, forced: Option<Variant>) -> Option<Routed> {
    let bytes = pdu.bytes;
    let addresses = [parameter(bytes, 0x0102)?, parameter(bytes, 0x0103)?];
    let part = |address: &Range<usize>, wanted| {
        parameters(bytes, address.start + 4..address.end)
            .find(|(tag, _)| *tag == wanted)
            .map(|(_, value)| value)
    };
    let number = |address, tag| {
        part(address, tag).filter(|value| value.len() == 4).and_then(|value| word(bytes, value.start))
    };
    let codes = addresses.each_ref().map(|address| number(address, 0x8002).map(|code| code & 0xFF_FFFF));
    let is_wide = codes.iter().flatten().any(|code| *code > LARGEST_ITU_CODE);
    let variant = forced.unwrap_or(if is_wide { Variant::Ansi } else { Variant::Itu });
    let hosts: [IpAddr; 2] = pdu.route?.ends.each_ref().map(SocketAddr::ip);
    let segmentation = parameter(bytes, 0x0117).and_then(|value| Segmentation::parse(&bytes[value], 0x7F));
    let unitdata = Unitdata {
        kind: if is_returned { "CLDR" } else { "CLDT" },
        is_returned,
        data: parameter(bytes, 0x010B)?,
        subsystems: addresses.each_ref().map(|address| number(address, 0x8003).map(|ssn| ssn as u8)),
        // A global title's digits follow eight octets that describe them.
        titles: addresses.each_ref().map(|address| {
            part(address, 0x8001).map_or(0..0, |title| (title.start + 8).min(title.end)..title.end)
        }),
        segmentation,
        fit: 0,
    };
    let nodes =
        [0, 1].map(|end| codes[end].map_or(Node::Ip(hosts[end]), |code| Node::PointCode(code, variant)));
    Some(Routed { adaptation: "SUA", variant, nodes, unitdata })
}
