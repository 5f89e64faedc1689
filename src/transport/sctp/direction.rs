//! One direction of an association: repeats, acknowledgements and gaps.

use std::collections::VecDeque;

use super::envelope::Envelope;
use super::handshakes::Start;
use super::packet::{DataChunk, Sack};
use super::reassembly::ChunkReassembly;
use super::seen::SeenChunks;
use super::user::{Arrival, Delivered, LostChunks, SctpUser};
use crate::base::limits::{SCTP_CHUNKS, SCTP_HOLES};
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::net::{Bearer, Skip};
use crate::transport::collector::Collector;
use crate::transport::pdu::{DirectionId, Pdu, PduSource, SctpPath};
use crate::transport::sending::Sending;
use crate::transport::timers::{REORDER_WAIT, RETRANSMIT_WAIT};
use crate::transport::trace::Unit;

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

/// Chunks that one packet showed to have been sent, and of which some are missing.
struct Hole {
    last_tsn: i64,
    /// They were not sent before this.
    sent_after: Time,
    noticed: Time,
    /// Later holes are timed as part of it.
    is_widened: bool,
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
    pub tap: Option<Tap>,
    pub from_start: bool,
    /// Its handshake gave the first TSN of the opposite direction too, which had no data before it.
    pub are_both_starts_known: bool,
    pub is_closed: bool,
    /// As of its last data.
    pub reverse: Option<DirectionId>,
    /// Its association's last chunk that was neither data nor an acknowledgement.
    pub last_upkeep: Time,
    /// All before this was seen or given up.
    next: i64,
    highest: i64,
    acked: Option<i64>,
    seen: SeenChunks,
    reassembly: ChunkReassembly,
    unacked: VecDeque<UnackedPdu>,
    /// Some have had to give way since the last SACK.
    has_forgotten_unacked: bool,
    /// The oldest first. Each has its own age: while SACKs run ahead of their data, one is always open.
    holes: VecDeque<Hole>,
    /// What follows `highest` is taken to have been sent after this.
    highest_at: Time,
    last: Place,
}

impl Direction {
    pub fn new(id: DirectionId, tag: u32, start: Start, place: Place, from_start: bool) -> Self {
        let next = i64::from(start.tsn);
        Self {
            id,
            tag,
            reply_tag: None,
            expected_sack: start.tsn,
            tap: None,
            from_start,
            are_both_starts_known: false,
            is_closed: false,
            reverse: None,
            last_upkeep: place.time,
            next,
            highest: next - 1,
            acked: None,
            seen: SeenChunks::default(),
            reassembly: ChunkReassembly::new(),
            unacked: VecDeque::new(),
            has_forgotten_unacked: false,
            holes: VecDeque::new(),
            highest_at: start.time,
            last: place,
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
        let conflicts = !chunk.data.is_cut && self.seen.hash_of(tsn).is_some_and(|seen| seen != chunk.hash);
        self.tag == chunk.envelope.tag && self.is_near(chunk.data.tsn, reach) && !conflicts
    }

    pub fn hole_since(&self) -> Option<Time> {
        self.holes.front().map(|hole| hole.noticed)
    }

    pub fn last_time(&self) -> Time {
        self.last.time
    }

    pub fn last_sign_of_life(&self) -> Time {
        self.last.time.max(self.last_upkeep)
    }

    /// For one that has been idle for so long that nothing will be repeated or acknowledged.
    pub fn forget_chunks(&mut self) {
        self.seen = SeenChunks::default();
        self.unacked = VecDeque::new();
        self.has_forgotten_unacked = false;
    }

    /// Whether the first hole has been open too long. What was acknowledged will not be sent again,
    /// and nor will anything after a close.
    pub fn is_hole_overdue(&self, now: Time) -> bool {
        let wait =
            if self.is_closed || self.acked >= Some(self.next) { REORDER_WAIT } else { RETRANSMIT_WAIT };
        self.hole_since().is_some_and(|since| (now - since).abs() > wait)
    }

    /// Takes a packet which shows that `tsn` was sent. Moves past the chunks that are in, and notes any hole.
    fn review(&mut self, tsn: i64, place: Place) {
        self.last = place;
        while self.seen.has(self.next) {
            self.next += 1;
        }
        while self.holes.pop_front_if(|hole| hole.last_tsn < self.next).is_some() {}
        let is_highest = tsn > self.highest;
        if is_highest {
            if self.next <= tsn {
                self.note_hole(tsn, place.time);
            }
            self.highest = tsn;
        }
        if is_highest || self.holes.is_empty() {
            self.highest_at = place.time;
        }
    }

    /// Notes what is missing after `highest`, up to `tsn`.
    fn note_hole(&mut self, tsn: i64, now: Time) {
        let last_tsn = if self.seen.has(tsn) { tsn - 1 } else { tsn };
        if last_tsn < self.next.max(self.highest + 1) {
            return;
        }
        let is_full = self.holes.len() >= SCTP_HOLES.max;
        match self.holes.back_mut() {
            Some(latest) if is_full => *latest = Hole { last_tsn, is_widened: true, ..*latest },
            _ => self.holes.push_back(Hole {
                last_tsn,
                sent_after: self.highest_at,
                noticed: now,
                is_widened: false,
            }),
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
        self.tap = Some(tap);
        let tsn = self.extend(data.tsn);
        if self.seen.has(tsn) || self.seen.is_too_old(tsn) {
            self.repeated(tsn, chunk, user, out);
            return Err(Skip::Repeat);
        }
        user.arrived(
            data,
            &Arrival { path, place, tap, are_both_starts_known: self.are_both_starts_known },
            out,
        );
        if !data.is_cut {
            self.seen.add(tsn, hash);
            if tsn == self.next {
                self.next += 1;
            }
        }
        self.review(tsn, place);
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
        let Some(message) = user.pdu(pdu, out)? else { return Ok(()) };
        if self.acked >= Some(last_tsn) {
            // The SACK's own time is by another clock, and would put it before the message.
            user.acked(self.id, message, pdu.place, out);
            user.heard_back(self.id, pdu.place, pdu.tap, out);
            return Ok(());
        }
        if self.unacked.len() >= SCTP_CHUNKS.max {
            self.has_forgotten_unacked = true;
            self.unacked.pop_front();
        }
        self.unacked.push_back(UnackedPdu {
            last_tsn,
            message,
            first_sending: sending,
            latest_sending: sending,
        });
        Ok(())
    }

    pub fn acknowledged_up_to(&mut self, tsn: u32, place: Place) {
        let cumulative = self.extend(tsn);
        self.acked = self.acked.max(Some(cumulative));
        self.review(cumulative, place);
    }

    pub fn acknowledged(
        &mut self,
        sack: &Sack<'_>,
        place: Place,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) {
        let cumulative = self.extend(sack.tsn);
        self.acknowledged_up_to(sack.tsn, place);
        if std::mem::take(&mut self.has_forgotten_unacked) {
            out.notices.reached(&SCTP_CHUNKS);
        }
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
        self.review(tsn, place);
    }

    /// Tells of the chunks up to `last_tsn` that are still missing.
    fn report_lost(&self, last_tsn: i64, user: &mut impl SctpUser, out: &mut Collector) {
        let Some(first) = self.holes.front().filter(|_| self.next <= last_tsn) else { return };
        let due = (last_tsn + 1 - self.next) as u64;
        let count = due - self.seen.count_between(self.next, last_tsn) as u64;
        if count > 0 {
            if self.seen.has_forgotten_any_from(self.next) {
                out.notices.reached(&SCTP_CHUNKS);
            }
            if first.is_widened {
                out.notices.reached(&SCTP_HOLES);
            }
            user.lost(self.id, LostChunks { count, since: first.sent_after, place: self.last }, out);
        }
    }

    /// Reports every hole as lost, and drops the messages that are still in parts.
    pub fn give_up(&mut self, user: &mut impl SctpUser, out: &mut Collector) {
        self.report_lost(self.highest, user, out);
        self.reassembly.discard(out);
        self.next = self.highest + 1;
        self.holes.clear();
    }
}
