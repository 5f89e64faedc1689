//! Peels one header after another, down to the transport layer.

use super::cursor::{HeaderCursor, Layer};
use super::ip::{self, IpFragment, IpPayload};
use super::numbers::{ether_type, protocol};
use super::packet::{Bearer, Packet};
use super::skip::Skip;
use super::unread::Unread;
use super::{link, tunnel};
use crate::base::limits::LAYERS;
use crate::base::notices::Notices;
use crate::capture::{Frame, link_type};

pub enum Peeled<'a> {
    Packet(Packet<'a>),
    Fragment(IpFragment<'a>),
    Unread(Unread),
}

/// A shortcut past [`peel`] for the commonest frame: TCP or SCTP in IPv4 in Ethernet.
/// Without it `stats` takes 15% more processor time.
#[inline]
pub fn plain_packet<'a>(frame: &Frame<'a>) -> Option<Packet<'a>> {
    let mut rest = HeaderCursor::of(frame);
    if frame.place.link_type != link_type::ETHERNET {
        return None;
    }
    let [.., high, low] = *rest.take::<{ link::ETHERNET_HEADER }>().ok()?;
    if u16::from_be_bytes([high, low]) != ether_type::IPV4 {
        return None;
    }
    match ip::version_4(&mut rest) {
        Ok(IpPayload::Whole(protocol::TCP)) => Some(rest.packet),
        Ok(IpPayload::Whole(protocol::SCTP)) => Some(Packet { bearer: Bearer::Sctp, ..rest.packet }),
        _ => None,
    }
}

#[inline]
pub fn peel<'a>(mut layer: Layer, mut rest: HeaderCursor<'a>, notices: &Notices) -> Result<Peeled<'a>, Skip> {
    for _ in 0..LAYERS.max {
        layer = match layer {
            Layer::LinkType(link_type) => link::first_layer(link_type, &mut rest)?,
            Layer::Ethernet => link::ethernet(&mut rest)?,
            Layer::EtherType(kind) => link::after_ether_type(kind, &mut rest)?,
            Layer::Llc => link::llc(&mut rest)?,
            Layer::Ppp => link::ppp(&mut rest)?,
            Layer::Ip => match ip::header(&mut rest)? {
                IpPayload::Whole(protocol) => Layer::Protocol(protocol),
                IpPayload::Fragment(header) => {
                    return Ok(Peeled::Fragment(IpFragment { packet: rest.packet, header }));
                }
            },
            Layer::Protocol(protocol::TCP) => return Ok(Peeled::Packet(rest.packet)),
            Layer::Protocol(protocol::SCTP) => {
                return Ok(Peeled::Packet(Packet { bearer: Bearer::Sctp, ..rest.packet }));
            }
            Layer::Protocol(protocol) => tunnel::enter(protocol, &mut rest)?,
            Layer::Ss7(bearer) => return Ok(Peeled::Packet(Packet { bearer, ..rest.packet })),
            Layer::Unread(unread) => return Ok(Peeled::Unread(unread)),
        };
    }
    notices.reached(&LAYERS);
    Err(Skip::TooDeep)
}
