//! Frames into segments: link types, tunnels and IP fragments.

mod fragments;
mod ip;
mod link;
mod rebuild;
mod segment;
mod tunnel;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

pub use link::link_type_name;
pub use rebuild::{RAW_IP, fix_checksum, raw_ip_packet};
pub use segment::Segment;

use crate::base::limits::LAYERS;
use crate::base::named::named;
use crate::base::notices::Notices;
use crate::capture::Frame;
use fragments::{Fragment, Fragments};

named! {
    /// Why a frame, or a message within it, was passed over.
    pub enum Skip {
        LinkType = "unknown-link-type",
        NotIp = "not-ip",
        OtherProtocol = "not-tcp-or-sctp",
        BadHeader = "broken-or-cut-header",
        TooDeep = "too-many-layers",
        Fragment = "incomplete-ip-fragments",
        OtherTcp = "other-tcp",
        OutOfWindow = "tcp-out-of-window",
        OtherSctp = "other-sctp",
        Ss7Management = "ss7-management",
        OtherSs7User = "other-ss7-user",
        ItuTcap = "itu-tcap",
        Repeat = "ss7-repeat",
        Ss7Fragment = "incomplete-ss7-fragments",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bearer {
    Tcp,
    Sctp,
    Mtp2,
    Mtp3,
}

/// An IP address of either version as two words, which are quicker to copy and compare.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Host(u64, u64);

impl Host {
    #[inline]
    fn v4(address: Ipv4Addr) -> Self {
        Self(0, 0xFFFF << 32 | u64::from(address.to_bits()))
    }

    fn v6(address: Ipv6Addr) -> Self {
        Self((address.to_bits() >> 64) as u64, address.to_bits() as u64)
    }

    pub fn ip(self) -> IpAddr {
        Ipv6Addr::from_bits(u128::from(self.0) << 64 | u128::from(self.1)).to_canonical()
    }
}

/// The innermost transport-layer packet of a frame.
#[derive(Clone, Copy)]
pub struct Packet<'a> {
    pub bearer: Bearer,
    /// Unspecified on the link types that carry SS7 without IP.
    pub source: Host,
    pub destination: Host,
    /// IPv4's identification, or 0: tells a mirrored copy from a retransmission.
    pub identification: u16,
    /// From the transport header on, without padding.
    pub bytes: &'a [u8],
    /// Bytes after those that the snap length cut off.
    pub missing: usize,
    /// It came out of a tunnel or was put together from fragments.
    pub wrapped: bool,
}

/// What the next bytes are.
#[derive(Clone, Copy)]
enum Layer {
    Ethernet,
    EtherType(u16),
    Llc,
    Ppp,
    /// Either version.
    Ip,
    /// An IP protocol number.
    Protocol(u8),
    Ss7(Bearer),
}

/// The rest of a frame, as headers are peeled off it.
struct Rest<'a>(Packet<'a>);

impl<'a> Rest<'a> {
    #[inline(always)]
    fn of(frame: &Frame<'a>) -> Self {
        Self(Packet {
            bearer: Bearer::Tcp,
            source: Host::default(),
            destination: Host::default(),
            identification: 0,
            bytes: frame.bytes,
            missing: frame.wire_length.saturating_sub(frame.bytes.len()),
            wrapped: false,
        })
    }

    #[inline]
    fn take<const N: usize>(&mut self) -> Result<&'a [u8; N], Skip> {
        let (head, rest) = self.0.bytes.split_first_chunk().ok_or(Skip::BadHeader)?;
        self.0.bytes = rest;
        Ok(head)
    }

    #[inline]
    fn skip(&mut self, count: usize) -> Result<(), Skip> {
        self.0.bytes = self.0.bytes.get(count..).ok_or(Skip::BadHeader)?;
        Ok(())
    }

    fn peek(&self) -> &'a [u8] {
        self.0.bytes
    }
}

enum Peeled<'a> {
    Packet(Packet<'a>),
    Fragment(Fragment<'a>),
}

/// A shortcut past [`Decapsulator::unwrap`] for the commonest frame: TCP in IPv4 in Ethernet.
#[inline(always)]
pub fn plain_tcp<'a>(frame: &Frame<'a>) -> Option<Packet<'a>> {
    let mut rest = Rest::of(frame);
    let is_ipv4 = frame.place.link_type == link::ETHERNET && matches!(rest.take::<14>(), Ok([.., 8, 0]));
    (is_ipv4 && matches!(ip::version_4(&mut rest), Ok(ip::Payload::Whole(ip::TCP)))).then_some(rest.0)
}

pub struct Decapsulator {
    fragments: Fragments,
    datagram: Vec<u8>,
    notices: Notices,
}

impl Decapsulator {
    pub fn new(notices: &Notices) -> Self {
        Self { fragments: Fragments::new(notices), datagram: Vec::new(), notices: notices.clone() }
    }

    /// The frame's packet, or `None` for a fragment that is held until the rest arrives.
    #[inline]
    pub fn unwrap<'a>(&'a mut self, frame: &Frame<'a>) -> Result<Option<Packet<'a>>, Skip> {
        let mut rest = Rest::of(frame);
        let layer = link::first_layer(frame.place.link_type, &mut rest)?;
        match peel(layer, rest, &self.notices)? {
            Peeled::Packet(packet) => Ok(Some(packet)),
            Peeled::Fragment(fragment) => self.reassemble(&fragment, frame),
        }
    }

    #[cold]
    fn reassemble(&mut self, fragment: &Fragment<'_>, frame: &Frame<'_>) -> Result<Option<Packet<'_>>, Skip> {
        let mut whole = self.fragments.add(fragment, frame.place.time)?;
        // A reassembled tunnel packet may itself hold a fragment.
        for _ in 0..LAYERS.max {
            let Some(datagram) = whole else { return Ok(None) };
            if let Peeled::Fragment(inner) = datagram.peel(&datagram.bytes, &self.notices)? {
                whole = self.fragments.add(&inner, frame.place.time)?;
                continue;
            }
            self.datagram.clone_from(&datagram.bytes);
            return match datagram.peel(&self.datagram, &self.notices)? {
                Peeled::Packet(packet) => Ok(Some(packet)),
                Peeled::Fragment(_) => Ok(None),
            };
        }
        Err(Skip::TooDeep)
    }

    /// Fragments that never became part of a whole datagram.
    pub fn lost_fragments(&self) -> u64 {
        self.fragments.lost()
    }
}

#[inline(always)]
fn peel<'a>(mut layer: Layer, mut rest: Rest<'a>, notices: &Notices) -> Result<Peeled<'a>, Skip> {
    for _ in 0..LAYERS.max {
        layer = match layer {
            Layer::Ethernet => link::ethernet(&mut rest)?,
            Layer::EtherType(kind) => link::ether_type(kind, &mut rest)?,
            Layer::Llc => link::llc(&mut rest)?,
            Layer::Ppp => link::ppp(&mut rest)?,
            Layer::Ip => match ip::header(&mut rest)? {
                ip::Payload::Whole(protocol) => Layer::Protocol(protocol),
                ip::Payload::Part(part) => return Ok(Peeled::Fragment(Fragment { packet: rest.0, part })),
            },
            Layer::Protocol(ip::TCP) => return Ok(Peeled::Packet(rest.0)),
            Layer::Protocol(ip::SCTP) => {
                return Ok(Peeled::Packet(Packet { bearer: Bearer::Sctp, ..rest.0 }));
            }
            Layer::Protocol(protocol) => tunnel::enter(protocol, &mut rest)?,
            Layer::Ss7(bearer) => return Ok(Peeled::Packet(Packet { bearer, ..rest.0 })),
        };
    }
    notices.reached(&LAYERS);
    Err(Skip::TooDeep)
}
