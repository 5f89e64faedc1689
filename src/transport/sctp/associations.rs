//! Finds the association of each chunk, over any number of paths.

use std::hash::BuildHasher;
use std::net::SocketAddr;

use super::direction::{CapturedChunk, Direction, REMEMBERED_TSNS, WINDOW};
use super::packet::{Chunk, Sack, SctpPacket};
use super::user::{Closing, SctpUser};
use crate::base::limits::CONNECTIONS;
use crate::base::time::Time;
use crate::base::{Map, Set};
use crate::capture::{Place, Tap};
use crate::net::{Packet, Skip};
use crate::transport::collector::Collector;
use crate::transport::pdu::{DirectionId, SctpPath};

/// Of the directions that share ports and a tag, only the latest are tried for a new path.
const TRIED_DIRECTIONS: usize = 8;

/// What a direction keeps, whichever path it takes.
#[derive(PartialEq, Eq, Hash)]
struct PortsAndTag {
    ports: [u16; 2],
    tag: u32,
}

#[derive(Default)]
pub struct Associations {
    /// By [`DirectionId`].
    directions: Vec<Direction>,
    /// Source and destination to the direction that last used that path.
    paths: Map<[SocketAddr; 2], DirectionId>,
    by_tag: Map<PortsAndTag, Vec<DirectionId>>,
    /// Tags announced in a handshake that the capture holds.
    announced: Set<u32>,
}

impl Associations {
    pub fn packet(
        &mut self,
        packet: &Packet<'_>,
        place: Place,
        tap: Tap,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) -> Result<(), Skip> {
        let sctp = SctpPacket::parse(packet.bytes).ok_or(Skip::BadHeader)?;
        let source = SocketAddr::new(packet.source.ip(), sctp.ports[0]);
        let destination = SocketAddr::new(packet.destination.ip(), sctp.ports[1]);
        let ends = [source, destination];
        if self.paths.len().max(self.announced.len()) >= CONNECTIONS.max {
            out.notices.reached(&CONNECTIONS);
            self.finish(user, out);
        }
        let mut is_followed = self.paths.contains_key(&ends) || self.reverse_of(ends).is_some();
        for (_, chunk) in sctp.chunks() {
            match chunk {
                Chunk::Data(data) if self.paths.contains_key(&ends) || user.recognises(&data) => {
                    is_followed = true;
                    let hash = foldhash::fast::FixedState::default().hash_one(data.bytes);
                    let unit = sctp.unit(data.tsn);
                    let chunk =
                        CapturedChunk { data, ports: sctp.ports, tag: sctp.tag, unit, hash, place, tap };
                    self.data(&chunk, ends, user, out);
                }
                Chunk::Sack(sack) => self.sack(&sack, ends, place, tap, user, out),
                Chunk::Shutdown(sack) => {
                    self.sack(&sack, ends, place, tap, user, out);
                    self.close(self.closing(ends, false, place), sctp.tag, false, user, out);
                }
                Chunk::Abort { is_reflected } => {
                    self.close(self.closing(ends, true, place), sctp.tag, is_reflected, user, out);
                }
                Chunk::Init { tag } => {
                    self.announced.insert(tag);
                }
                Chunk::Data(_) | Chunk::Other => {}
            }
        }
        if is_followed { Ok(()) } else { Err(Skip::OtherSctp) }
    }

    fn sack(
        &mut self,
        sack: &Sack<'_>,
        ends: [SocketAddr; 2],
        place: Place,
        tap: Tap,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) {
        if let Some(id) = self.reverse_of(ends) {
            self.directions[id.0].acknowledged(sack, place, out);
            user.heard_back(id, place, tap, out);
        }
    }

    fn closing(&self, ends: [SocketAddr; 2], is_abort: bool, place: Place) -> Closing {
        let is_open = |id: &DirectionId| !self.directions[id.0].is_closed;
        let outgoing = self.paths.get(&ends).copied().filter(is_open);
        let incoming = self.reverse_of(ends).filter(is_open);
        Closing { outgoing, incoming, is_abort, place }
    }

    /// The receiver ignores a packet with the wrong tag.
    fn close(
        &mut self,
        closing: Closing,
        tag: u32,
        is_reflected: bool,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) {
        let tagged = if is_reflected { closing.incoming } else { closing.outgoing };
        let is_ignored = tagged.is_some_and(|id| self.directions[id.0].tag != tag);
        if is_ignored || closing.outgoing.or(closing.incoming).is_none() {
            return;
        }
        for id in [closing.outgoing, closing.incoming].into_iter().flatten() {
            self.directions[id.0].is_closed = true;
        }
        user.closed(closing, out);
    }

    fn reverse_of(&self, [source, destination]: [SocketAddr; 2]) -> Option<DirectionId> {
        self.paths.get(&[destination, source]).copied()
    }

    fn data(
        &mut self,
        chunk: &CapturedChunk<'_>,
        ends: [SocketAddr; 2],
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) {
        let id = self.direction_of(chunk, ends);
        let reverse_has_hole =
            self.reverse_of(ends).is_some_and(|reverse| self.directions[reverse.0].hole_since().is_some());
        let direction = &mut self.directions[id.0];
        let path = SctpPath { direction: id, ends, from_start: direction.from_start, reverse_has_hole };
        if let Err(reason) = direction.data(chunk, path, user, out) {
            out.census.skip(reason, 1);
        }
    }

    /// The direction that last used this path, else one that used another path, else a new one.
    fn direction_of(&mut self, chunk: &CapturedChunk<'_>, ends: [SocketAddr; 2]) -> DirectionId {
        if let Some(&id) = self.paths.get(&ends)
            && self.directions[id.0].fits(chunk, WINDOW)
        {
            return id;
        }
        let reverse = self.reverse_of(ends);
        let known = self.by_tag.entry(PortsAndTag { ports: chunk.ports, tag: chunk.tag }).or_default();
        let mut latest = known.iter().copied().rev().take(TRIED_DIRECTIONS);
        let found =
            latest.find(|id| Some(*id) != reverse && self.directions[id.0].fits(chunk, REMEMBERED_TSNS));
        let id = found.unwrap_or_else(|| {
            let id = DirectionId(self.directions.len());
            let from_start = self.announced.remove(&chunk.tag);
            self.directions.push(Direction::new(id, chunk, from_start));
            known.push(id);
            id
        });
        self.paths.insert(ends, id);
        id
    }

    /// Lets timers run, and returns the time since which some hole has been open.
    pub fn tick(&mut self, now: Time, user: &mut impl SctpUser, out: &mut Collector) -> Time {
        let mut horizon = now;
        for direction in &mut self.directions {
            let Some(since) = direction.hole_since() else { continue };
            if (now - since).abs() > direction.hole_wait() {
                direction.give_up(user, out);
            } else {
                horizon = horizon.min(since);
            }
        }
        if self.directions.len() >= CONNECTIONS.max {
            out.notices.reached(&CONNECTIONS);
            self.finish(user, out);
        }
        horizon
    }

    /// Gives up on all that is awaited, and forgets every association.
    pub fn finish(&mut self, user: &mut impl SctpUser, out: &mut Collector) {
        for mut direction in std::mem::take(self).directions {
            direction.give_up(user, out);
        }
    }
}
