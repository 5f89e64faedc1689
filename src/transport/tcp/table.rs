//! The table of TCP flows: finds each segment's connection, and begins and ends connections.

use std::net::SocketAddr;

use super::connection::{Connection, Membership};
use super::flow::Flows;
use super::framing::Framing;
use super::key::FlowKey;
use super::pairs::{ClientAndListener, Pairs};
use super::probe::{Probes, Recognition};
use super::translation::{Alias, FlowSide, LatestData};
use crate::base::Map;
use crate::base::expiry::{Expiring, Sweeps};
use crate::base::limits::{
    CONNECTIONS, FLOWS, LATEST_SEGMENTS, QUIET_LINK, RENUMBERINGS, SUPERSEDED_LINK, TCP_PAIRS,
};
use crate::base::time::{Elapsed, Time};
use crate::capture::{Place, Tap};
use crate::net::{Packet, Segment, Skip};
use crate::transport::collector::Collector;
use crate::transport::encrypted;
use crate::transport::event::{Ending, Medium, MessageNumber, Opening, Side};

/// A closed connection stays this long, to absorb copies of its packets.
const LINGER: Elapsed = Elapsed::seconds(120);

/// Where a segment of no known connection comes from.
#[derive(Clone, Copy)]
struct SegmentContext {
    key: FlowKey,
    side: Side,
    place: Place,
    tap: Tap,
    source: SocketAddr,
    destination: SocketAddr,
    /// One of its ports was named as E2.
    forced: bool,
}

#[derive(Default)]
pub struct TcpTable {
    connections: Map<FlowKey, Box<Connection>>,
    /// Connections that await something or have closed; only these need the clock.
    pending: Vec<FlowKey>,
    /// Each lasts as long as its connection.
    aliases: Map<FlowKey, Alias>,
    /// By [`Framing`], so that busy Diameter does not displace what E2 has sent.
    latest: [LatestData; Framing::ALL.len()],
    flows: Flows,
    probes: Probes,
    pairs: Pairs,
    /// Which sides were heard on each connection that expired unclosed. If it is half open and one end
    /// speaks again, the other's silence is still known to be no fault of the capture.
    expired: Expiring<FlowKey, [bool; 2]>,
}

impl TcpTable {
    #[inline]
    pub fn segment(
        &mut self,
        packet: &Packet<'_>,
        segment: &Segment<'_>,
        place: Place,
        tap: Tap,
        out: &mut Collector,
    ) -> Result<(), Skip> {
        let (key, side) = FlowKey::of(packet, segment);
        let mut sender = FlowSide { key, side };
        if let Some(alias) = self.aliases.get(&key) {
            sender = FlowSide { key: alias.key, side: alias.side(side) };
        }
        if let Some(connection) = self.connections.get_mut(&sender.key) {
            match connection.membership(sender.side, segment, place.time) {
                Membership::Belongs => {
                    let segment = &segment.verified(packet);
                    let latest = &mut self.latest[connection.framing as usize];
                    if connection.data_segments == 0 {
                        connection.may_be_translated = latest.may_have_forgotten(segment, place.time);
                    }
                    if let Some(original) = latest.original_of(sender, segment, place.time) {
                        sender = self.merge(sender, original, place.time, out);
                        self.deliver(sender, segment, place, tap, out);
                        return Ok(());
                    }
                    connection.tap = tap;
                    connection.segment(sender.side, segment, place, out);
                    connection.enlist(sender.key, &mut self.pending);
                    return Ok(());
                }
                Membership::Stranger => return Err(Skip::OutOfWindow),
                Membership::FurtherNumbering => {
                    out.notices.reached(&RENUMBERINGS);
                    return Err(Skip::OutOfWindow);
                }
                Membership::Successor if sender.key != key => {
                    connection.aliases.retain(|alias| *alias != key);
                    self.aliases.remove(&key);
                }
                Membership::Successor => self.retire(&key, place.time, Ending::Replaced, out),
            }
        }
        let [source, destination] = segment.ends(packet);
        let forced = out.options.ports.iter().any(|port| [source.port(), destination.port()].contains(port));
        let context = SegmentContext { key, side, place, tap, source, destination, forced };
        if let Recognition::Link(framing) = self.unrecognised(context, segment, out)? {
            self.recognised(context, framing, &segment.verified(packet), out);
        }
        Ok(())
    }

    pub(super) fn follows(&self, key: &FlowKey) -> bool {
        self.connections.contains_key(key) || self.aliases.contains_key(key)
    }

    /// The data of each segment that is held until the flow is decided.
    pub(super) fn undecided(&self, key: &FlowKey) -> impl Iterator<Item = &[u8]> {
        self.probes.held(key).iter().map(|stored| &stored.payload[..])
    }

    pub(super) fn fresh_starts(&self, key: &FlowKey) -> Option<[u32; 2]> {
        self.flows.fresh_starts(key)
    }

    fn deliver(
        &mut self,
        sender: FlowSide,
        segment: &Segment<'_>,
        place: Place,
        tap: Tap,
        out: &mut Collector,
    ) {
        if let Some(connection) = self.connections.get_mut(&sender.key) {
            connection.tap = tap;
            connection.segment(sender.side, segment, place, out);
            connection.enlist(sender.key, &mut self.pending);
        }
    }

    /// Two links have carried one packet. If that is all the data of either, it is only a view of
    /// the other, and ends. Gives the link on which the later copy is to be read.
    fn merge(&mut self, copy: FlowSide, original: FlowSide, now: Time, out: &mut Collector) -> FlowSide {
        let data_segments = |flow: FlowSide| self.connections.get(&flow.key).map(|c| c.data_segments);
        let (view, kept) = match (data_segments(copy), data_segments(original)) {
            (Some(0), Some(_)) => (copy, original),
            (_, Some(1)) => (original, copy),
            _ => {
                // Only now is it seen that a forgotten segment mattered.
                let is_doubted =
                    |flow: FlowSide| self.connections.get(&flow.key).is_some_and(|c| c.may_be_translated);
                if is_doubted(copy) || is_doubted(original) {
                    out.notices.reached(&LATEST_SEGMENTS);
                }
                return copy;
            }
        };
        self.retire(&view.key, now, Ending::Merged, out);
        self.add_alias(view, kept, out);
        kept
    }

    /// False if the original's connection is gone, or can take no more.
    fn add_alias(&mut self, copy: FlowSide, original: FlowSide, out: &Collector) -> bool {
        let Some(connection) = self.connections.get_mut(&original.key) else { return false };
        if self.aliases.len() >= FLOWS.max {
            out.notices.reached(&FLOWS);
            return false;
        }
        connection.aliases.push(copy.key);
        self.aliases.insert(copy.key, Alias::new(copy, original));
        true
    }

    fn unrecognised(
        &mut self,
        context: SegmentContext,
        segment: &Segment<'_>,
        out: &mut Collector,
    ) -> Result<Recognition, Skip> {
        let SegmentContext { key, side, place, source, destination, forced, .. } = context;
        let from_client = ClientAndListener::new(source, destination);
        let from_listener = ClientAndListener::new(destination, source);
        let flow = self.flows.entry(key, place, &out.notices);
        if flow.is_leftover(segment) {
            return Err(Skip::OutOfWindow);
        }
        flow.handshake(side, segment, place);
        let is_accepted = segment.ack.is_some() && flow.opener.is_some();
        let mut is_link = forced && (is_accepted || segment.length() > 0);
        if segment.syn && segment.ack.is_some() {
            is_link |= self.pairs.hear(from_listener, place.time);
        } else if segment.syn && (self.pairs.hear(from_client, place.time) || forced) {
            out.attempt(from_client.attempt(place, 0));
            if segment.length() == 0 {
                flow.uncount();
                return Ok(Recognition::Undecided);
            }
        } else if segment.rst {
            if !flow.refuse(side) {
                return Err(Skip::OtherTcp);
            }
            return self.refused(from_listener, context, out).map(|()| Recognition::Undecided);
        }
        if is_link {
            return Ok(Recognition::Link(Framing::AnsiTcap));
        }
        if let link @ Recognition::Link(_) =
            self.probes.examine(key, flow, side, segment, place, &out.notices)
        {
            return Ok(link);
        }
        let listener_port = match flow.opener {
            Some(opener) if opener == side => destination.port(),
            Some(_) => source.port(),
            None => source.port().min(destination.port()),
        };
        flow.is_encrypted |= encrypted::is_tls_diameter(listener_port, segment.payload);
        if flow.is_encrypted {
            flow.has_data = true;
            return Err(encrypted::pass_over(out));
        }
        if segment.length() > 0 && !flow.has_data {
            flow.has_data = true;
            *out.census.other_ports.entry(source.port().min(destination.port())).or_default() += 1;
        }
        Err(Skip::OtherTcp)
    }

    fn refused(
        &mut self,
        pair: ClientAndListener,
        context: SegmentContext,
        out: &mut Collector,
    ) -> Result<(), Skip> {
        if self.pairs.hear(pair, context.place.time) || context.forced {
            out.attempt(pair.attempt(context.place, 1));
            return Ok(());
        }
        self.pairs.hold_refusal(pair, context.place, &out.notices);
        Err(Skip::OtherTcp)
    }

    fn recognised(
        &mut self,
        context: SegmentContext,
        framing: Framing,
        segment: &Segment<'_>,
        out: &mut Collector,
    ) {
        let SegmentContext { key, side, place, tap, source, destination, forced } = context;
        let mut flow = self.flows.take(&key);
        if let Some(bound) = flow.outgrew_probe {
            out.notices.reached(bound.limit());
        }
        if let Some(heard) = self.expired.remove(&key).filter(|_| flow.opener.is_none()) {
            flow.heard = Side::BOTH.map(|side| flow.heard[side] || heard[side]);
        }
        out.census.unskip(Skip::OtherTcp, flow.harmless_packets());
        if flow.has_data {
            out.census.uncount_other_flow(source.port().min(destination.port()));
        }
        let sender = FlowSide { key, side };
        let latest = &mut self.latest[framing as usize];
        let may_be_translated = latest.may_have_forgotten(segment, place.time);
        if let Some(original) = latest.original_of(sender, segment, place.time)
            && self.add_alias(sender, original, out)
        {
            self.probes.take(&key);
            return self.deliver(original, segment, place, tap, out);
        }
        if self.connections.len() >= CONNECTIONS.max {
            self.evict(place.time, out);
        }
        let ends = if side == Side::A { [source, destination] } else { [destination, source] };
        // Without the handshake, either end may be the client.
        for client in Side::BOTH.into_iter().filter(|side| flow.opener.is_none_or(|opener| opener == *side)) {
            let pair = ClientAndListener::new(ends[client], ends[client.other()]);
            let refused = self.pairs.take_refusals(pair);
            // Attempts are E2's alone. Each connection of Diameter is known by its own content.
            if framing == Framing::AnsiTcap {
                self.pairs.add(pair, place.time, &out.notices);
                if let Some(attempt) = refused {
                    out.attempt(attempt);
                }
            }
        }
        let link = out.open(|id| Opening {
            id,
            medium: Medium::Tcp,
            format: framing.format(),
            ends: ends.map(Into::into),
            first: flow.first,
            opener: flow.opener,
            from_start: flow.starts.iter().all(Option::is_some) && !flow.passed_over,
            heard: flow.heard,
            forced,
        });
        let mut connection = Box::new(Connection::new(link, framing, ends, &flow, tap));
        connection.may_be_translated = may_be_translated;
        for stored in self.probes.take(&key) {
            connection.replay(stored.side, &stored.segment(), stored.place, out);
        }
        connection.replay(side, segment, place, out);
        connection.enlist(key, &mut self.pending);
        self.connections.insert(key, connection);
    }

    /// The keys of the connections that `choose` picks, in link order.
    fn keys(&self, choose: impl Fn(&Connection) -> bool) -> Vec<FlowKey> {
        let chosen = self.connections.iter().filter(|(_, connection)| choose(connection));
        let mut keys: Vec<_> = chosen.map(|(key, connection)| (connection.link, *key)).collect();
        keys.sort_unstable_by_key(|(link, _)| *link);
        keys.into_iter().map(|(_, key)| key).collect()
    }

    /// Ends the longest idle half. Closed ones go first and E2's last, and only the loss of an open one is
    /// reported.
    fn evict(&mut self, now: Time, out: &mut Collector) {
        let mut keys = self.keys(|_| true);
        let worth = |c: &Connection| (!c.is_closed(), c.framing == Framing::AnsiTcap, c.health.last_packet);
        keys.sort_by_key(|key| self.connections.get(key).map(|connection| worth(connection)));
        for key in &keys[..keys.len() / 2] {
            if self.connections.get(key).is_some_and(|connection| !connection.is_closed()) {
                out.notices.reached(&CONNECTIONS);
            }
            self.retire(key, now, Ending::Evicted, out);
        }
    }

    fn retire(&mut self, key: &FlowKey, now: Time, why: Ending, out: &mut Collector) {
        if let Some(mut connection) = self.connections.remove(key) {
            connection.finish(out);
            for alias in &connection.aliases {
                self.aliases.remove(alias);
            }
            if why == Ending::Over && connection.is_closed() {
                for key in connection.aliases.iter().chain([key]) {
                    self.flows.entry(*key, Place::default(), &out.notices).former_ends =
                        connection.data_ends();
                }
            }
            out.gone(connection.link, connection.health, now, why);
        }
    }

    /// Lets timers run, and returns the time of the oldest packet that is still held back.
    pub fn tick(&mut self, now: Time, out: &mut Collector) -> Time {
        self.flows.tick(now);
        let mut horizon = now;
        let mut listed = std::mem::take(&mut self.pending);
        // A key is listed twice when a new connection took the ports of a listed one.
        listed.retain(|key| self.connections.get_mut(key).is_some_and(|connection| connection.delist()));
        for key in listed {
            let Some(connection) = self.connections.get_mut(&key) else { continue };
            connection.tick(now, out);
            horizon = horizon.min(connection.oldest_held().unwrap_or(now));
            connection.enlist(key, &mut self.pending);
            if connection.is_closed() && now - connection.health.last_packet > LINGER {
                self.retire(&key, now, Ending::Over, out);
            }
        }
        horizon
    }

    /// Ends the connections that have died unclosed.
    pub fn sweep(&mut self, sweeps: &Sweeps, first_awaited: MessageNumber, now: Time, out: &mut Collector) {
        for key in self.keys(|_| true) {
            let Some(connection) = self.connections.get_mut(&key) else { continue };
            connection.forget_unacked_before(first_awaited);
            for pair in ClientAndListener::either_way(connection.ends) {
                self.pairs.hear(pair, connection.health.last_packet);
            }
        }
        let [superseded, quiet] = [&SUPERSEDED_LINK, &QUIET_LINK].map(|lifetime| sweeps.cutoff(lifetime));
        let has_expired = |connection: &Connection| {
            let last_packet = connection.health.last_packet;
            let pairs = ClientAndListener::either_way(connection.ends);
            // E2 may have no heartbeats, so the only link of a pair may just be idle.
            let may_be_idle = connection.framing == Framing::AnsiTcap
                && !pairs.iter().any(|pair| self.pairs.was_heard_after(*pair, last_packet));
            last_packet < if may_be_idle { quiet } else { superseded }
        };
        for key in self.keys(has_expired) {
            if let Some(connection) = self.connections.get(&key) {
                let last_packet = connection.health.last_packet;
                self.expired.insert(key, connection.heard, last_packet, &TCP_PAIRS, &out.notices);
            }
            self.retire(&key, now, Ending::Over, out);
        }
        self.expired.expire(quiet);
        self.pairs.sweep(sweeps);
        self.probes.sweep(sweeps);
    }

    pub fn tap_ended(&mut self, tap: Tap, time: Time, out: &mut Collector) {
        for key in self.keys(|connection| connection.tap == tap) {
            if let Some(connection) = self.connections.get_mut(&key) {
                connection.tap_ended(time, out);
            }
        }
    }

    pub fn finish(mut self, now: Time, out: &mut Collector) {
        for key in self.keys(|_| true) {
            self.retire(&key, now, Ending::Over, out);
        }
    }
}
