//! One E2 connection: keeps its two streams in causal order, and sees it close.

use std::net::SocketAddr;

use super::flow::Flow;
use super::key::FlowKey;
use super::stored::StoredSegment;
use super::stream::{HalfStream, Novelty};
use crate::base::budget::ByteBudget;
use crate::base::limits::HELD_BYTES;
use crate::base::time::{Elapsed, Time};
use crate::capture::{Place, Tap};
use crate::net::Segment;
use crate::transport::collector::Collector;
use crate::transport::event::{Health, LinkEvent, LinkId, Origin, Side};
use crate::transport::timers::{REORDER_WAIT, RETRANSMIT_WAIT};

/// Past this, a SYN with a known sequence number begins a new connection rather than being a copy.
const HANDSHAKE_TIME: Elapsed = Elapsed::seconds(10);
/// This many segments in a row with foreign sequence numbers mean a connection whose SYN was missed.
const STRANGERS: u8 = 3;
/// Charged for each waiting segment besides its bytes, which also bounds the search among them.
const WAITING_OVERHEAD: usize = 1024;

pub enum Membership {
    Belongs,
    /// Its sequence numbers lie outside the window.
    Stranger,
    /// It belongs to a new connection on the same ports.
    Successor,
}

pub struct Connection {
    pub link: LinkId,
    pub tap: Tap,
    pub health: Health,
    opened: Time,
    last: Place,
    streams: [HalfStream; 2],
    heard: [bool; 2],
    zero_window: [bool; 2],
    /// Segments that acknowledge bytes not yet seen. Reading them now could put an answer before
    /// its request, so they wait until those bytes come or are given up.
    waiting: Vec<StoredSegment>,
    budget: ByteBudget,
    strangers: u8,
    is_reset: bool,
    is_listed: bool,
}

impl Connection {
    pub fn new(link: LinkId, ends: [SocketAddr; 2], flow: &Flow, tap: Tap) -> Self {
        let stream = |side: Side| {
            let start = flow.starts[side].filter(|_| !flow.passed_over);
            HalfStream::new(Origin { link, side, place: flow.first }, [ends[side], ends[side.other()]], start)
        };
        Self {
            link,
            tap,
            health: Health::default(),
            opened: flow.first.time,
            last: flow.first,
            streams: Side::BOTH.map(stream),
            heard: flow.heard,
            zero_window: [false; 2],
            waiting: Vec::new(),
            budget: ByteBudget::new(&HELD_BYTES, WAITING_OVERHEAD),
            strangers: 0,
            is_reset: false,
            is_listed: false,
        }
    }

    #[inline]
    pub fn membership(&mut self, side: Side, segment: &Segment<'_>, now: Time) -> Membership {
        let own = &self.streams[side];
        let other = &self.streams[side.other()];
        if segment.syn {
            let copy_time = if self.is_closed() { REORDER_WAIT } else { HANDSHAKE_TIME };
            let is_still_opening = own.is_untouched() && !self.is_closed();
            let is_copy =
                own.starts_at(segment.data_seq()) && (is_still_opening || now - self.opened < copy_time);
            // A handshake that the capture has after the first data still belongs to it.
            let is_late = (now - self.opened).abs() < REORDER_WAIT && own.may_start_at(segment.data_seq());
            return if is_copy || is_late { Membership::Belongs } else { Membership::Successor };
        }
        let seq_is_far = own.is_far(segment.seq);
        let ack_is_far = segment.ack.is_some_and(|ack| other.is_far(ack));
        if !seq_is_far && !ack_is_far {
            self.strangers = 0;
            return Membership::Belongs;
        }
        if segment.rst {
            return Membership::Stranger;
        }
        self.strangers += 1;
        if seq_is_far && ack_is_far || self.strangers >= STRANGERS {
            Membership::Successor
        } else {
            Membership::Stranger
        }
    }

    #[inline]
    pub fn segment(&mut self, side: Side, segment: &Segment<'_>, place: Place, out: &mut Collector) {
        self.last = place;
        self.health.last_packet = place.time;
        out.census.cut_on_links += u64::from(segment.missing > 0);
        if !self.heard[side] {
            self.heard[side] = true;
            out.link_event(Origin { link: self.link, side, place }, LinkEvent::Heard);
        }
        self.streams[side].anchor(segment.data_seq());
        if let Some(ack) = segment.ack {
            self.streams[side.other()].anchor(ack);
        }
        if segment.rst && !self.is_reset {
            self.give_up_waiting(Time::MAX, out);
            if let Some(ack) = segment.ack.filter(|_| self.acks_unseen(side, segment)) {
                self.streams[side.other()].skip_to_seq(ack, place, out);
            }
        } else if self.acks_unseen(side, segment) {
            return self.wait(StoredSegment::new(side, segment, place), out);
        }
        self.apply(side, segment, place, out);
        if !self.waiting.is_empty() {
            self.resume(out);
        }
        self.finish_if_too_full(out);
    }

    #[inline]
    fn acks_unseen(&self, side: Side, segment: &Segment<'_>) -> bool {
        segment.ack.is_some_and(|ack| self.streams[side.other()].lacks_bytes_before(ack))
    }

    fn apply(&mut self, side: Side, segment: &Segment<'_>, place: Place, out: &mut Collector) {
        if let Some(ack) = segment.ack {
            self.streams[side.other()].acknowledged(ack, place, out);
        }
        if self.streams[side].segment(segment, place, out) == Novelty::Retransmission {
            self.health.retransmissions += 1;
        }
        let origin = Origin { link: self.link, side, place };
        if segment.rst && !self.is_reset {
            self.is_reset = true;
            self.finish(out);
            out.link_event(origin, LinkEvent::Reset);
        }
        let is_zero = segment.window == 0 && !(segment.rst || segment.syn || segment.fin);
        if is_zero != self.zero_window[side] {
            self.zero_window[side] = is_zero;
            if is_zero {
                self.health.zero_windows += 1;
                out.link_event(origin, LinkEvent::ZeroWindow);
            }
        }
    }

    fn wait(&mut self, stored: StoredSegment, out: &mut Collector) {
        self.budget.charge_with(&mut out.buffered, stored.payload.len());
        self.waiting.push(stored);
        if self.budget.overflows(&out.notices) {
            self.give_up_waiting(Time::MAX, out);
        }
        self.finish_if_too_full(out);
    }

    /// Applies every waiting segment that need wait no longer.
    fn resume(&mut self, out: &mut Collector) {
        while let Some(at) =
            self.waiting.iter().position(|stored| !self.acks_unseen(stored.side, &stored.header))
        {
            let stored = self.waiting.remove(at);
            self.budget.refund_with(&mut out.buffered, stored.payload.len());
            self.apply(stored.side, &stored.segment(), stored.place, out);
        }
    }

    /// For the segments that have waited since `time` or longer, counts the awaited bytes as a gap.
    fn give_up_waiting(&mut self, time: Time, out: &mut Collector) {
        while let Some(mut first) = self.waiting.first().filter(|stored| stored.place.time <= time) {
            // The awaited bytes may themselves be waiting, so begin at the start of the chain.
            for _ in 0..self.waiting.len() {
                let holds_awaited = |stored: &&StoredSegment| {
                    let is_before = |ack: u32| (stored.header.seq.wrapping_sub(ack) as i32) < 0;
                    stored.side != first.side
                        && !stored.payload.is_empty()
                        && first.header.ack.is_some_and(is_before)
                };
                let Some(earlier) = self.waiting.iter().find(holds_awaited) else { break };
                first = earlier;
            }
            self.streams[first.side.other()].skip_to_seq(
                first.header.ack.unwrap_or_default(),
                first.place,
                out,
            );
            self.resume(out);
        }
    }

    pub fn tick(&mut self, now: Time, out: &mut Collector) {
        self.give_up_waiting(now - REORDER_WAIT, out);
        for side in Side::BOTH {
            if self.streams[side].hole_since().is_some_and(|since| (now - since).abs() > RETRANSMIT_WAIT) {
                self.streams[side].skip_holes(self.last, out);
                self.resume(out);
            }
        }
    }

    pub fn oldest_held(&self) -> Option<Time> {
        let holes = self.streams.iter().filter_map(HalfStream::hole_since);
        holes.chain(self.waiting.first().map(|stored| stored.place.time)).min()
    }

    pub fn is_closed(&self) -> bool {
        self.is_reset || self.streams.iter().all(HalfStream::is_finished)
    }

    /// Puts the connection on the clock's list, if it needs to be there.
    #[inline]
    pub fn enlist(&mut self, key: FlowKey, list: &mut Vec<FlowKey>) {
        let has_hole = self.streams.iter().any(|stream| stream.hole_since().is_some());
        if !self.is_listed && (has_hole || !self.waiting.is_empty() || self.is_closed()) {
            self.is_listed = true;
            list.push(key);
        }
    }

    /// True if it was on the list.
    pub fn delist(&mut self) -> bool {
        std::mem::take(&mut self.is_listed)
    }

    pub fn tap_ended(&mut self, time: Time, out: &mut Collector) {
        self.give_up_waiting(Time::MAX, out);
        for stream in &mut self.streams {
            stream.skip_holes(self.last, out);
        }
        let place = Place { time, ..self.last };
        out.link_event(Origin { link: self.link, side: Side::A, place }, LinkEvent::CaptureEnded);
    }

    #[inline]
    fn finish_if_too_full(&mut self, out: &mut Collector) {
        if out.buffered.overflows(&out.notices) {
            self.finish(out);
        }
    }

    /// Passes on all that is held.
    pub fn finish(&mut self, out: &mut Collector) {
        self.give_up_waiting(Time::MAX, out);
        for stream in &mut self.streams {
            stream.finish(self.last, out);
        }
    }
}
