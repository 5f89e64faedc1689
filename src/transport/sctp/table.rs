//! Finds the directions of an association by ports and tags, whichever addresses a packet uses.

use std::net::SocketAddr;

use super::direction::{CapturedChunk, Direction, REMEMBERED_TSNS, WINDOW};
use crate::base::Map;
use crate::base::limits::CONNECTIONS;
use crate::transport::pdu::DirectionId;

/// Of the directions that share ports and a tag, only the latest are tried for a new path.
const TRIED_DIRECTIONS: usize = 8;

/// How a packet is addressed.
#[derive(Clone, Copy)]
pub struct Envelope {
    /// Source and destination.
    pub ends: [SocketAddr; 2],
    pub tag: u32,
}

impl Envelope {
    /// That of a packet which goes back by the same path.
    pub fn reply(self, tag: u32) -> Self {
        Self { ends: self.way_back(), tag }
    }

    fn way_back(self) -> [SocketAddr; 2] {
        let [source, destination] = self.ends;
        [destination, source]
    }

    fn ports(self) -> [u16; 2] {
        self.ends.map(|end| end.port())
    }

    fn key(self) -> PortsAndTag {
        PortsAndTag { ports: self.ports(), tag: self.tag }
    }
}

/// What a direction keeps, whichever path it takes.
#[derive(PartialEq, Eq, Hash)]
struct PortsAndTag {
    ports: [u16; 2],
    tag: u32,
}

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
    /// Source and destination to the direction that last used that path.
    paths: Map<[SocketAddr; 2], DirectionId>,
    by_tag: Map<PortsAndTag, Vec<DirectionId>>,
    /// By the ports and tag of the packets that come back.
    by_reply_tag: Map<PortsAndTag, Vec<DirectionId>>,
    /// The latest chunk of each direction whose reply tag is not yet known.
    by_expected_sack: Map<ExpectedSack, DirectionId>,
    /// Directions that a handshake announced and that have had no data, with their reply tags.
    announced: Map<PortsAndTag, Option<u32>>,
}

fn latest(
    index: &Map<PortsAndTag, Vec<DirectionId>>,
    envelope: Envelope,
) -> impl Iterator<Item = DirectionId> {
    index.get(&envelope.key()).into_iter().flatten().copied().rev().take(TRIED_DIRECTIONS)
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
        self.paths.contains_key(&envelope.ends) || self.by_tag.contains_key(&envelope.key())
    }

    /// The same for data that goes the other way.
    pub fn follows_reverse(&self, envelope: Envelope) -> bool {
        self.paths.contains_key(&envelope.way_back()) || self.by_reply_tag.contains_key(&envelope.key())
    }

    /// Takes an INIT or INIT ACK, whose sender wants `tag` on the packets that come back.
    pub fn announce(&mut self, envelope: Envelope, tag: u32) {
        let reply = envelope.reply(tag);
        let is_init = envelope.tag == 0;
        if is_init {
            self.announced.entry(reply.key()).or_default();
        } else {
            self.announced.insert(reply.key(), Some(envelope.tag));
            self.announced.insert(envelope.key(), Some(tag));
        }
    }

    /// The direction that last used this path, else one that used another path, else a new one.
    pub fn direction_of(&mut self, chunk: &CapturedChunk<'_>) -> DirectionId {
        let envelope = chunk.envelope;
        let on_path = self.paths.get(&envelope.ends).copied();
        let id = on_path.filter(|id| self.is(*id, |known| known.fits(chunk, WINDOW))).unwrap_or_else(|| {
            let id = self.on_another_path(chunk).unwrap_or_else(|| self.open(chunk));
            self.paths.insert(envelope.ends, id);
            id
        });
        self.expect_sack(id, chunk);
        id
    }

    fn on_another_path(&self, chunk: &CapturedChunk<'_>) -> Option<DirectionId> {
        let reverse = self.paths.get(&chunk.envelope.way_back()).copied();
        latest(&self.by_tag, chunk.envelope)
            .find(|id| Some(*id) != reverse && self.is(*id, |known| known.fits(chunk, REMEMBERED_TSNS)))
    }

    fn open(&mut self, first: &CapturedChunk<'_>) -> DirectionId {
        let envelope = first.envelope;
        let id = DirectionId(self.next_id);
        self.next_id += 1;
        let announced = self.announced.remove(&envelope.key());
        self.directions.insert(id, Direction::new(id, first, announced.is_some()));
        self.by_tag.entry(envelope.key()).or_default().push(id);
        if let Some(reply_tag) = announced.flatten() {
            self.learn_reply_tag(id, envelope.reply(reply_tag));
        }
        id
    }

    fn expect_sack(&mut self, id: DirectionId, chunk: &CapturedChunk<'_>) {
        let Some(direction) = self.directions.get_mut(&id).filter(|known| known.reply_tag.is_none()) else {
            return;
        };
        let [source, destination] = chunk.envelope.ports();
        let ports = [destination, source];
        let earlier = std::mem::replace(&mut direction.expected_sack, chunk.data.tsn);
        self.by_expected_sack.remove(&ExpectedSack { ports, tsn: earlier });
        self.by_expected_sack.insert(ExpectedSack { ports, tsn: chunk.data.tsn }, id);
    }

    fn learn_reply_tag(&mut self, id: DirectionId, reply: Envelope) {
        let Some(direction) = self.directions.get_mut(&id).filter(|known| known.reply_tag.is_none()) else {
            return;
        };
        direction.reply_tag = Some(reply.tag);
        self.by_expected_sack.remove(&ExpectedSack { ports: reply.ports(), tsn: direction.expected_sack });
        self.by_reply_tag.entry(reply.key()).or_default().push(id);
    }

    /// The direction that a SACK of `tsn` is for. The first such SACK shows the direction's reply tag.
    pub fn acknowledged_by(&mut self, envelope: Envelope, tsn: u32) -> Option<DirectionId> {
        let expected = ExpectedSack { ports: envelope.ports(), tsn };
        let id =
            self.incoming(envelope).find(|id| self.is(*id, |known| known.is_near(tsn, WINDOW))).or_else(
                || self.by_expected_sack.get(&expected).copied().filter(|id| !self.sent(envelope, *id)),
            )?;
        self.learn_reply_tag(id, envelope);
        Some(id)
    }

    /// Whether the direction runs the way of this packet, and so cannot be the opposite one.
    fn sent(&self, envelope: Envelope, id: DirectionId) -> bool {
        self.paths.get(&envelope.ends) == Some(&id)
    }

    /// The directions that may be opposite to a packet's, the likeliest first.
    fn incoming(&self, envelope: Envelope) -> impl Iterator<Item = DirectionId> {
        let takes_tag = |known: &Direction| known.reply_tag.is_none_or(|tag| tag == envelope.tag);
        let on_path = self.paths.get(&envelope.way_back()).copied().filter(|id| self.is(*id, takes_tag));
        let by_tag = std::iter::once(envelope).flat_map(|envelope| latest(&self.by_reply_tag, envelope));
        on_path.into_iter().chain(by_tag.filter(move |id| !self.sent(envelope, *id)))
    }

    /// The direction that a packet with no data belongs to.
    pub fn outgoing(&self, envelope: Envelope) -> Option<DirectionId> {
        let on_path = self.paths.get(&envelope.ends).copied();
        let reverse = self.paths.get(&envelope.way_back()).copied();
        on_path
            .filter(|id| self.is(*id, |known| known.tag == envelope.tag))
            .or_else(|| latest(&self.by_tag, envelope).find(|id| Some(*id) != reverse))
    }

    /// The direction opposite to `outgoing`, which is the packet's own.
    pub fn reverse_of(&self, outgoing: DirectionId, envelope: Envelope) -> Option<DirectionId> {
        self.incoming(envelope).next().or_else(|| {
            let reply_tag = self.get(outgoing)?.reply_tag?;
            self.outgoing(envelope.reply(reply_tag))
        })
    }

    /// Has neither direction if the packet's tag is seen to be wrong.
    pub fn association_of(&self, envelope: Envelope) -> DirectionPair {
        if let Some(id) = self.outgoing(envelope) {
            return DirectionPair { outgoing: Some(id), incoming: self.reverse_of(id, envelope) };
        }
        let has_other_tag =
            self.paths.get(&envelope.ends).is_some_and(|id| self.is(*id, |known| !known.is_closed));
        let is_believed = |known: &Direction| known.reply_tag.is_some() || !has_other_tag;
        DirectionPair {
            outgoing: None,
            incoming: self.incoming(envelope).find(|id| self.is(*id, is_believed)),
        }
    }

    pub fn is_full(&self) -> bool {
        self.directions.len().max(self.paths.len()).max(self.announced.len()) >= CONNECTIONS.max
    }

    /// Empties what is full, and returns the directions that are no longer followed.
    pub fn make_room(&mut self) -> Vec<Direction> {
        if self.announced.len() >= CONNECTIONS.max {
            self.announced.clear();
        }
        let evicted =
            if self.directions.len() >= CONNECTIONS.max { self.evict_idle_half() } else { Vec::new() };
        // The tags lead to each direction again.
        if self.paths.len() >= CONNECTIONS.max {
            self.paths.clear();
        }
        evicted
    }

    fn evict_idle_half(&mut self) -> Vec<Direction> {
        let mut idle: Vec<_> = self.directions.keys().copied().collect();
        idle.sort_by_cached_key(|id| (self.get(*id).map(Direction::last_time), *id));
        idle.truncate(idle.len() / 2);
        let evicted = idle.iter().filter_map(|id| self.directions.remove(id)).collect();
        let is_kept = |id: &DirectionId| self.directions.contains_key(id);
        self.paths.retain(|_, id| is_kept(id));
        self.by_expected_sack.retain(|_, id| is_kept(id));
        for index in [&mut self.by_tag, &mut self.by_reply_tag] {
            index.retain(|_, ids| {
                ids.retain(is_kept);
                !ids.is_empty()
            });
        }
        evicted
    }

    /// In the order in which they were first seen.
    pub fn into_directions(self) -> Vec<Direction> {
        let mut directions: Vec<_> = self.directions.into_values().collect();
        directions.sort_by_key(|direction| direction.id);
        directions
    }
}
