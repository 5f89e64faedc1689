//! The table of SS7 links, with the associations that each one uses.

use std::collections::BTreeSet;

use super::directions::{Directions, LastPacket, LinkSide};
use super::index::LinkIndex;
use super::link::Ss7Link;
use super::usage::Usage;
use crate::base::Map;
use crate::base::expiry::Sweeps;
use crate::base::limits::{CONNECTIONS, ORDINARY_LINK, QUIET_LINK, SCTP_HISTORY};
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::transport::collector::Collector;
use crate::transport::event::{Ending, LinkEvent, LinkId, Origin, Side};
use crate::transport::node::Node;
use crate::transport::pdu::{DirectionId, Pdu};
use crate::transport::route::{Hop, Names, Relaying, RouteEvent, UnseenAck};
use crate::transport::sctp::{Closing, LostChunks};

#[derive(Default)]
pub struct LinkTable {
    pub directions: Directions,
    links: LinkIndex,
    /// For each node, the far sides of its links to titles. Their answers may come by any route.
    titles_of: Map<Node, BTreeSet<LinkSide>>,
}

/// The link's key, and the side of the calling party.
fn orient(calling: Node, called: Node) -> ([Node; 2], Side) {
    if calling <= called { ([calling, called], Side::A) } else { ([called, calling], Side::B) }
}

impl LinkTable {
    pub fn get(&self, id: LinkId) -> Option<&Ss7Link> {
        self.links.get(id)
    }

    pub fn last_seizure(&self, [one, other]: [Node; 2]) -> Option<Time> {
        self.links.between(&orient(one, other).0)?.usage.last_seizure
    }

    pub fn get_mut(&mut self, id: LinkId) -> Option<&mut Ss7Link> {
        self.links.get_mut(id)
    }

    /// Notes a new message on the link between its parties, which is opened if need be. `note` is then
    /// given that link's usage and its sending side.
    pub fn send<T>(
        &mut self,
        hop: &Hop,
        pdu: &Pdu<'_>,
        out: &mut Collector,
        note: impl FnOnce(&mut Usage, LinkSide, &mut Collector) -> T,
    ) -> T {
        let (nodes, side) = orient(hop.calling, hop.called);
        let is_full = self.links.len() >= CONNECTIONS.max;
        match self.links.between_mut(&nodes) {
            Some(link) if link.takes(pdu, &self.directions) => {
                link.carry(side, pdu, &mut self.directions, out);
                return note(&mut link.usage, LinkSide { link: link.id, side }, out);
            }
            Some(&mut Ss7Link { id, .. }) => self.remove(id, pdu.place.time, Ending::Over, out),
            None if is_full => self.evict(pdu.place.time, out),
            None => {}
        }
        let mut link = Ss7Link::open(nodes, pdu, out);
        let id = link.id;
        if let Some(since) = hop.direction.and_then(|direction| self.directions.get(direction)?.up_since) {
            out.route_event(RouteEvent::Up { link: id, since });
        }
        for side in Side::BOTH.into_iter().filter(|side| nodes[*side].is_title()) {
            self.titles_of.entry(nodes[side.other()]).or_default().insert(LinkSide { link: id, side });
        }
        link.carry(side, pdu, &mut self.directions, out);
        let noted = note(&mut link.usage, LinkSide { link: id, side }, out);
        self.links.insert(link);
        noted
    }

    /// Notes that a copy of `sender`'s message came in this PDU.
    pub fn carry(&mut self, sender: LinkSide, pdu: &Pdu<'_>, out: &mut Collector) {
        if let Some(link) = self.links.get_mut(sender.link) {
            link.carry(sender.side, pdu, &mut self.directions, out);
        }
    }

    pub fn heard_back(&mut self, id: DirectionId, ack: LastPacket, out: &mut Collector) {
        let Some(direction) = self.directions.get_mut(id) else { return };
        direction.last_ack = Some(ack);
        for receiver in direction.unheard.drain(..) {
            if let Some(link) = self.links.get_mut(receiver.link) {
                link.hear(receiver.side, ack, out);
            }
        }
        if !direction.far_end.acknowledges {
            self.directions.learn(id, out, |far_end| far_end.acknowledges = true);
        }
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
        let receivers =
            senders.iter().filter_map(|sender| Some(self.links.get(sender.link)?.nodes[sender.side.other()]));
        let receivers = receivers.collect();
        self.report_gap(senders, receivers, lost, out);
    }

    pub fn lost_between(&self, calling: Node, called: Node, lost: LostChunks, out: &mut Collector) {
        let (nodes, side) = orient(calling, called);
        let sender = self.links.between(&nodes).map(|link| LinkSide { link: link.id, side });
        self.report_gap(sender.into_iter().collect(), BTreeSet::from([called]), lost, out);
    }

    pub fn lost_anywhere(&self, lost: LostChunks, out: &mut Collector) {
        for link in self.links.iter() {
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
            if let Some(link) = self.links.get(sender.link) {
                link.gap(sender.side, lost, out);
            }
        }
    }

    /// Closes the links that have no other association.
    pub fn close(&mut self, closing: Closing, out: &mut Collector) {
        let Closing { outgoing, incoming, is_abort, is_forged, place } = closing;
        let mut closers = BTreeSet::new();
        let mut sent_under = Names::None;
        let mut is_by_relay = false;
        if let Some(id) = outgoing
            && let Some(direction) = self.directions.get_mut(id)
        {
            if !is_forged {
                out.route_event(RouteEvent::ClosedBySender { direction: id, time: place.time });
            }
            direction.is_closed = true;
            sent_under = direction.sent_under;
            closers.extend(&direction.senders);
        }
        if let Some(direction) = incoming.and_then(|id| self.directions.get_mut(id)) {
            direction.is_closed = true;
            is_by_relay = direction.far_end.relaying == Relaying::Seen;
            closers.extend(direction.senders.iter().map(|sender| sender.other()));
        }
        for closer in closers {
            let Some(link) = self.links.get_mut(closer.link) else { continue };
            if link.closed.is_some() || link.directions.iter().any(|id| self.directions.is_open(*id)) {
                continue;
            }
            link.closed = Some(place.time);
            let party = link.nodes[closer.side];
            // An end that sends under another name is a transfer point. So may any end be that a title names.
            let is_by_party = !is_by_relay && !party.is_title() && sent_under.has_none_but(party);
            let event = match (is_by_party && !is_forged, is_abort) {
                (false, _) => LinkEvent::NetworkReset,
                (true, true) => LinkEvent::Reset,
                (true, false) => LinkEvent::Fin,
            };
            out.link_event(Origin { link: link.id, side: closer.side, place }, event);
        }
    }

    /// Ends the longest idle half. MAP addresses an HLR by a subscriber's number, which makes a link for
    /// each subscriber, so those that serve no call go first.
    fn evict(&mut self, now: Time, out: &mut Collector) {
        out.notices.reached(&CONNECTIONS);
        let mut links: Vec<_> = self.links.iter().collect();
        links.sort_by_cached_key(|link| {
            (link.usage.may_serve_calls, link.last_packet(&self.directions).place.time)
        });
        let idle: Vec<_> = links[..links.len() / 2].iter().map(|link| link.id).collect();
        for id in idle {
            self.remove(id, now, Ending::Evicted, out);
        }
    }

    /// A link's age is that of its last message, since its associations may serve others for ever.
    pub fn sweep(&mut self, sweeps: &Sweeps, now: Time, out: &mut Collector) {
        let [ordinary, quiet] = [&ORDINARY_LINK, &QUIET_LINK].map(|lifetime| sweeps.cutoff(lifetime));
        let has_expired = |link: &&Ss7Link| {
            link.last_message.place.time < if link.usage.may_serve_calls { quiet } else { ordinary }
        };
        for id in self.links.iter().filter(has_expired).map(|link| link.id).collect::<Vec<_>>() {
            self.remove(id, now, Ending::Over, out);
        }
        let in_use = self.links.iter().flat_map(|link| &link.directions).copied().collect();
        self.directions.forget_closed(sweeps.cutoff(&SCTP_HISTORY), &in_use, out);
    }

    fn remove(&mut self, id: LinkId, now: Time, why: Ending, out: &mut Collector) {
        let Some(link) = self.links.remove(id) else { return };
        link.end(&self.directions, now, why, out);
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
        for link in self.links.iter() {
            let last = link.last_packet(&self.directions);
            if last.tap == tap {
                let place = Place { time, ..last.place };
                out.link_event(Origin { link: link.id, side: Side::A, place }, LinkEvent::CaptureEnded);
            }
        }
    }

    pub fn finish(self, now: Time, out: &mut Collector) {
        for link in self.links.iter() {
            link.end(&self.directions, now, Ending::Over, out);
        }
    }
}
