//! Hands each chunk to its direction, and runs the timers of the holes.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use super::direction::{CapturedChunk, Direction};
use super::early::EarlySack;
use super::envelope::{Envelope, Path};
use super::packet::{Chunk, Sack, SctpPacket};
use super::table::{DirectionPair, DirectionTable};
use super::user::{Closing, SctpUser};
use crate::base::expiry::Sweeps;
use crate::base::limits::CONNECTIONS;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::net::{Bearer, Packet, Skip};
use crate::transport::collector::Collector;
use crate::transport::encrypted;
use crate::transport::pdu::{DirectionId, SctpPath};
use crate::transport::route::Hosts;
use crate::transport::sending::Sending;

#[derive(Default)]
pub struct Associations {
    table: DirectionTable,
    /// Every direction that has a hole, and some whose hole was filled since the last tick.
    with_holes: BTreeSet<DirectionId>,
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
        let path = Path { hosts: [packet.source, packet.destination], ports: sctp.ports };
        let envelope = Envelope { path, tag: sctp.tag };
        let mut has_data = false;
        for (_, chunk) in sctp.chunks() {
            if self.table.is_full() {
                self.make_room(user, out);
            }
            match chunk {
                Chunk::Data(data) if encrypted::is_dtls_diameter(sctp.ports, &data) => {
                    return Err(encrypted::pass_over(out));
                }
                Chunk::Data(data) if user.recognises(&data) || self.table.follows(envelope) => {
                    has_data = true;
                    let hash = foldhash::fast::FixedState::default().hash_one(data.bytes);
                    let unit = sctp.unit(data.tsn);
                    let sending = Sending { identification: packet.identification, time: place.time };
                    self.data(&CapturedChunk { data, envelope, unit, hash, sending, place, tap }, user, out);
                }
                Chunk::Sack(sack) => {
                    let is_for_seen_data = self.sack(&sack, envelope, place, tap, user, out);
                    if !is_for_seen_data && let Some(outgoing) = self.table.outgoing(envelope) {
                        user.acked_unseen(outgoing, sack.tsn, place, out);
                    }
                }
                Chunk::ForwardTsn { tsn } => self.forward_tsn(tsn, envelope, place, user, out),
                Chunk::Init { tag, initial_tsn } => {
                    self.table.handshakes.announce(envelope, tag, initial_tsn, place.time, &out.notices);
                }
                Chunk::Shutdown(sack) => {
                    self.sack(&sack, envelope, place, tap, user, out);
                    let DirectionPair { outgoing, incoming } = self.table.association_of(envelope);
                    self.close(
                        Closing { outgoing, incoming, is_abort: false, is_forged: false, place },
                        user,
                        out,
                    );
                }
                Chunk::Abort { is_reflected } => {
                    let DirectionPair { outgoing, incoming } = self.aborted(envelope, is_reflected);
                    self.close(
                        Closing { outgoing, incoming, is_abort: true, is_forged: false, place },
                        user,
                        out,
                    );
                }
                Chunk::Other => self.keep_alive(envelope, place.time),
                Chunk::Data(_) => {}
            }
        }
        let is_followed = has_data || self.table.follows(envelope) || self.table.follows_reverse(envelope);
        if is_followed { Ok(()) } else { Err(Skip::OtherSctp) }
    }

    fn data(&mut self, chunk: &CapturedChunk<'_>, user: &mut impl SctpUser, out: &mut Collector) {
        let id = self.table.direction_of(chunk, &out.notices);
        let reverse = self.table.reverse_of(id, chunk.envelope);
        let reverse_has_hole = reverse.and_then(Direction::hole_since).is_some();
        let reverse = reverse.map(|reverse| reverse.id);
        self.update(id, |direction| {
            direction.reverse = reverse;
            let Path { hosts: [source, destination], ports } = chunk.envelope.path;
            let path = SctpPath {
                direction: id,
                reverse,
                hosts: Hosts { source, destination, bearer: Bearer::Sctp },
                ports,
                from_start: direction.from_start,
                reverse_has_hole,
                follows_hole: false,
            };
            if let Err(reason) = direction.data(chunk, path, user, out) {
                out.census.skip(reason, 1);
            }
        });
    }

    /// False if the SACK is for no direction that is followed.
    fn sack(
        &mut self,
        sack: &Sack<'_>,
        envelope: Envelope,
        place: Place,
        tap: Tap,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) -> bool {
        let known = self.table.acknowledged_by(envelope, sack.tsn);
        let Some(id) = known.or_else(|| self.open_by_sack(sack.tsn, envelope, place, user, out)) else {
            let early = EarlySack { envelope, tsn: sack.tsn, time: place.time };
            self.table.early_sacks.hold(early, &out.notices);
            return false;
        };
        self.update(id, |direction| direction.acknowledged(sack, place, user, out));
        user.heard_back(id, place, tap, out);
        true
    }

    /// The capture may lack every chunk of a direction. That matters only if the opposite one is followed.
    fn open_by_sack(
        &mut self,
        tsn: u32,
        envelope: Envelope,
        place: Place,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) -> Option<DirectionId> {
        let outgoing = self.table.outgoing(envelope)?;
        let incoming = self.table.open_by_sack(outgoing, envelope, tsn, place, &out.notices)?;
        user.opposed([outgoing, incoming], place.time, out);
        Some(incoming)
    }

    fn forward_tsn(
        &mut self,
        tsn: u32,
        envelope: Envelope,
        place: Place,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) {
        if let Some(id) = self.table.outgoing(envelope) {
            self.update(id, |direction| direction.abandoned(tsn, place, user, out));
        }
    }

    /// A heartbeat shows that an association with no data is still there.
    fn keep_alive(&mut self, envelope: Envelope, now: Time) {
        let DirectionPair { outgoing, incoming } = self.table.association_of(envelope);
        for id in [outgoing, incoming].into_iter().flatten() {
            if let Some(direction) = self.table.get_mut(id) {
                direction.last_upkeep = now;
            }
        }
    }

    /// Makes a change that may leave a hole.
    fn update(&mut self, id: DirectionId, change: impl FnOnce(&mut Direction)) {
        let Some(direction) = self.table.get_mut(id) else { return };
        change(direction);
        if direction.hole_since().is_some() {
            self.with_holes.insert(id);
        }
    }

    fn aborted(&self, envelope: Envelope, is_reflected: bool) -> DirectionPair {
        if !is_reflected {
            return self.table.association_of(envelope);
        }
        let of_peer = self.table.association_of(envelope.reply(envelope.tag));
        DirectionPair { outgoing: of_peer.incoming, incoming: of_peer.outgoing }
    }

    /// Tells the user, unless the association is unknown or already closed.
    fn close(&mut self, closing: Closing, user: &mut impl SctpUser, out: &mut Collector) {
        let mut was_open = false;
        for id in [closing.outgoing, closing.incoming].into_iter().flatten() {
            if let Some(direction) = self.table.get_mut(id) {
                was_open |= !direction.is_closed;
                direction.is_closed = true;
            }
        }
        if was_open {
            user.closed(closing, out);
        }
    }

    fn make_room(&mut self, user: &mut impl SctpUser, out: &mut Collector) {
        out.notices.reached(&CONNECTIONS);
        abandon(self.table.evict_idle_half(), user, out);
    }

    pub fn sweep(&mut self, sweeps: &Sweeps, user: &mut impl SctpUser, out: &mut Collector) {
        abandon(self.table.sweep(sweeps), user, out);
    }

    /// Lets timers run, and returns the time since which some hole has been open.
    pub fn tick(&mut self, now: Time, user: &mut impl SctpUser, out: &mut Collector) -> Time {
        self.table.early_sacks.expire(now);
        self.give_up_holes(|direction| direction.is_hole_overdue(now), user, out);
        let holes = self.with_holes.iter().filter_map(|id| self.table.get(*id)?.hole_since());
        holes.fold(now, Time::min)
    }

    /// Nothing more can fill the holes in what this tap saw.
    pub fn tap_ended(&mut self, tap: Tap, user: &mut impl SctpUser, out: &mut Collector) {
        self.give_up_holes(|direction| direction.tap == Some(tap), user, out);
    }

    fn give_up_holes(
        &mut self,
        is_hopeless: impl Fn(&Direction) -> bool,
        user: &mut impl SctpUser,
        out: &mut Collector,
    ) {
        self.with_holes.retain(|id| {
            let Some(direction) = self.table.get_mut(*id) else { return false };
            if direction.hole_since().is_some() && is_hopeless(direction) {
                direction.give_up(user, out);
            }
            direction.hole_since().is_some()
        });
    }

    /// Gives up on all that is awaited.
    pub fn finish(&mut self, user: &mut impl SctpUser, out: &mut Collector) {
        for mut direction in std::mem::take(self).table.into_directions() {
            direction.give_up(user, out);
        }
    }
}

fn abandon(directions: Vec<Direction>, user: &mut impl SctpUser, out: &mut Collector) {
    for mut direction in directions {
        direction.give_up(user, out);
        user.abandoned(direction.id);
    }
}

#[cfg(test)]
mod tests;
