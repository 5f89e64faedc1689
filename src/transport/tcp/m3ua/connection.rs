//! One TCP connection that carries M3UA, and the SS7 links that use it.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use super::stream::{Found, M3uaStream};
use crate::base::limits::HELD_BYTES;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::net::{Bearer, Segment};
use crate::transport::collector::Collector;
use crate::transport::event::{LinkEvent, LinkId, Missing, Origin, Side};
use crate::transport::pdu::Pdu;
use crate::transport::sctp::SctpUser;
use crate::transport::tcp::stream::WINDOW;
use crate::transport::trace::Unit;

pub struct M3uaConnection {
    streams: [M3uaStream; 2],
    /// For each link, its side that sends from this connection's side A.
    links: BTreeMap<LinkId, Side>,
    /// Receivers on links whose way back has shown no packet yet, by the connection's side.
    unheard: [Vec<Origin>; 2],
    tap: Tap,
    pub last_packet: Time,
}

impl M3uaConnection {
    pub fn new(ends: [SocketAddr; 2], tap: Tap, now: Time) -> Self {
        let stream = |side: Side| {
            M3uaStream::new(Unit::Stream { source: ends[side], destination: ends[side.other()] }, now)
        };
        Self {
            streams: Side::BOTH.map(stream),
            links: BTreeMap::new(),
            unheard: Default::default(),
            tap,
            last_packet: now,
        }
    }

    /// Whether the segment is a later connection's on the same ports.
    pub fn is_succeeded_by(&self, side: Side, segment: &Segment<'_>) -> bool {
        let distance = self.streams[side].distance(segment.data_seq());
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
            return;
        }
        out.census.cut_on_links += u64::from(segment.missing > 0);
        for origin in self.unheard[side].drain(..) {
            out.link_event(Origin { place, ..origin }, LinkEvent::Heard);
        }
        let reverse = &mut self.streams[side.other()];
        if let Some(ack) = segment.ack.filter(|ack| reverse.distance(*ack).abs() <= WINDOW) {
            reverse.acknowledged(ack, place);
        }
        if segment.length() > 0 {
            self.advance(side.other(), user, out, M3uaStream::release_acknowledged);
        }
        self.advance(side, user, out, |stream, found| stream.segment(segment, place, found));
        if self.streams[side].buffered() > HELD_BYTES.max {
            out.notices.reached(&HELD_BYTES);
            self.expire(Time::MAX, user, out);
        } else if out.buffered.overflows(&out.notices) {
            self.expire(Time::MAX, user, out);
        }
    }

    pub fn hole_since(&self) -> Option<Time> {
        self.streams.iter().filter_map(M3uaStream::hole_since).min()
    }

    pub fn expire(&mut self, now: Time, user: &mut impl SctpUser, out: &mut Collector) {
        for side in Side::BOTH {
            self.advance(side, user, out, |stream, found| stream.expire(now, found));
        }
    }

    pub fn finish(mut self, user: &mut impl SctpUser, out: &mut Collector) {
        self.expire(Time::MAX, user, out);
        out.buffered.refund(self.streams.iter().map(M3uaStream::buffered).sum());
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
        let stream = &mut self.streams[side];
        out.buffered.refund(stream.buffered());
        work(stream, &mut found);
        out.buffered.charge(stream.buffered());
        for item in found {
            match item {
                Found::Message { bytes, sources, place } => {
                    let pdu = Pdu {
                        bearer: Bearer::Tcp,
                        bytes: &bytes,
                        sources: &sources,
                        place,
                        tap: self.tap,
                        path: None,
                    };
                    match user.pdu(&pdu, out) {
                        Ok(Some(delivered)) => self.note_link(side, delivered.origin),
                        Ok(None) => {}
                        Err(reason) => out.census.skip(reason, 1),
                    }
                }
                Found::Loss { count, since, place } => {
                    self.gap(side, Missing::Bytes(count), since, place, out)
                }
                Found::Remnant { count, place } => {
                    self.gap(side, Missing::Remnant(count), place.time, place, out)
                }
            }
        }
    }

    fn note_link(&mut self, side: Side, sender: Origin) {
        if self.links.insert(sender.link, relative(side, sender.side)).is_none() {
            self.unheard[side.other()].push(Origin { side: sender.side.other(), ..sender });
        }
    }

    /// The bytes may have belonged to any link that uses the connection.
    fn gap(&self, side: Side, missing: Missing, since: Time, place: Place, out: &mut Collector) {
        for (&link, &at_a) in &self.links {
            out.link_event(
                Origin { link, side: relative(side, at_a), place },
                LinkEvent::Gap { missing, since },
            );
        }
    }
}

/// A link's side as it is at the connection's side A, and its opposite at B.
fn relative(connection: Side, link: Side) -> Side {
    if connection == Side::A { link } else { link.other() }
}
