//! One SS7 link: all that passes between two SCCP parties, whichever association or frame carries it.

use super::directions::{Directions, LastPacket};
use crate::base::time::Time;
use crate::transport::collector::Collector;
use crate::transport::event::{Ending, Health, LinkEvent, LinkId, Medium, Missing, Opening, Origin, Side};
use crate::transport::node::{End, Node};
use crate::transport::pdu::{DirectionId, Pdu};
use crate::transport::sctp::LostChunks;

pub struct Ss7Link {
    pub id: LinkId,
    /// By [`Side`].
    pub nodes: [Node; 2],
    pub retransmissions: u64,
    pub closed: Option<Time>,
    /// Those that have carried it, less the closed ones that another has replaced.
    pub directions: Vec<DirectionId>,
    last_message: LastPacket,
    heard: [bool; 2],
}

impl Ss7Link {
    pub fn open(nodes: [Node; 2], first: &Pdu<'_>, out: &mut Collector) -> Self {
        let id = out.open(|id| Opening {
            id,
            medium: Medium::Ss7,
            ends: nodes.map(|node| End { node, port: None }),
            first: first.place,
            opener: None,
            from_start: first.path.is_some_and(|path| path.from_start),
            heard: [false; 2],
            forced: false,
        });
        Self {
            id,
            nodes,
            retransmissions: 0,
            closed: None,
            directions: Vec::new(),
            last_message: LastPacket { place: first.place, tap: first.tap },
            heard: [false; 2],
        }
    }

    pub fn hear(&mut self, side: Side, packet: LastPacket, out: &mut Collector) {
        self.last_message = packet;
        if !self.heard[side] {
            self.heard[side] = true;
            out.link_event(Origin { link: self.id, side, place: packet.place }, LinkEvent::Heard);
        }
    }

    /// Its last message, or a later acknowledgement on one of its associations.
    pub fn last_packet(&self, directions: &Directions) -> LastPacket {
        let acks = self.directions.iter().filter_map(|id| directions.get(*id)?.last_ack);
        acks.fold(self.last_message, |last, ack| if ack.place.time > last.place.time { ack } else { last })
    }

    pub fn gap(&self, side: Side, lost: LostChunks, out: &mut Collector) {
        let gap = LinkEvent::Gap { missing: Missing::Chunks(lost.count), since: lost.since };
        out.link_event(Origin { link: self.id, side, place: lost.place }, gap);
    }

    pub fn end(&self, directions: &Directions, now: Time, why: Ending, out: &mut Collector) {
        let last_packet = self.last_packet(directions).place.time;
        let health = Health { retransmissions: self.retransmissions, zero_windows: 0, last_packet };
        out.gone(self.id, health, now, why);
    }
}
