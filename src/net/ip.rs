//! IPv4 and IPv6, read laxly: offload leaves lengths at zero and checksums wrong.

use etherparse::{Ipv4HeaderSlice, Ipv6HeaderSlice};

use super::fragments::Part;
use super::{Host, Rest, Skip};

pub const TCP: u8 = 6;
pub const SCTP: u8 = 132;
const IPV6_FRAGMENT: u8 = 44;

pub(super) enum Payload {
    Whole(u8),
    Part(Part),
}

#[inline(always)]
pub(super) fn header(rest: &mut Rest<'_>) -> Result<Payload, Skip> {
    match rest.peek() {
        [0x40..=0x4F, ..] => version_4(rest),
        [0x60..=0x6F, ..] => version_6(rest),
        _ => Err(Skip::BadHeader),
    }
}

/// Drops padding and any frame check sequence, and notes what the snap length cut.
#[inline]
fn limit(rest: &mut Rest<'_>, length: usize) {
    let packet = &mut rest.0;
    if length > 0 {
        packet.missing = length.saturating_sub(packet.bytes.len());
        packet.bytes = &packet.bytes[..length - packet.missing];
    }
}

#[inline(always)]
pub(super) fn version_4(rest: &mut Rest<'_>) -> Result<Payload, Skip> {
    let header = Ipv4HeaderSlice::from_slice(rest.peek()).map_err(|_| Skip::BadHeader)?;
    limit(rest, header.total_len().into());
    rest.skip(header.slice().len())?;
    rest.0.source = Host::v4(header.source_addr());
    rest.0.destination = Host::v4(header.destination_addr());
    rest.0.identification = header.identification();
    let protocol = header.protocol().0;
    if !header.is_fragmenting_payload() {
        return Ok(Payload::Whole(protocol));
    }
    let offset = usize::from(header.fragments_offset().value()) * 8;
    Ok(Payload::Part(Part {
        id: header.identification().into(),
        protocol,
        offset,
        more: header.more_fragments(),
    }))
}

fn version_6(rest: &mut Rest<'_>) -> Result<Payload, Skip> {
    let header = Ipv6HeaderSlice::from_slice(rest.take::<40>()?).map_err(|_| Skip::BadHeader)?;
    limit(rest, header.payload_length().into());
    rest.0.source = Host::v6(header.source_addr());
    rest.0.destination = Host::v6(header.destination_addr());
    rest.0.identification = 0;
    let mut protocol = header.next_header().0;
    while let Some(next) = extension(protocol, rest)? {
        protocol = next;
    }
    if protocol != IPV6_FRAGMENT {
        return Ok(Payload::Whole(protocol));
    }
    let [protocol, _, high, low, id @ ..] = *rest.take::<8>()?;
    let (offset, more) = (usize::from(u16::from_be_bytes([high, low]) & !7), low & 1 == 1);
    Ok(match (offset, more) {
        (0, false) => Payload::Whole(protocol),
        _ => Payload::Part(Part { id: u32::from_be_bytes(id), protocol, offset, more }),
    })
}

/// Peels an IPv6 extension or authentication header, if that is what comes next.
pub(super) fn extension(protocol: u8, rest: &mut Rest<'_>) -> Result<Option<u8>, Skip> {
    let unit = match protocol {
        0 | 43 | 60 | 135 | 139 | 140 => 8,
        51 => 4,
        _ => return Ok(None),
    };
    let [next, length, ..] = *rest.take::<8>()?;
    rest.skip(usize::from(length) * unit)?;
    Ok(Some(next))
}
