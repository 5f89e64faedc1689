//! One SS7 link: all that passes between two SCCP parties, whichever association or frame carries it.

use super::copies::FAILOVER_TIME;
use super::directions::{Directions, LastPacket, LinkSide, RecordNumber};
use super::usage::Usage;
use crate::base::time::Time;
use crate::transport::collector::Collector;
use crate::transport::event::{Ending, Health, LinkEvent, LinkId, Medium, Missing, Opening, Origin, Side};
use crate::transport::node::{End, Node};
use crate::transport::pdu::{DirectionId, Pdu};
use crate::transport::route::RouteEvent;
use crate::transport::sctp::LostChunks;

pub struct Ss7Link {
    pub id: LinkId,
    /// By [`Side`].
    pub nodes: [Node; 2],
    pub retransmissions: u64,
    pub usage: Usage,
    pub closed: Option<Time>,
    /// Those that have carried it, less the closed ones that another has replaced.
    pub directions: Vec<DirectionId>,
    pub last_message: LastPacket,
    heard: [bool; 2],
    /// The direction that each side used last, which therefore lists it as a sender.
    /// Searching that list for each message took 3% of the processor time of `stats` on 4,000 links.
    last_used: [Option<RecordNumber>; 2],
}

impl Ss7Link {
    pub fn open(nodes: [Node; 2], first: &Pdu<'_>, out: &mut Collector) -> Self {
        let id = out.open(|id| Opening {
            id,
            medium: Medium::Ss7,
            format: Default::default(),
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
            usage: Usage::default(),
            closed: None,
            directions: Vec::new(),
            last_message: LastPacket { place: first.place, tap: first.tap },
            heard: [false; 2],
            last_used: [None; 2],
        }
    }

    /// A closed link still takes what was queued on its association, and what a standby soon carries.
    pub fn takes(&self, pdu: &Pdu<'_>, directions: &Directions) -> bool {
        let Some(closed) = self.closed else { return true };
        let Some(direction) = pdu.path.and_then(|path| directions.get(path.direction)) else {
            return false;
        };
        let was_standing_by = direction.up_since.is_none_or(|since| since < closed);
        direction.is_closed || was_standing_by && pdu.place.time - closed <= FAILOVER_TIME
    }

    /// Notes that a message from `side` came in this PDU.
    pub fn carry(&mut self, side: Side, pdu: &Pdu<'_>, directions: &mut Directions, out: &mut Collector) {
        self.hear(side, LastPacket { place: pdu.place, tap: pdu.tap }, out);
        let Some(id) = pdu.path.map(|path| path.direction) else { return };
        let Some(direction) = directions.get_mut(id) else { return };
        if !direction.is_closed && self.closed.take().is_some() {
            out.route_event(RouteEvent::FailedOver(self.id));
        }
        let sender = LinkSide { link: self.id, side };
        let has_changed = self.last_used[side].replace(direction.record) != Some(direction.record);
        if has_changed && direction.senders.insert(sender) {
            direction.unheard.push(sender.other());
            self.directions.retain(|other| *other != id && directions.is_open(*other));
            self.directions.push(id);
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
