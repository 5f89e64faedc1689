//! What SS7 knows of each direction of an association, so that no SCTP event needs a search of the links.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::limits::CONNECTIONS;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::transport::collector::Collector;
use crate::transport::event::{LinkId, MessageNumber, Side};
use crate::transport::node::Node;
use crate::transport::pdu::{DirectionId, SctpPath};
use crate::transport::route::{FarEnd, Hop, Names, Relaying, RouteEvent};

/// One side of one link.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LinkSide {
    pub link: LinkId,
    pub side: Side,
}

impl LinkSide {
    pub fn other(self) -> Self {
        Self { side: self.side.other(), ..self }
    }
}

#[derive(Clone, Copy)]
pub struct LastPacket {
    pub place: Place,
    pub tap: Tap,
}

/// Unlike its ID, this changes when a direction is forgotten and then seen again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RecordNumber(u32);

pub struct Direction {
    pub record: RecordNumber,
    pub reverse: Option<DirectionId>,
    /// Its first data, if the capture has the handshake.
    pub up_since: Option<Time>,
    pub is_closed: bool,
    pub senders: BTreeSet<LinkSide>,
    /// The receivers that have not sent an acknowledgement since their link first used it.
    pub unheard: Vec<LinkSide>,
    pub last_ack: Option<LastPacket>,
    pub highest_acked: Option<MessageNumber>,
    /// The OPCs of its messages.
    pub sent_under: Names,
    pub far_end: FarEnd,
    last_data: Time,
}

#[derive(Default)]
pub struct Directions {
    by_id: BTreeMap<DirectionId, Direction>,
    records: u32,
}

impl Directions {
    pub fn get(&self, id: DirectionId) -> Option<&Direction> {
        self.by_id.get(&id)
    }

    pub fn get_mut(&mut self, id: DirectionId) -> Option<&mut Direction> {
        self.by_id.get_mut(&id)
    }

    /// Takes note of any PDU, whether or not it holds a message of ours.
    pub fn note_data(&mut self, path: SctpPath, now: Time, out: &mut Collector) {
        let direction = self.entry(path.direction, now, out);
        direction.last_data = now;
        let new_reverse = path.reverse.filter(|reverse| direction.reverse != Some(*reverse));
        if path.from_start && direction.up_since.is_none() {
            direction.up_since = Some(now);
            self.learn(path.direction, out, |far_end| far_end.shook_hands = true);
        }
        if let Some(reverse) = new_reverse {
            self.oppose([path.direction, reverse], now, out);
        }
    }

    /// Notes that the two are one association's.
    pub fn oppose(&mut self, [one, other]: [DirectionId; 2], now: Time, out: &mut Collector) {
        self.point_back(one, other, now, out);
        self.point_back(other, one, now, out);
    }

    fn point_back(&mut self, id: DirectionId, reverse: DirectionId, now: Time, out: &mut Collector) {
        if self.entry(id, now, out).reverse.replace(reverse) != Some(reverse) {
            let sent_under = self.get(reverse).map_or(Names::None, |reverse| reverse.sent_under);
            self.learn(id, out, |far_end| far_end.sent_under = sent_under);
        }
    }

    pub fn note_origin(&mut self, id: DirectionId, origin: Node, out: &mut Collector) {
        let Some(direction) = self.get_mut(id) else { return };
        if direction.sent_under.may_include(&origin) {
            return;
        }
        let sent_under = direction.sent_under.with(origin);
        direction.sent_under = sent_under;
        if let Some(reverse) = direction.reverse {
            self.learn(reverse, out, |far_end| far_end.sent_under = sent_under);
        }
    }

    /// Takes two hops of one message, in any order.
    pub fn note_relaying(&mut self, [one, other]: [Hop; 2], out: &mut Collector) {
        for (hop, next) in [(one, other), (other, one)] {
            if hop.is_before(&next) {
                let back_to_relay = next.direction.and_then(|id| self.get(id)?.reverse);
                self.raise_relaying(hop.direction, Relaying::Seen, out);
                self.raise_relaying(back_to_relay, Relaying::Seen, out);
            } else if !next.is_before(&hop) && !hop.shares_an_end_with(&next) {
                self.raise_relaying(hop.direction, Relaying::Possible, out);
            }
        }
    }

    fn raise_relaying(&mut self, id: Option<DirectionId>, relaying: Relaying, out: &mut Collector) {
        if let Some(id) = id {
            self.learn(id, out, |far_end| far_end.relaying = far_end.relaying.max(relaying));
        }
    }

    /// Reports what is new about the direction's far end.
    pub fn learn(&mut self, id: DirectionId, out: &mut Collector, change: impl FnOnce(&mut FarEnd)) {
        let Some(direction) = self.get_mut(id) else { return };
        let before = direction.far_end;
        change(&mut direction.far_end);
        if direction.far_end != before {
            out.route_event(RouteEvent::FarEnd(id, direction.far_end));
        }
    }

    /// The sides of links that send on this direction, or that would answer on it.
    pub fn users(&self, id: DirectionId) -> BTreeSet<LinkSide> {
        let Some(direction) = self.get(id) else { return BTreeSet::new() };
        let reverse = direction.reverse.and_then(|reverse| self.get(reverse));
        let answerers = reverse.into_iter().flat_map(|reverse| &reverse.senders).map(|sender| sender.other());
        direction.senders.iter().copied().chain(answerers).collect()
    }

    pub fn is_open(&self, id: DirectionId) -> bool {
        self.get(id).is_some_and(|direction| !direction.is_closed)
    }

    fn entry(&mut self, id: DirectionId, now: Time, out: &mut Collector) -> &mut Direction {
        // An association has two directions.
        if self.by_id.len() >= 2 * CONNECTIONS.max && !self.by_id.contains_key(&id) {
            self.evict(out);
        }
        self.by_id.entry(id).or_insert_with(|| {
            self.records = self.records.wrapping_add(1);
            Direction {
                record: RecordNumber(self.records),
                reverse: None,
                up_since: None,
                is_closed: false,
                senders: BTreeSet::new(),
                unheard: Vec::new(),
                last_ack: None,
                highest_acked: None,
                sent_under: Names::None,
                far_end: FarEnd::default(),
                last_data: now,
            }
        })
    }

    /// Those that have had no data since `cutoff`, and are not the last that some link has used.
    pub fn forget_closed(&mut self, cutoff: Time, in_use: &BTreeSet<DirectionId>, out: &mut Collector) {
        let has_expired = |id: &DirectionId, direction: &mut Direction| {
            direction.is_closed && direction.last_data < cutoff && !in_use.contains(id)
        };
        for (id, _) in self.by_id.extract_if(.., has_expired) {
            out.route_event(RouteEvent::Forgotten(id));
        }
    }

    /// Forgets the longest idle half.
    fn evict(&mut self, out: &mut Collector) {
        let mut times: Vec<_> = self.by_id.values().map(|direction| direction.last_data).collect();
        let (_, &mut median, _) = times.select_nth_unstable(self.by_id.len() / 2);
        for (id, direction) in self.by_id.extract_if(.., |_, direction| direction.last_data <= median) {
            if !direction.is_closed {
                out.notices.reached(&CONNECTIONS);
            }
            out.route_event(RouteEvent::Forgotten(id));
        }
    }
}
