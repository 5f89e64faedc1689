//! Keeps ignored resets, and the worse of two copies, out of a connection's streams.

use super::Connection;
use crate::base::limits::LOOK_AHEAD;
use crate::base::time::Time;
use crate::capture::Place;
use crate::net::Segment;
use crate::transport::collector::Collector;
use crate::transport::event::Side;
use crate::transport::tcp::quarantine::{Doubt, Ruling};
use crate::transport::tcp::recent::{CONFLICT, RecentSegment};
use crate::transport::tcp::stored::StoredSegment;

impl Connection {
    /// Takes a segment in the link's own numbering.
    #[inline]
    pub(super) fn screen(&mut self, side: Side, segment: &Segment<'_>, place: Place, out: &mut Collector) {
        if self.quarantine.comes_too_late(side, segment, place.time) {
            out.notices.reached(&LOOK_AHEAD);
        }
        if self.quarantine.segments.is_empty() && self.doubt(side, segment).is_none() {
            return self.read(side, segment, place, out);
        }
        out.buffered.charge(segment.payload.len());
        self.quarantine.segments.push_back(StoredSegment::new(side, segment, place));
        let now = if out.buffered.overflows(&out.notices) { Time::MAX } else { place.time };
        self.release(now, out);
    }

    #[inline]
    fn doubt(&self, side: Side, segment: &Segment<'_>) -> Option<Doubt> {
        if segment.rst {
            return self.may_obey_reset(side, segment).then_some(Doubt::Reset { sent: self.sent() });
        }
        let doubt = match segment {
            Segment { missing: 1.., .. } => Doubt::Cut,
            Segment { has_bad_checksum: true, .. } => Doubt::BadChecksum,
            _ => return None,
        };
        self.streams[side].lacks_any_of(segment).then_some(doubt)
    }

    pub(super) fn may_obey_reset(&self, side: Side, reset: &Segment<'_>) -> bool {
        !self.is_reset && self.streams[side].fits_reset(reset.seq)
    }

    /// A box in between may forge a reset that never reaches its receiver.
    fn is_plainly_reset(&self, first: &StoredSegment, now: Time) -> bool {
        let is_forged = first.header.time_to_live.is_some_and(|ttl| self.ttls[first.side].rules_out(ttl));
        !is_forged && self.quarantine.is_plain_reset(self.sent(), now)
    }

    /// Reads the held segments, up to the first that is still in doubt at `now`.
    pub(super) fn release(&mut self, now: Time, out: &mut Collector) {
        while let Some(first) = self.quarantine.segments.front() {
            let doubt = self.doubt(first.side, &first.segment());
            let ruling = doubt.map_or(Some(Ruling::Read), |doubt| self.quarantine.rule(doubt, now));
            let is_believed = || out.is_wall_clock && self.is_plainly_reset(first, now);
            let Some(ruling) = ruling.or_else(|| is_believed().then_some(Ruling::Read)) else { return };
            match ruling {
                Ruling::Read | Ruling::Outlived => {}
                Ruling::Hurry(doubt) => self.quarantine.note_hurried(doubt),
                Ruling::WholeCopy(position) => self.exchange_for_whole(position),
                Ruling::GoodCopy(position) => self.compare_with_good(position, out),
            }
            let Some(first) = self.quarantine.segments.pop_front() else { return };
            out.buffered.refund(first.payload.len());
            if matches!(ruling, Ruling::Read | Ruling::Hurry(_) | Ruling::WholeCopy(_)) {
                self.read(first.side, &first.segment(), first.place, out);
            }
        }
    }

    /// The whole copy takes the turn and the time of the cut one, which then is a mere repeat.
    fn exchange_for_whole(&mut self, position: usize) {
        let segments = &mut self.quarantine.segments;
        let [earlier, later] = [0, position].map(|at| segments[at].place.time);
        segments.swap(0, position);
        segments[0].place.time = earlier;
        segments[position].place.time = later;
    }

    fn compare_with_good(&mut self, position: usize, out: &mut Collector) {
        let [corrupt, good] = [0, position].map(|at| {
            let stored = &self.quarantine.segments[at];
            RecentSegment::new(&stored.segment(), stored.place.time)
        });
        if good.conflicts_with(&corrupt) {
            out.notices.warn(CONFLICT.into());
        }
        self.health.retransmissions += u64::from(!good.is_copy_among(&[corrupt]));
    }
}
