//! Link types, and the headers between them and IP.

use etherparse::Ethernet2HeaderSlice;

use super::cursor::{HeaderCursor, Layer};
use super::metadata;
use super::numbers::{ether_type, nlpid, ppp_protocol};
use super::packet::Bearer;
use super::skip::Skip;
use super::unread::Unread;
use crate::capture::link_type;

pub const ETHERNET_HEADER: usize = 14;
const IPNET_HEADER: usize = 24;
const BACKBONE_SERVICE_TAG: usize = 4;
const PPPOE_HEADER: usize = 6;
/// `AF_INET`, and `AF_INET6` on Linux, Windows, NetBSD, FreeBSD and macOS.
pub const IP_FAMILIES: [u8; 6] = [2, 10, 23, 24, 28, 30];
const CISCO_UNICAST: u8 = 0x0F;
const CISCO_BROADCAST: u8 = 0x8F;
const PPP_ALL_STATIONS: u8 = 0xFF;
/// The control octet of LLC, PPP and Frame Relay data.
const UNNUMBERED: u8 = 3;
const SAP_IP: u8 = 6;
const SAP_SNAP: u8 = 0xAA;
const LINUX_LLC: u16 = 4;

/// Peels the header that a link type implies.
#[inline]
pub fn first_layer(link_type: u16, rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    use link_type::*;
    Ok(match link_type {
        ETHERNET => Layer::Ethernet,
        RAW | DLT_RAW | DLT_RAW_OPENBSD | IPV4 | IPV6 => Layer::Ip,
        // An address family, in either byte order.
        NULL | LOOP => match rest.take()? {
            [family, 0, 0, 0] | [0, 0, 0, family] if IP_FAMILIES.contains(family) => Layer::Ip,
            _ => return Err(Skip::NotIp),
        },
        PPP | PPP_HDLC if matches!(rest.peek(), [CISCO_UNICAST | CISCO_BROADCAST, ..]) => {
            type_at::<4>(2, rest)?
        }
        PPP | PPP_HDLC => Layer::Ppp,
        PPP_ETHER => Layer::EtherType(ether_type::PPPOE_SESSION),
        CISCO_HDLC | CISCO_HDLC_NETBSD => type_at::<4>(2, rest)?,
        ATM_RFC1483 => Layer::Llc,
        FRAME_RELAY => frame_relay(rest)?,
        LINUX_SLL => cooked(type_at::<16>(14, rest)?),
        LINUX_SLL2 => cooked(type_at::<20>(0, rest)?),
        IPNET => rest.skip(IPNET_HEADER).map(|()| Layer::Ip)?,
        MTP2_WITH_PSEUDO_HEADER => metadata::mtp2_pseudo_header(rest)?,
        MTP2 => Layer::Ss7(Bearer::Mtp2),
        MTP3 => Layer::Ss7(Bearer::Mtp3),
        JUNIPER_ETHERNET => metadata::juniper_ethernet(rest)?,
        PPI => metadata::ppi(rest)?,
        NFLOG => metadata::nflog(rest)?,
        EXPORTED_PDU => metadata::exported_pdu(rest)?,
        _ => Layer::Unread(Unread::LinkType(link_type)),
    })
}

/// Peels `N` bytes that hold an EtherType at `at`.
fn type_at<const N: usize>(at: usize, rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    let header = rest.take::<N>()?;
    Ok(Layer::EtherType(u16::from_be_bytes([header[at], header[at + 1]])))
}

/// Linux uses the small EtherTypes for protocols of its own, of which only LLC is read.
fn cooked(layer: Layer) -> Layer {
    match layer {
        Layer::EtherType(kind @ 0..=ether_type::LARGEST_LENGTH) if kind != LINUX_LLC => {
            Layer::EtherType(ether_type::RESERVED)
        }
        other => other,
    }
}

#[inline]
pub fn ethernet(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    let header =
        Ethernet2HeaderSlice::from_slice(rest.take::<ETHERNET_HEADER>()?).map_err(|_| Skip::BadHeader)?;
    after_ether_type(header.ether_type().0, rest)
}

#[inline]
pub fn after_ether_type(kind: u16, rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    use ether_type::*;
    match kind {
        IPV4 | IPV6 => Ok(Layer::Ip),
        VLAN | SERVICE_VLAN | QINQ_9100 | QINQ_9200 => type_at::<4>(2, rest),
        VN_TAG => type_at::<6>(4, rest),
        CISCO_METADATA => type_at::<8>(6, rest),
        BACKBONE_SERVICE => rest.skip(BACKBONE_SERVICE_TAG).map(|()| Layer::Ethernet),
        MPLS | MPLS_MULTICAST => mpls(rest),
        PPPOE_SESSION => rest.skip(PPPOE_HEADER).map(|()| Layer::Ppp),
        PPP => Ok(Layer::Ppp),
        TRANSPARENT_ETHERNET => Ok(Layer::Ethernet),
        0..=LARGEST_LENGTH => Ok(Layer::Llc),
        _ if UNRELATED.contains(&kind) => Err(Skip::NotIp),
        _ => Ok(Layer::Unread(Unread::EtherType(kind))),
    }
}

pub fn mpls(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    // The last label has the bottom-of-stack bit.
    while rest.take::<4>()?[2] & 1 == 0 {}
    // MPLS does not name its payload: it is IP, or Ethernet with or without a control word.
    match rest.peek() {
        [0x40..=0x4F | 0x60..=0x6F, ..] => Ok(Layer::Ip),
        [0, 0, ..] if !is_ethernet(rest.peek()) => rest.skip(4).map(|()| Layer::Ethernet),
        _ => Ok(Layer::Ethernet),
    }
}

/// Whether a common EtherType lies where an Ethernet header would have it.
fn is_ethernet(bytes: &[u8]) -> bool {
    let Some(&[.., high, low]) = bytes.first_chunk::<ETHERNET_HEADER>() else { return false };
    matches!(u16::from_be_bytes([high, low]), ether_type::IPV4 | ether_type::IPV6 | ether_type::VLAN)
}

pub fn llc(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    match rest.take()? {
        [SAP_SNAP, SAP_SNAP, UNNUMBERED] => snap(rest),
        [SAP_IP, SAP_IP, UNNUMBERED] => Ok(Layer::Ip),
        _ => Err(Skip::NotIp),
    }
}

fn snap(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    match *rest.take()? {
        // The two organisation codes that an EtherType follows (RFC 1042, IEEE 802.1H).
        [0, 0, 0 | 0xF8, high, low] => Ok(Layer::EtherType(u16::from_be_bytes([high, low]))),
        // Bridged Ethernet (RFC 2427).
        [0, 0x80, 0xC2, 0, 1 | 7] => Ok(Layer::Ethernet),
        _ => Err(Skip::NotIp),
    }
}

pub fn ppp(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    if rest.peek().starts_with(&[PPP_ALL_STATIONS, UNNUMBERED]) {
        rest.skip(2)?;
    }
    // An odd first octet is a protocol number compressed to one octet.
    let protocol = match *rest.take()? {
        [only] if only & 1 == 1 => u16::from(only),
        [high] => u16::from_be_bytes([high, rest.take::<1>()?[0]]),
    };
    match protocol {
        ppp_protocol::IPV4 | ppp_protocol::IPV6 => Ok(Layer::Ip),
        ppp_protocol::MPLS | ppp_protocol::MPLS_MULTICAST => mpls(rest),
        _ => Err(Skip::NotIp),
    }
}

/// RFC 2427, or Cisco's form with a bare EtherType after the address.
fn frame_relay(rest: &mut HeaderCursor<'_>) -> Result<Layer, Skip> {
    // The last octet of the address is odd.
    while rest.take::<1>()?[0] & 1 == 0 {}
    match rest.peek() {
        [UNNUMBERED, nlpid::IPV4 | nlpid::IPV6, ..] => rest.skip(2).map(|()| Layer::Ip),
        [UNNUMBERED, nlpid::PADDING, nlpid::IPV4 | nlpid::IPV6, ..] => rest.skip(3).map(|()| Layer::Ip),
        [UNNUMBERED, nlpid::PPP, ..] => rest.skip(2).map(|()| Layer::Ppp),
        [UNNUMBERED, nlpid::SNAP, ..] => rest.skip(2).and_then(|()| snap(rest)),
        [UNNUMBERED, nlpid::PADDING, nlpid::SNAP, ..] => rest.skip(3).and_then(|()| snap(rest)),
        [UNNUMBERED, ..] => Err(Skip::NotIp),
        _ => type_at::<2>(0, rest),
    }
}
