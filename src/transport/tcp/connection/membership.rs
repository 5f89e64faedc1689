//! Whether a segment on a connection's ports is its own, and in which numbering.

use super::Connection;
use crate::base::time::{Elapsed, Time};
use crate::net::Segment;
use crate::transport::event::Side;
use crate::transport::tcp::recent::{RecentSegment, TRANSIT_TIME};
use crate::transport::tcp::shift::{Shift, beyond, by_side};
use crate::transport::timers::REORDER_WAIT;

/// Past this, a SYN with a known sequence number begins a new connection rather than being a copy.
const HANDSHAKE_TIME: Elapsed = Elapsed::seconds(10);
/// This many segments in a row with foreign sequence numbers mean a connection whose SYN was missed.
const STRANGERS: u8 = 3;

pub enum Membership {
    Belongs,
    /// Its sequence numbers lie outside the window.
    Stranger,
    /// It is a copy from beyond one firewall too many.
    FurtherNumbering,
    /// It belongs to a new connection on the same ports.
    Successor,
}

impl Connection {
    #[inline]
    pub fn membership(&mut self, side: Side, seen: &Segment<'_>, now: Time) -> Membership {
        let segment = &self.renumbered(side, seen);
        if segment.syn {
            return self.handshake_membership(side, seen, now);
        }
        let seq_is_far = self.streams[side].is_far(segment.seq);
        let ack_is_far = segment.ack.is_some_and(|ack| self.streams[side.other()].is_far(ack));
        let is_far = seq_is_far || ack_is_far;
        let has_data = segment.length() > 0 && !segment.rst;
        if has_data
            && (is_far || segment.seq != self.streams[side].sent_seq())
            && let Some(shift) = self.shift_of_copy(side, seen, is_far, now)
        {
            return self.adopt(shift);
        }
        if !is_far {
            self.strangers = 0;
            return Membership::Belongs;
        }
        // Only data shows whether this is a new connection or a shifted view of this one.
        if !has_data {
            return Membership::Stranger;
        }
        self.strangers = self.strangers.saturating_add(1);
        if seq_is_far && ack_is_far || self.strangers >= STRANGERS {
            Membership::Successor
        } else {
            Membership::Stranger
        }
    }

    fn handshake_membership(&mut self, side: Side, seen: &Segment<'_>, now: Time) -> Membership {
        let segment = self.renumbered(side, seen);
        let own = &self.streams[side];
        let age = now - self.opened;
        let is_closed = self.is_closed() || self.quarantine.holds_reset();
        let copy_time = if is_closed { REORDER_WAIT } else { HANDSHAKE_TIME };
        let is_still_opening = own.is_untouched() && !is_closed;
        let is_copy = own.starts_at(segment.data_seq()) && (is_still_opening || age < copy_time);
        // A handshake that the capture has after the first data still belongs to it.
        let is_late = age.abs() < REORDER_WAIT && own.may_start_at(segment.data_seq());
        let ack_is_far = segment.ack.is_some_and(|ack| self.streams[side.other()].is_far(ack));
        if (is_copy || is_late) && !ack_is_far {
            return Membership::Belongs;
        }
        if is_closed || age.abs() > TRANSIT_TIME {
            return Membership::Successor;
        }
        // A second handshake at once is the first one again, beyond a firewall.
        match seen.ack {
            Some(ack) if self.data_segments == 0 => {
                self.adopt(Shift::between(self.sent(), by_side(side, seen.data_seq(), ack)))
            }
            _ => Membership::Stranger,
        }
    }

    fn adopt(&mut self, shift: Shift) -> Membership {
        let is_known = self.shifts.contains(&shift) || self.shifts.try_push(shift).is_ok();
        if is_known { Membership::Belongs } else { Membership::FurtherNumbering }
    }

    /// The shift that makes `seen` a copy of a recent segment.
    fn shift_of_copy(&self, side: Side, seen: &Segment<'_>, is_far: bool, now: Time) -> Option<Shift> {
        let copy = RecentSegment::new(seen, now);
        let held = self.quarantine.segments.iter().chain(&self.waiting).filter(|stored| stored.side == side);
        let held = held.map(|stored| RecentSegment::new(&stored.segment(), stored.place.time));
        // Close by, the same bytes may simply have been sent twice, so it takes more to show a copy.
        let is_renumbered = |original: &RecentSegment| {
            is_far
                || copy.sending.shares_identification_with(original.sending)
                    && copy.seq != original.seq
                    && copy.ack != original.ack
        };
        let mut recent = self.streams[side].recent().iter().copied().chain(held);
        let original = recent.find(|original| copy.echoes(original) && is_renumbered(original))?;
        Shift::of_copy(side, &original, &copy)
    }

    /// The segment in the link's own numbering, taken from the one that it fits best.
    #[inline]
    pub(super) fn renumbered<'a>(&self, side: Side, seen: &Segment<'a>) -> Segment<'a> {
        if self.shifts.is_empty() {
            return *seen;
        }
        let sent = self.sent();
        let distance = |segment: &Segment<'_>| {
            beyond(segment.seq, sent[side]).abs()
                + segment.ack.map_or(0, |ack| beyond(ack, sent[side.other()]).abs())
        };
        self.numberings().map(|shift| shift.undo(side, seen)).min_by_key(distance).unwrap_or(*seen)
    }

    fn numberings(&self) -> impl Iterator<Item = Shift> {
        std::iter::once(Shift::default()).chain(self.shifts.iter().copied())
    }

    /// How far each side's data has got.
    pub(super) fn sent(&self) -> [u32; 2] {
        Side::BOTH.map(|side| self.streams[side].sent_seq())
    }

    /// Where the data of each side ends, in every numbering.
    pub fn data_ends(&self) -> Box<[u32]> {
        self.numberings().flat_map(|shift| shift.apply(self.sent())).collect()
    }
}
