//! What the SS7 network has shown of itself, and what that says of a request's delivery.

use std::collections::VecDeque;

use super::cause::Delivery;
use super::transaction::Transaction;
use crate::base::Map;
use crate::base::expiry::Expiring;
use crate::base::limits::SS7_ROUTES;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::capture::Tap;
use crate::transport::{DirectionId, FarEnd, Hop, Names, Node, Relaying, Unavailable, UnseenAck};

/// The way of a request on SS7.
#[derive(Clone)]
pub(super) struct RequestRoute {
    pub first_hop: Hop,
    pub last_hop: Hop,
    /// More than one hop was seen.
    pub has_moved: bool,
    /// Addresses, and not just stamps, have put two of its hops in order.
    pub is_order_known: bool,
}

impl RequestRoute {
    pub fn new(hop: Hop) -> Self {
        Self { first_hop: hop, last_hop: hop, has_moved: false, is_order_known: false }
    }

    /// Takes another hop of the request. True if that is now its last.
    pub fn add(&mut self, hop: Hop) -> bool {
        self.has_moved = true;
        let is_earlier = hop.is_before(&self.first_hop);
        let is_last = !is_earlier && !hop.is_before(&self.last_hop);
        self.is_order_known |= is_earlier || self.first_hop.is_before(&hop);
        let is_sent_again = hop.hosts.is_some() && hop.source_host() == self.first_hop.source_host();
        if is_earlier || is_sent_again {
            self.first_hop = hop;
        }
        if is_last {
            self.last_hop = hop;
        }
        is_last
    }

    /// Whether the far end of its last hop may be a transfer point, and the last to have had it.
    fn may_have_stopped_at(&self, far_end: FarEnd) -> bool {
        match far_end.relaying {
            Relaying::NotSeen => false,
            // Of two hops in no known order, one or the other is the responder's.
            Relaying::Possible => !self.has_moved,
            Relaying::Seen => true,
        }
    }
}

struct EndedTap {
    tap: Tap,
    time: Time,
}

#[derive(Default)]
pub(super) struct Routes {
    pub far_ends: Map<DirectionId, FarEnd>,
    /// Unlike a link's close, this is of one association, and other hops may keep its links open.
    pub closed_by_sender: Map<DirectionId, Time>,
    /// The latest that acknowledged anything new.
    unseen_acks: Map<DirectionId, UnseenAck>,
    /// At most one for each input.
    ended_taps: Vec<EndedTap>,
    /// The nodes that have answered for each global title.
    answerers: Expiring<Node, Names>,
    /// The oldest first.
    unavailable: VecDeque<Unavailable>,
}

impl Routes {
    pub fn forget(&mut self, direction: DirectionId) {
        self.far_ends.remove(&direction);
        self.closed_by_sender.remove(&direction);
        self.unseen_acks.remove(&direction);
    }

    pub fn note_unseen_ack(&mut self, direction: DirectionId, ack: UnseenAck) {
        if self.unseen_acks.get(&direction).is_none_or(|last| last.tsn != ack.tsn) {
            self.unseen_acks.insert(direction, ack);
        }
    }

    /// Whether the sender of this hop has since then acknowledged data that the capture lacks.
    pub fn has_received_unseen(&self, hop: &Hop, since: Time) -> bool {
        hop.direction.and_then(|id| self.unseen_acks.get(&id)).is_some_and(|ack| ack.time > since)
    }

    pub fn note_tap_ended(&mut self, tap: Tap, time: Time) {
        self.ended_taps.push(EndedTap { tap, time });
    }

    pub fn was_watching(&self, tap: Tap, until: Time) -> bool {
        !self.ended_taps.iter().any(|ended| ended.tap == tap && ended.time < until)
    }

    pub fn answerers_for(&self, addressed: Node) -> Names {
        match addressed {
            Node::Title(_) => self.answerers.get(&addressed).copied().unwrap_or_default(),
            _ => Names::None,
        }
    }

    /// The node itself, unless it is a title that just one node has answered for.
    pub fn node_behind(&self, addressed: Node) -> Node {
        if let Names::One(node) = self.answerers_for(addressed) { node } else { addressed }
    }

    pub fn note_answer(&mut self, addressed: Node, answerer: Node, now: Time, notices: &Notices) {
        if addressed.is_title() {
            let answerers = self.answerers_for(addressed).with(answerer);
            self.answerers.insert(addressed, answerers, now, &SS7_ROUTES, notices);
        }
    }

    /// Those that have no link, and have not been answered for since `cutoff`.
    pub fn forget_titles(&mut self, cutoff: Time, has_link: impl Fn(&Node) -> bool) {
        self.answerers.retain(|title, _, last_answer| last_answer >= cutoff || has_link(title));
    }

    pub fn note_unavailable(&mut self, unavailable: Unavailable, notices: &Notices) {
        if self.unavailable.len() >= SS7_ROUTES.max {
            notices.reached(&SS7_ROUTES);
            self.unavailable.pop_front();
        }
        self.unavailable.push_back(unavailable);
    }

    pub fn forget_before(&mut self, time: Time) {
        while self.unavailable.pop_front_if(|unavailable| unavailable.time < time).is_some() {}
    }

    /// The last hop seen decides.
    pub fn delivery(&self, request: &Transaction, route: &RequestRoute) -> Delivery {
        let hop = &route.last_hop;
        let far_end = hop.direction.and_then(|id| self.far_ends.get(&id)).copied().unwrap_or_default();
        let evidence = &request.evidence;
        let is_later_hop_watched = route.has_moved && (far_end.shook_hands || evidence.retransmissions > 0);
        if evidence.returned {
            Delivery::Returned
        } else if self.was_unavailable(request, hop) {
            Delivery::Unavailable
        } else if evidence.acked.is_some() {
            let is_addressed = hop.destination == hop.called || hop.destination == request.responder.node;
            let is_responder = is_addressed
                && far_end.sent_under.has_none_but(hop.destination)
                && !route.may_have_stopped_at(far_end);
            if is_responder { Delivery::Acknowledged } else { Delivery::NotShown }
        } else if far_end.acknowledges || is_later_hop_watched {
            Delivery::Unacknowledged
        } else {
            Delivery::NotShown
        }
    }

    fn was_unavailable(&self, request: &Transaction, hop: &Hop) -> bool {
        let first = self.unavailable.partition_point(|unavailable| unavailable.time < request.time());
        let mut during = self.unavailable.range(first..).take_while(|found| found.time <= request.deadline);
        during.any(|found| found.covers(request.responder.node) || found.covers(hop.destination))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Variant;
    use crate::codec::codes::RequestType::Initial;
    use crate::pairing::examples::{at, request};
    use crate::transport::Title;

    const ESME: Node = Node::PointCode(1, Variant::Itu);
    const MPC: Node = Node::PointCode(2, Variant::Itu);
    const STP: Node = Node::PointCode(7, Variant::Itu);

    fn delivery(routes: &mut Routes, destination: Node, sent_under: Names) -> Delivery {
        let direction = DirectionId(0);
        routes.far_ends.insert(direction, FarEnd { sent_under, acknowledges: true, ..FarEnd::default() });
        let mut asked = request(10, Initial, "7205550101");
        asked.responder.node = MPC;
        asked.deadline = at(25);
        asked.evidence.acked = Some(at(10));
        let last_hop = Hop {
            origin: ESME,
            destination,
            calling: ESME,
            called: MPC,
            direction: Some(direction),
            hosts: None,
            follows_hole: false,
            tap: Tap::default(),
            time: at(10),
        };
        routes.delivery(&asked, &RequestRoute::new(last_hop))
    }

    #[test]
    fn an_acknowledgement_is_the_responders_only_from_an_end_with_no_other_name() {
        let routes = &mut Routes::default();
        assert_eq!(delivery(routes, MPC, Names::One(MPC)), Delivery::Acknowledged);
        assert_eq!(delivery(routes, MPC, Names::One(STP)), Delivery::NotShown);
        assert_eq!(delivery(routes, MPC, Names::Several), Delivery::NotShown);
        assert_eq!(delivery(routes, STP, Names::None), Delivery::NotShown);
    }

    #[test]
    fn a_duna_counts_only_while_the_request_waits() {
        let after_duna_at = |second| {
            let mut routes = Routes::default();
            routes.note_unavailable(
                Unavailable { code: 2, wild_bits: 0, time: at(second) },
                &Notices::default(),
            );
            delivery(&mut routes, MPC, Names::None) == Delivery::Unavailable
        };
        assert_eq!([9, 10, 25, 26].map(after_duna_at), [false, true, true, false]);
    }

    #[test]
    fn a_title_stands_for_one_answerer_and_not_for_two() {
        let title = Node::Title(Title::new([5, 5, 5]).unwrap());
        let mut routes = Routes::default();
        routes.note_answer(title, MPC, Time::default(), &Notices::default());
        assert_eq!(routes.node_behind(title), MPC);
        routes.note_answer(title, STP, Time::default(), &Notices::default());
        assert_eq!(routes.node_behind(title), title);
    }
}
