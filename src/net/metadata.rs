//! Headers that were never on the link: what a capturing tool or a router says about a packet.

use super::cursor::{HeaderCursor, Layer};
use super::link;
use super::packet::Bearer;
use super::skip::Skip;
use super::unread::Unread;

const EXPORT_END_OF_TAGS: u16 = 0;
const EXPORT_PROTOCOL_NAME: u16 = 12;

const NFLOG_HEADER: usize = 4;
const NFLOG_ATTRIBUTE_HEADER: usize = 4;
const NFLOG_PAYLOAD: u16 = 9;

const PPI_HEADER: usize = 8;

const JUNIPER_NO_LINK_HEADER: u8 = 0x02;
const JUNIPER_HAS_EXTENSIONS: u8 = 0x80;
/// Junos names a packet by what it arrived as and what it leaves as.
const JUNIPER_IP: [u8; 4] = [2, 3, 6, 7];
const JUNIPER_MPLS: [u8; 3] = [4, 5, 8];

const MTP2_EXTENDED_NUMBERS: u8 = 1;

const TZSP_VERSION: u8 = 1;
const TZSP_RECEIVED: u8 = 0;
const TZSP_TO_TRANSMIT: u8 = 1;
const TZSP_ETHERNET: u8 = 1;
const TZSP_PADDING: u8 = 0;
const TZSP_END_OF_TAGS: u8 = 1;

/// Wireshark's exported PDU: tags, one of which names the protocol.
pub fn exported_pdu(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    let mut name: &[u8] = &[];
    loop {
        let tag = u16::from_be_bytes(*rest.take()?);
        let length = u16::from_be_bytes(*rest.take()?);
        let value = rest.take_slice(length.into())?;
        match tag {
            EXPORT_END_OF_TAGS => break,
            EXPORT_PROTOCOL_NAME => name = value.split(|byte| *byte == 0).next().unwrap_or(value),
            _ => {}
        }
    }
    Ok(match name {
        b"ip" | b"ipv6" => Layer::Ip,
        b"m3ua" => Layer::Ss7(Bearer::M3ua),
        b"mtp3" => Layer::Ss7(Bearer::Mtp3),
        _ => Layer::Unread(Unread::ExportedPdu),
    })
}

/// Linux's netfilter log: attributes in the byte order of the host, one of which is the packet.
pub fn nflog(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    let [family, ..] = *rest.take::<NFLOG_HEADER>()?;
    if !link::IP_FAMILIES.contains(&family) {
        return Err(Skip::NotIp);
    }
    // The first attribute's type is a small number, which shows the order.
    let is_big_endian = matches!(rest.peek(), [_, _, 0, ..]);
    let number = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    loop {
        let length = usize::from(number(*rest.take()?));
        if number(*rest.take()?) == NFLOG_PAYLOAD {
            return Ok(Layer::Ip);
        }
        let value = length.checked_sub(NFLOG_ATTRIBUTE_HEADER).ok_or(Skip::BadHeader)?;
        rest.skip(value.next_multiple_of(4))?;
    }
}

/// Per-Packet Information, around a frame of any link type.
pub fn ppi(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    let [_version, _flags, low, high, link_type @ ..] = *rest.take::<PPI_HEADER>()?;
    let length = usize::from(u16::from_le_bytes([low, high]));
    rest.skip(length.checked_sub(PPI_HEADER).ok_or(Skip::BadHeader)?)?;
    u16::try_from(u32::from_le_bytes(link_type)).map(Layer::LinkType).map_err(|_| Skip::BadHeader)
}

pub fn juniper_ethernet(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    let [b'M', b'G', b'C', flags] = *rest.take()? else { return Err(Skip::BadHeader) };
    if flags & JUNIPER_HAS_EXTENSIONS != 0 {
        let length = u16::from_be_bytes(*rest.take()?);
        rest.skip(length.into())?;
    }
    if flags & JUNIPER_NO_LINK_HEADER == 0 {
        return Ok(Layer::Ethernet);
    }
    // A protocol number, in either byte order, stands for the Ethernet header.
    match rest.take()? {
        [protocol, 0, 0, 0] | [0, 0, 0, protocol] if JUNIPER_IP.contains(protocol) => Ok(Layer::Ip),
        [protocol, 0, 0, 0] | [0, 0, 0, protocol] if JUNIPER_MPLS.contains(protocol) => link::mpls(rest),
        _ => Err(Skip::NotIp),
    }
}

pub fn mtp2_pseudo_header(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    let [_direction, numbering, _link_number @ ..] = *rest.take::<4>()?;
    Ok(Layer::Ss7(if numbering == MTP2_EXTENDED_NUMBERS { Bearer::Mtp2Extended } else { Bearer::Mtp2 }))
}

/// The TaZmen Sniffer Protocol, in which a router streams what it captures over UDP.
pub fn tzsp(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    let [TZSP_VERSION, TZSP_RECEIVED | TZSP_TO_TRANSMIT, 0, TZSP_ETHERNET] = *rest.take()? else {
        return Err(Skip::OtherProtocol);
    };
    loop {
        match *rest.take()? {
            [TZSP_END_OF_TAGS] => return Ok(Layer::Ethernet),
            [TZSP_PADDING] => {}
            [_] => {
                let [length] = *rest.take()?;
                rest.skip(length.into())?;
            }
        }
    }
}
