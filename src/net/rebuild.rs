//! Packets put back together after their contents were changed.

use std::net::IpAddr;
use std::ops::Range;

use etherparse::checksum::Sum16BitWords;
use etherparse::{IpNumber, Ipv4Header, Ipv4HeaderSlice, Ipv6Header};

use super::numbers::protocol;
use super::packet::{Bearer, Packet};
use crate::capture::{Frame, link_type};

const IPV4_LENGTH: Range<usize> = 2..4;
const IPV4_CHECKSUM: Range<usize> = 10..12;
const IPV4_ADDRESSES_AT: usize = 12;
const IPV6_LENGTH: Range<usize> = 4..6;
const IPV6_ADDRESSES_AT: usize = 8;
const TCP_CHECKSUM: Range<usize> = 16..18;
const SCTP_CHECKSUM: Range<usize> = 8..12;
/// For a header that has to be made up.
const TIME_TO_LIVE: u8 = 64;

pub struct RebuiltFrame {
    pub link_type: u16,
    pub bytes: Vec<u8>,
}

/// The frame of `packet` with other transport bytes, after which `missing` more were on the wire.
///
/// A tunnel is stripped, since its lengths and checksums tell of the old contents. A reassembled
/// packet lies in no one frame, and gets a plain IP header.
pub fn rebuilt_frame(
    frame: &Frame<'_>,
    packet: &Packet<'_>,
    transport: &[u8],
    missing: usize,
) -> RebuiltFrame {
    let start = packet.bytes.first().and_then(|first| frame.bytes.element_offset(first));
    let mut headers = frame.bytes[..start.unwrap_or(0)].to_vec();
    let mut link_type = frame.place.link_type;
    if matches!(packet.bearer, Bearer::Tcp | Bearer::Sctp) {
        let length = transport.len() + missing;
        match ip_header_start(&headers, packet) {
            Some(ip_start) => {
                set_payload_length(&mut headers[ip_start..], length);
                if packet.wrapped {
                    headers.drain(..ip_start);
                    link_type = link_type::RAW;
                }
            }
            None => {
                headers = plain_ip_header(packet);
                set_payload_length(&mut headers, length);
                link_type = link_type::RAW;
            }
        }
    }
    RebuiltFrame { link_type, bytes: [&headers, transport].concat() }
}

/// The innermost IP header is the last to hold the packet's addresses.
fn ip_header_start(headers: &[u8], packet: &Packet<'_>) -> Option<usize> {
    let addresses = [octets(packet.source.ip()), octets(packet.destination.ip())].concat();
    let found = headers.windows(addresses.len()).rposition(|window| window == addresses)?;
    let (version, addresses_at) =
        if packet.source.ip().is_ipv4() { (4, IPV4_ADDRESSES_AT) } else { (6, IPV6_ADDRESSES_AT) };
    found.checked_sub(addresses_at).filter(|start| headers[*start] >> 4 == version)
}

/// `headers` runs from the IP header to the transport header.
fn set_payload_length(headers: &mut [u8], length: usize) {
    // A length that does not fit is left at zero, as offload leaves it.
    let field = |length: usize| u16::try_from(length).unwrap_or(0).to_be_bytes();
    let total = headers.len() + length;
    match Ipv4HeaderSlice::from_slice(headers).map(|header| header.slice().len()) {
        Ok(header_length) => {
            headers[IPV4_LENGTH].copy_from_slice(&field(total));
            headers[IPV4_CHECKSUM].fill(0);
            let sum = Sum16BitWords::new().add_slice(&headers[..header_length]);
            headers[IPV4_CHECKSUM].copy_from_slice(&sum.ones_complement().to_ne_bytes());
        }
        Err(_) => headers[IPV6_LENGTH].copy_from_slice(&field(total.saturating_sub(Ipv6Header::LEN))),
    }
}

fn plain_ip_header(packet: &Packet<'_>) -> Vec<u8> {
    let protocol = IpNumber(if packet.bearer == Bearer::Sctp { protocol::SCTP } else { protocol::TCP });
    let as_v6 = |address| match address {
        IpAddr::V4(address) => address.to_ipv6_mapped().octets(),
        IpAddr::V6(address) => address.octets(),
    };
    match (packet.source.ip(), packet.destination.ip()) {
        (IpAddr::V4(source), IpAddr::V4(destination)) => Ipv4Header {
            identification: packet.identification,
            time_to_live: TIME_TO_LIVE,
            protocol,
            source: source.octets(),
            destination: destination.octets(),
            ..Ipv4Header::default()
        }
        .to_bytes()
        .to_vec(),
        (source, destination) => Ipv6Header {
            next_header: protocol,
            hop_limit: TIME_TO_LIVE,
            source: as_v6(source),
            destination: as_v6(destination),
            ..Default::default()
        }
        .to_bytes()
        .to_vec(),
    }
}

fn octets(address: IpAddr) -> Vec<u8> {
    match address {
        IpAddr::V4(address) => address.octets().into(),
        IpAddr::V6(address) => address.octets().into(),
    }
}

/// Replaces the checksum of changed transport bytes: the old one tells of the old contents.
pub fn fix_checksum(packet: &Packet<'_>, transport: &mut [u8]) {
    match packet.bearer {
        Bearer::Tcp if transport.len() >= TCP_CHECKSUM.end => {
            transport[TCP_CHECKSUM].fill(0);
            let sum = Sum16BitWords::new()
                .add_slice(&octets(packet.source.ip()))
                .add_slice(&octets(packet.destination.ip()))
                .add_2bytes([0, protocol::TCP])
                .add_4bytes((transport.len() as u32).to_be_bytes())
                .add_slice(transport);
            transport[TCP_CHECKSUM].copy_from_slice(&sum.ones_complement().to_ne_bytes());
        }
        Bearer::Sctp if transport.len() >= SCTP_CHECKSUM.end => {
            transport[SCTP_CHECKSUM].fill(0);
            let sum = crc32c::crc32c(transport);
            transport[SCTP_CHECKSUM].copy_from_slice(&sum.to_le_bytes());
        }
        _ => {}
    }
}
