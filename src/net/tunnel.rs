//! Tunnels and mirror-port encapsulations inside IP.

use super::cursor::{HeaderCursor, Layer};
use super::numbers::{ether_type, protocol, udp_port};
use super::skip::Skip;
use super::{ip, metadata};

const GPE_NAMES_PAYLOAD: u8 = 0x04;
const GPE_IPV4: u8 = 1;
const GPE_IPV6: u8 = 2;
const GRE_CHECKSUM_OR_ROUTING: u8 = 0xC0;
const GRE_KEY: u8 = 0x20;
const GRE_SEQUENCE: u8 = 0x10;
const GRE_ACKNOWLEDGEMENT: u8 = 0x80;
const ERSPAN_FRAME_IP: u8 = 2;

/// Peels the header of an IP protocol other than TCP and SCTP.
pub fn enter(protocol: u8, rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    if let Some(next) = ip::extension(protocol, rest)? {
        return Ok(Layer::Protocol(next));
    }
    rest.packet.wrapped = true;
    match protocol {
        protocol::IPV4 | protocol::IPV6 => Ok(Layer::Ip),
        protocol::UDP => udp(rest),
        protocol::GRE => gre(rest),
        protocol::MPLS => Ok(Layer::EtherType(ether_type::MPLS)),
        _ => Err(Skip::OtherProtocol),
    }
}

fn udp(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    let source_port = u16::from_be_bytes(*rest.take()?);
    let destination_port = u16::from_be_bytes(*rest.take()?);
    let _length_and_checksum = rest.take::<4>()?;
    match destination_port {
        udp_port::VXLAN | udp_port::VXLAN_LINUX => rest.skip(8).map(|()| Layer::Ethernet),
        udp_port::VXLAN_GPE => match *rest.take::<8>()? {
            [flags, _, _, GPE_IPV4 | GPE_IPV6, ..] if flags & GPE_NAMES_PAYLOAD != 0 => Ok(Layer::Ip),
            _ => Ok(Layer::Ethernet),
        },
        udp_port::GENEVE => {
            let [options, _, high, low, ..] = *rest.take::<8>()?;
            rest.skip(usize::from(options & 0x3F) * 4)?;
            Ok(Layer::EtherType(u16::from_be_bytes([high, low])))
        }
        udp_port::GRE => gre(rest),
        udp_port::MPLS => Ok(Layer::EtherType(ether_type::MPLS)),
        udp_port::TZSP => metadata::tzsp(rest),
        // Unlike a tunnel, SCTP answers to the port that its peer sent from.
        _ if [source_port, destination_port].contains(&udp_port::SCTP) => Ok(Layer::Protocol(protocol::SCTP)),
        _ => Err(Skip::OtherProtocol),
    }
}

fn gre(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    let [flags, more_flags, high, low] = *rest.take()?;
    let sequenced = flags & GRE_SEQUENCE != 0;
    let optional_words = [
        flags & GRE_CHECKSUM_OR_ROUTING != 0,
        flags & GRE_KEY != 0,
        sequenced,
        more_flags & GRE_ACKNOWLEDGEMENT != 0,
    ];
    rest.skip(4 * optional_words.into_iter().filter(|present| *present).count())?;
    match u16::from_be_bytes([high, low]) {
        // ERSPAN II has a header and a sequence number; ERSPAN I has neither.
        ether_type::ERSPAN_1_OR_2 => rest.skip(if sequenced { 8 } else { 0 }).map(|()| Layer::Ethernet),
        // ERSPAN III, with an optional sub-header, around Ethernet or bare IP.
        ether_type::ERSPAN_3 => {
            let [.., frame_type, last] = *rest.take::<12>()?;
            rest.skip(usize::from(last & 1) * 8)?;
            Ok(if frame_type >> 2 & 0x1F == ERSPAN_FRAME_IP { Layer::Ip } else { Layer::Ethernet })
        }
        0..=ether_type::LARGEST_LENGTH => Err(Skip::NotIp),
        kind => Ok(Layer::EtherType(kind)),
    }
}
