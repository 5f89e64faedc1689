//! IPv4 and IPv6, read laxly: offload leaves lengths at zero and checksums wrong.

use etherparse::{Ipv4HeaderSlice, Ipv6HeaderSlice};

use super::cursor::HeaderCursor;
use super::numbers::protocol;
use super::packet::{Host, Packet};
use super::skip::Skip;

pub struct FragmentHeader {
    pub id: u32,
    pub protocol: u8,
    pub offset: usize,
    pub more: bool,
}

pub struct IpFragment<'a> {
    pub packet: Packet<'a>,
    pub header: FragmentHeader,
}

pub enum IpPayload {
    /// Of this protocol.
    Whole(u8),
    Fragment(FragmentHeader),
}

#[inline]
pub fn header(rest: &mut HeaderCursor<'_>) -> Result<IpPayload, Skip> {
    match rest.peek() {
        [0x40..=0x4F, ..] => version_4(rest),
        [0x60..=0x6F, ..] => version_6(rest),
        _ => Err(Skip::BadHeader),
    }
}

/// Drops padding and any frame check sequence, and notes what the snap length cut.
#[inline]
fn trim_to(rest: &mut HeaderCursor<'_>, length: usize) {
    let packet = &mut rest.packet;
    if length > 0 {
        packet.missing = length.saturating_sub(packet.bytes.len());
        packet.bytes = &packet.bytes[..length - packet.missing];
    }
}

#[inline]
pub fn version_4(rest: &mut HeaderCursor<'_>) -> Result<IpPayload, Skip> {
    let header = Ipv4HeaderSlice::from_slice(rest.peek()).map_err(|_| Skip::BadHeader)?;
    trim_to(rest, header.total_len().into());
    rest.skip(header.slice().len())?;
    rest.packet.source = Host::v4(header.source_addr());
    rest.packet.destination = Host::v4(header.destination_addr());
    rest.packet.identification = header.identification();
    rest.packet.time_to_live = Some(header.ttl());
    let protocol = header.protocol().0;
    if !header.is_fragmenting_payload() {
        return Ok(IpPayload::Whole(protocol));
    }
    let offset = usize::from(header.fragments_offset().value()) * 8;
    Ok(IpPayload::Fragment(FragmentHeader {
        id: header.identification().into(),
        protocol,
        offset,
        more: header.more_fragments(),
    }))
}

fn version_6(rest: &mut HeaderCursor<'_>) -> Result<IpPayload, Skip> {
    let header = Ipv6HeaderSlice::from_slice(rest.take::<40>()?).map_err(|_| Skip::BadHeader)?;
    trim_to(rest, header.payload_length().into());
    rest.packet.source = Host::v6(header.source_addr());
    rest.packet.destination = Host::v6(header.destination_addr());
    rest.packet.identification = 0;
    rest.packet.time_to_live = Some(header.hop_limit());
    let mut protocol = header.next_header().0;
    while let Some(next) = extension(protocol, rest)? {
        protocol = next;
    }
    if protocol != protocol::FRAGMENT {
        return Ok(IpPayload::Whole(protocol));
    }
    let [protocol, _, high, low, id @ ..] = *rest.take::<8>()?;
    let offset = usize::from(u16::from_be_bytes([high, low]) & !7);
    let more = low & 1 == 1;
    if offset == 0 && !more {
        return Ok(IpPayload::Whole(protocol));
    }
    Ok(IpPayload::Fragment(FragmentHeader { id: u32::from_be_bytes(id), protocol, offset, more }))
}

/// Peels an IPv6 extension or authentication header, if that is what comes next.
pub fn extension(protocol: u8, rest: &mut HeaderCursor<'_>) -> Result<Option<u8>, Skip> {
    use protocol::*;
    let unit = match protocol {
        HOP_BY_HOP | ROUTING | DESTINATION_OPTIONS | MOBILITY | HOST_IDENTITY | SHIM6 => 8,
        AUTHENTICATION => 4,
        _ => return Ok(None),
    };
    let [next, length, ..] = *rest.take::<8>()?;
    rest.skip(usize::from(length) * unit)?;
    Ok(Some(next))
}
