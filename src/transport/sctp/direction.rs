//! One direction of an association: repeats, acknowledgements and gaps.

use std::collections::{BTreeMap, VecDeque};

use super::packet::{DataChunk, Sack};
use super::reassembly::ChunkReassembly;
use super::table::Envelope;
use super::user::{Delivered, LostChunks, SctpUser};
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::net::{Bearer, Skip};
use crate::transport::collector::Collector;
use crate::transport::pdu::{DirectionId, Pdu, PduSource, SctpPath};
use crate::transport::sending::Sending;
use crate::transport::timers::{REORDER_WAIT, RETRANSMIT_WAIT};
use crate::transport::trace::Unit;

/// How many TSNs back a repeat is still recognised.
pub const REMEMBERED_TSNS: i64 = 4096;
/// TSNs further than this from a direction's belong to some other association.
pub const WINDOW: i64 = 1 << 20;

/// A DATA chunk, with what its packet says of it.
pub struct CapturedChunk<'a> {
    pub data: DataChunk<'a>,
    pub envelope: Envelope,
    pub unit: Unit,
    /// Of its user data.
    pub hash: u64,
    pub sending: Sending,
    pub place: Place,
    pub tap: Tap,
}

struct UnackedPdu {
    last_tsn: i64,
    message: Delivered,
    first_sending: Sending,
    latest_sending: Sending,
}

/// TSNs are extended so that they never wrap.
pub struct Direction {
    pub id: DirectionId,
    pub tag: u32,
    /// The tag of the packets that come back, once a handshake or a SACK has shown it.
    pub reply_tag: Option<u32>,
    /// Until then, the TSN by which a SACK is known to be for this direction: the latest.
    pub expected_sack: u32,
    /// Where its data was last seen.
    pub tap: Tap,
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
            tag: first.envelope.tag,
            reply_tag: None,
            expected_sack: first.data.tsn,
            tap: first.tap,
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

    pub fn is_near(&self, tsn: u32, reach: i64) -> bool {
        (self.extend(tsn) - self.highest).abs() <= reach
    }

    /// Whether the chunk can be one of this direction's, at most `reach` TSNs from its highest.
    pub fn fits(&self, chunk: &CapturedChunk<'_>, reach: i64) -> bool {
        let tsn = self.extend(chunk.data.tsn);
        let conflicts = !chunk.data.is_cut && self.seen.get(&tsn).is_some_and(|seen| *seen != chunk.hash);
        self.tag == chunk.envelope.tag && self.is_near(chunk.data.tsn, reach) && !conflicts
    }

    pub fn hole_since(&self) -> Option<Time> {
        self.hole_since
    }

    pub fn last_time(&self) -> Time {
        self.last.time
    }

    /// Whether the first hole has been open too long. What was acknowledged will not be sent again.
    pub fn is_hole_overdue(&self, now: Time) -> bool {
        let wait = if self.acked >= Some(self.next) { REORDER_WAIT } else { RETRANSMIT_WAIT };
        self.hole_since.is_some_and(|since| (now - since).abs() > wait)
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
        let &CapturedChunk { ref data, unit, hash, sending, place, tap, .. } = chunk;
        self.tap = tap;
        let tsn = self.extend(data.tsn);
        if self.seen.contains_key(&tsn) || tsn < self.highest - REMEMBERED_TSNS {
            self.repeated(tsn, chunk, user, out);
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
        let path = SctpPath { follows_hole: tsn > self.next, ..path };
        let source = PduSource { place, unit, position: 0, length: data.bytes.len() };
        let pdu =
            Pdu { bearer: Bearer::Sctp, bytes: data.bytes, sources: &[source], place, tap, path: Some(path) };
        if data.begins && data.ends {
            return self.deliver(&pdu, tsn, sending, user, out);
        }
        let Some(joined) = self.reassembly.add(tsn, data, source, out) else { return Ok(()) };
        let pdu = Pdu { bytes: &joined.bytes, sources: &joined.sources, ..pdu };
        self.deliver(&pdu, joined.last_tsn, sending, user, out)
    }

    fn repeated(
        &mut self,
        tsn: i64,
        chunk: &CapturedChunk<'_>,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) {
        let Some(unacked) = self.unacked.iter_mut().find(|unacked| unacked.last_tsn == tsn) else { return };
        let sending = chunk.sending;
        if !sending.is_copy_of(unacked.first_sending) && !sending.is_copy_of(unacked.latest_sending) {
            unacked.latest_sending = sending;
            user.resent(unacked.message, chunk.place, out);
        }
    }

    fn deliver(
        &mut self,
        pdu: &Pdu<'_>,
        last_tsn: i64,
        sending: Sending,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) -> Result<(), Skip> {
        let delivered = user.pdu(pdu, out)?;
        if self.unacked.len() >= REMEMBERED_TSNS as usize {
            self.unacked.pop_front();
        }
        if let Some(message) = delivered {
            self.unacked.push_back(UnackedPdu {
                last_tsn,
                message,
                first_sending: sending,
                latest_sending: sending,
            });
        }
        Ok(())
    }

    pub fn acknowledged(
        &mut self,
        sack: &Sack<'_>,
        place: Place,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) {
        let cumulative = self.extend(sack.tsn);
        self.acked = self.acked.max(Some(cumulative));
        self.highest = self.highest.max(cumulative);
        self.review(place);
        self.unacked.retain(|UnackedPdu { last_tsn, message, .. }| {
            let is_acked = sack.covers(last_tsn - cumulative);
            if is_acked {
                user.acked(self.id, *message, place, out);
            }
            !is_acked
        });
    }

    /// Takes a FORWARD-TSN: what is missing up to `tsn` was withdrawn, and not missed by the capture.
    pub fn abandoned(&mut self, tsn: u32, place: Place, user: &mut impl SctpUser, out: &mut Collector) {
        if !self.is_near(tsn, WINDOW) {
            return;
        }
        let tsn = self.extend(tsn);
        // What the receiver had acknowledged before did arrive, so the capture missed it.
        if let Some(acked) = self.acked.filter(|acked| *acked < tsn) {
            self.report_lost(acked, user, out);
        }
        // The next SACK covers these whether or not they arrived.
        self.unacked.retain(|unacked| unacked.last_tsn > tsn);
        self.reassembly.abandon(tsn, out);
        self.next = self.next.max(tsn + 1);
        self.highest = self.highest.max(tsn);
        self.review(place);
    }

    /// Tells of the chunks up to `last_tsn` that are still missing.
    fn report_lost(&self, last_tsn: i64, user: &mut impl SctpUser, out: &mut Collector) {
        if last_tsn < self.next {
            return;
        }
        let due = (last_tsn + 1 - self.next) as u64;
        let count = due - self.seen.range(self.next..=last_tsn).count() as u64;
        if count > 0 {
            user.lost(self.id, LostChunks { count, since: self.whole_at, place: self.last }, out);
        }
    }

    /// Reports every hole as lost, and drops the messages that are still in parts.
    pub fn give_up(&mut self, user: &mut impl SctpUser, out: &mut Collector) {
        self.report_lost(self.highest, user, out);
        self.reassembly.discard(out);
        self.next = self.highest + 1;
        self.hole_since = None;
    }
}
