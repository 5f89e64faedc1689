//! M3UA over TCP: finds such connections, and hands their messages to SS7.

mod connection;
mod header;
mod stream;
mod unacked;

use std::collections::{BTreeMap, BTreeSet};

use connection::M3uaConnection;

use super::key::FlowKey;
use super::shift::{beyond, by_side};
use super::stream::WINDOW;
use super::table::TcpTable;
use crate::base::limits::{CONNECTIONS, OTHER_FLOW};
use crate::base::time::{Elapsed, Time};
use crate::capture::{Place, Tap};
use crate::codec::diameter;
use crate::codec::start::Start;
use crate::net::{Packet, Segment};
use crate::transport::collector::Collector;
use crate::transport::event::{MessageNumber, Side};
use crate::transport::pdu::DirectionId;
use crate::transport::sctp::SctpUser;

const M3UA_PORT: u16 = 2905;
/// A connection is forgotten after this long without a packet. Until then a late repeat is known for one.
const IDLE: Elapsed = OTHER_FLOW.length();
/// How often idle connections are looked for.
const SWEEP_TIME: Elapsed = Elapsed::seconds(60);

#[derive(Default)]
pub struct M3uaTable {
    connections: BTreeMap<FlowKey, M3uaConnection>,
    /// Only these need the clock.
    waiting: BTreeSet<FlowKey>,
    /// These may hold back messages that their receivers already have.
    holding: BTreeSet<FlowKey>,
    directions: usize,
    swept: Time,
    /// From the handshake of the connection that was just claimed.
    claimed_starts: Option<[u32; 2]>,
}

impl M3uaTable {
    /// Whether the segment is on a connection that carries M3UA, or shows one that is no link to do so.
    #[inline]
    pub fn claims(&mut self, packet: &Packet<'_>, segment: &Segment<'_>, e2: &TcpTable) -> bool {
        let key = || FlowKey::of(packet, segment).0;
        if !self.connections.is_empty() && self.connections.contains_key(&key()) {
            return true;
        }
        let is_new = looks_like_m3ua(segment)
            && !e2.follows(&key())
            && !std::iter::once(segment.payload).chain(e2.undecided(&key())).any(may_be_diameter);
        if is_new {
            self.claimed_starts = e2.fresh_starts(&key());
        }
        is_new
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
            Some(connection) if connection.is_succeeded_by(side, segment) => {
                connection.note_unseen_close(place, user, out);
                self.retire(&key, user, out);
            }
            None if self.connections.len() >= CONNECTIONS.max => self.evict(user, out),
            _ => {}
        }
        if !self.connections.contains_key(&key) {
            self.settle_closes(user, out);
        }
        if segment.length() > 0 {
            self.release_others(&key, user, out);
        }
        let connection = self.connections.entry(key).or_insert_with(|| {
            let [source, destination] = segment.ends(packet);
            let ends = if side == Side::A { [source, destination] } else { [destination, source] };
            // SCTP numbers its directions from zero up.
            let ids = Side::BOTH.map(|_| {
                self.directions += 1;
                DirectionId(usize::MAX - self.directions)
            });
            M3uaConnection::new(ends, ids, tap, place.time)
        });
        let is_at_start = |starts: &[u32; 2]| (0..WINDOW).contains(&beyond(segment.seq, starts[side]));
        let own_starts =
            segment.ack.filter(|_| segment.syn).map(|ack| by_side(side, segment.data_seq(), ack));
        if let Some(starts) = self.claimed_starts.take().filter(is_at_start).or(own_starts) {
            connection.shake_hands(starts);
        }
        connection.segment(side, segment, place, tap, user, out);
        if connection.waiting_since().is_some() {
            self.waiting.insert(key);
        }
        if connection.holds_acknowledged() {
            self.holding.insert(key);
        }
    }

    /// An answer may come on another connection than its request, which must be read first.
    fn release_others(&mut self, own: &FlowKey, user: &mut impl SctpUser, out: &mut Collector) {
        for key in self.holding.extract_if(.., |key| key != own) {
            if let Some(connection) = self.connections.get_mut(&key) {
                connection.release_acknowledged(user, out);
            }
        }
    }

    /// A link that a new connection takes up must first be seen to have closed.
    fn settle_closes(&mut self, user: &mut impl SctpUser, out: &mut Collector) {
        for key in &self.waiting {
            if let Some(connection) = self.connections.get_mut(key) {
                connection.settle_close(user, out);
            }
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
        if (now - self.swept).abs() > SWEEP_TIME {
            self.swept = now;
            let is_idle = |_: &FlowKey, connection: &mut M3uaConnection| now - connection.last_packet > IDLE;
            for (_, connection) in self.connections.extract_if(.., is_idle) {
                connection.finish(user, out);
            }
        }
        self.holding.retain(|key| self.connections.get(key).is_some_and(M3uaConnection::holds_acknowledged));
        let mut horizon = now;
        self.waiting.retain(|key| {
            let Some(connection) = self.connections.get_mut(key) else { return false };
            connection.expire(now, user, out);
            horizon = horizon.min(connection.waiting_since().unwrap_or(now));
            connection.waiting_since().is_some()
        });
        horizon
    }

    pub fn sweep(&mut self, first_awaited: MessageNumber) {
        self.connections.values_mut().for_each(|connection| connection.forget_unacked_before(first_awaited));
    }

    pub fn finish(self, user: &mut impl SctpUser, out: &mut Collector) {
        for connection in self.connections.into_values() {
            connection.finish(user, out);
        }
    }
}

/// Both begin `01 00`. Short of a whole header, four octets that suit Diameter are seldom M3UA's.
fn may_be_diameter(bytes: &[u8]) -> bool {
    match diameter::framing::convincing(bytes) {
        Start::Undecided => bytes.len() >= 4 && header::message_length(bytes).is_none(),
        start => start != Start::No,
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
