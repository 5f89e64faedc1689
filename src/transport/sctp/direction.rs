//! One direction of an association: repeats, acknowledgements and gaps.

use std::collections::{BTreeMap, VecDeque};

use super::packet::{DataChunk, Sack};
use super::reassembly::ChunkReassembly;
use super::user::{Delivered, LostChunks, SctpUser};
use crate::base::time::{Elapsed, Time};
use crate::capture::{Place, Tap};
use crate::net::{Bearer, Skip};
use crate::transport::collector::Collector;
use crate::transport::event::{LinkEvent, Origin};
use crate::transport::pdu::{DirectionId, Pdu, PduSource, SctpPath};
use crate::transport::timers::{REORDER_WAIT, RETRANSMIT_WAIT};
use crate::transport::trace::Unit;

/// How many TSNs back a repeat is still recognised.
pub const REMEMBERED_TSNS: i64 = 4096;
/// TSNs further than this from a direction's belong to some other association.
pub const WINDOW: i64 = 1 << 20;

/// A DATA chunk, with what its packet says of it.
pub struct CapturedChunk<'a> {
    pub data: DataChunk<'a>,
    pub ports: [u16; 2],
    pub tag: u32,
    pub unit: Unit,
    /// Of its user data.
    pub hash: u64,
    pub place: Place,
    pub tap: Tap,
}

struct UnackedPdu {
    last_tsn: i64,
    message: Delivered,
}

/// TSNs are extended so that they never wrap.
pub struct Direction {
    id: DirectionId,
    pub tag: u32,
    pub from_start: bool,
    pub is_closed: bool,
    /// All before this was seen or given up.
    next: i64,
    highest: i64,
    acked: Option<i64>,
    /// A hash of each recent chunk, which tells a repeat from another association's chunk.
    seen: BTreeMap<i64, u64>,
    reassembly: ChunkReassembly,
    unacked: VecDeque<UnackedPdu>,
    hole_since: Option<Time>,
    /// When it was last known to have no hole.
    whole_at: Time,
    last: Place,
}

impl Direction {
    pub fn new(id: DirectionId, first: &CapturedChunk<'_>, from_start: bool) -> Self {
        let next = i64::from(first.data.tsn);
        Self {
            id,
            tag: first.tag,
            from_start,
            is_closed: false,
            next,
            highest: next - 1,
            acked: None,
            seen: BTreeMap::new(),
            reassembly: ChunkReassembly::new(),
            unacked: VecDeque::new(),
            hole_since: None,
            whole_at: first.place.time,
            last: first.place,
        }
    }

    fn extend(&self, tsn: u32) -> i64 {
        self.highest + i64::from(tsn.wrapping_sub(self.highest as u32) as i32)
    }

    /// Whether the chunk can be one of this direction's, at most `reach` TSNs from its highest.
    pub fn fits(&self, chunk: &CapturedChunk<'_>, reach: i64) -> bool {
        let tsn = self.extend(chunk.data.tsn);
        let conflicts = !chunk.data.is_cut && self.seen.get(&tsn).is_some_and(|seen| *seen != chunk.hash);
        self.tag == chunk.tag && (tsn - self.highest).abs() <= reach && !conflicts
    }

    pub fn hole_since(&self) -> Option<Time> {
        self.hole_since
    }

    /// How long the first hole may stay open. What was acknowledged will not be sent again.
    pub fn hole_wait(&self) -> Elapsed {
        if self.acked >= Some(self.next) { REORDER_WAIT } else { RETRANSMIT_WAIT }
    }

    /// Moves past the chunks that are in, and notes whether a hole is left.
    fn review(&mut self, place: Place) {
        self.last = place;
        while self.seen.contains_key(&self.next) {
            self.next += 1;
        }
        while self.seen.first_key_value().is_some_and(|(tsn, _)| *tsn < self.highest - REMEMBERED_TSNS) {
            self.seen.pop_first();
        }
        if self.next > self.highest {
            self.hole_since = None;
            self.whole_at = place.time;
        } else {
            self.hole_since.get_or_insert(place.time);
        }
    }

    pub fn data(
        &mut self,
        chunk: &CapturedChunk<'_>,
        path: SctpPath,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) -> Result<(), Skip> {
        let &CapturedChunk { ref data, unit, hash, place, tap, .. } = chunk;
        let tsn = self.extend(data.tsn);
        if self.seen.contains_key(&tsn) || tsn < self.highest - REMEMBERED_TSNS {
            if let Some(unacked) = self.unacked.iter().find(|unacked| unacked.last_tsn == tsn) {
                user.resent(unacked.message, place, out);
            }
            return Err(Skip::Repeat);
        }
        self.highest = self.highest.max(tsn);
        if !data.is_cut {
            self.seen.insert(tsn, hash);
        }
        self.review(place);
        if data.is_cut {
            out.census.cut_on_links += 1;
            return Err(Skip::BadHeader);
        }
        let source = PduSource { place, unit, length: data.bytes.len() };
        let pdu =
            Pdu { bearer: Bearer::Sctp, bytes: data.bytes, sources: &[source], place, tap, path: Some(path) };
        if data.begins && data.ends {
            return self.deliver(&pdu, tsn, user, out);
        }
        let Some(joined) = self.reassembly.add(tsn, data, source, out) else { return Ok(()) };
        let pdu = Pdu { bytes: &joined.bytes, sources: &joined.sources, ..pdu };
        self.deliver(&pdu, joined.last_tsn, user, out)
    }

    fn deliver(
        &mut self,
        pdu: &Pdu<'_>,
        last_tsn: i64,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) -> Result<(), Skip> {
        let delivered = user.pdu(pdu, out)?;
        if self.unacked.len() >= REMEMBERED_TSNS as usize {
            self.unacked.pop_front();
        }
        if let Some(message) = delivered {
            self.unacked.push_back(UnackedPdu { last_tsn, message });
        }
        Ok(())
    }

    pub fn acknowledged(&mut self, sack: &Sack<'_>, place: Place, out: &mut Collector) {
        let cumulative = self.extend(sack.tsn);
        if (cumulative - self.highest).abs() > WINDOW {
            return;
        }
        self.acked = self.acked.max(Some(cumulative));
        self.highest = self.highest.max(cumulative);
        self.review(place);
        self.unacked.retain(|UnackedPdu { last_tsn, message }| {
            let is_acked = sack.covers(last_tsn - cumulative);
            if is_acked {
                out.link_event(Origin { place, ..message.origin }, LinkEvent::Acked(message.number));
            }
            !is_acked
        });
    }

    /// Reports every hole as lost, and drops the messages that are still in parts.
    pub fn give_up(&mut self, user: &mut impl SctpUser, out: &mut Collector) {
        let due = (self.highest + 1 - self.next).max(0) as u64;
        let count = due - self.seen.range(self.next..).count() as u64;
        if count > 0 {
            user.lost(self.id, LostChunks { count, since: self.whole_at, place: self.last }, out);
        }
        self.reassembly.discard(out);
        self.next = self.highest + 1;
        self.hole_since = None;
    }
}
