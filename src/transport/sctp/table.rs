//! Finds the directions of an association by ports and tags, whichever addresses a packet uses.

use super::direction::{CapturedChunk, Direction, WINDOW};
use super::early::{EarlySack, EarlySacks};
use super::envelope::{Envelope, Path, PortsAndTag};
use super::handshakes::{Handshakes, Start};
use super::seen::REMEMBERED_TSNS;
use crate::base::expiry::{Expiring, Sweeps};
use crate::base::limits::{CONNECTIONS, QUIET_LINK, SCTP_HISTORY, TRIED_DIRECTIONS};
use crate::base::notices::Notices;
use crate::base::{Map, Set};
use crate::capture::Place;
use crate::transport::pdu::DirectionId;

/// What a SACK of some chunk would have in it.
#[derive(PartialEq, Eq, Hash)]
struct ExpectedSack {
    ports: [u16; 2],
    tsn: u32,
}

/// The directions of one association, as seen from the sender of a packet.
#[derive(Clone, Copy)]
pub struct DirectionPair {
    pub outgoing: Option<DirectionId>,
    pub incoming: Option<DirectionId>,
}

#[derive(Default)]
pub struct DirectionTable {
    directions: Map<DirectionId, Direction>,
    /// Never goes back, since the user may still hold the ID of a direction that is forgotten here.
    next_id: usize,
    /// The direction that last used each. The tags lead to one again whose path has had to give way.
    paths: Expiring<Path, DirectionId>,
    by_tag: Map<PortsAndTag, Vec<DirectionId>>,
    /// By the ports and tag of the packets that come back.
    by_reply_tag: Map<PortsAndTag, Vec<DirectionId>>,
    /// The latest chunk of each direction whose reply tag is not yet known.
    by_expected_sack: Map<ExpectedSack, DirectionId>,
    pub handshakes: Handshakes,
    pub early_sacks: EarlySacks,
}

fn latest(
    index: &Map<PortsAndTag, Vec<DirectionId>>,
    envelope: Envelope,
) -> impl Iterator<Item = DirectionId> {
    index.get(&envelope.key()).into_iter().flatten().copied().rev().take(TRIED_DIRECTIONS.max)
}

fn is_at_or_after(tsn: u32, earlier: u32) -> bool {
    i64::from(tsn.wrapping_sub(earlier)) <= WINDOW
}

impl DirectionTable {
    pub fn get(&self, id: DirectionId) -> Option<&Direction> {
        self.directions.get(&id)
    }

    pub fn get_mut(&mut self, id: DirectionId) -> Option<&mut Direction> {
        self.directions.get_mut(&id)
    }

    fn is(&self, id: DirectionId, test: impl FnOnce(&Direction) -> bool) -> bool {
        self.get(id).is_some_and(test)
    }

    /// Whether data that is addressed so has been followed before.
    pub fn follows(&self, envelope: Envelope) -> bool {
        self.paths.contains_key(&envelope.path) || self.by_tag.contains_key(&envelope.key())
    }

    /// The same for data that goes the other way.
    pub fn follows_reverse(&self, envelope: Envelope) -> bool {
        self.paths.contains_key(&envelope.path.back()) || self.by_reply_tag.contains_key(&envelope.key())
    }

    /// The direction that last used this path, else one that used another path, else a new one.
    pub fn direction_of(&mut self, chunk: &CapturedChunk<'_>, notices: &Notices) -> DirectionId {
        let envelope = chunk.envelope;
        let id = match self.on_path(&envelope.path).filter(|known| known.fits(chunk, WINDOW)) {
            Some(known) if known.reply_tag.is_some() => return known.id,
            Some(known) => known.id,
            None => {
                let id = self.on_another_path(chunk, notices).unwrap_or_else(|| self.open_by_data(chunk));
                self.paths.insert(envelope.path, id, chunk.place.time, &CONNECTIONS, notices);
                id
            }
        };
        self.expect_sack(id, chunk);
        id
    }

    /// The direction that last used it.
    #[inline]
    fn on_path(&self, path: &Path) -> Option<&Direction> {
        self.get(*self.paths.get(path)?)
    }

    fn on_another_path(&self, chunk: &CapturedChunk<'_>, notices: &Notices) -> Option<DirectionId> {
        let reverse = self.paths.get(&chunk.envelope.path.back()).copied();
        let fits = |id: &DirectionId| {
            Some(*id) != reverse && self.is(*id, |known| known.fits(chunk, REMEMBERED_TSNS))
        };
        let found = latest(&self.by_tag, chunk.envelope).find(fits);
        // Tags are random, so only a simulator gives many associations the same one.
        let sharing = self.by_tag.get(&chunk.envelope.key()).map_or(0, Vec::len);
        if found.is_none() && sharing > TRIED_DIRECTIONS.max {
            notices.reached(&TRIED_DIRECTIONS);
        }
        found
    }

    fn open_by_data(&mut self, first: &CapturedChunk<'_>) -> DirectionId {
        let id = self.open(first.envelope, first.data.tsn, first.place);
        if let Some(EarlySack { envelope, tsn, .. }) =
            self.early_sacks.take(first.envelope.path, first.place.time)
            && is_at_or_after(tsn, first.data.tsn)
            && let Some(direction) = self.get_mut(id)
            && direction.reply_tag.is_none_or(|tag| tag == envelope.tag)
        {
            direction.acknowledged_up_to(tsn, first.place);
            self.learn_reply_tag(id, envelope);
        }
        id
    }

    /// Opens the direction opposite to `outgoing`, if a SACK of `tsn` shows that it has had data
    /// since its handshake.
    pub fn open_by_sack(
        &mut self,
        outgoing: DirectionId,
        envelope: Envelope,
        tsn: u32,
        place: Place,
        notices: &Notices,
    ) -> Option<DirectionId> {
        self.handshakes.incoming_start(envelope).filter(|start| is_at_or_after(tsn, start.tsn))?;
        let incoming = envelope.reply(self.get(outgoing)?.reply_tag?);
        let id = self.open(incoming, tsn, place);
        self.paths.insert(incoming.path, id, place.time, &CONNECTIONS, notices);
        Some(id)
    }

    /// `tsn` is the first that the capture shows of the direction.
    fn open(&mut self, envelope: Envelope, tsn: u32, place: Place) -> DirectionId {
        let id = DirectionId(self.next_id);
        self.next_id += 1;
        let announced = self.handshakes.take(envelope);
        let start =
            announced.and_then(|announced| announced.start).filter(|start| is_at_or_after(tsn, start.tsn));
        let are_both_starts_known = start.is_some() && self.handshakes.incoming_start(envelope).is_some();
        let start = start.unwrap_or(Start { tsn, time: place.time });
        let mut direction = Direction::new(id, envelope.tag, start, place, announced.is_some());
        direction.are_both_starts_known = are_both_starts_known;
        self.directions.insert(id, direction);
        self.by_tag.entry(envelope.key()).or_default().push(id);
        if let Some(reply_tag) = announced.and_then(|announced| announced.reply_tag) {
            self.learn_reply_tag(id, envelope.reply(reply_tag));
        }
        id
    }

    fn expect_sack(&mut self, id: DirectionId, chunk: &CapturedChunk<'_>) {
        let Some(direction) = self.directions.get_mut(&id).filter(|known| known.reply_tag.is_none()) else {
            return;
        };
        let ports = chunk.envelope.path.back().ports;
        let earlier = std::mem::replace(&mut direction.expected_sack, chunk.data.tsn);
        self.by_expected_sack.remove(&ExpectedSack { ports, tsn: earlier });
        self.by_expected_sack.insert(ExpectedSack { ports, tsn: chunk.data.tsn }, id);
    }

    fn learn_reply_tag(&mut self, id: DirectionId, reply: Envelope) {
        let Some(direction) = self.directions.get_mut(&id).filter(|known| known.reply_tag.is_none()) else {
            return;
        };
        direction.reply_tag = Some(reply.tag);
        self.by_expected_sack.remove(&ExpectedSack { ports: reply.path.ports, tsn: direction.expected_sack });
        self.by_reply_tag.entry(reply.key()).or_default().push(id);
    }

    /// The direction that a SACK of `tsn` is for. The first such SACK shows the direction's reply tag.
    pub fn acknowledged_by(&mut self, envelope: Envelope, tsn: u32) -> Option<DirectionId> {
        let id = match self.incoming(envelope, |known| known.is_near(tsn, WINDOW)) {
            Some(known) if known.reply_tag.is_some() => return Some(known.id),
            Some(known) => known.id,
            None => {
                let expected = ExpectedSack { ports: envelope.path.ports, tsn };
                self.by_expected_sack.get(&expected).copied().filter(|id| !self.sent(envelope, *id))?
            }
        };
        self.learn_reply_tag(id, envelope);
        Some(id)
    }

    /// Whether the direction runs the way of this packet, and so cannot be the opposite one.
    fn sent(&self, envelope: Envelope, id: DirectionId) -> bool {
        self.paths.get(&envelope.path) == Some(&id)
    }

    /// Of the directions that may be opposite to a packet's, the likeliest that suits.
    fn incoming(&self, envelope: Envelope, suits: impl Fn(&Direction) -> bool) -> Option<&Direction> {
        let takes_tag = |known: &Direction| known.reply_tag.is_none_or(|tag| tag == envelope.tag);
        self.on_path(&envelope.path.back()).filter(|known| takes_tag(known) && suits(known)).or_else(|| {
            let by_tag = latest(&self.by_reply_tag, envelope).filter(|id| !self.sent(envelope, *id));
            by_tag.filter_map(|id| self.get(id)).find(|known| suits(known))
        })
    }

    /// The direction that a packet with no data belongs to.
    pub fn outgoing(&self, envelope: Envelope) -> Option<DirectionId> {
        let on_path = self.paths.get(&envelope.path).copied();
        let reverse = self.paths.get(&envelope.path.back()).copied();
        on_path
            .filter(|id| self.is(*id, |known| known.tag == envelope.tag))
            .or_else(|| latest(&self.by_tag, envelope).find(|id| Some(*id) != reverse))
    }

    /// The direction opposite to `outgoing`, which is the packet's own.
    pub fn reverse_of(&self, outgoing: DirectionId, envelope: Envelope) -> Option<&Direction> {
        self.incoming(envelope, |_| true).or_else(|| {
            let reply_tag = self.get(outgoing)?.reply_tag?;
            self.get(self.outgoing(envelope.reply(reply_tag))?)
        })
    }

    /// Has neither direction if the packet's tag is seen to be wrong.
    pub fn association_of(&self, envelope: Envelope) -> DirectionPair {
        if let Some(id) = self.outgoing(envelope) {
            let incoming = self.reverse_of(id, envelope).map(|reverse| reverse.id);
            return DirectionPair { outgoing: Some(id), incoming };
        }
        let has_other_tag = self.on_path(&envelope.path).is_some_and(|known| !known.is_closed);
        let is_believed = |known: &Direction| known.reply_tag.is_some() || !has_other_tag;
        DirectionPair { outgoing: None, incoming: self.incoming(envelope, is_believed).map(|known| known.id) }
    }

    pub fn is_full(&self) -> bool {
        self.directions.len() >= CONNECTIONS.max
    }

    /// Returns the directions that are no longer followed.
    pub fn evict_idle_half(&mut self) -> Vec<Direction> {
        let mut idle: Vec<_> = self.directions.keys().copied().collect();
        idle.sort_by_cached_key(|id| (self.get(*id).map(Direction::last_time), *id));
        idle.truncate(idle.len() / 2);
        self.remove(&idle)
    }

    /// Returns the directions that have expired. One that is idle lives as long as the opposite one.
    pub fn sweep(&mut self, sweeps: &Sweeps) -> Vec<Direction> {
        let [history, quiet] = [&SCTP_HISTORY, &QUIET_LINK].map(|lifetime| sweeps.cutoff(lifetime));
        self.handshakes.expire(history);
        let mut living = Set::default();
        for direction in self.directions.values_mut() {
            if direction.last_time() < history {
                direction.forget_chunks();
            }
            if direction.last_sign_of_life() >= if direction.is_closed { history } else { quiet } {
                living.extend(direction.reverse.into_iter().chain([direction.id]));
            }
        }
        let mut expired: Vec<_> = self.directions.keys().copied().filter(|id| !living.contains(id)).collect();
        expired.sort_unstable();
        self.remove(&expired)
    }

    fn remove(&mut self, ids: &[DirectionId]) -> Vec<Direction> {
        let removed = ids.iter().filter_map(|id| self.directions.remove(id)).collect();
        let is_kept = |id: &DirectionId| self.directions.contains_key(id);
        self.paths.retain(|_, id, _| is_kept(id));
        self.by_expected_sack.retain(|_, id| is_kept(id));
        for index in [&mut self.by_tag, &mut self.by_reply_tag] {
            index.retain(|_, ids| {
                ids.retain(is_kept);
                !ids.is_empty()
            });
        }
        removed
    }

    /// In the order in which they were first seen.
    pub fn into_directions(self) -> Vec<Direction> {
        let mut directions: Vec<_> = self.directions.into_values().collect();
        directions.sort_by_key(|direction| direction.id);
        directions
    }
}
