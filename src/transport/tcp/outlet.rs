//! Turns what one direction's framer finds into events.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::ops::Range;

use super::framer::{Framed, Mark, Receiver};
use crate::base::limits::{MESSAGE_BYTES, OPEN_REQUESTS};
use crate::capture::Place;
use crate::codec::tcap::PackageType;
use crate::transport::{Carried, LinkEvent, MessageNumber, Missing, Origin, Out, State, Trace, Unit};

pub struct Outlet {
    pub origin: Origin,
    /// Source and destination.
    pub ends: [SocketAddr; 2],
    /// The sequence number at offset 0.
    pub base: u32,
    pub acked: i64,
    pub unacked: VecDeque<(Range<i64>, MessageNumber)>,
}

impl Outlet {
    #[inline]
    pub fn seq(&self, offset: i64) -> u32 {
        self.base.wrapping_add(offset as u32)
    }

    #[cold]
    fn trace(&self, span: &Range<i64>, marks: &[Mark]) -> Box<Trace> {
        let unit = Unit::Stream { source: self.ends[0], destination: self.ends[1] };
        let carried = marks.iter().map(|mark| {
            let part = mark.span.start.max(span.start)..mark.span.end.min(span.end);
            let (length, offset) = ((part.end - part.start) as u32, Some((part.start - span.start) as u32));
            Carried { place: mark.own, unit, position: self.seq(part.start), length, offset }
        });
        let released_by = marks.last().map(|mark| self.seq(mark.released_by));
        Box::new(Trace { carried: carried.collect(), released_by, ss7: None })
    }
}

pub struct Emitter<'a> {
    pub outlet: &'a mut Outlet,
    pub out: &'a mut Out,
    /// The state of whole messages.
    pub state: State,
}

impl Receiver for Emitter<'_> {
    #[inline(always)]
    fn message(&mut self, Framed { bytes, start, marks, is_whole }: Framed<'_>) {
        let Self { outlet, out, .. } = self;
        let Some(last) = marks.last() else { return };
        let (span, origin) =
            (start..start + bytes.len() as i64, Origin { place: last.readable, ..outlet.origin });
        let trace = out.options.trace.then(|| outlet.trace(&span, marks));
        let number = out.message(origin, bytes, if is_whole { self.state } else { State::Incomplete }, trace);
        let is_answer =
            bytes.first().and_then(|octet| PackageType::defined(*octet)) == Some(PackageType::Response);
        if is_whole && !is_answer && self.state == State::Whole {
            if outlet.unacked.len() >= OPEN_REQUESTS.max {
                outlet.unacked.pop_front();
            }
            outlet.unacked.push_back((span, number));
        }
    }

    fn stray(&mut self, count: u64, first: &[u8], place: Place) {
        let first = first.iter().copied().take(16).collect();
        self.out.happened(Origin { place, ..self.outlet.origin }, LinkEvent::Stray { count, first });
    }

    fn remnant(&mut self, count: u64, place: Place) {
        let gap = LinkEvent::Gap { missing: Missing::Remnant(count), since: place.time };
        self.out.happened(Origin { place, ..self.outlet.origin }, gap);
    }

    fn too_large(&mut self) {
        self.out.notices.reached(&MESSAGE_BYTES);
    }
}
