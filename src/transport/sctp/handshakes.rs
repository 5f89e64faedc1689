//! What INIT and INIT ACK say of the directions that have had no data yet.

use super::envelope::{Envelope, PortsAndTag};
use crate::base::expiry::Expiring;
use crate::base::limits::SCTP_HANDSHAKES;
use crate::base::notices::Notices;
use crate::base::time::Time;

/// Where a direction's numbering begins.
#[derive(Clone, Copy)]
pub struct Start {
    pub tsn: u32,
    /// Its first chunk was not sent before this.
    pub time: Time,
}

/// The capture may have only one half of a handshake.
#[derive(Clone, Copy)]
pub struct Announcement {
    pub reply_tag: Option<u32>,
    pub start: Option<Start>,
}

#[derive(Default)]
pub struct Handshakes {
    reply_tags: Expiring<PortsAndTag, Option<u32>>,
    /// By the ports and tag of the packets that come back, since an INIT does not know its sender's own.
    starts: Expiring<PortsAndTag, Start>,
}

impl Handshakes {
    /// Takes an INIT or INIT ACK, whose sender wants `tag` on the packets that come back.
    pub fn announce(&mut self, envelope: Envelope, tag: u32, tsn: Option<u32>, now: Time, notices: &Notices) {
        let reply = envelope.reply(tag);
        let is_init = envelope.tag == 0;
        let reply_tag =
            if is_init { self.reply_tags.get(&reply.key()).copied().flatten() } else { Some(envelope.tag) };
        self.reply_tags.insert(reply.key(), reply_tag, now, &SCTP_HANDSHAKES, notices);
        if !is_init {
            self.reply_tags.insert(envelope.key(), Some(tag), now, &SCTP_HANDSHAKES, notices);
        }
        if let Some(tsn) = tsn {
            self.starts.insert(reply.key(), Start { tsn, time: now }, now, &SCTP_HANDSHAKES, notices);
        }
    }

    /// The start of the direction that is opposite to a packet's.
    pub fn incoming_start(&self, envelope: Envelope) -> Option<Start> {
        self.starts.get(&envelope.key()).copied()
    }

    pub fn take(&mut self, envelope: Envelope) -> Option<Announcement> {
        let reply_tag = self.reply_tags.remove(&envelope.key())?;
        let start = reply_tag.and_then(|tag| self.starts.remove(&envelope.reply(tag).key()));
        Some(Announcement { reply_tag, start })
    }

    pub fn expire(&mut self, cutoff: Time) {
        self.reply_tags.expire(cutoff);
        self.starts.expire(cutoff);
    }
}
