//! The table of SS7 links, with the associations that each one uses.

use std::collections::{BTreeMap, BTreeSet};

use super::copies::FAILOVER_TIME;
use super::directions::{Directions, LastPacket, LinkSide};
use super::link::Ss7Link;
use crate::base::Map;
use crate::base::limits::CONNECTIONS;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::transport::collector::Collector;
use crate::transport::event::{Ending, LinkEvent, LinkId, Origin, Side};
use crate::transport::node::Node;
use crate::transport::pdu::{DirectionId, Pdu};
use crate::transport::route::{Hop, Names, RouteEvent, UnseenAck};
use crate::transport::sctp::{Closing, LostChunks};

#[derive(Default)]
pub struct LinkTable {
    pub directions: Directions,
    links: BTreeMap<LinkId, Ss7Link>,
    /// The lower node first.
    by_nodes: Map<[Node; 2], LinkId>,
    /// For each node, the far sides of its links to titles. Their answers may come by any route.
    titles_of: Map<Node, BTreeSet<LinkSide>>,
}

/// The link's key, and the side of the calling party.
fn orient(calling: Node, called: Node) -> ([Node; 2], Side) {
    if calling <= called { ([calling, called], Side::A) } else { ([called, calling], Side::B) }
}

impl LinkTable {
    pub fn has(&self, id: LinkId) -> bool {
        self.links.contains_key(&id)
    }

    pub fn get_mut(&mut self, id: LinkId) -> Option<&mut Ss7Link> {
        self.links.get_mut(&id)
    }

    /// The sender of a new message, on a link that is opened if need be.
    pub fn sender(&mut self, hop: &Hop, pdu: &Pdu<'_>, out: &mut Collector) -> LinkSide {
        let (nodes, side) = orient(hop.calling, hop.called);
        match self.by_nodes.get(&nodes).and_then(|id| self.links.get(id)) {
            Some(link) if self.takes(link, pdu) => {
                return LinkSide { link: link.id, side };
            }
            Some(closed) => self.remove(closed.id, pdu.place.time, Ending::Over, out),
            None if self.links.len() >= CONNECTIONS.max => self.evict(pdu.place.time, out),
            None => {}
        }
        let link = Ss7Link::open(nodes, pdu, out);
        let id = link.id;
        if let Some(since) = hop.direction.and_then(|direction| self.directions.get(direction)?.up_since) {
            out.route_event(RouteEvent::Up { link: id, since });
        }
        for side in Side::BOTH.into_iter().filter(|side| matches!(nodes[*side], Node::Title(_))) {
            self.titles_of.entry(nodes[side.other()]).or_default().insert(LinkSide { link: id, side });
        }
        self.by_nodes.insert(nodes, id);
        self.links.insert(id, link);
        LinkSide { link: id, side }
    }

    /// A closed link still takes what was queued on its association, and what a standby soon carries.
    fn takes(&self, link: &Ss7Link, pdu: &Pdu<'_>) -> bool {
        let Some(closed) = link.closed else { return true };
        let Some(direction) = pdu.path.and_then(|path| self.directions.get(path.direction)) else {
            return false;
        };
        let was_standing_by = direction.up_since.is_none_or(|since| since < closed);
        direction.is_closed || was_standing_by && pdu.place.time - closed <= FAILOVER_TIME
    }

    /// Notes that `sender`'s message came in this PDU.
    pub fn carry(&mut self, sender: LinkSide, pdu: &Pdu<'_>, out: &mut Collector) {
        let Some(link) = self.links.get_mut(&sender.link) else { return };
        link.hear(sender.side, LastPacket { place: pdu.place, tap: pdu.tap }, out);
        let Some(id) = pdu.path.map(|path| path.direction) else { return };
        let Some(direction) = self.directions.get_mut(id) else { return };
        if !direction.is_closed && link.closed.take().is_some() {
            out.route_event(RouteEvent::FailedOver(link.id));
        }
        if direction.senders.insert(sender) {
            direction.unheard.push(sender.other());
            link.directions.retain(|other| *other != id && self.directions.is_open(*other));
            link.directions.push(id);
        }
    }

    pub fn heard_back(&mut self, id: DirectionId, ack: LastPacket, out: &mut Collector) {
        let Some(direction) = self.directions.get_mut(id) else { return };
        direction.last_ack = Some(ack);
        for receiver in direction.unheard.drain(..) {
            if let Some(link) = self.links.get_mut(&receiver.link) {
                link.hear(receiver.side, ack, out);
            }
        }
        self.directions.learn(id, out, |far_end| far_end.acknowledges = true);
    }

    /// After a handshake, SCTP knows the first TSN and so reports a loss itself.
    pub fn acked_unseen(&self, direction: DirectionId, tsn: u32, time: Time, out: &mut Collector) {
        if self.directions.get(direction).is_some_and(|known| !known.far_end.shook_hands) {
            out.route_event(RouteEvent::AckedUnseen { direction, ack: UnseenAck { tsn, time } });
        }
    }

    /// The chunks may have belonged to any link that uses their association.
    pub fn lost_on(&self, direction: DirectionId, lost: LostChunks, out: &mut Collector) {
        // Nothing of it could be read, so it may carry anything.
        if self.directions.get(direction).is_none() {
            return self.lost_anywhere(lost, out);
        }
        let senders = self.directions.users(direction);
        let receivers = senders
            .iter()
            .filter_map(|sender| Some(self.links.get(&sender.link)?.nodes[sender.side.other()]));
        let receivers = receivers.collect();
        self.report_gap(senders, receivers, lost, out);
    }

    pub fn lost_between(&self, calling: Node, called: Node, lost: LostChunks, out: &mut Collector) {
        let (nodes, side) = orient(calling, called);
        let sender = self.by_nodes.get(&nodes).map(|&link| LinkSide { link, side });
        self.report_gap(sender.into_iter().collect(), BTreeSet::from([called]), lost, out);
    }

    pub fn lost_anywhere(&self, lost: LostChunks, out: &mut Collector) {
        for link in self.links.values() {
            for side in Side::BOTH {
                link.gap(side, lost, out);
            }
        }
    }

    fn report_gap(
        &self,
        mut senders: BTreeSet<LinkSide>,
        receivers: BTreeSet<Node>,
        lost: LostChunks,
        out: &mut Collector,
    ) {
        senders.extend(receivers.iter().filter_map(|receiver| self.titles_of.get(receiver)).flatten());
        for sender in senders {
            if let Some(link) = self.links.get(&sender.link) {
                link.gap(sender.side, lost, out);
            }
        }
    }

    /// Closes the links that have no other association.
    pub fn close(&mut self, closing: Closing, out: &mut Collector) {
        let Closing { outgoing, incoming, is_abort, is_forged, place } = closing;
        let mut closers = BTreeSet::new();
        let mut sent_under = Names::None;
        if let Some(id) = outgoing
            && let Some(direction) = self.directions.get_mut(id)
        {
            out.route_event(RouteEvent::ClosedBySender { direction: id, time: place.time });
            direction.is_closed = true;
            sent_under = direction.sent_under;
            closers.extend(&direction.senders);
        }
        if let Some(direction) = incoming.and_then(|id| self.directions.get_mut(id)) {
            direction.is_closed = true;
            closers.extend(direction.senders.iter().map(|sender| sender.other()));
        }
        for closer in closers {
            let Some(link) = self.links.get_mut(&closer.link) else { continue };
            if link.closed.is_some() || link.directions.iter().any(|id| self.directions.is_open(*id)) {
                continue;
            }
            link.closed = Some(place.time);
            let party = link.nodes[closer.side];
            // An end that sends under another name is a transfer point. So may any end be that a title names.
            let is_by_party = !matches!(party, Node::Title(_)) && sent_under.has_none_but(party);
            let event = match (is_by_party && !is_forged, is_abort) {
                (false, _) => LinkEvent::NetworkReset,
                (true, true) => LinkEvent::Reset,
                (true, false) => LinkEvent::Fin,
            };
            out.link_event(Origin { link: link.id, side: closer.side, place }, event);
        }
    }

    /// Ends the longest idle half.
    fn evict(&mut self, now: Time, out: &mut Collector) {
        out.notices.reached(&CONNECTIONS);
        let mut ids: Vec<_> = self.links.keys().copied().collect();
        ids.sort_by_cached_key(|id| self.links[id].last_packet(&self.directions).place.time);
        for &id in &ids[..ids.len() / 2] {
            self.remove(id, now, Ending::Evicted, out);
        }
    }

    fn remove(&mut self, id: LinkId, now: Time, why: Ending, out: &mut Collector) {
        let Some(link) = self.links.remove(&id) else { return };
        link.end(&self.directions, now, why, out);
        self.by_nodes.remove(&link.nodes);
        for side in Side::BOTH {
            let own = LinkSide { link: id, side };
            for &direction in &link.directions {
                if let Some(direction) = self.directions.get_mut(direction) {
                    direction.senders.remove(&own);
                    direction.unheard.retain(|receiver| *receiver != own);
                }
            }
            let peer = link.nodes[side.other()];
            if self.titles_of.get_mut(&peer).is_some_and(|titles| titles.remove(&own) && titles.is_empty()) {
                self.titles_of.remove(&peer);
            }
        }
    }

    pub fn tap_ended(&self, tap: Tap, time: Time, out: &mut Collector) {
        if !self.links.is_empty() {
            out.route_event(RouteEvent::TapEnded { tap, time });
        }
        for link in self.links.values() {
            let last = link.last_packet(&self.directions);
            if last.tap == tap {
                let place = Place { time, ..last.place };
                out.link_event(Origin { link: link.id, side: Side::A, place }, LinkEvent::CaptureEnded);
            }
        }
    }

    pub fn finish(self, now: Time, out: &mut Collector) {
        for link in self.links.values() {
            link.end(&self.directions, now, Ending::Over, out);
        }
    }
}
