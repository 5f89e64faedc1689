//! One association that carries Diameter: its PDUs into messages, and what befalls it into link events.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::ops::Range;

use crate::base::limits::{MESSAGE_BYTES, UNACKED_MESSAGES};
use crate::base::time::{Elapsed, Time};
use crate::capture::{Place, Tap};
use crate::codec::WireFormat;
use crate::codec::diameter::framing::{convincing, expected};
use crate::codec::start::Start;
use crate::transport::collector::Collector;
use crate::transport::event::{
    Ending, Health, LinkEvent, LinkId, Medium, MessageNumber, MessageState, Missing, Opening, Origin,
    STRAY_SAMPLE, Side,
};
use crate::transport::pdu::{DirectionId, Pdu};
use crate::transport::sctp::{Arrival, Delivered, LostChunks};
use crate::transport::timers::REORDER_WAIT;
use crate::transport::trace::Trace;

/// A closed association stays this long, to take what was still queued.
const LINGER: Elapsed = Elapsed::seconds(120);

/// A message that shares its PDU with a later one, which is all that SCTP reports on.
struct Bundled {
    message: MessageNumber,
    last_of_pdu: MessageNumber,
}

/// Side A acknowledged data, while the capture had none from side B.
#[derive(Clone, Copy)]
struct UnseenData {
    last_tsn: u32,
    /// Until it is reported, or turns up.
    lost: Option<LostChunks>,
}

struct Close {
    origin: Origin,
    /// Until it is reported, which must follow the gaps that came before it.
    event: Option<LinkEvent>,
}

/// Side A is the one whose data was seen first.
pub struct Association {
    pub link: LinkId,
    /// Those of its first chunk. Later ones may use other addresses.
    pub ends: [SocketAddr; 2],
    /// By the side that sends on each.
    pub directions: [Option<DirectionId>; 2],
    pub health: Health,
    pub tap: Tap,
    last: Place,
    heard: [bool; 2],
    bundled: VecDeque<Bundled>,
    unseen: Option<UnseenData>,
    close: Option<Close>,
}

impl Association {
    pub fn open(first: &Arrival, out: &mut Collector) -> Self {
        let link = out.open(|id| Opening {
            id,
            medium: Medium::Sctp,
            format: WireFormat::Diameter,
            ends: first.path.ends().map(Into::into),
            first: first.place,
            opener: None,
            from_start: first.are_both_starts_known,
            heard: [first.are_both_starts_known; 2],
            forced: false,
        });
        Self {
            link,
            ends: first.path.ends(),
            directions: [Some(first.path.direction), None],
            health: Health::default(),
            tap: first.tap,
            last: first.place,
            heard: [first.are_both_starts_known; 2],
            bundled: VecDeque::new(),
            unseen: None,
            close: None,
        }
    }

    pub fn is_closed(&self) -> bool {
        self.close.is_some()
    }

    fn origin(&self, side: Side, place: Place) -> Origin {
        Origin { link: self.link, side, place }
    }

    pub fn hear(&mut self, side: Side, place: Place, tap: Tap, out: &mut Collector) {
        self.last = place;
        self.tap = tap;
        self.health.last_packet = self.health.last_packet.max(place.time);
        if !std::mem::replace(&mut self.heard[side], true) {
            out.link_event(self.origin(side, place), LinkEvent::Heard);
        }
    }

    /// Passes on the messages of a PDU, and gives the last. Nearly every sender writes one to a PDU.
    pub fn pdu(&mut self, side: Side, pdu: &Pdu<'_>, out: &mut Collector) -> Option<Delivered> {
        let origin = self.origin(side, pdu.place);
        if pdu.bytes.len() > MESSAGE_BYTES.max {
            out.notices.reached(&MESSAGE_BYTES);
            let missing = Missing::Remnant(pdu.bytes.len() as u64);
            out.link_event(origin, LinkEvent::Gap { missing, since: pdu.place.time });
            return None;
        }
        if !matches!(expected(pdu.bytes), Start::Package(_)) {
            let first = pdu.bytes.iter().copied().take(STRAY_SAMPLE).collect();
            out.link_event(origin, LinkEvent::Stray { count: pdu.bytes.len() as u64, first });
            return None;
        }
        let mut earlier = Vec::new();
        let mut start = 0;
        while let Some(size) = size_if_followed(&pdu.bytes[start..]) {
            earlier.push(pass_on(origin, pdu, start..start + size, out));
            start += size;
        }
        let number = pass_on(origin, pdu, start..pdu.bytes.len(), out);
        for message in earlier {
            if self.bundled.len() >= UNACKED_MESSAGES.max {
                out.notices.reached(&UNACKED_MESSAGES);
                self.bundled.pop_front();
            }
            self.bundled.push_back(Bundled { message, last_of_pdu: number });
        }
        Some(Delivered { link: self.link, side, number })
    }

    /// The indices in `bundled` of the messages that came before this one in its PDU.
    fn bundled_with(&self, last: MessageNumber) -> Range<usize> {
        let start = self.bundled.partition_point(|bundled| bundled.last_of_pdu < last);
        start..self.bundled.partition_point(|bundled| bundled.last_of_pdu <= last)
    }

    pub fn forget_bundled_before(&mut self, message: MessageNumber) {
        self.bundled.retain(|bundled| bundled.last_of_pdu >= message);
    }

    pub fn acked(&mut self, last: Delivered, place: Place, out: &mut Collector) {
        let earlier = self.bundled.drain(self.bundled_with(last.number)).map(|bundled| bundled.message);
        for message in earlier.chain([last.number]) {
            out.link_event(last.origin(place), LinkEvent::Acked(message));
        }
    }

    pub fn resent(&mut self, last: Delivered, place: Place, out: &mut Collector) {
        self.health.retransmissions += 1;
        self.health.last_packet = self.health.last_packet.max(place.time);
        let earlier = self.bundled.range(self.bundled_with(last.number)).map(|bundled| bundled.message);
        for message in earlier.chain([last.number]) {
            out.link_event(last.origin(place), LinkEvent::Resent(Some(message)));
        }
    }

    pub fn gap(&self, side: Side, lost: LostChunks, out: &mut Collector) {
        let gap = LinkEvent::Gap { missing: Missing::Chunks(lost.count), since: lost.since };
        out.link_event(self.origin(side, lost.place), gap);
    }

    /// Side A acknowledges `tsn`. With no handshake, only this shows that side B has sent anything.
    pub fn acked_unseen(&mut self, tsn: u32, place: Place) {
        let further = self.unseen.map_or(1, |unseen| tsn.wrapping_sub(unseen.last_tsn) as i32);
        if self.directions[Side::B].is_some() || further <= 0 {
            return;
        }
        let earlier = self.unseen.and_then(|unseen| unseen.lost);
        let earlier = earlier.unwrap_or(LostChunks { count: 0, since: self.last.time, place });
        let lost = LostChunks { count: earlier.count + further as u64, ..earlier };
        self.unseen = Some(UnseenData { last_tsn: tsn, lost: Some(lost) });
    }

    /// Takes side B's first chunk. From here on, SCTP itself finds what is missing.
    pub fn first_seen_back(&mut self, tsn: u32, out: &mut Collector) {
        let Some(UnseenData { last_tsn, lost: Some(lost) }) = self.unseen.take() else { return };
        // Where each direction has its own clock, a SACK may be stamped before its data.
        let seen_after_all = u64::try_from(last_tsn.wrapping_sub(tsn).wrapping_add(1) as i32).unwrap_or(0);
        if lost.count > seen_after_all {
            self.gap(Side::B, LostChunks { count: lost.count - seen_after_all, ..lost }, out);
        }
    }

    pub fn close(&mut self, side: Side, event: LinkEvent, place: Place) {
        self.health.last_packet = self.health.last_packet.max(place.time);
        let origin = self.origin(side, place);
        self.close.get_or_insert(Close { origin, event: Some(event) });
    }

    /// The time of the oldest event that is held back.
    pub fn holding_since(&self) -> Option<Time> {
        let lost = self.unseen.and_then(|unseen| unseen.lost).map(|lost| lost.place.time);
        let close = self.close.as_ref().filter(|close| close.event.is_some());
        lost.into_iter().chain(close.map(|close| close.origin.place.time)).min()
    }

    /// Reports what has been held back long enough for reordered packets to come. With no time, reports all.
    pub fn release(&mut self, now: Option<Time>, out: &mut Collector) {
        let is_due = |place: Place| now.is_none_or(|now| (now - place.time).abs() > REORDER_WAIT);
        let close = self.close.as_mut().filter(|close| is_due(close.origin.place));
        let close = close.and_then(|close| Some((close.origin, close.event.take()?)));
        if let Some(unseen) = &mut self.unseen
            && let Some(lost) = unseen.lost.take_if(|lost| close.is_some() || is_due(lost.place))
        {
            self.gap(Side::B, lost, out);
        }
        if let Some((origin, event)) = close {
            out.link_event(origin, event);
        }
    }

    pub fn is_over(&self, now: Time) -> bool {
        self.is_closed() && now - self.health.last_packet > LINGER
    }

    pub fn tap_ended(&mut self, time: Time, out: &mut Collector) {
        self.release(None, out);
        out.link_event(self.origin(Side::A, Place { time, ..self.last }), LinkEvent::CaptureEnded);
    }

    pub fn end(mut self, now: Time, why: Ending, out: &mut Collector) {
        self.release(None, out);
        out.gone(self.link, self.health, now, why);
    }
}

/// The size of the message that `bytes` begin with, if another follows it.
fn size_if_followed(bytes: &[u8]) -> Option<usize> {
    let Start::Package(size) = expected(bytes) else { return None };
    matches!(convincing(bytes.get(size..)?), Start::Package(_)).then_some(size)
}

fn pass_on(origin: Origin, pdu: &Pdu<'_>, span: Range<usize>, out: &mut Collector) -> MessageNumber {
    let is_near_gap = pdu.path.is_some_and(|path| path.reverse_has_hole);
    let state = if is_near_gap { MessageState::NearGap } else { MessageState::Whole };
    let trace = || Box::new(Trace { carried: pdu.carried(span.clone(), Some(0)), ..Trace::default() });
    let trace = out.options.trace.then(trace);
    out.message(WireFormat::Diameter, origin, &pdu.bytes[span], state, trace)
}
