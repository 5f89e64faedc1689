//! Packets put back together after their contents were changed.

use std::net::IpAddr;
use std::ops::Range;

use etherparse::checksum::Sum16BitWords;
use etherparse::{IpNumber, Ipv4Header, Ipv6Header};

use super::numbers::protocol;
use super::packet::{Bearer, Packet};

const TCP_CHECKSUM: Range<usize> = 16..18;
const SCTP_CHECKSUM: Range<usize> = 8..12;

/// `transport` behind a plain IP header with the packet's addresses.
pub fn raw_ip_packet(packet: &Packet<'_>, transport: &[u8]) -> Vec<u8> {
    let protocol = IpNumber(if packet.bearer == Bearer::Sctp { protocol::SCTP } else { protocol::TCP });
    // A length that does not fit is left at zero, as offload leaves it.
    let length = |header: usize| u16::try_from(header + transport.len() + packet.missing).unwrap_or(0);
    let header = match (packet.source.ip(), packet.destination.ip()) {
        (IpAddr::V4(source), IpAddr::V4(destination)) => {
            let mut header = Ipv4Header {
                total_len: length(Ipv4Header::MIN_LEN),
                identification: packet.identification,
                time_to_live: 64,
                protocol,
                source: source.octets(),
                destination: destination.octets(),
                ..Ipv4Header::default()
            };
            header.header_checksum = header.calc_header_checksum();
            header.to_bytes().to_vec()
        }
        (source, destination) => {
            let [source, destination] =
                [source, destination].map(|ip| octets(ip).try_into().unwrap_or_default());
            let header = Ipv6Header {
                payload_length: length(0),
                next_header: protocol,
                hop_limit: 64,
                source,
                destination,
                ..Default::default()
            };
            header.to_bytes().to_vec()
        }
    };
    [&header, transport].concat()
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
