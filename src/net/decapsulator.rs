//! Frames into packets, waiting for the rest of a fragmented datagram.

use std::collections::BTreeMap;

use super::cursor::{HeaderCursor, Layer};
use super::fragments::IpReassembly;
use super::ip::IpFragment;
use super::link;
use super::packet::Packet;
use super::peel::{Peeled, peel};
use super::skip::Skip;
use super::unread::Unread;
use crate::base::limits::LAYERS;
use crate::base::notices::Notices;
use crate::capture::Frame;

pub struct Decapsulator {
    fragments: IpReassembly,
    /// The latest reassembled datagram, which the returned packet borrows.
    datagram: Vec<u8>,
    unread: UnreadFrames,
    notices: Notices,
}

/// Bounded by the 16 bits of a link type or EtherType.
#[derive(Default)]
struct UnreadFrames(BTreeMap<Unread, u64>);

impl UnreadFrames {
    fn count(&mut self, unread: Unread) -> Skip {
        *self.0.entry(unread).or_default() += 1;
        unread.reason()
    }
}

impl Decapsulator {
    pub fn new(notices: &Notices) -> Self {
        Self {
            fragments: IpReassembly::new(notices),
            datagram: Vec::new(),
            unread: UnreadFrames::default(),
            notices: notices.clone(),
        }
    }

    /// The frame's packet, or `None` for a fragment that is held until the rest arrives.
    #[inline]
    pub fn unwrap<'a>(&'a mut self, frame: &Frame<'a>) -> Result<Option<Packet<'a>>, Skip> {
        let mut rest = HeaderCursor::of(frame);
        let layer = link::first_layer(frame.place.link_type, &mut rest)?;
        match peel(layer, rest, &self.notices)? {
            Peeled::Packet(packet) => Ok(Some(packet)),
            Peeled::Fragment(fragment) => self.reassemble(&fragment, frame),
            Peeled::Unread(unread) => Err(self.unread.count(unread)),
        }
    }

    fn reassemble(
        &mut self,
        fragment: &IpFragment<'_>,
        frame: &Frame<'_>,
    ) -> Result<Option<Packet<'_>>, Skip> {
        let mut whole = self.fragments.add(fragment, frame.place.time)?;
        // A reassembled tunnel packet may itself hold a fragment.
        for _ in 0..LAYERS.max {
            let Some(datagram) = whole else { return Ok(None) };
            let layer = Layer::Protocol(datagram.key.protocol);
            if let Peeled::Fragment(inner) = peel(layer, datagram.key.cursor(&datagram.bytes), &self.notices)?
            {
                whole = self.fragments.add(&inner, frame.place.time)?;
                continue;
            }
            self.datagram.clone_from(&datagram.bytes);
            return match peel(layer, datagram.key.cursor(&self.datagram), &self.notices)? {
                Peeled::Packet(packet) => Ok(Some(packet)),
                Peeled::Fragment(_) => Ok(None),
                Peeled::Unread(unread) => Err(self.unread.count(unread)),
            };
        }
        Err(Skip::TooDeep)
    }

    /// How many frames stopped at each header that is not read.
    pub fn unread(&self) -> &BTreeMap<Unread, u64> {
        &self.unread.0
    }

    /// Fragments that never became part of a whole datagram.
    pub fn lost_fragments(&self) -> u64 {
        self.fragments.lost()
    }
}
