//! TCP: tells E2 from other flows, and keeps a connection for each E2 link.

mod connection;
mod flow;
mod framer;
mod outlet;
mod stream;

use std::net::{IpAddr, SocketAddr};

use super::{Attempt, Ending, Medium, Opening, Out, Side, TransportEvent};
use crate::base::limits::{CONNECTIONS, FLOWS};
use crate::base::time::{Elapsed, Time};
use crate::base::{Map, Set};
use crate::capture::{Place, Tap};
use crate::net::{Host, Packet, Segment, Skip};
use connection::{Connection, Fit};
use flow::{Flow, Flows, Probes, Verdict};

/// A closed connection stays this long, to absorb copies of its packets.
const LINGER: Elapsed = Elapsed::seconds(120);

/// Both ends in a fixed order, packed for quick hashing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    addresses: (Host, Host),
    ports: u32,
}

impl Key {
    /// The key, and the side that sent the packet.
    #[inline(always)]
    fn of(packet: &Packet<'_>, segment: &Segment<'_>) -> (Self, Side) {
        let from = (packet.source, segment.source_port);
        let to = (packet.destination, segment.destination_port);
        let (a, b, side) = if from <= to { (from, to, Side::A) } else { (to, from, Side::B) };
        (Self { addresses: (a.0, b.0), ports: u32::from(a.1) << 16 | u32::from(b.1) }, side)
    }
}

/// A segment kept for later.
struct Kept {
    side: Side,
    place: Place,
    header: Segment<'static>,
    payload: Vec<u8>,
}

impl Kept {
    fn new(side: Side, segment: &Segment<'_>, place: Place) -> Self {
        Self { side, place, header: Segment { payload: &[], ..*segment }, payload: segment.payload.to_vec() }
    }

    fn segment(&self) -> Segment<'_> {
        Segment { payload: &self.payload, ..self.header }
    }
}

/// A client's address and the listener that it connects to.
type Pair = (IpAddr, SocketAddr);

#[derive(Default)]
pub struct Tcp {
    connections: Map<Key, Box<Connection>>,
    /// Connections that await something or have closed; only these need the clock.
    pending: Vec<Key>,
    flows: Flows,
    probes: Probes,
    /// Pairs that have carried E2, so that their next connection is a link from its handshake.
    pairs: Set<Pair>,
    /// Refusals between pairs not yet known to carry E2.
    refusals: Map<Pair, Attempt>,
}

impl Tcp {
    #[inline(always)]
    pub fn segment(
        &mut self,
        packet: &Packet<'_>,
        segment: &Segment<'_>,
        place: Place,
        tap: Tap,
        out: &mut Out,
    ) -> Result<(), Skip> {
        let (key, side) = Key::of(packet, segment);
        if let Some(connection) = self.connections.get_mut(&key) {
            match connection.fit(side, segment, place.time) {
                Fit::Belongs => {
                    connection.tap = tap;
                    connection.segment(side, segment, place, out);
                    connection.enlist(key, &mut self.pending);
                    return Ok(());
                }
                Fit::Stranger => return Err(Skip::OutOfWindow),
                Fit::Successor => self.retire(&key, place.time, Ending::Replaced, out),
            }
        }
        self.unrecognised(key, Arrival { side, place, tap, ends: segment.ends(packet) }, segment, out)
    }

    #[inline(never)]
    fn unrecognised(
        &mut self,
        key: Key,
        arrival: Arrival,
        segment: &Segment<'_>,
        out: &mut Out,
    ) -> Result<(), Skip> {
        let Arrival { side, place, ends: [source, destination], .. } = arrival;
        let forced = out.options.ports.iter().any(|port| [source.port(), destination.port()].contains(port));
        let flow = self.flows.entry(key, place, &out.notices);
        flow.handshake(side, segment, place);
        let mut is_link = forced && (segment.ack.is_some() && flow.opener.is_some() || segment.length() > 0);
        if segment.syn && segment.ack.is_some() {
            is_link |= self.pairs.contains(&(destination.ip(), source));
        } else if segment.syn && (forced || self.pairs.contains(&(source.ip(), destination))) {
            let attempt = Attempt { client: source.ip(), listener: destination, place, refusals: 0 };
            out.batch.events.push(TransportEvent::Attempt(Box::new(attempt)));
            if segment.length() == 0 {
                flow.uncount();
                return Ok(());
            }
        } else if segment.rst {
            if flow.refuse(side) {
                return self.refused(
                    Attempt { client: destination.ip(), listener: source, place, refusals: 1 },
                    forced,
                    out,
                );
            }
            return Err(Skip::OtherTcp);
        }
        let verdict = if is_link {
            Verdict::E2
        } else {
            self.probes.judge(key, flow, side, segment, place, &out.notices)
        };
        if verdict != Verdict::E2 {
            if segment.length() > 0 && !std::mem::replace(&mut flow.has_data, true) {
                *out.census.other_ports.entry(source.port().min(destination.port())).or_default() += 1;
            }
            return Err(Skip::OtherTcp);
        }
        let flow = self.flows.take(&key);
        self.recognised(key, &flow, arrival, forced, segment, out);
        Ok(())
    }

    fn refused(&mut self, attempt: Attempt, forced: bool, out: &mut Out) -> Result<(), Skip> {
        let pair = (attempt.client, attempt.listener);
        if forced || self.pairs.contains(&pair) {
            out.batch.events.push(TransportEvent::Attempt(Box::new(attempt)));
            return Ok(());
        }
        if self.refusals.len() >= FLOWS.max / 2 {
            out.notices.reached(&FLOWS);
            self.refusals.clear();
        }
        self.refusals.entry(pair).and_modify(|earlier| earlier.refusals += 1).or_insert(attempt);
        Err(Skip::OtherTcp)
    }

    #[cold]
    fn recognised(
        &mut self,
        key: Key,
        flow: &Flow,
        arrival: Arrival,
        forced: bool,
        segment: &Segment<'_>,
        out: &mut Out,
    ) {
        let Arrival { side, place, tap, ends: [source, destination] } = arrival;
        if self.connections.len() >= CONNECTIONS.max {
            self.evict(place.time, out);
        }
        let ends = if side == Side::A { [source, destination] } else { [destination, source] };
        for client in Side::BOTH.into_iter().filter(|side| flow.opener.is_none_or(|opener| opener == *side)) {
            let pair = (ends[client].ip(), ends[client.other()]);
            self.pairs.insert(pair);
            out.batch.events.extend(
                self.refusals.remove(&pair).map(|attempt| TransportEvent::Attempt(Box::new(attempt))),
            );
        }
        // Its earlier packets were counted as other traffic.
        let other = &mut out.census.skipped[Skip::OtherTcp as usize];
        *other = other.saturating_sub(flow.harmless_packets());
        let link = out.open(|id| Opening {
            id,
            medium: Medium::Tcp,
            ends: ends.map(Into::into),
            first: flow.first,
            opener: flow.opener,
            from_start: flow.starts.iter().all(Option::is_some) && !flow.passed_over,
            heard: flow.heard,
            forced,
        });
        let mut connection = Box::new(Connection::new(link, ends, flow, tap));
        for kept in self.probes.take(&key) {
            connection.segment(kept.side, &kept.segment(), kept.place, out);
        }
        connection.segment(side, segment, place, out);
        connection.enlist(key, &mut self.pending);
        self.connections.insert(key, connection);
    }

    /// The keys of the connections that `choose` picks, in link order.
    fn keys(&self, choose: impl Fn(&Connection) -> bool) -> Vec<Key> {
        let chosen = self.connections.iter().filter(|(_, connection)| choose(connection));
        let mut keys: Vec<_> = chosen.map(|(key, connection)| (connection.link, *key)).collect();
        keys.sort_unstable_by_key(|(link, _)| *link);
        keys.into_iter().map(|(_, key)| key).collect()
    }

    /// Ends the longest idle half. Closed ones go first, and unannounced if that is enough.
    fn evict(&mut self, now: Time, out: &mut Out) {
        let mut keys = self.keys(|_| true);
        keys.sort_by_key(|key| self.connections.get(key).map(|c| (!c.is_closed(), c.health.last_packet)));
        for key in &keys[..keys.len() / 2] {
            if self.connections.get(key).is_some_and(|connection| !connection.is_closed()) {
                out.notices.reached(&CONNECTIONS);
            }
            self.retire(key, now, Ending::Evicted, out);
        }
        if self.pairs.len() > FLOWS.max {
            self.pairs.clear();
        }
    }

    fn retire(&mut self, key: &Key, now: Time, why: Ending, out: &mut Out) {
        if let Some(mut connection) = self.connections.remove(key) {
            connection.finish(out);
            out.batch.events.push(TransportEvent::Gone {
                link: connection.link,
                health: connection.health,
                at: now,
                why,
            });
        }
    }

    /// Lets timers run, and returns the time of the oldest packet that is still held back.
    pub fn tick(&mut self, now: Time, out: &mut Out) -> Time {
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

    pub fn tap_ended(&mut self, tap: Tap, time: Time, out: &mut Out) {
        for key in self.keys(|connection| connection.tap == tap) {
            self.connections.entry(key).and_modify(|connection| connection.unwatched(time, out));
        }
    }

    pub fn finish(mut self, now: Time, out: &mut Out) {
        for key in self.keys(|_| true) {
            self.retire(&key, now, Ending::Over, out);
        }
    }
}

#[derive(Clone, Copy)]
struct Arrival {
    side: Side,
    place: Place,
    tap: Tap,
    /// Source and destination.
    ends: [SocketAddr; 2],
}
