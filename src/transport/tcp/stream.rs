//! One direction of a connection: segments into bytes in order, and holes into gaps.

use std::collections::{BTreeMap, VecDeque};
use std::net::SocketAddr;
use std::ops::Range;

use super::framer::{Framer, Mark};
use super::outlet::{Emitter, Outlet};
use crate::base::limits::HELD_BYTES;
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::net::Segment;
use crate::transport::{LinkEvent, Missing, Origin, Out, State};

/// Sequence numbers further than this from the stream's belong to some other connection.
const WINDOW: i64 = 1 << 24;
/// A repeat this prompt is a mirror port's copy, or plain reordering, rather than a retransmission.
const COPY_TIME: Elapsed = Elapsed::millis(3);
const REMEMBERED_SEGMENTS: usize = 8;
const REMEMBERED_GAPS: usize = 64;
/// Charged for each held segment besides its bytes.
const HELD_OVERHEAD: usize = 128;
const CONFLICT: &str = "two packets hold different bytes for one place in a TCP stream, and only the first counts; \
    if unrelated captures share addresses and ports, read them one at a time";

#[derive(Clone, Copy, PartialEq)]
pub enum Novelty {
    New,
    Retransmission,
}

struct Held {
    bytes: Vec<u8>,
    missing: usize,
    place: Place,
}

/// A segment that came lately.
#[derive(Clone, Copy, Default)]
struct Recent {
    start: Option<i64>,
    identification: u16,
    time: Time,
    /// Enough of it to hold a transaction ID.
    head: Option<[u8; 8]>,
}

/// Positions are offsets from the first byte seen, so they never wrap.
pub struct Stream {
    outlet: Outlet,
    is_anchored: bool,
    from_start: bool,
    /// All before this was passed on or given up.
    next: i64,
    /// The furthest that the sender is known to have got.
    sent: i64,
    held: BTreeMap<i64, Held>,
    held_bytes: usize,
    hole_since: Option<Time>,
    /// When the stream was last known to have no hole.
    whole_at: Time,
    /// What was given up, in case it turns up after all.
    missed: VecDeque<Range<i64>>,
    recent: [Recent; REMEMBERED_SEGMENTS],
    segments: usize,
    fin: Option<(i64, Place)>,
    is_finished: bool,
    framer: Framer,
}

impl Stream {
    pub fn new(origin: Origin, ends: [SocketAddr; 2], start: Option<u32>) -> Self {
        Self {
            outlet: Outlet { origin, ends, base: start.unwrap_or(0), acked: 0, unacked: VecDeque::new() },
            is_anchored: start.is_some(),
            from_start: start.is_some(),
            next: 0,
            sent: 0,
            held: BTreeMap::new(),
            held_bytes: 0,
            hole_since: None,
            whole_at: origin.place.time,
            missed: start.is_none().then_some(-WINDOW..0).into_iter().collect(),
            recent: Default::default(),
            segments: 0,
            fin: None,
            is_finished: false,
            framer: if start.is_some() { Framer::default() } else { Framer::midway() },
        }
    }

    /// A stream joined midway begins at the first sequence number that anyone mentions.
    #[inline]
    pub fn anchor(&mut self, seq: u32) {
        if !self.is_anchored {
            (self.is_anchored, self.outlet.base) = (true, seq);
        }
    }

    #[inline]
    fn offset(&self, seq: u32) -> i64 {
        self.next + i64::from(seq.wrapping_sub(self.outlet.seq(self.next)) as i32)
    }

    #[inline]
    pub fn is_far(&self, seq: u32) -> bool {
        self.is_anchored && (self.offset(seq) - self.next).abs() > WINDOW
    }

    pub fn starts_at(&self, seq: u32) -> bool {
        self.is_anchored && self.outlet.base == seq
    }

    pub fn may_start_at(&self, seq: u32) -> bool {
        !self.is_anchored || !self.from_start && (-WINDOW..=0).contains(&self.offset(seq))
    }

    pub fn is_untouched(&self) -> bool {
        self.sent == 0
    }

    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    pub fn hole_since(&self) -> Option<Time> {
        self.hole_since
    }

    /// One lone byte is taken for a FIN, unless a message or a later segment needs it.
    #[inline]
    fn lacks_before(&self, offset: i64) -> bool {
        offset > self.next
            && (offset > self.next + 1 || !self.held.is_empty() || self.framer.is_within_message())
    }

    #[inline]
    pub fn lacks_bytes_before(&self, seq: u32) -> bool {
        self.lacks_before(self.offset(seq))
    }

    #[inline(always)]
    pub fn acknowledged(&mut self, ack: u32, place: Place, out: &mut Out) {
        let offset = self.offset(ack);
        let outlet = &mut self.outlet;
        outlet.acked = outlet.acked.max(offset);
        while let Some((_, number)) = outlet.unacked.pop_front_if(|(span, _)| span.end <= offset) {
            out.happened(Origin { place, ..outlet.origin }, LinkEvent::Acked(number));
        }
    }

    #[inline(always)]
    pub fn segment(&mut self, segment: &Segment<'_>, place: Place, out: &mut Out) -> Novelty {
        let start = self.offset(segment.data_seq());
        // What a reset carries is an explanation, not data.
        let end = if segment.rst { start } else { start + segment.length() as i64 };
        let mut novelty = Novelty::New;
        if end > start {
            if start == self.next && self.held.is_empty() {
                self.deliver(start, segment.payload, segment.missing, (place, start), place, out);
            } else {
                novelty = self.irregular(start..end, segment, place, out);
            }
            self.recent[self.segments % REMEMBERED_SEGMENTS] = Recent {
                start: Some(start),
                identification: segment.identification,
                time: place.time,
                head: segment.payload.first_chunk().copied(),
            };
            self.segments += 1;
        }
        self.sent = self.sent.max(end);
        if segment.fin {
            self.fin.get_or_insert((end, place));
        }
        self.review(place.time, out);
        novelty
    }

    /// Notes whether there is a hole, and ends the stream once all before its FIN is in.
    #[inline(always)]
    fn review(&mut self, now: Time, out: &mut Out) {
        if self.lacks_before(self.sent) {
            self.hole_since.get_or_insert(now);
            return;
        }
        (self.hole_since, self.whole_at) = (None, now);
        if let Some((_, place)) = self.fin.filter(|(at, _)| !self.is_finished && *at <= self.next + 1) {
            self.end_cleanly(place, out);
        }
    }

    #[cold]
    fn end_cleanly(&mut self, place: Place, out: &mut Out) {
        self.is_finished = true;
        self.with_framer(out, |framer, receiver| framer.end_cleanly(receiver));
        out.happened(Origin { place, ..self.outlet.origin }, LinkEvent::Fin);
    }

    #[inline]
    fn with_framer(&mut self, out: &mut Out, work: impl FnOnce(&mut Framer, &mut Emitter<'_>)) {
        let before = self.framer.buffered();
        work(&mut self.framer, &mut Emitter { outlet: &mut self.outlet, out, state: State::Whole });
        out.buffered = out.buffered + self.framer.buffered() - before;
    }

    /// Passes on the part of a segment that is new. `release` is the packet that made it readable.
    #[inline]
    fn deliver(
        &mut self,
        start: i64,
        bytes: &[u8],
        missing: usize,
        release: (Place, i64),
        own: Place,
        out: &mut Out,
    ) {
        let captured_end = start + bytes.len() as i64;
        if captured_end > self.next {
            let mark =
                Mark { span: self.next..captured_end, own, readable: release.0, released_by: release.1 };
            let new = &bytes[(self.next - start) as usize..];
            self.with_framer(out, |framer, receiver| framer.push(new, mark, receiver));
            self.next = captured_end;
        }
        if captured_end + missing as i64 > self.next {
            self.gap(captured_end + missing as i64, own, out);
        }
    }

    /// A segment that is a repeat, or lies beyond or within a hole.
    #[cold]
    fn irregular(&mut self, span: Range<i64>, segment: &Segment<'_>, place: Place, out: &mut Out) -> Novelty {
        let is_keep_alive = segment.length() == 1 && span.end == self.next && span.end <= self.outlet.acked;
        let mut earlier = self.recent.iter().filter(|recent| recent.start == Some(span.start));
        if earlier
            .clone()
            .any(|recent| recent.head.zip(segment.payload.first_chunk()).is_some_and(|(a, b)| a != *b))
        {
            out.notices.warn(CONFLICT.into());
        }
        let is_copy = earlier.any(|recent| {
            let same_packet = recent.identification != 0 && recent.identification == segment.identification;
            same_packet || (place.time - recent.time).abs() < COPY_TIME
        });
        let is_late = !is_keep_alive && self.salvage(&span, segment.payload, place, out);
        let is_repeat = span.start < self.next || self.held.contains_key(&span.start);
        let fills_old_hole =
            span.start < self.sent && self.hole_since.is_some_and(|since| place.time - since >= COPY_TIME);
        let is_resent = (is_repeat || fills_old_hole) && !(is_keep_alive || is_copy || is_late);
        if span.start <= self.next {
            self.deliver(span.start, segment.payload, segment.missing, (place, span.start), place, out);
            self.drain(Some((place, span.start)), out);
        } else {
            self.hold(span.start, segment, place, out);
        }
        if !is_resent {
            return Novelty::New;
        }
        let origin = Origin { place, ..self.outlet.origin };
        let unacked = &self.outlet.unacked;
        let from = unacked.partition_point(|(message, _)| message.end <= span.start);
        let repeated: Vec<_> =
            unacked.range(from..).take_while(|(message, _)| message.start < span.end).collect();
        if repeated.is_empty() {
            out.happened(origin, LinkEvent::Resent(None));
        }
        for (_, number) in repeated {
            out.happened(origin, LinkEvent::Resent(Some(*number)));
        }
        Novelty::Retransmission
    }

    /// Reads the whole messages of a segment that comes after its bytes were given up.
    fn salvage(&mut self, span: &Range<i64>, bytes: &[u8], place: Place, out: &mut Out) -> bool {
        let Some(at) = self.missed.iter().position(|gap| gap.start < span.end && span.start < gap.end) else {
            return false;
        };
        let gap = self.missed[at].clone();
        let part = gap.start.max(span.start)..gap.end.min(span.start + bytes.len() as i64);
        if part.is_empty() {
            return true;
        }
        self.missed[at] = part.end..gap.end;
        self.remember_gap(gap.start..part.start);
        let bytes = &bytes[(part.start - span.start) as usize..(part.end - span.start) as usize];
        let mark = Mark { released_by: part.start, span: part, own: place, readable: place };
        let (mut framer, mut emitter) =
            (Framer::midway(), Emitter { outlet: &mut self.outlet, out, state: State::NearGap });
        framer.push(bytes, mark, &mut emitter);
        framer.interrupt(None, &mut emitter);
        true
    }

    fn remember_gap(&mut self, gap: Range<i64>) {
        self.missed.push_back(gap);
        self.missed.retain(|gap| !gap.is_empty());
        if self.missed.len() > REMEMBERED_GAPS {
            self.missed.pop_front();
        }
    }

    fn hold(&mut self, mut start: i64, segment: &Segment<'_>, place: Place, out: &mut Out) {
        let mut bytes = segment.payload;
        // The first copy of each byte wins, and keeps its time.
        while let Some(earlier) = self.held.get(&start) {
            let Some(rest @ [_, ..]) = bytes.get(earlier.bytes.len().max(1)..) else { return };
            (start, bytes) = (start + (bytes.len() - rest.len()) as i64, rest);
        }
        self.held.insert(start, Held { bytes: bytes.to_vec(), missing: segment.missing, place });
        self.held_bytes += bytes.len() + HELD_OVERHEAD;
        out.buffered += bytes.len() + HELD_OVERHEAD;
        if self.held_bytes > HELD_BYTES.max {
            out.notices.reached(&HELD_BYTES);
            self.skip_to(start, place, out);
        }
    }

    /// Passes on held segments that have no hole before them. Each became readable when the
    /// last packet of it and all before it arrived.
    fn drain(&mut self, mut release: Option<(Place, i64)>, out: &mut Out) {
        while let Some((start, held)) = self
            .held
            .first_entry()
            .filter(|first| *first.key() <= self.next)
            .map(|first| first.remove_entry())
        {
            self.held_bytes -= held.bytes.len() + HELD_OVERHEAD;
            out.buffered -= held.bytes.len() + HELD_OVERHEAD;
            if start + (held.bytes.len() + held.missing) as i64 <= self.next {
                continue;
            }
            let later =
                release.filter(|(place, _)| place.time >= held.place.time).unwrap_or((held.place, start));
            release = Some(later);
            self.deliver(start, &held.bytes, held.missing, later, held.place, out);
        }
    }

    fn gap(&mut self, end: i64, evidence: Place, out: &mut Out) {
        let length = (end - self.next) as u64;
        self.with_framer(out, |framer, receiver| framer.interrupt(Some(length), receiver));
        let gap = LinkEvent::Gap { missing: Missing::Bytes(length), since: self.whole_at };
        out.happened(Origin { place: evidence, ..self.outlet.origin }, gap);
        self.remember_gap(self.next..end);
        self.next = end;
    }

    /// Gives up every hole before `target`. `evidence` is the packet that shows they were sent.
    fn skip_to(&mut self, target: i64, evidence: Place, out: &mut Out) {
        while self.lacks_before(target) {
            let after = self.held.first_key_value().filter(|(start, _)| **start <= target);
            let (end, evidence) = after.map_or((target, evidence), |(start, held)| (*start, held.place));
            self.gap(end, evidence, out);
            self.drain(None, out);
        }
        self.hole_since = self.held.values().next().map(|held| held.place.time);
        self.review(evidence.time, out);
    }

    pub fn skip_to_seq(&mut self, seq: u32, evidence: Place, out: &mut Out) {
        // A FIN takes a sequence number but is no data.
        let target = self.offset(seq);
        self.skip_to(
            self.fin.map_or(target, |(at, _)| if target == at + 1 { at } else { target }),
            evidence,
            out,
        );
        if self.lacks_before(target) {
            self.skip_to(target, evidence, out);
        }
    }

    pub fn skip_holes(&mut self, evidence: Place, out: &mut Out) {
        let held_end = self.held.last_key_value().map_or(self.sent, |(start, _)| *start);
        self.skip_to_seq(self.outlet.seq(self.sent.max(held_end)), evidence, out);
    }

    pub fn finish(&mut self, last: Place, out: &mut Out) {
        self.skip_holes(last, out);
        self.with_framer(out, |framer, receiver| framer.interrupt(None, receiver));
    }
}
