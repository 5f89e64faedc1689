//! Tells which directions of SCTP carry Diameter, and which two of them make an association.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;

use super::association::Association;
use crate::base::Map;
use crate::base::limits::CONNECTIONS;
use crate::base::time::Time;
use crate::capture::{Place, Tap};
use crate::codec::diameter::framing::convincing;
use crate::codec::start::Start;
use crate::net::Skip;
use crate::transport::collector::Collector;
use crate::transport::event::{Ending, LinkEvent, LinkId, MessageNumber, Side};
use crate::transport::pdu::{DirectionId, Pdu};
use crate::transport::sctp::{Arrival, Closing, DataChunk, Delivered, LostChunks, SctpUser};

const PAYLOAD_PROTOCOL: u32 = 46;

#[derive(Default)]
pub struct DiameterLinks {
    associations: BTreeMap<LinkId, Association>,
    by_direction: Map<DirectionId, LinkId>,
    /// With the lower end first.
    by_ends: Map<[SocketAddr; 2], LinkId>,
    /// Those that hold events back or have closed; only these need the clock.
    timed: BTreeSet<LinkId>,
}

/// Whether the bytes are Diameter beyond doubt. Unless `is_whole`, they are only the beginning of a PDU.
fn is_diameter(bytes: &[u8], is_whole: bool) -> bool {
    match convincing(bytes) {
        Start::Package(size) => size <= bytes.len() || !is_whole,
        start => start == Start::TooLarge,
    }
}

fn shows_diameter(data: &DataChunk<'_>) -> bool {
    data.protocol == PAYLOAD_PROTOCOL || data.begins && is_diameter(data.bytes, data.ends && !data.is_cut)
}

fn sorted([one, other]: [SocketAddr; 2]) -> [SocketAddr; 2] {
    [one.min(other), one.max(other)]
}

impl DiameterLinks {
    #[inline]
    pub fn has(&self, direction: DirectionId) -> bool {
        self.by_direction.contains_key(&direction)
    }

    /// Whether the PDU is Diameter's. It may be the first to show that, if its first fragment was too short.
    pub fn claims(&mut self, pdu: &Pdu<'_>, out: &mut Collector) -> bool {
        let Some(path) = pdu.path else { return false };
        if !self.has(path.direction) && is_diameter(pdu.bytes, true) {
            self.adopt(&Arrival { path, place: pdu.place, tap: pdu.tap, are_both_starts_known: false }, out);
        }
        self.has(path.direction)
    }

    /// The association, and the side of it that sends on `direction`.
    fn sender(&mut self, direction: DirectionId) -> Option<(&mut Association, Side)> {
        let association = self.associations.get_mut(self.by_direction.get(&direction)?)?;
        let side = if association.directions[Side::A] == Some(direction) { Side::A } else { Side::B };
        Some((association, side))
    }

    /// Gives a new direction its association.
    fn adopt(&mut self, arrival: &Arrival, out: &mut Collector) {
        let Arrival { path, place, tap, .. } = *arrival;
        if !path.reverse.is_some_and(|reverse| self.complete(reverse, path.direction)) {
            if let Some(&former) = self.by_ends.get(&sorted(path.ends())) {
                self.retire(former, place.time, Ending::Replaced, out);
            }
            if self.associations.len() >= CONNECTIONS.max {
                self.evict(place.time, out);
            }
            let association = Association::open(arrival, out);
            self.by_direction.insert(path.direction, association.link);
            self.by_ends.insert(sorted(path.ends()), association.link);
            self.associations.insert(association.link, association);
        }
        if let Some((association, side)) = self.sender(path.direction) {
            association.hear(side, place, tap, out);
        }
    }

    /// Adds the way back to the association of `known`. False if there is none, or it has both ways.
    fn complete(&mut self, known: DirectionId, back: DirectionId) -> bool {
        let Some((association, _)) = self.sender(known) else { return false };
        let link = association.link;
        let is_taken = *association.directions[Side::B].get_or_insert(back) == back;
        if is_taken {
            self.by_direction.insert(back, link);
        }
        is_taken
    }

    /// Until a SACK ties them, two directions on different addresses look like two associations.
    /// The later one then ends, and the answers that it took count as missed.
    fn unite(&mut self, directions: [DirectionId; 2], place: Place, out: &mut Collector) {
        let lone = |direction| {
            let association = self.associations.get(self.by_direction.get(&direction)?)?;
            association.directions[Side::B].is_none().then_some((association.link, direction))
        };
        let [Some(one), Some(other)] = directions.map(lone) else { return };
        let ((_, kept), (later_link, moved)) = (one.min(other), one.max(other));
        if kept == moved {
            return;
        }
        self.retire(later_link, place.time, Ending::Merged, out);
        self.complete(kept, moved);
        self.lost(moved, LostChunks { count: 1, since: place.time, place }, out);
    }

    /// Ends the longest idle half. Closed ones go first, and only the loss of an open one is reported.
    fn evict(&mut self, now: Time, out: &mut Collector) {
        let mut idle: Vec<_> = self.associations.values().collect();
        idle.sort_by_key(|association| (!association.is_closed(), association.health.last_packet));
        idle.truncate(idle.len() / 2);
        if idle.iter().any(|association| !association.is_closed()) {
            out.notices.reached(&CONNECTIONS);
        }
        for link in idle.iter().map(|association| association.link).collect::<Vec<_>>() {
            self.retire(link, now, Ending::Evicted, out);
        }
    }

    fn retire(&mut self, link: LinkId, now: Time, why: Ending, out: &mut Collector) {
        let Some(association) = self.associations.remove(&link) else { return };
        for direction in association.directions.iter().flatten() {
            self.by_direction.remove(direction);
        }
        self.by_ends.remove(&sorted(association.ends));
        association.end(now, why, out);
    }

    /// Lets timers run, and returns the time of the oldest event that is still held back.
    pub fn tick(&mut self, now: Time, out: &mut Collector) -> Time {
        let mut horizon = now;
        for link in std::mem::take(&mut self.timed) {
            let Some(association) = self.associations.get_mut(&link) else { continue };
            association.release(Some(now), out);
            horizon = horizon.min(association.holding_since().unwrap_or(now));
            if association.is_over(now) {
                self.retire(link, now, Ending::Over, out);
            } else if association.is_closed() || association.holding_since().is_some() {
                self.timed.insert(link);
            }
        }
        horizon
    }

    /// Ends the associations of which SCTP follows no direction any more.
    pub fn sweep(&mut self, first_awaited: MessageNumber, now: Time, out: &mut Collector) {
        let mut abandoned = Vec::new();
        for association in self.associations.values_mut() {
            association.forget_bundled_before(first_awaited);
            if !association.directions.iter().flatten().any(|id| self.by_direction.contains_key(id)) {
                abandoned.push(association.link);
            }
        }
        for link in abandoned {
            self.retire(link, now, Ending::Over, out);
        }
    }

    pub fn tap_ended(&mut self, tap: Tap, time: Time, out: &mut Collector) {
        for association in self.associations.values_mut().filter(|association| association.tap == tap) {
            association.tap_ended(time, out);
        }
    }

    pub fn finish(self, now: Time, out: &mut Collector) {
        for association in self.associations.into_values() {
            association.end(now, Ending::Over, out);
        }
    }
}

impl SctpUser for DiameterLinks {
    fn recognises(&self, data: &DataChunk<'_>) -> bool {
        let is_too_short_to_tell = || data.begins && !data.ends && convincing(data.bytes) == Start::Undecided;
        shows_diameter(data) || is_too_short_to_tell()
    }

    fn arrived(&mut self, data: &DataChunk<'_>, arrival: &Arrival, out: &mut Collector) {
        let Arrival { path, place, tap, .. } = *arrival;
        if let Some((association, side)) = self.sender(path.direction) {
            association.hear(side, place, tap, out);
            if association.directions[Side::B].is_none()
                && let Some(reverse) = path.reverse
            {
                self.unite([path.direction, reverse], place, out);
            }
        } else if shows_diameter(data) || path.reverse.is_some_and(|reverse| self.has(reverse)) {
            self.adopt(arrival, out);
            if let Some((association, _)) = self.sender(path.direction) {
                association.first_seen_back(data.tsn, out);
            }
        }
    }

    fn pdu(&mut self, pdu: &Pdu<'_>, out: &mut Collector) -> Result<Option<Delivered>, Skip> {
        let (association, side) =
            pdu.path.and_then(|path| self.sender(path.direction)).ok_or(Skip::OtherSctp)?;
        Ok(association.pdu(side, pdu, out))
    }

    fn opposed(&mut self, [known, back]: [DirectionId; 2], _: Time, _: &mut Collector) {
        self.complete(known, back);
    }

    fn heard_back(&mut self, direction: DirectionId, place: Place, tap: Tap, out: &mut Collector) {
        if let Some((association, side)) = self.sender(direction) {
            association.hear(side.other(), place, tap, out);
        }
    }

    fn acked(&mut self, _: DirectionId, message: Delivered, place: Place, out: &mut Collector) {
        if let Some(association) = self.associations.get_mut(&message.link) {
            association.acked(message, place, out);
        }
    }

    fn acked_unseen(&mut self, direction: DirectionId, tsn: u32, place: Place, _: &mut Collector) {
        let Some((association, _)) = self.sender(direction) else { return };
        association.acked_unseen(tsn, place);
        let link = association.link;
        self.timed.insert(link);
    }

    fn resent(&mut self, message: Delivered, place: Place, out: &mut Collector) {
        if let Some(association) = self.associations.get_mut(&message.link) {
            association.resent(message, place, out);
        }
    }

    fn lost(&mut self, direction: DirectionId, lost: LostChunks, out: &mut Collector) {
        if let Some((association, side)) = self.sender(direction) {
            association.gap(side, lost, out);
        }
    }

    fn abandoned(&mut self, direction: DirectionId) {
        self.by_direction.remove(&direction);
    }

    /// The sender of a SHUTDOWN sends no more data but still takes some, as after a FIN.
    fn closed(&mut self, closing: Closing, _: &mut Collector) {
        let outgoing = closing.outgoing.filter(|direction| self.has(*direction));
        let Some((association, side)) = outgoing.or(closing.incoming).and_then(|known| self.sender(known))
        else {
            return;
        };
        let closer = if outgoing.is_some() { side } else { side.other() };
        association.close(
            closer,
            if closing.is_abort { LinkEvent::Reset } else { LinkEvent::Fin },
            closing.place,
        );
        let link = association.link;
        self.timed.insert(link);
    }
}
