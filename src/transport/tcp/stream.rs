//! One direction of a connection: segments into bytes in order, and holes into gaps.

use std::collections::{BTreeMap, VecDeque};
use std::net::SocketAddr;
use std::ops::Range;

use super::framer::Framer;
use super::framing::Framing;
use super::marked::{Release, SegmentMark};
use super::recent::{CONFLICT, RecentSegment};
use super::reset;
use super::sender::{StreamReporter, StreamSender};
use crate::base::budget::ByteBudget;
use crate::base::limits::{HELD_BYTES, RECENT_SEGMENTS, STREAM_GAPS};
use crate::base::time::Time;
use crate::capture::Place;
use crate::net::Segment;
use crate::transport::collector::Collector;
use crate::transport::event::{LinkEvent, MessageNumber, MessageState, Missing, Origin};
use crate::transport::timers::COPY_TIME;

/// Sequence numbers further than this from the stream's belong to some other connection.
pub const WINDOW: i64 = 1 << 24;
/// Charged for each held segment besides its bytes.
const HELD_OVERHEAD: usize = 128;

#[derive(Clone, Copy, PartialEq)]
pub enum Novelty {
    New,
    Retransmission,
}

struct HeldSegment {
    bytes: Vec<u8>,
    missing: usize,
    place: Place,
}

#[derive(Clone, Copy)]
struct Fin {
    offset: i64,
    place: Place,
}

/// Positions are offsets from the first byte seen, so they never wrap.
pub struct HalfStream {
    sender: StreamSender,
    is_anchored: bool,
    from_start: bool,
    /// All before this was passed on or given up.
    next: i64,
    /// The furthest that the sender is known to have got.
    sent: i64,
    held: BTreeMap<i64, HeldSegment>,
    budget: ByteBudget,
    hole_since: Option<Time>,
    /// When the stream was last known to have no hole.
    whole_at: Time,
    /// What was given up, in case it turns up after all.
    missed: VecDeque<Range<i64>>,
    /// The end of the last gap that had to be forgotten.
    missed_from: i64,
    recent: [RecentSegment; RECENT_SEGMENTS.max],
    segments: usize,
    fin: Option<Fin>,
    is_finished: bool,
    framer: Framer,
}

impl HalfStream {
    pub fn new(framing: Framing, origin: Origin, ends: [SocketAddr; 2], start: Option<u32>) -> Self {
        let mut missed = VecDeque::new();
        if start.is_none() {
            // Bytes from before the first seen may still turn up.
            missed.push_back(-WINDOW..0);
        }
        Self {
            sender: StreamSender::new(framing, origin, ends, start.unwrap_or(0)),
            is_anchored: start.is_some(),
            from_start: start.is_some(),
            next: 0,
            sent: 0,
            held: BTreeMap::new(),
            budget: ByteBudget::new(&HELD_BYTES, HELD_OVERHEAD),
            hole_since: None,
            whole_at: origin.place.time,
            missed,
            missed_from: i64::MIN,
            recent: Default::default(),
            segments: 0,
            fin: None,
            is_finished: false,
            framer: if start.is_some() { Framer::from_start(framing) } else { Framer::midway(framing) },
        }
    }

    /// A stream joined midway begins at the first sequence number that anyone mentions.
    #[inline]
    pub fn anchor(&mut self, seq: u32) {
        if !self.is_anchored {
            self.is_anchored = true;
            self.sender.base = seq;
        }
    }

    #[inline]
    fn offset(&self, seq: u32) -> i64 {
        self.next + i64::from(seq.wrapping_sub(self.sender.seq(self.next)) as i32)
    }

    #[inline]
    pub fn is_far(&self, seq: u32) -> bool {
        self.is_anchored && (self.offset(seq) - self.next).abs() > WINDOW
    }

    pub fn starts_at(&self, seq: u32) -> bool {
        self.is_anchored && self.sender.base == seq
    }

    pub fn may_start_at(&self, seq: u32) -> bool {
        !self.is_anchored || !self.from_start && (-WINDOW..=0).contains(&self.offset(seq))
    }

    /// The sequence number after the furthest data.
    #[inline]
    pub fn sent_seq(&self) -> u32 {
        self.sender.seq(self.sent)
    }

    pub fn recent(&self) -> &[RecentSegment] {
        &self.recent[..self.segments.min(RECENT_SEGMENTS.max)]
    }

    /// Whether the receiver could take a reset with this sequence number.
    pub fn fits_reset(&self, seq: u32) -> bool {
        // Some stacks do not count their own FIN.
        let acked = self.sender.acked - i64::from(self.fin.is_some());
        let sent = self.sent.max(self.sender.acked);
        !self.is_anchored || reset::is_in_sequence(seq, self.sender.seq(acked), self.sender.seq(sent))
    }

    /// Whether some of the segment's data has not been read or held yet.
    pub fn lacks_any_of(&self, segment: &Segment<'_>) -> bool {
        let start = self.offset(segment.data_seq());
        let end = start + segment.length() as i64;
        let is_held = self.held.get(&start).is_some_and(|held| held.bytes.len() >= segment.length());
        let was_missed = self.missed.iter().any(|gap| gap.start < end && start < gap.end);
        !self.is_anchored || was_missed || end > self.next && !is_held
    }

    pub fn forget_unacked_before(&mut self, message: MessageNumber) {
        self.sender.forget_unacked_before(message);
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

    /// An offset one past our data may be for a FIN that we missed, so it shows no hole
    /// unless a message is unfinished or later data is held.
    #[inline]
    fn lacks_before(&self, offset: i64) -> bool {
        offset > self.next
            && (offset > self.next + 1 || !self.held.is_empty() || self.framer.is_within_message())
    }

    #[inline]
    pub fn lacks_bytes_before(&self, seq: u32) -> bool {
        self.lacks_before(self.offset(seq))
    }

    #[inline]
    pub fn acknowledged(&mut self, ack: u32, place: Place, out: &mut Collector) {
        self.sender.acknowledged(self.offset(ack), place, out);
    }

    #[inline]
    pub fn segment(&mut self, segment: &Segment<'_>, place: Place, out: &mut Collector) -> Novelty {
        let start = self.offset(segment.data_seq());
        // What a reset carries is an explanation, not data.
        let end = if segment.rst { start } else { start + segment.length() as i64 };
        let mut novelty = Novelty::New;
        if end > start {
            if start == self.next && self.held.is_empty() {
                self.deliver(start, segment.payload, segment.missing, Release { place, start }, place, out);
            } else {
                novelty = self.irregular(start..end, segment, place, out);
            }
            self.recent[self.segments % RECENT_SEGMENTS.max] = RecentSegment::new(segment, place.time);
            self.segments += 1;
        }
        self.sent = self.sent.max(end);
        if segment.fin {
            self.fin.get_or_insert(Fin { offset: end, place });
        }
        self.review(place.time, out);
        novelty
    }

    /// Notes whether there is a hole, and ends the stream once all before its FIN is in.
    fn review(&mut self, now: Time, out: &mut Collector) {
        if self.lacks_before(self.sent) {
            self.hole_since.get_or_insert(now);
            return;
        }
        self.hole_since = None;
        self.whole_at = now;
        if let Some(fin) = self.fin
            && !self.is_finished
            && fin.offset <= self.next + 1
        {
            self.end_cleanly(fin.place, out);
        }
    }

    fn end_cleanly(&mut self, place: Place, out: &mut Collector) {
        self.is_finished = true;
        self.with_framer(out, |framer, sink| framer.end_cleanly(sink));
        out.link_event(self.sender.origin(place), LinkEvent::Fin);
    }

    #[inline]
    fn with_framer(&mut self, out: &mut Collector, work: impl FnOnce(&mut Framer, &mut StreamReporter<'_>)) {
        out.buffered.refund(self.framer.buffered());
        work(
            &mut self.framer,
            &mut StreamReporter { sender: &mut self.sender, out, state: MessageState::Whole },
        );
        out.buffered.charge(self.framer.buffered());
    }

    /// Passes on the part of a segment that is new.
    #[inline]
    fn deliver(
        &mut self,
        start: i64,
        bytes: &[u8],
        missing: usize,
        release: Release,
        own: Place,
        out: &mut Collector,
    ) {
        let captured_end = start + bytes.len() as i64;
        if captured_end > self.next {
            let mark = SegmentMark { span: self.next..captured_end, own, release };
            let new = &bytes[(self.next - start) as usize..];
            self.with_framer(out, |framer, sink| framer.push(new, mark, sink));
            self.next = captured_end;
        }
        if captured_end + missing as i64 > self.next {
            self.gap(captured_end + missing as i64, own, out);
        }
    }

    /// A segment that is a repeat, or lies beyond or within a hole.
    fn irregular(
        &mut self,
        span: Range<i64>,
        segment: &Segment<'_>,
        place: Place,
        out: &mut Collector,
    ) -> Novelty {
        let is_keep_alive = segment.length() == 1 && span.end == self.next && span.end <= self.sender.acked;
        let recent = RecentSegment::new(segment, place.time);
        if !is_keep_alive && self.recent().iter().any(|earlier| recent.conflicts_with(earlier)) {
            out.notices.warn(CONFLICT.into());
        }
        let is_copy = recent.is_copy_among(self.recent());
        let is_late = !is_keep_alive && self.salvage(&span, segment.payload, place, out);
        let is_repeat = span.start < self.next || self.held.contains_key(&span.start);
        let fills_old_hole =
            span.start < self.sent && self.hole_since.is_some_and(|since| place.time - since >= COPY_TIME);
        let is_resent = (is_repeat || fills_old_hole) && !(is_keep_alive || is_copy || is_late);
        if span.start <= self.next {
            let release = Release { place, start: span.start };
            self.deliver(span.start, segment.payload, segment.missing, release, place, out);
            self.drain(Some(release), out);
        } else {
            self.hold(span.start, segment, place, out);
        }
        if !is_resent {
            return Novelty::New;
        }
        if recent.may_copy_one_before(self.recent()) {
            out.notices.reached(&RECENT_SEGMENTS);
        }
        self.sender.resent(&span, place, out);
        Novelty::Retransmission
    }

    /// Reads the whole messages of a segment that comes after its bytes were given up.
    fn salvage(&mut self, span: &Range<i64>, bytes: &[u8], place: Place, out: &mut Collector) -> bool {
        let Some(at) = self.missed.iter().position(|gap| gap.start < span.end && span.start < gap.end) else {
            if span.start < self.missed_from {
                out.notices.reached(&STREAM_GAPS);
            }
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
        let mark = SegmentMark { release: Release { place, start: part.start }, span: part, own: place };
        let mut framer = Framer::midway(self.sender.framing);
        let mut reporter = StreamReporter { sender: &mut self.sender, out, state: MessageState::NearGap };
        framer.push(bytes, mark, &mut reporter);
        framer.interrupt(None, &mut reporter);
        true
    }

    fn remember_gap(&mut self, gap: Range<i64>) {
        self.missed.push_back(gap);
        self.missed.retain(|gap| !gap.is_empty());
        if self.missed.len() > STREAM_GAPS.max
            && let Some(oldest) = self.missed.pop_front()
        {
            self.missed_from = self.missed_from.max(oldest.end);
        }
    }

    fn hold(&mut self, mut start: i64, segment: &Segment<'_>, place: Place, out: &mut Collector) {
        let mut bytes = segment.payload;
        // The first copy of each byte wins, and keeps its time.
        while let Some(earlier) = self.held.get(&start) {
            let overlap = earlier.bytes.len().max(1);
            if bytes.len() <= overlap {
                return;
            }
            start += overlap as i64;
            bytes = &bytes[overlap..];
        }
        self.held.insert(start, HeldSegment { bytes: bytes.to_vec(), missing: segment.missing, place });
        self.budget.charge_with(&mut out.buffered, bytes.len());
        if self.budget.overflows(&out.notices) {
            self.skip_to(start, place, out);
        }
    }

    /// Passes on held segments that have no hole before them. Each became readable when the
    /// last packet of it and all before it arrived.
    fn drain(&mut self, mut release: Option<Release>, out: &mut Collector) {
        while let Some(first) = self.held.first_entry()
            && *first.key() <= self.next
        {
            let (start, held) = first.remove_entry();
            self.budget.refund_with(&mut out.buffered, held.bytes.len());
            if start + (held.bytes.len() + held.missing) as i64 <= self.next {
                continue;
            }
            let later = release
                .filter(|release| release.place.time >= held.place.time)
                .unwrap_or(Release { place: held.place, start });
            release = Some(later);
            self.deliver(start, &held.bytes, held.missing, later, held.place, out);
        }
    }

    fn gap(&mut self, end: i64, evidence: Place, out: &mut Collector) {
        let length = (end - self.next) as u64;
        self.with_framer(out, |framer, sink| framer.interrupt(Some(length), sink));
        let gap = LinkEvent::Gap { missing: Missing::Bytes(length), since: self.whole_at };
        out.link_event(self.sender.origin(evidence), gap);
        self.remember_gap(self.next..end);
        self.next = end;
    }

    /// Gives up every hole before `target`. `evidence` is the packet that shows they were sent.
    fn skip_to(&mut self, target: i64, evidence: Place, out: &mut Collector) {
        while self.lacks_before(target) {
            let after = self.held.first_key_value().filter(|(start, _)| **start <= target);
            let (end, evidence) = after.map_or((target, evidence), |(start, held)| (*start, held.place));
            self.gap(end, evidence, out);
            self.drain(None, out);
        }
        self.hole_since = self.held.values().next().map(|held| held.place.time);
        self.review(evidence.time, out);
    }

    pub fn skip_to_seq(&mut self, seq: u32, evidence: Place, out: &mut Collector) {
        // A FIN takes a sequence number but is no data.
        let target = self.offset(seq);
        let data_end = match self.fin {
            Some(fin) if target == fin.offset + 1 => fin.offset,
            _ => target,
        };
        self.skip_to(data_end, evidence, out);
        if self.lacks_before(target) {
            self.skip_to(target, evidence, out);
        }
    }

    pub fn skip_holes(&mut self, evidence: Place, out: &mut Collector) {
        let held_end = self.held.last_key_value().map_or(self.sent, |(start, _)| *start);
        self.skip_to_seq(self.sender.seq(self.sent.max(held_end)), evidence, out);
    }

    pub fn finish(&mut self, last: Place, out: &mut Collector) {
        self.skip_holes(last, out);
        self.with_framer(out, |framer, sink| framer.interrupt(None, sink));
    }
}
