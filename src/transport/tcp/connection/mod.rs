//! One connection of E2 or Diameter: keeps its two streams in causal order, and sees it close.

mod membership;
mod screening;

use std::net::SocketAddr;

use arrayvec::ArrayVec;
pub use membership::Membership;

use super::flow::Flow;
use super::framing::Framing;
use super::key::FlowKey;
use super::quarantine::Quarantine;
use super::reset::SeenTtls;
use super::shift::Shift;
use super::stored::StoredSegment;
use super::stream::{HalfStream, Novelty};
use crate::base::budget::ByteBudget;
use crate::base::limits::{HELD_BYTES, RENUMBERINGS};
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::net::{Segment, Skip};
use crate::transport::collector::Collector;
use crate::transport::event::{Health, LinkEvent, LinkId, MessageNumber, Origin, Side};
use crate::transport::timers::{REORDER_WAIT, RETRANSMIT_WAIT};

/// Charged for each waiting segment besides its bytes, which also bounds the search among them.
const WAITING_OVERHEAD: usize = 1024;

pub struct Connection {
    pub link: LinkId,
    pub framing: Framing,
    pub ends: [SocketAddr; 2],
    pub tap: Tap,
    pub health: Health,
    /// Copies included.
    pub data_segments: u64,
    /// The flows that are this one with its addresses translated.
    pub aliases: Vec<FlowKey>,
    /// Its first data may be a copy of a segment that was no longer remembered.
    pub may_be_translated: bool,
    shifts: ArrayVec<Shift, { RENUMBERINGS.max }>,
    quarantine: Quarantine,
    ttls: [SeenTtls; 2],
    opened: Time,
    last: Place,
    streams: [HalfStream; 2],
    pub heard: [bool; 2],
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
    pub fn new(link: LinkId, framing: Framing, ends: [SocketAddr; 2], flow: &Flow, tap: Tap) -> Self {
        let stream = |side: Side| {
            let start = flow.starts[side].filter(|_| !flow.passed_over);
            let origin = Origin { link, side, place: flow.first };
            HalfStream::new(framing, origin, [ends[side], ends[side.other()]], start)
        };
        Self {
            link,
            framing,
            ends,
            tap,
            health: Health::default(),
            data_segments: 0,
            aliases: Vec::new(),
            may_be_translated: false,
            shifts: flow.shift().into_iter().collect(),
            quarantine: Quarantine::default(),
            ttls: flow.ttls.map(SeenTtls::of),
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
    pub fn segment(&mut self, side: Side, seen: &Segment<'_>, place: Place, out: &mut Collector) {
        self.last = place;
        self.health.last_packet = place.time;
        self.data_segments += u64::from(seen.length() > 0);
        if let Some(ttl) = seen.time_to_live.filter(|_| !seen.rst) {
            self.ttls[side].note(ttl);
        }
        self.screen(side, &self.renumbered(side, seen), place, out);
    }

    /// Takes a segment from before the link was recognised, which may show a second numbering.
    pub fn replay(&mut self, side: Side, seen: &Segment<'_>, place: Place, out: &mut Collector) {
        match self.membership(side, seen, place.time) {
            Membership::Stranger | Membership::FurtherNumbering if seen.length() == 0 => {
                out.census.skip(Skip::OutOfWindow, 1)
            }
            _ => self.segment(side, seen, place, out),
        }
    }

    /// Takes a segment that is in no doubt.
    #[inline]
    fn read(&mut self, side: Side, segment: &Segment<'_>, place: Place, out: &mut Collector) {
        if segment.rst && !self.may_obey_reset(side, segment) {
            return;
        }
        out.census.cut_on_links += u64::from(segment.missing > 0 && self.streams[side].lacks_any_of(segment));
        if !self.heard[side] {
            self.heard[side] = true;
            out.link_event(Origin { link: self.link, side, place }, LinkEvent::Heard);
        }
        self.streams[side].anchor(segment.data_seq());
        if let Some(ack) = segment.ack {
            self.streams[side.other()].anchor(ack);
        }
        if segment.rst {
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
        if segment.rst {
            self.is_reset = true;
            self.finish_streams(out);
            let is_forged = segment.time_to_live.is_some_and(|ttl| self.ttls[side].rules_out(ttl));
            out.link_event(origin, if is_forged { LinkEvent::NetworkReset } else { LinkEvent::Reset });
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
        self.release(now, out);
        // What is awaited may be among the segments that are still held.
        let now = self.quarantine.since().map_or(now, |since| since.min(now));
        self.give_up_waiting(now - REORDER_WAIT, out);
        for side in Side::BOTH {
            if self.streams[side].hole_since().is_some_and(|since| (now - since).abs() > RETRANSMIT_WAIT) {
                self.streams[side].skip_holes(self.last, out);
                self.resume(out);
            }
        }
    }

    pub fn forget_unacked_before(&mut self, message: MessageNumber) {
        self.streams.iter_mut().for_each(|stream| stream.forget_unacked_before(message));
    }

    pub fn oldest_held(&self) -> Option<Time> {
        let holes = self.streams.iter().filter_map(HalfStream::hole_since);
        holes.chain(self.waiting.first().map(|stored| stored.place.time)).chain(self.quarantine.since()).min()
    }

    pub fn is_closed(&self) -> bool {
        self.is_reset || self.streams.iter().all(HalfStream::is_finished)
    }

    /// Puts the connection on the clock's list, if it needs to be there.
    #[inline]
    pub fn enlist(&mut self, key: FlowKey, list: &mut Vec<FlowKey>) {
        let has_hole = self.streams.iter().any(|stream| stream.hole_since().is_some());
        let holds_segments = !self.waiting.is_empty() || !self.quarantine.segments.is_empty();
        if !self.is_listed && (has_hole || holds_segments || self.is_closed()) {
            self.is_listed = true;
            list.push(key);
        }
    }

    /// True if it was on the list.
    pub fn delist(&mut self) -> bool {
        std::mem::take(&mut self.is_listed)
    }

    pub fn tap_ended(&mut self, time: Time, out: &mut Collector) {
        self.release(Time::MAX, out);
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
            self.finish_streams(out);
        }
    }

    /// Passes on all that is held.
    pub fn finish(&mut self, out: &mut Collector) {
        self.release(Time::MAX, out);
        self.finish_streams(out);
    }

    fn finish_streams(&mut self, out: &mut Collector) {
        self.give_up_waiting(Time::MAX, out);
        for stream in &mut self.streams {
            stream.finish(self.last, out);
        }
    }
}
