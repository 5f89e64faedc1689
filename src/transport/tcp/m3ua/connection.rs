//! One TCP connection that carries M3UA. To SS7 it looks like an SCTP association.

use std::net::SocketAddr;

use super::stream::{Found, M3uaStream};
use super::unacked::Unacked;
use crate::base::limits::HELD_BYTES;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::net::{Bearer, Segment, Skip};
use crate::transport::collector::Collector;
use crate::transport::event::{MessageNumber, Side};
use crate::transport::pdu::{DirectionId, Pdu, SctpPath};
use crate::transport::route::Hosts;
use crate::transport::sctp::{Closing, LostChunks, SctpUser};
use crate::transport::tcp::quarantine::RESET_WAIT;
use crate::transport::tcp::reset::SeenTtls;
use crate::transport::tcp::shift::beyond;
use crate::transport::tcp::stream::WINDOW;
use crate::transport::trace::Unit;

/// What one side sends.
struct Direction {
    path: SctpPath,
    stream: M3uaStream,
    unacked: Unacked,
    /// The receiver's latest.
    ack: Option<Acknowledgement>,
    ttls: SeenTtls,
    /// The last thing found in it was a whole message.
    is_in_step: bool,
}

#[derive(Clone, Copy)]
struct Acknowledgement {
    number: u32,
    place: Place,
}

#[derive(Clone, Copy)]
enum State {
    Open,
    /// A FIN waits for the holes before it, and a reset to see whether the connection outlives it.
    /// `sent` is how far each side's data had got.
    Closing {
        closing: Closing,
        sent: [u32; 2],
    },
    Closed,
}

pub struct M3uaConnection {
    directions: [Direction; 2],
    state: State,
    tap: Tap,
    pub last_packet: Time,
}

impl M3uaConnection {
    pub fn new(ends: [SocketAddr; 2], ids: [DirectionId; 2], tap: Tap, now: Time) -> Self {
        let direction = |side: Side| Direction {
            path: SctpPath {
                direction: ids[side],
                reverse: Some(ids[side.other()]),
                hosts: Hosts {
                    source: ends[side].ip().into(),
                    destination: ends[side.other()].ip().into(),
                    bearer: Bearer::Tcp,
                },
                ports: [ends[side].port(), ends[side.other()].port()],
                from_start: false,
                reverse_has_hole: false,
                follows_hole: false,
            },
            stream: M3uaStream::new(
                Unit::Stream { source: ends[side], destination: ends[side.other()] },
                now,
            ),
            unacked: Unacked::default(),
            ack: None,
            ttls: SeenTtls::default(),
            is_in_step: false,
        };
        Self { directions: Side::BOTH.map(direction), state: State::Open, tap, last_packet: now }
    }

    pub fn shake_hands(&mut self, starts: [u32; 2]) {
        for (direction, start) in self.directions.iter_mut().zip(starts) {
            direction.stream.anchor(start);
            direction.path.from_start = true;
        }
    }

    /// Whether the segment is a later connection's on the same ports.
    pub fn is_succeeded_by(&self, side: Side, segment: &Segment<'_>) -> bool {
        let distance = self.directions[side].stream.distance(segment.data_seq());
        !segment.rst && (distance.abs() > WINDOW || segment.syn && distance != 0)
    }

    pub fn segment(
        &mut self,
        side: Side,
        segment: &Segment<'_>,
        place: Place,
        tap: Tap,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) {
        self.tap = tap;
        self.last_packet = place.time;
        if segment.rst {
            if self.directions[side].stream.fits_reset(segment.seq) {
                self.begin_close(side, segment, place);
            }
            return;
        }
        out.census.cut_on_links += u64::from(segment.missing > 0);
        if let Some(ttl) = segment.time_to_live {
            self.directions[side].ttls.note(ttl);
        }
        if let Some(number) = segment.ack {
            self.acknowledged(side.other(), Acknowledgement { number, place }, user, out);
        }
        if segment.length() > 0 {
            self.advance(side.other(), user, out, |stream, found| match segment.ack {
                Some(_) => stream.release_acknowledged(found),
                // An extract may leave acknowledgements out. An answer must still follow its request.
                None => stream.expire(Time::MAX, found),
            });
            for message in self.directions[side].unacked.resent_by(segment, place, &out.notices) {
                user.resent(message, place, out);
            }
        }
        self.advance(side, user, out, |stream, found| stream.segment(segment, place, found));
        if segment.fin {
            self.begin_close(side, segment, place);
        }
        if self.directions[side].stream.buffered() > HELD_BYTES.max {
            out.notices.reached(&HELD_BYTES);
            self.expire_holes(Time::MAX, user, out);
        } else if out.buffered.overflows(&out.notices) {
            self.expire_holes(Time::MAX, user, out);
        }
        self.close_if_due(place.time, user, out);
    }

    fn acknowledged(
        &mut self,
        side: Side,
        ack: Acknowledgement,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) {
        let direction = &mut self.directions[side];
        if direction.stream.distance(ack.number).abs() > WINDOW {
            return;
        }
        direction.stream.acknowledged(ack.number, ack.place);
        if direction.ack.is_none_or(|earlier| beyond(ack.number, earlier.number) > 0) {
            direction.ack = Some(ack);
        }
        direction.confirm(user, out);
        user.heard_back(direction.path.direction, ack.place, self.tap, out);
        if let State::Closing { closing, sent } = self.state
            && closing.is_abort
            && beyond(ack.number, sent[side]) > 0
        {
            self.state = State::Open;
        }
    }

    fn begin_close(&mut self, side: Side, segment: &Segment<'_>, place: Place) {
        let State::Open = self.state else { return };
        let is_foreign = |ttl| self.directions[side].ttls.rules_out(ttl);
        let closing = Closing {
            outgoing: Some(self.directions[side].path.direction),
            incoming: Some(self.directions[side.other()].path.direction),
            is_abort: segment.rst,
            is_forged: segment.rst && segment.time_to_live.is_some_and(is_foreign),
            place,
        };
        let sent = self.directions.each_ref().map(|direction| direction.stream.sent_seq());
        self.state = State::Closing { closing, sent };
    }

    fn close_if_due(&mut self, now: Time, user: &mut impl SctpUser, out: &mut Collector) {
        let State::Closing { closing, .. } = self.state else { return };
        let is_due = match closing.is_abort {
            true => (now - closing.place.time).abs() > RESET_WAIT,
            false => self.hole_since().is_none(),
        };
        if is_due {
            self.settle_close(user, out);
        }
    }

    /// Tells of a close that still waits.
    pub fn settle_close(&mut self, user: &mut impl SctpUser, out: &mut Collector) {
        if let State::Closing { closing, .. } = self.state {
            self.expire_holes(Time::MAX, user, out);
            self.state = State::Closed;
            user.closed(closing, out);
        }
    }

    /// Another connection has its ports. If the capture missed its close, it may have missed answers too.
    pub fn note_unseen_close(&self, place: Place, user: &mut impl SctpUser, out: &mut Collector) {
        let State::Open = self.state else { return };
        if self.directions.iter().any(|direction| direction.is_in_step) {
            for direction in &self.directions {
                direction.lose(self.last_packet, place, user, out);
            }
        }
    }

    pub fn forget_unacked_before(&mut self, message: MessageNumber) {
        self.directions.iter_mut().for_each(|direction| direction.unacked.forget_before(message));
    }

    fn hole_since(&self) -> Option<Time> {
        self.directions.iter().filter_map(|direction| direction.stream.hole_since()).min()
    }

    /// Since when a hole or a close has been held back.
    pub fn waiting_since(&self) -> Option<Time> {
        let close = match self.state {
            State::Closing { closing, .. } => Some(closing.place.time),
            State::Open | State::Closed => None,
        };
        close.into_iter().chain(self.hole_since()).min()
    }

    pub fn expire(&mut self, now: Time, user: &mut impl SctpUser, out: &mut Collector) {
        self.expire_holes(now, user, out);
        self.close_if_due(now, user, out);
    }

    pub fn holds_acknowledged(&self) -> bool {
        self.directions.iter().any(|direction| direction.stream.holds_acknowledged())
    }

    pub fn release_acknowledged(&mut self, user: &mut impl SctpUser, out: &mut Collector) {
        for side in Side::BOTH {
            self.advance(side, user, out, M3uaStream::release_acknowledged);
        }
    }

    fn expire_holes(&mut self, now: Time, user: &mut impl SctpUser, out: &mut Collector) {
        for side in Side::BOTH {
            self.advance(side, user, out, |stream, found| stream.expire(now, found));
        }
    }

    pub fn finish(mut self, user: &mut impl SctpUser, out: &mut Collector) {
        self.expire_holes(Time::MAX, user, out);
        self.settle_close(user, out);
        for direction in &self.directions {
            out.buffered.refund(direction.stream.buffered());
            user.abandoned(direction.path.direction);
        }
    }

    /// Does `work` on one stream, and passes on what that finds.
    fn advance(
        &mut self,
        side: Side,
        user: &mut impl SctpUser,
        out: &mut Collector,
        work: impl FnOnce(&mut M3uaStream, &mut Vec<Found>),
    ) {
        let mut found = Vec::new();
        let reverse_has_hole = self.directions[side.other()].stream.lacks_acknowledged();
        let direction = &mut self.directions[side];
        direction.path.reverse_has_hole = reverse_has_hole;
        out.buffered.refund(direction.stream.buffered());
        work(&mut direction.stream, &mut found);
        out.buffered.charge(direction.stream.buffered());
        for item in found {
            direction.pass_on(item, self.tap, user, out);
        }
        direction.confirm(user, out);
    }
}

impl Direction {
    fn pass_on(&mut self, found: Found, tap: Tap, user: &mut impl SctpUser, out: &mut Collector) {
        let was_in_step = std::mem::replace(&mut self.is_in_step, matches!(found, Found::Message { .. }));
        match found {
            Found::Message { bytes, sources, end, place } => {
                let path = Some(self.path);
                match user.pdu(
                    &Pdu { bearer: Bearer::Tcp, bytes: &bytes, sources: &sources, place, tap, path },
                    out,
                ) {
                    Ok(Some(message)) => self.unacked.push(message, end, &out.notices),
                    Ok(None) => {}
                    Err(reason) => out.census.skip(reason, 1),
                }
            }
            Found::Loss { since, place } => self.lose(since, place, user, out),
            Found::Remnant { place } => {
                out.census.skip(Skip::PartialMessage, 1);
                // Otherwise it is the rest of a loss that was told, or of what came before the capture.
                if was_in_step {
                    self.lose(place.time, place, user, out);
                }
            }
        }
    }

    /// The bytes held at least one message, or a part of one.
    fn lose(&self, since: Time, place: Place, user: &mut impl SctpUser, out: &mut Collector) {
        user.lost(self.path.direction, LostChunks { count: 1, since, place }, out);
    }

    /// Tells of the messages that the latest acknowledgement covers. Some may have been read only after it.
    fn confirm(&mut self, user: &mut impl SctpUser, out: &mut Collector) {
        let Some(ack) = self.ack else { return };
        while let Some(message) = self.unacked.pop_acknowledged(ack.number) {
            user.acked(self.path.direction, message, ack.place, out);
        }
    }
}
