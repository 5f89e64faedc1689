//! SS7: SCTP or MTP frames, through an adaptation layer and SCCP, into messages between nodes.

mod adaptation;
mod association;
mod links;
mod sccp;
pub mod sctp;

use std::net::SocketAddr;
use std::ops::Range;

use super::{Carried, Out, Unit};
use crate::base::named::named;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::net::{Bearer, Packet, Skip};
use association::Associations;
use links::Links;

named! {
    /// The two families of MTP3 and SCCP, whose headers differ.
    pub enum Variant {
        Ansi = "ansi",
        Itu = "itu",
    }
}

/// One message of an adaptation layer, or one MTP frame.
struct Pdu<'a> {
    bearer: Bearer,
    bytes: &'a [u8],
    /// The chunks or the frame that it came in, in order, with the length of each.
    parts: &'a [(Place, Unit, usize)],
    place: Place,
    tap: Tap,
    route: Option<Route>,
}

/// The direction of an SCTP association that something came by.
#[derive(Clone, Copy)]
struct Route {
    direction: u32,
    ends: [SocketAddr; 2],
    from_start: bool,
    /// The association has a hole that may hide a related message.
    has_hole: bool,
}

impl Pdu<'_> {
    /// The packets that carried `span`, which begins at `offset` of its message or is a header.
    fn carried(&self, span: Range<usize>, offset: Option<usize>) -> impl Iterator<Item = Carried> {
        let mut start = 0;
        self.parts.iter().filter_map(move |&(place, unit, length)| {
            let (part_start, part) = (start, span.start.max(start)..span.end.min(start + length));
            start += length;
            (!part.is_empty()).then(|| Carried {
                place,
                unit,
                position: (part.start - part_start) as u32,
                length: part.len() as u32,
                offset: offset.map(|offset| (offset + part.start - span.start) as u32),
            })
        })
    }
}

#[derive(Default)]
pub(super) struct Ss7 {
    associations: Associations,
    links: Links,
}

impl Ss7 {
    pub fn packet(&mut self, packet: &Packet<'_>, place: Place, tap: Tap, out: &mut Out) -> Result<(), Skip> {
        if packet.bearer == Bearer::Sctp {
            out.census.sctp_packets += 1;
            return self.associations.packet(packet, place, tap, &mut self.links, out);
        }
        if packet.missing > 0 {
            out.census.cut_on_links += 1;
            self.links.gap(None, 1, place.time, place, out);
            return Err(Skip::BadHeader);
        }
        let parts = [(place, Unit::Frame { file: place.file, frame: place.frame }, packet.bytes.len())];
        let pdu = Pdu { bearer: packet.bearer, bytes: packet.bytes, parts: &parts, place, tap, route: None };
        self.links.pdu(&pdu, out).map(drop)
    }

    /// Lets timers run, and returns the time since which some hole has been open.
    pub fn tick(&mut self, now: Time, out: &mut Out) -> Time {
        self.links.expire(now, out);
        self.associations.tick(now, &mut self.links, out)
    }

    pub fn tap_ended(&mut self, tap: Tap, time: Time, out: &mut Out) {
        self.links.tap_ended(tap, time, out);
    }

    pub fn finish(mut self, now: Time, out: &mut Out) {
        self.associations.finish(&mut self.links, out);
        self.links.finish(now, out);
    }
}
