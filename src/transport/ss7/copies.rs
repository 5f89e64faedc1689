//! Tells a new message or segment from one that was already seen on another hop.

use std::collections::VecDeque;

use smallvec::{SmallVec, smallvec};

use crate::base::Map;
use crate::base::limits::{SS7_HOPS, SS7_LOOKALIKES, SS7_MESSAGES};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::capture::Tap;
use crate::transport::pdu::DirectionId;
use crate::transport::route::{HOP_TIME, Hop, Transfer};
use crate::transport::sctp::Delivered;

/// Within this time, the same message between the same parties is a copy by whatever way it came.
const ANY_WAY_TIME: Elapsed = Elapsed::seconds(1);
/// How long a sender may take to give up on one association and send again on another.
pub const FAILOVER_TIME: Elapsed = Elapsed::seconds(30);
/// The hashes are swept when there are twice as many as messages, and this many more.
const SWEEP_MARGIN: usize = 1024;
/// How many searches go beyond the limit on lookalikes, and after those, one in how many.
const DEEP_SEARCHES: u64 = 1024;

/// How a copy stands to the last hop that was seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    /// On another hop: a later one, or an earlier one that was stamped later.
    PassedOn,
    /// By the same sender, on another association.
    SentAgain,
    /// It shows nothing new: an MTP frame seen twice.
    Stale,
}

pub struct MessageCopy {
    pub repeat: Repeat,
    /// The last that was seen before the copy.
    pub other_hop: Hop,
    /// Absent for a segment that completed no message.
    pub original: Option<Delivered>,
}

/// What carried a message on one hop, as far as the capture can tell one from another.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Association(DirectionId),
    Frames(Tap),
}

impl Way {
    fn of(hop: &Hop) -> Self {
        hop.direction.map_or(Self::Frames(hop.tap), Self::Association)
    }
}

#[derive(Clone)]
struct RecentMessage {
    /// The one before it with the same hash, which may be forgotten by now.
    previous: Option<Serial>,
    hash: u64,
    first_seen: Time,
    /// When it last joined the back of the queue.
    queued: Time,
    last_hop: Hop,
    ways: SmallVec<[Way; 2]>,
    delivered: Option<Delivered>,
}

/// A message's number among all that were remembered.
type Serial = u64;

#[derive(Default)]
pub struct RecentMessages {
    messages: VecDeque<RecentMessage>,
    first: Serial,
    /// It may name messages that are forgotten.
    newest_by_hash: Map<u64, Serial>,
    /// How often no copy was found before the limit on lookalikes.
    cut_searches: u64,
}

impl RecentMessages {
    /// `is_awaited` says whether a direction has yet to acknowledge a message.
    pub fn find_copy(
        &mut self,
        hash: u64,
        hop: &Hop,
        is_awaited: impl Fn(DirectionId, Delivered) -> bool,
        notices: &Notices,
    ) -> Option<MessageCopy> {
        let newest = self.index(*self.newest_by_hash.get(&hash)?);
        let mut indices = std::iter::successors(newest, |index| self.index(self.messages[*index].previous?));
        let repeats = indices
            .by_ref()
            .take(SS7_LOOKALIKES.max)
            .filter_map(|index| Some((index, self.messages[index].repeated_by(hop, &is_awaited)?)));
        let best = repeats.min_by_key(|(index, _)| {
            let message = &self.messages[*index];
            (message.change_in(hop), message.first_seen, *index)
        });
        let Some((index, repeat)) = best else {
            // Many links send the very same heartbeat, so only a search of the rest shows that the limit mattered.
            let mut rest = indices.peekable();
            let has_rest = rest.peek().is_some();
            let may_search =
                self.cut_searches < DEEP_SEARCHES || self.cut_searches.is_multiple_of(DEEP_SEARCHES);
            if may_search && rest.any(|index| self.messages[index].repeated_by(hop, &is_awaited).is_some()) {
                notices.reached(&SS7_LOOKALIKES);
            }
            self.cut_searches += u64::from(has_rest);
            return None;
        };
        let message = &mut self.messages[index];
        let other_hop = message.last_hop;
        if message.ways.len() < SS7_HOPS.max {
            message.ways.push(Way::of(hop));
        } else if !message.ways.contains(&Way::of(hop)) {
            notices.reached(&SS7_HOPS);
        }
        if repeat != Repeat::Stale && !hop.is_before(&message.last_hop) {
            message.last_hop = *hop;
        }
        Some(MessageCopy { repeat, other_hop, original: message.delivered })
    }

    fn index(&self, serial: Serial) -> Option<usize> {
        Some(serial.checked_sub(self.first)? as usize)
    }

    /// Forgets those of which no copy can come any more. Only one that is not acknowledged may still be
    /// sent again after the time for a further hop.
    pub fn expire(&mut self, now: Time, is_acked: impl Fn(DirectionId, Delivered) -> bool) {
        while let Some(oldest) = self.messages.front()
            && (now - oldest.queued).abs() > HOP_TIME
        {
            let sending = oldest.last_hop.direction.zip(oldest.delivered);
            let may_come_again = (now - oldest.last_hop.time).abs() < HOP_TIME
                || sending.is_some_and(|(direction, sent)| !is_acked(direction, sent));
            let is_kept = may_come_again && (now - oldest.first_seen).abs() <= FAILOVER_TIME;
            let kept = is_kept.then(|| RecentMessage { queued: now, ..oldest.clone() });
            self.forget_oldest();
            if let Some(message) = kept {
                self.push(message);
            }
        }
    }

    pub fn remember(&mut self, hash: u64, hop: Hop, delivered: Option<Delivered>, notices: &Notices) {
        let now = hop.time;
        // Under heavy load, only the rare late copies are lost.
        if self.messages.len() >= SS7_MESSAGES.max {
            if now - self.messages[0].first_seen < HOP_TIME {
                notices.reached(&SS7_MESSAGES);
            }
            self.forget_oldest();
        }
        let ways = smallvec![Way::of(&hop)];
        self.push(RecentMessage {
            previous: None,
            hash,
            first_seen: now,
            queued: now,
            last_hop: hop,
            ways,
            delivered,
        });
    }

    #[inline]
    fn push(&mut self, message: RecentMessage) {
        let serial = self.first + self.messages.len() as u64;
        let hash = message.hash;
        self.messages.push_back_mut(message).previous = self.newest_by_hash.insert(hash, serial);
    }

    #[inline]
    fn forget_oldest(&mut self) {
        self.messages.pop_front();
        self.first += 1;
        // A look-up for each, in place of this sweep, took 6% of the processor time of `stats`.
        if self.newest_by_hash.len() > 2 * self.messages.len() + SWEEP_MARGIN {
            self.newest_by_hash.retain(|_, serial| *serial >= self.first);
        }
    }
}

impl RecentMessage {
    /// What must have been done to it, for `hop` to carry it. None if its parties are the same.
    fn change_in(&self, hop: &Hop) -> Option<Transfer> {
        let last = &self.last_hop;
        if has_same_parties(last, hop) {
            return None;
        }
        last.transfer_to(hop).into_iter().chain(hop.transfer_to(last)).min()
    }

    fn repeated_by(&self, hop: &Hop, is_awaited: impl Fn(DirectionId, Delivered) -> bool) -> Option<Repeat> {
        let is_new_way = !self.ways.contains(&Way::of(hop));
        // SCTP has already taken out the repeats within one association.
        if !is_new_way && hop.direction.is_some() {
            return None;
        }
        let last = &self.last_hop;
        let age = (hop.time - last.time).abs();
        let is_prompt = age < ANY_WAY_TIME;
        let is_earlier_hop = hop.leads_to(last) && (is_new_way || is_prompt);
        let is_elsewhere = is_new_way && has_same_parties(last, hop) && are_far_apart(last, hop);
        if age < HOP_TIME && (last.leads_to(hop) || is_earlier_hop || is_elsewhere) {
            return Some(Repeat::PassedOn);
        }
        if !has_same_parties(last, hop) {
            return None;
        }
        let was_awaited =
            last.direction.zip(self.delivered).is_some_and(|(direction, sent)| is_awaited(direction, sent));
        match hop.direction {
            None => is_prompt.then_some(Repeat::Stale),
            Some(_) if is_prompt && hop.source_host() != last.source_host() => Some(Repeat::PassedOn),
            Some(_) => (is_prompt || was_awaited && age <= FAILOVER_TIME).then_some(Repeat::SentAgain),
        }
    }
}

fn has_same_parties(a: &Hop, b: &Hop) -> bool {
    a.calling == b.calling && a.called == b.called
}

/// Two taps, and neither the same sender nor the same receiver: a transfer point with a host on each
/// side may lie between.
fn are_far_apart(a: &Hop, b: &Hop) -> bool {
    a.tap != b.tap && !a.shares_an_end_with(b)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Variant;
    use crate::transport::event::{LinkId, MessageNumber, Side};
    use crate::transport::node::{Node, Title};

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
            tap: Tap::default(),
            time: Time::default(),
        }
    }

    fn repeat(first: Hop, second: Hop, millis: i64, is_awaited: bool) -> Option<Repeat> {
        let mut recent = RecentMessages::default();
        let delivered = Delivered { link: LinkId(1), side: Side::A, number: MessageNumber::after(0) };
        recent.remember(7, first, Some(delivered), &Notices::default());
        let time = Time::default() + Elapsed::millis(millis);
        recent
            .find_copy(7, &Hop { time, ..second }, |_, _| is_awaited, &Notices::default())
            .map(|copy| copy.repeat)
    }

    #[test]
    fn a_translated_message_is_the_same_one() {
        let [before, after] = [hop(1, [ESME, STP], title(0)), hop(2, [STP, MPC], MPC)];
        for millis in [3, 5000] {
            assert_eq!(repeat(before, after, millis, false), Some(Repeat::PassedOn));
            assert_eq!(repeat(after, before, millis, false), Some(Repeat::PassedOn));
        }
        assert_eq!(repeat(before, after, 10_000, false), None);
    }

    #[test]
    fn copies_go_to_the_oldest_of_the_like_messages_that_are_remembered() {
        let [before, after] = [hop(1, [ESME, STP], title(0)), hop(2, [STP, MPC], MPC)];
        let at = |second| Time::default() + Elapsed::seconds(second);
        let mut recent = RecentMessages::default();
        for second in [1, 30, 32] {
            let delivered =
                Delivered { link: LinkId(1), side: Side::A, number: MessageNumber::after(second as u64) };
            recent.remember(7, Hop { time: at(second), ..before }, Some(delivered), &Notices::default());
        }
        let after = Hop { time: at(33), ..after };
        let mut original = || {
            Some(recent.find_copy(7, &after, |_, _| false, &Notices::default())?.original?.number.0.get() - 1)
        };
        assert_eq!([original(), original(), original()], [Some(30), Some(32), None]);
    }

    #[test]
    fn only_an_unacknowledged_message_is_remembered_beyond_the_time_for_a_hop() {
        let on = |direction| hop(direction, [ESME, MPC], MPC);
        let is_known_after = |seconds, is_acked| {
            let mut recent = RecentMessages::default();
            let delivered = Delivered { link: LinkId(1), side: Side::A, number: MessageNumber::after(0) };
            recent.remember(7, on(1), Some(delivered), &Notices::default());
            let at = |second| Time::default() + Elapsed::seconds(second);
            (0..=seconds).for_each(|second| recent.expire(at(second), |_, _| is_acked));
            recent
                .find_copy(7, &Hop { time: at(seconds), ..on(2) }, |_, _| true, &Notices::default())
                .is_some()
        };
        assert!(is_known_after(10, true) && !is_known_after(11, true));
        assert!(is_known_after(30, false) && !is_known_after(31, false));
    }

    #[test]
    fn the_same_bytes_to_two_mpcs_are_two_messages() {
        assert_eq!(repeat(hop(1, [ESME, MPC], MPC), hop(2, [ESME, MATE], MATE), 3, true), None);
        assert_eq!(repeat(hop(1, [ESME, STP], title(0)), hop(2, [ESME, STP], title(1)), 3, true), None);
    }

    #[test]
    fn a_further_transfer_point_translates_only_what_is_short_of_its_party() {
        let other_stp = Node::PointCode(8, Variant::Itu);
        let from = |calling, hop| Hop { calling, ..hop };
        let [own, delivered] = [hop(1, [ESME, STP], title(0)), hop(1, [STP, MPC], title(0))];
        let [to_code, to_title] = [MATE, title(1)].map(|called| hop(2, [other_stp, MATE], called));
        let is_copy = |first, second| repeat(first, second, 3, false).is_some();
        assert!(is_copy(own, to_code) && is_copy(own, to_title));
        assert!(!is_copy(delivered, to_code) && !is_copy(delivered, to_title));
        assert!(is_copy(from(title(9), own), from(title(9), to_code)));
        assert!(!is_copy(from(title(9), delivered), from(title(9), to_title)));
    }

    #[test]
    fn only_an_unacknowledged_message_is_sent_again_after_seconds() {
        let on = |direction| hop(direction, [ESME, MPC], MPC);
        assert_eq!(repeat(on(1), on(2), 3000, true), Some(Repeat::SentAgain));
        assert_eq!(repeat(on(1), on(2), 3000, false), None);
        assert_eq!(repeat(on(1), on(1), 3, true), None);
    }
}
