//! Tells a new message or segment from one that was already seen on another hop.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use smallvec::{SmallVec, smallvec};

use crate::base::Map;
use crate::base::limits::SS7_MESSAGES;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::transport::node::Node;
use crate::transport::pdu::DirectionId;
use crate::transport::route::Hop;
use crate::transport::sctp::Delivered;

/// Within this time, the same message between the same parties is a copy by whatever way it came.
const COPY_TIME: Elapsed = Elapsed::seconds(1);
/// A transfer point may hold a message while its next link changes over.
const RELAY_TIME: Elapsed = Elapsed::seconds(5);
/// How long a sender may take to give up on one association and send again on another.
pub const FAILOVER_TIME: Elapsed = Elapsed::seconds(30);
/// Of the recent messages with the same bytes, only the latest are compared.
const COMPARED_MESSAGES: usize = 32;
/// SCCP's hop counter allows no more.
const MOST_HOPS: usize = 15;

/// How a copy stands to the last hop that was seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    PassedOn,
    /// By the same sender, on another association.
    SentAgain,
    /// It shows nothing new: an earlier hop that was captured late, or an MTP frame seen twice.
    Stale,
}

pub struct MessageCopy {
    pub repeat: Repeat,
    /// Absent for a segment that completed no message.
    pub original: Option<Delivered>,
}

struct RecentMessage {
    hash: u64,
    first_seen: Time,
    last_seen: Time,
    last_hop: Hop,
    directions: SmallVec<[DirectionId; 2]>,
    delivered: Option<Delivered>,
}

/// A message's number among all that were remembered.
type Serial = u64;

#[derive(Default)]
pub struct RecentMessages {
    messages: VecDeque<RecentMessage>,
    first: Serial,
    /// The oldest first.
    by_hash: Map<u64, SmallVec<[Serial; 2]>>,
}

impl RecentMessages {
    /// `is_awaited` says whether a direction has yet to acknowledge a message.
    pub fn find_copy(
        &mut self,
        hash: u64,
        hop: &Hop,
        now: Time,
        is_awaited: impl Fn(DirectionId, Delivered) -> bool,
    ) -> Option<MessageCopy> {
        let indices = self.by_hash.get(&hash)?.iter().map(|serial| (serial - self.first) as usize);
        let repeats = indices
            .filter_map(|index| Some((index, self.messages[index].repeated_by(hop, now, &is_awaited)?)));
        let is_translated = |index: usize| !has_same_parties(&self.messages[index].last_hop, hop);
        let (index, repeat) = repeats.min_by_key(|(index, _)| is_translated(*index))?;
        let message = &mut self.messages[index];
        if message.directions.len() < MOST_HOPS {
            message.directions.extend(hop.direction);
        }
        if repeat != Repeat::Stale {
            message.last_hop = *hop;
            message.last_seen = now;
        }
        Some(MessageCopy { repeat, original: message.delivered })
    }

    pub fn remember(
        &mut self,
        hash: u64,
        hop: Hop,
        now: Time,
        delivered: Option<Delivered>,
        notices: &Notices,
    ) {
        while self.messages.front().is_some_and(|oldest| (now - oldest.first_seen).abs() > FAILOVER_TIME) {
            self.forget_oldest();
        }
        if self.messages.len() >= SS7_MESSAGES.max {
            // Under heavy load, only the rare late copies are lost.
            if self.messages.front().is_some_and(|oldest| now - oldest.first_seen < RELAY_TIME) {
                notices.reached(&SS7_MESSAGES);
            }
            self.forget_oldest();
        }
        let serials = self.by_hash.entry(hash).or_default();
        if serials.len() >= COMPARED_MESSAGES {
            serials.remove(0);
        }
        serials.push(self.first + self.messages.len() as u64);
        let directions = hop.direction.map_or_else(SmallVec::new, |direction| smallvec![direction]);
        self.messages.push_back(RecentMessage {
            hash,
            first_seen: now,
            last_seen: now,
            last_hop: hop,
            directions,
            delivered,
        });
    }

    fn forget_oldest(&mut self) {
        let Some(oldest) = self.messages.pop_front() else { return };
        if let Entry::Occupied(mut serials) = self.by_hash.entry(oldest.hash) {
            serials.get_mut().retain(|serial| *serial != self.first);
            if serials.get().is_empty() {
                serials.remove();
            }
        }
        self.first += 1;
    }
}

impl RecentMessage {
    fn repeated_by(
        &self,
        hop: &Hop,
        now: Time,
        is_awaited: impl Fn(DirectionId, Delivered) -> bool,
    ) -> Option<Repeat> {
        // SCTP has already taken out the repeats within one association.
        if hop.direction.is_some_and(|direction| self.directions.contains(&direction)) {
            return None;
        }
        let last = &self.last_hop;
        let age = (now - self.last_seen).abs();
        if age < RELAY_TIME && is_passed_on(last, hop) {
            return Some(Repeat::PassedOn);
        }
        if age < COPY_TIME && is_passed_on(hop, last) {
            return Some(Repeat::Stale);
        }
        if !has_same_parties(last, hop) {
            return None;
        }
        let source = |hop: &Hop| hop.hosts.map(|hosts| hosts.source);
        let was_awaited =
            last.direction.zip(self.delivered).is_some_and(|(direction, sent)| is_awaited(direction, sent));
        match hop.direction {
            None => (age < COPY_TIME).then_some(Repeat::Stale),
            Some(_) if age < COPY_TIME && source(hop) != source(last) => Some(Repeat::PassedOn),
            Some(_) => (age < COPY_TIME || was_awaited && age <= FAILOVER_TIME).then_some(Repeat::SentAgain),
        }
    }
}

fn has_same_parties(a: &Hop, b: &Hop) -> bool {
    a.calling == b.calling && a.called == b.called
}

/// Whether a transfer point can have made `later` of `earlier`.
fn is_passed_on(earlier: &Hop, later: &Hop) -> bool {
    let leaves_next_host = earlier.hosts.zip(later.hosts).is_some_and(|(earlier, later)| {
        later.source == earlier.destination && later.source != earlier.source
    });
    let is_relabelled = later.origin != earlier.origin;
    let leaves_next_node = is_relabelled && later.origin == earlier.destination;
    // An address that names no one takes the label's point code, which changes from hop to hop.
    let keeps_calling = later.calling == earlier.calling
        || leaves_next_node && earlier.calling == earlier.origin && later.calling == later.origin;
    let is_title = matches!(earlier.called, Node::Title(_));
    let keeps_called =
        later.called == earlier.called || is_title || leaves_next_node && earlier.called == later.origin;
    let is_further = leaves_next_host
        || leaves_next_node
        || is_relabelled && is_title && later.origin != later.calling && later.called != earlier.called;
    keeps_calling && keeps_called && is_further
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::transport::event::{MessageNumber, Origin};
    use crate::transport::node::{Title, Variant};

    const ESME: Node = Node::PointCode(1, Variant::Itu);
    const MPC: Node = Node::PointCode(2, Variant::Itu);
    const MATE: Node = Node::PointCode(3, Variant::Itu);
    const STP: Node = Node::PointCode(7, Variant::Itu);

    fn title(last_digit: u8) -> Node {
        Node::Title(Title::new([5, 5, 5, 0, 1, 0, last_digit]).unwrap())
    }

    fn hop(direction: usize, [origin, destination]: [Node; 2], called: Node) -> Hop {
        Hop {
            origin,
            destination,
            calling: ESME,
            called,
            direction: Some(DirectionId(direction)),
            hosts: None,
            follows_hole: false,
        }
    }

    fn repeat(first: Hop, second: Hop, millis: i64, is_awaited: bool) -> Option<Repeat> {
        let mut recent = RecentMessages::default();
        let delivered = Delivered { origin: Origin::default(), number: MessageNumber(1) };
        recent.remember(7, first, Time::default(), Some(delivered), &Notices::default());
        let now = Time::default() + Elapsed::millis(millis);
        recent.find_copy(7, &second, now, |_, _| is_awaited).map(|copy| copy.repeat)
    }

    #[test]
    fn a_translated_message_is_the_same_one() {
        let [before, after] = [hop(1, [ESME, STP], title(0)), hop(2, [STP, MPC], MPC)];
        assert_eq!(repeat(before, after, 3, false), Some(Repeat::PassedOn));
        assert_eq!(repeat(after, before, 3, false), Some(Repeat::Stale));
        assert_eq!(repeat(before, after, 5000, false), None);
    }

    #[test]
    fn the_same_bytes_to_two_mpcs_are_two_messages() {
        assert_eq!(repeat(hop(1, [ESME, MPC], MPC), hop(2, [ESME, MATE], MATE), 3, true), None);
        assert_eq!(repeat(hop(1, [ESME, STP], title(0)), hop(2, [ESME, STP], title(1)), 3, true), None);
    }

    #[test]
    fn only_an_unacknowledged_message_is_sent_again_after_seconds() {
        let on = |direction| hop(direction, [ESME, MPC], MPC);
        assert_eq!(repeat(on(1), on(2), 3000, true), Some(Repeat::SentAgain));
        assert_eq!(repeat(on(1), on(2), 3000, false), None);
        assert_eq!(repeat(on(1), on(1), 3, true), None);
    }
}
