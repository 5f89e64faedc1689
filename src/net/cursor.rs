//! The position within a frame as its headers are peeled off.

use super::packet::{Bearer, Host, Packet};
use super::skip::Skip;
use super::unread::Unread;
use crate::capture::Frame;

/// What the next bytes are.
#[derive(Clone, Copy)]
pub enum Layer {
    /// A frame of this link type.
    LinkType(u16),
    Ethernet,
    EtherType(u16),
    Llc,
    Ppp,
    /// Either version.
    Ip,
    /// An IP protocol number.
    Protocol(u8),
    Ss7(Bearer),
    Unread(Unread),
}

pub struct HeaderCursor<'a> {
    /// The rest of the frame, with what the headers so far have said of it.
    pub packet: Packet<'a>,
}

impl<'a> HeaderCursor<'a> {
    #[inline]
    pub fn of(frame: &Frame<'a>) -> Self {
        let packet = Packet {
            bearer: Bearer::Tcp,
            source: Host::default(),
            destination: Host::default(),
            identification: 0,
            time_to_live: None,
            bytes: frame.bytes,
            missing: frame.wire_length.saturating_sub(frame.bytes.len()),
            wrapped: false,
        };
        Self { packet }
    }

    #[inline]
    pub fn take<const N: usize>(&mut self) -> Result<&'a [u8; N], Skip> {
        let (head, rest) = self.packet.bytes.split_first_chunk().ok_or(Skip::BadHeader)?;
        self.packet.bytes = rest;
        Ok(head)
    }

    pub fn take_slice(&mut self, count: usize) -> Result<&'a [u8], Skip> {
        let (head, rest) = self.packet.bytes.split_at_checked(count).ok_or(Skip::BadHeader)?;
        self.packet.bytes = rest;
        Ok(head)
    }

    #[inline]
    pub fn skip(&mut self, count: usize) -> Result<(), Skip> {
        self.packet.bytes = self.packet.bytes.get(count..).ok_or(Skip::BadHeader)?;
        Ok(())
    }

    pub fn peek(&self) -> &'a [u8] {
        self.packet.bytes
    }
}
