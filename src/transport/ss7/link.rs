//! One SS7 link: all that passes between two nodes, whichever association or frame carries it.

use std::collections::VecDeque;

use crate::base::time::{Elapsed, Time};
use crate::capture::{Place, Tap};
use crate::transport::collector::Collector;
use crate::transport::event::{Health, LinkEvent, LinkId, Medium, Missing, Opening, Origin, Side};
use crate::transport::node::{End, Node};
use crate::transport::pdu::{DirectionId, Pdu};
use crate::transport::sctp::LostChunks;

/// The same message on another association this soon is its next hop through a transfer point.
const RELAY_TIME: Elapsed = Elapsed::seconds(1);
const REMEMBERED_MESSAGES: usize = 32;

/// An SCTP direction that one side has sent on.
#[derive(Clone, Copy, PartialEq)]
struct DirectionUse {
    direction: DirectionId,
    side: Side,
}

pub struct RecentMessage {
    pub hash: u64,
    /// Absent for an MTP frame.
    pub direction: Option<DirectionId>,
    pub time: Time,
}

impl RecentMessage {
    fn is_relay_of(&self, earlier: &Self) -> bool {
        let is_same_hop = self.direction.is_some() && self.direction == earlier.direction;
        self.hash == earlier.hash && !is_same_hop && (self.time - earlier.time).abs() < RELAY_TIME
    }
}

pub struct Ss7Link {
    pub id: LinkId,
    pub tap: Tap,
    pub last: Place,
    pub health: Health,
    heard: [bool; 2],
    uses: Vec<DirectionUse>,
    /// The latest first.
    recent: VecDeque<RecentMessage>,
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
            tap: first.tap,
            last: first.place,
            health: Health::default(),
            heard: [false; 2],
            uses: Vec::new(),
            recent: VecDeque::new(),
        }
    }

    pub fn hear(&mut self, side: Side, place: Place, tap: Tap, out: &mut Collector) -> Origin {
        self.last = place;
        self.tap = tap;
        self.health.last_packet = place.time;
        let origin = Origin { link: self.id, side, place };
        if !self.heard[side] {
            self.heard[side] = true;
            out.link_event(origin, LinkEvent::Heard);
        }
        origin
    }

    pub fn note_use(&mut self, direction: DirectionId, side: Side) {
        if !self.has_used(direction, side) {
            self.uses.push(DirectionUse { direction, side });
        }
    }

    pub fn has_used(&self, direction: DirectionId, side: Side) -> bool {
        self.uses.contains(&DirectionUse { direction, side })
    }

    /// The side that first sent on `direction`.
    pub fn sender_on(&self, direction: DirectionId) -> Option<Side> {
        self.uses.iter().find(|used| used.direction == direction).map(|used| used.side)
    }

    /// Remembers the message, unless it is an earlier one on its next hop.
    pub fn admit(&mut self, message: RecentMessage) -> bool {
        if self.recent.iter().any(|earlier| message.is_relay_of(earlier)) {
            return false;
        }
        self.recent.truncate(REMEMBERED_MESSAGES);
        self.recent.push_front(message);
        true
    }

    pub fn gap(&self, side: Side, lost: LostChunks, out: &mut Collector) {
        let gap = LinkEvent::Gap { missing: Missing::Chunks(lost.count), since: lost.since };
        out.link_event(Origin { link: self.id, side, place: lost.place }, gap);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seen(direction: Option<usize>, millis: i64) -> RecentMessage {
        RecentMessage {
            hash: 7,
            direction: direction.map(DirectionId),
            time: Time::default() + Elapsed::millis(millis),
        }
    }

    #[test]
    fn a_relay_is_prompt_and_on_another_hop() {
        assert!(seen(Some(2), 5).is_relay_of(&seen(Some(1), 0)));
        assert!(seen(None, 5).is_relay_of(&seen(None, 0)));
        assert!(!seen(Some(1), 5).is_relay_of(&seen(Some(1), 0)));
        assert!(!seen(Some(2), 1000).is_relay_of(&seen(Some(1), 0)));
    }
}
