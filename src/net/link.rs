//! Link types, and the headers between them and IP.

use etherparse::Ethernet2HeaderSlice;

use super::{Bearer, Layer, Rest, Skip};

pub(super) const ETHERNET: u16 = 1;
const TRANSPARENT_ETHERNET: u16 = 0x6558;

/// Peels the header that a `LINKTYPE_` number implies.
#[inline]
pub(super) fn first_layer(link_type: u16, rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    Ok(match link_type {
        ETHERNET => Layer::Ethernet,
        12 | 14 | 101 | 228 | 229 => Layer::Ip,
        // Null and loop: an address family, in either byte order.
        0 | 108 => match rest.take()? {
            [2 | 10 | 23 | 24 | 28 | 30, 0, 0, 0] | [0, 0, 0, 2 | 10 | 23 | 24 | 28 | 30] => Layer::Ip,
            _ => return Err(Skip::NotIp),
        },
        9 | 50 | 104 if matches!(rest.peek(), [0x0F | 0x8F, ..]) => type_at::<4>(2, rest)?,
        9 | 50 => Layer::Ppp,
        51 => Layer::EtherType(0x8864),
        104 | 112 => type_at::<4>(2, rest)?,
        100 => Layer::Llc,
        107 => frame_relay(rest)?,
        113 => cooked(type_at::<16>(14, rest)?),
        276 => cooked(type_at::<20>(0, rest)?),
        // Solaris IPNET.
        226 => rest.skip(24).map(|()| Layer::Ip)?,
        // MTP2 behind a pseudo-header.
        139 => rest.skip(4).map(|()| Layer::Ss7(Bearer::Mtp2))?,
        140 => Layer::Ss7(Bearer::Mtp2),
        141 => Layer::Ss7(Bearer::Mtp3),
        _ => return Err(Skip::LinkType),
    })
}

/// Peels `N` bytes that hold an EtherType at `at`.
fn type_at<const N: usize>(at: usize, rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    let header = rest.take::<N>()?;
    Ok(Layer::EtherType(u16::from_be_bytes([header[at], header[at + 1]])))
}

/// Linux uses the small EtherTypes for protocols of its own; 4 is LLC.
fn cooked(layer: Layer) -> Layer {
    match layer {
        Layer::EtherType(0..=3 | 5..=1500) => Layer::EtherType(u16::MAX),
        other => other,
    }
}

#[inline]
pub(super) fn ethernet(rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    let header = Ethernet2HeaderSlice::from_slice(rest.take::<14>()?).map_err(|_| Skip::BadHeader)?;
    ether_type(header.ether_type().0, rest)
}

#[inline]
pub(super) fn ether_type(kind: u16, rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    match kind {
        0x0800 | 0x86DD => Ok(Layer::Ip),
        0x8100 | 0x88A8 | 0x9100 | 0x9200 => type_at::<4>(2, rest),
        0x8847 | 0x8848 => mpls(rest),
        // PPPoE session.
        0x8864 => rest.skip(6).map(|()| Layer::Ppp),
        0x880B => Ok(Layer::Ppp),
        TRANSPARENT_ETHERNET => Ok(Layer::Ethernet),
        // An 802.3 length.
        0..=1500 => Ok(Layer::Llc),
        _ => Err(Skip::NotIp),
    }
}

fn mpls(rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    while rest.take::<4>()?[2] & 1 == 0 {}
    // MPLS does not name its payload: it is IP, or Ethernet with or without a control word.
    match rest.peek() {
        [0x40..=0x4F | 0x60..=0x6F, ..] => Ok(Layer::Ip),
        [0, 0, ..] if !matches!(rest.peek().get(12..14), Some([0x08, 0] | [0x86, 0xDD] | [0x81, 0])) => {
            rest.skip(4).map(|()| Layer::Ethernet)
        }
        _ => Ok(Layer::Ethernet),
    }
}

pub(super) fn llc(rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    match rest.take()? {
        [0xAA, 0xAA, 3] => snap(rest),
        [6, 6, 3] => Ok(Layer::Ip),
        _ => Err(Skip::NotIp),
    }
}

fn snap(rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    match *rest.take()? {
        [0, 0, 0 | 0xF8, high, low] => Ok(Layer::EtherType(u16::from_be_bytes([high, low]))),
        // Bridged Ethernet (RFC 2427).
        [0, 0x80, 0xC2, 0, 1 | 7] => Ok(Layer::Ethernet),
        _ => Err(Skip::NotIp),
    }
}

pub(super) fn ppp(rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    if rest.peek().starts_with(&[0xFF, 3]) {
        rest.skip(2)?;
    }
    // An odd first octet is a protocol number compressed to one octet.
    let protocol = match *rest.take()? {
        [only] if only & 1 == 1 => u16::from(only),
        [high] => u16::from_be_bytes([high, rest.take::<1>()?[0]]),
    };
    match protocol {
        0x21 | 0x57 => Ok(Layer::Ip),
        0x281 | 0x283 => mpls(rest),
        _ => Err(Skip::NotIp),
    }
}

/// RFC 2427, or Cisco's form with a bare EtherType after the address.
fn frame_relay(rest: &mut Rest<'_>) -> Result<Layer, Skip> {
    while rest.take::<1>()?[0] & 1 == 0 {}
    match rest.peek() {
        [3, 0xCC | 0x8E, ..] => rest.skip(2).map(|()| Layer::Ip),
        [3, 0, 0xCC | 0x8E, ..] => rest.skip(3).map(|()| Layer::Ip),
        [3, 0xCF, ..] => rest.skip(2).map(|()| Layer::Ppp),
        [3, 0x80, ..] => rest.skip(2).and_then(|()| snap(rest)),
        [3, 0, 0x80, ..] => rest.skip(3).and_then(|()| snap(rest)),
        [3, ..] => Err(Skip::NotIp),
        _ => type_at::<2>(0, rest),
    }
}

/// For the types that `first_layer` reads.
pub fn link_type_name(link_type: u16) -> &'static str {
    match link_type {
        ETHERNET => "Ethernet",
        0 | 108 => "Loopback",
        9 | 50 | 51 => "PPP",
        100 => "LLC",
        104 | 112 => "Cisco HDLC",
        107 => "Frame Relay",
        113 | 276 => "Linux cooked",
        139 | 140 => "MTP2",
        141 => "MTP3",
        226 => "Solaris IPNET",
        _ => "Raw IP",
    }
}
