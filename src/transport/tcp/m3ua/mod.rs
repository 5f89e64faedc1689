//! M3UA over TCP: finds such connections, and hands their messages to SS7.

mod connection;
mod header;
mod stream;

use std::collections::{BTreeMap, BTreeSet};

use connection::M3uaConnection;

use super::key::FlowKey;
use super::table::TcpTable;
use crate::base::limits::CONNECTIONS;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::net::{Packet, Segment};
use crate::transport::collector::Collector;
use crate::transport::event::Side;
use crate::transport::sctp::SctpUser;

const M3UA_PORT: u16 = 2905;

#[derive(Default)]
pub struct M3uaTable {
    connections: BTreeMap<FlowKey, M3uaConnection>,
    /// Only these need the clock.
    with_holes: BTreeSet<FlowKey>,
}

impl M3uaTable {
    /// Whether the segment is on a connection that carries M3UA, or shows one that is not E2 to do so.
    #[inline]
    pub fn claims(&self, packet: &Packet<'_>, segment: &Segment<'_>, e2: &TcpTable) -> bool {
        let key = || FlowKey::of(packet, segment).0;
        !self.connections.is_empty() && self.connections.contains_key(&key())
            || looks_like_m3ua(segment) && !e2.follows(&key())
    }

    pub fn segment(
        &mut self,
        packet: &Packet<'_>,
        segment: &Segment<'_>,
        place: Place,
        tap: Tap,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) {
        let (key, side) = FlowKey::of(packet, segment);
        match self.connections.get(&key) {
            Some(connection) if connection.is_succeeded_by(side, segment) => self.retire(&key, user, out),
            None if self.connections.len() >= CONNECTIONS.max => self.evict(user, out),
            _ => {}
        }
        let connection = self.connections.entry(key).or_insert_with(|| {
            let [source, destination] = segment.ends(packet);
            let ends = if side == Side::A { [source, destination] } else { [destination, source] };
            M3uaConnection::new(ends, tap, place.time)
        });
        connection.segment(side, segment, place, tap, user, out);
        if connection.hole_since().is_some() {
            self.with_holes.insert(key);
        }
    }

    fn retire(&mut self, key: &FlowKey, user: &mut impl SctpUser, out: &mut Collector) {
        if let Some(connection) = self.connections.remove(key) {
            connection.finish(user, out);
        }
    }

    /// Ends the longest idle half.
    fn evict(&mut self, user: &mut impl SctpUser, out: &mut Collector) {
        out.notices.reached(&CONNECTIONS);
        let mut keys: Vec<_> = self.connections.keys().copied().collect();
        keys.sort_by_key(|key| self.connections.get(key).map(|connection| connection.last_packet));
        for key in &keys[..keys.len() / 2] {
            self.retire(key, user, out);
        }
    }

    /// Lets timers run, and returns the time of the oldest packet that is still held back.
    pub fn tick(&mut self, now: Time, user: &mut impl SctpUser, out: &mut Collector) -> Time {
        let mut horizon = now;
        self.with_holes.retain(|key| {
            let Some(connection) = self.connections.get_mut(key) else { return false };
            connection.expire(now, user, out);
            horizon = horizon.min(connection.hole_since().unwrap_or(now));
            connection.hole_since().is_some()
        });
        horizon
    }

    pub fn finish(self, user: &mut impl SctpUser, out: &mut Collector) {
        for connection in self.connections.into_values() {
            connection.finish(user, out);
        }
    }
}

/// On its own port the start of a header will do. Elsewhere the segment must begin with DATA or a whole message.
#[inline]
fn looks_like_m3ua(segment: &Segment<'_>) -> bool {
    let bytes = segment.payload;
    if segment.source_port == M3UA_PORT || segment.destination_port == M3UA_PORT {
        return header::may_begin(bytes) || header::find_data(bytes).is_some();
    }
    let rest = header::message_length(bytes).and_then(|length| bytes.get(length..));
    header::begins_data(bytes) || rest.is_some_and(|rest| rest.is_empty() || header::may_begin(rest))
}
