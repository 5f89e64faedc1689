//! Turns what one direction's framer finds into events.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::ops::Range;

use super::framer::FramerSink;
use super::framing::Framing;
use super::marked::{FramedMessage, SegmentMark};
use crate::base::limits::{MESSAGE_BYTES, UNACKED_MESSAGES};
use crate::capture::Place;
use crate::transport::collector::Collector;
use crate::transport::event::{LinkEvent, MessageNumber, MessageState, Missing, Origin, STRAY_SAMPLE};
use crate::transport::trace::{Carried, Trace, Unit};

struct UnackedMessage {
    span: Range<i64>,
    number: MessageNumber,
}

/// The sending end of a stream, and its requests that await an acknowledgement.
pub struct StreamSender {
    pub framing: Framing,
    origin: Origin,
    /// Source and destination.
    ends: [SocketAddr; 2],
    /// The sequence number at offset 0.
    pub base: u32,
    pub acked: i64,
    unacked: VecDeque<UnackedMessage>,
}

impl StreamSender {
    pub fn new(framing: Framing, origin: Origin, ends: [SocketAddr; 2], base: u32) -> Self {
        Self { framing, origin, ends, base, acked: 0, unacked: VecDeque::new() }
    }

    #[inline]
    pub fn origin(&self, place: Place) -> Origin {
        Origin { place, ..self.origin }
    }

    #[inline]
    pub fn acknowledged(&mut self, offset: i64, place: Place, out: &mut Collector) {
        self.acked = self.acked.max(offset);
        while let Some(message) = self.unacked.pop_front_if(|message| message.span.end <= offset) {
            out.link_event(self.origin(place), LinkEvent::Acked(message.number));
        }
    }

    pub fn forget_unacked_before(&mut self, message: MessageNumber) {
        self.unacked.retain(|unacked| unacked.number >= message);
    }

    /// Reports a retransmission, once for each request that it repeats.
    pub fn resent(&self, span: &Range<i64>, place: Place, out: &mut Collector) {
        let first = self.unacked.partition_point(|message| message.span.end <= span.start);
        let mut repeated =
            self.unacked.range(first..).take_while(|message| message.span.start < span.end).peekable();
        if repeated.peek().is_none() {
            out.link_event(self.origin(place), LinkEvent::Resent(None));
        }
        for message in repeated {
            out.link_event(self.origin(place), LinkEvent::Resent(Some(message.number)));
        }
    }

    #[inline]
    pub fn seq(&self, offset: i64) -> u32 {
        self.base.wrapping_add(offset as u32)
    }

    fn trace(&self, span: &Range<i64>, marks: &[SegmentMark]) -> Box<Trace> {
        let unit = Unit::Stream { source: self.ends[0], destination: self.ends[1] };
        let carried = marks.iter().map(|mark| {
            let part = mark.span.start.max(span.start)..mark.span.end.min(span.end);
            let length = (part.end - part.start) as u32;
            let offset = Some((part.start - span.start) as u32);
            Carried { place: mark.own, unit, position: self.seq(part.start), length, offset, stand_in: None }
        });
        let released_by = marks.last().map(|mark| self.seq(mark.release.start));
        Box::new(Trace { carried: carried.collect(), released_by, ss7: None })
    }
}

pub struct StreamReporter<'a> {
    pub sender: &'a mut StreamSender,
    pub out: &'a mut Collector,
    /// The state of whole messages.
    pub state: MessageState,
}

impl FramerSink for StreamReporter<'_> {
    #[inline]
    fn message(&mut self, FramedMessage { bytes, start, marks, is_whole }: FramedMessage<'_>) {
        let Self { sender, out, .. } = self;
        let Some(last) = marks.last() else { return };
        let span = start..start + bytes.len() as i64;
        let origin = sender.origin(last.release.place);
        let trace = out.options.trace.then(|| sender.trace(&span, marks));
        let state = if is_whole { self.state } else { MessageState::Incomplete };
        let number = out.message(sender.framing.format(), origin, bytes, state, trace);
        if state == MessageState::Whole && !sender.framing.is_answer(bytes) {
            if sender.unacked.len() >= UNACKED_MESSAGES.max {
                out.notices.reached(&UNACKED_MESSAGES);
                sender.unacked.pop_front();
            }
            sender.unacked.push_back(UnackedMessage { span, number });
        }
    }

    fn stray(&mut self, count: u64, first: &[u8], place: Place) {
        let first = first.iter().copied().take(STRAY_SAMPLE).collect();
        self.out.link_event(self.sender.origin(place), LinkEvent::Stray { count, first });
    }

    fn remnant(&mut self, count: u64, place: Place) {
        let gap = LinkEvent::Gap { missing: Missing::Remnant(count), since: place.time };
        self.out.link_event(self.sender.origin(place), gap);
    }

    fn too_large(&mut self) {
        self.out.notices.reached(&MESSAGE_BYTES);
    }
}
