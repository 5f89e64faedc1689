//! Peels the layers off bytes from a log, which do not say what their first layer is.

use super::content::{Content, Unwrapped};
use super::sctp::{Chunk, SctpPacket};
use super::ss7::alone;
use crate::base::named::Named;
use crate::base::notices::Notices;
use crate::capture::{Frame, Place, link_type};
use crate::codec::start::Start;
use crate::codec::{Variant, ansi_tcap, diameter, isup, itu_tcap};
use crate::net::{Bearer, Decapsulator, Packet, Segment, Skip};

/// Those that tcpdump and tshark dump on a server. Raw IP is the easiest to mistake, so it comes last.
const LINK_TYPES: [u16; 5] =
    [link_type::ETHERNET, link_type::LINUX_SLL, link_type::LINUX_SLL2, link_type::NULL, link_type::RAW];

/// The frame, SIGTRAN message, MSU or SCCP message that the bytes begin with. None for a bare message.
pub fn unwrap(bytes: &[u8], variant: Option<Variant>) -> Option<Unwrapped> {
    if matches!(ansi_tcap::framing::convincing(bytes), Start::Package(_)) {
        return None;
    }
    let is_bare = matches!(ansi_tcap::framing::expected(bytes), Start::Package(_))
        || is_diameter(bytes)
        || itu_tcap::envelope(bytes).is_some();
    let is_isup = Variant::ALL.iter().any(|variant| isup::is_convincing(bytes, *variant));
    // A header whose length does not hold may be chance.
    let is_credible = |found: &Unwrapped| found.is_whole() || !is_bare && !is_isup;
    let mut frames = LINK_TYPES.into_iter().filter_map(|link_type| frame(bytes, link_type, variant));
    match frames.find(is_credible) {
        None if !is_bare => {
            alone::sigtran(bytes, variant).filter(is_credible).or_else(|| alone::unmarked(bytes, variant))
        }
        found => found,
    }
}

fn is_diameter(bytes: &[u8]) -> bool {
    matches!(diameter::framing::convincing(bytes), Start::Package(_))
}

fn frame(bytes: &[u8], link_type: u16, variant: Option<Variant>) -> Option<Unwrapped> {
    let frame = Frame { place: Place { link_type, ..Place::default() }, bytes, wire_length: bytes.len() };
    let all_of_it = |contents| Some(Unwrapped { contents, length: bytes.len(), is_cut: false });
    match Decapsulator::new(&Notices::default()).unwrap(&frame) {
        Ok(Some(packet)) => {
            let end = packet.bytes.as_ptr_range().end.addr().wrapping_sub(bytes.as_ptr().addr());
            let contents = contents(&packet, variant)?;
            Some(Unwrapped { contents, length: end.clamp(1, bytes.len()), is_cut: packet.missing > 0 })
        }
        Ok(None) => all_of_it(vec![Content::Part]),
        Err(Skip::OtherProtocol) if link_type != link_type::RAW => all_of_it(Vec::new()),
        Err(_) => None,
    }
}

fn contents(packet: &Packet<'_>, variant: Option<Variant>) -> Option<Vec<Content>> {
    match packet.bearer {
        Bearer::Tcp => {
            let segment = Segment::parse(packet).ok()?;
            let stream = || Content::Stream {
                ends: segment.ends(packet),
                seq: segment.data_seq(),
                bytes: segment.payload.to_vec(),
            };
            Some(match segment.payload {
                [] => Vec::from_iter((segment.missing > 0).then_some(Content::Part)),
                payload => sigtran_messages(payload, variant).unwrap_or_else(|| vec![stream()]),
            })
        }
        Bearer::Sctp => {
            let of_chunk = |(_, chunk)| match chunk {
                Chunk::Data(data) if data.begins && data.ends => sigtran_messages(data.bytes, variant)
                    .unwrap_or_else(|| vec![Content::Data(data.bytes.to_vec())]),
                Chunk::Data(_) => vec![Content::Part],
                _ => Vec::new(),
            };
            Some(SctpPacket::parse(packet.bytes)?.chunks().flat_map(of_chunk).collect())
        }
        _ => None,
    }
}

/// None unless the bytes begin with one.
fn sigtran_messages(mut bytes: &[u8], variant: Option<Variant>) -> Option<Vec<Content>> {
    let mut contents = None;
    while let Some(message) = alone::sigtran(bytes, variant).filter(|_| !is_diameter(bytes)) {
        contents.get_or_insert_with(Vec::new).extend(message.contents);
        bytes = bytes.get(message.length.next_multiple_of(4)..).unwrap_or_default();
    }
    contents.as_mut()?.extend((!bytes.is_empty()).then_some(Content::Part));
    contents
}
