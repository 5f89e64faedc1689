//! SS7 answers that are seen on their way to a transfer point, where the asker's own hop is captured too.
//! The request stays pending until its answer is seen to go on, since the transfer point may lose it.

use super::answers::Reply;
use super::cause::Cause;
use super::event::Emit;
use super::link_state::LinkState;
use super::pairer::{Pairer, has_later_packets, may_have_missed_answer};
use super::pending::{PendingRequest, Slot, Slots};
use super::routes::RequestRoute;
use super::transaction::Transaction;
use crate::base::time::Time;
use crate::capture::{DISORDER, Tap};
use crate::transport::{Hop, LinkId, MessageNumber};

/// An answer's hop, with the one that answers on it are known to take next.
#[derive(Clone, Copy)]
pub(super) struct AnswerRoute {
    hop: Hop,
    onward: Option<Hop>,
}

#[derive(Clone)]
pub(super) struct FarAnswer {
    route: AnswerRoute,
    pub link: LinkId,
    pub message: MessageNumber,
    /// The transaction as it stands if the answer arrives.
    answered: Box<Transaction>,
    /// Another answer with its ID has come, which may be this one in another form.
    is_followed: bool,
}

impl AnswerRoute {
    /// The tap that should see the answer reach its asker. None if it has, or may go by a way that has no tap.
    fn next_tap(&self, request: &RequestRoute) -> Option<Tap> {
        let own = &request.first_hop;
        let is_askers_own = own.origin == own.calling || own.calling.is_title();
        // The request must be seen on two hops: an extract keeps each message on only one.
        let own_hosts = own.hosts.filter(|_| is_askers_own && request.is_order_known)?;
        let receiver = self.hop.hosts?.destination;
        if receiver == own_hosts.source {
            return None;
        }
        let passed_request_on =
            own.is_before(&request.last_hop) && request.last_hop.source_host() == Some(receiver);
        if receiver == own_hosts.destination || passed_request_on {
            return Some(own.tap);
        }
        let onward = self.onward?;
        (onward.hosts?.destination == own_hosts.source).then_some(onward.tap)
    }

    /// Why the answer did not arrive, where the asker closed its association at `closed` by its own tap's clock.
    fn cause_with_close(&self, request: &RequestRoute, closed: Time) -> Cause {
        let RequestRoute { first_hop, last_hop, .. } = request;
        // The asker waits at least as long as the responder takes, whatever the two clocks say.
        let earliest_arrival = if last_hop.tap == self.hop.tap {
            first_hop.time + (self.hop.time - last_hop.time)
        } else {
            self.hop.time - DISORDER
        };
        if closed < earliest_arrival {
            Cause::LinkClosed
        } else if closed > earliest_arrival.max(self.hop.time) + DISORDER {
            Cause::AnswerLost
        } else {
            // It may have been lost already, or still on its way.
            Cause::NoAnswer
        }
    }
}

impl Pairer {
    /// The answer's route, if it has yet to be seen on the hop of the request in `slot`.
    pub(super) fn unfinished_route(&self, slot: Slot, reply: Reply<'_>) -> Option<AnswerRoute> {
        let hop = reply.message.hop.as_ref()?;
        let request = self.pending.get(slot)?;
        let asked_by = request.route.as_ref()?;
        let onward = self.links.get(&reply.message.origin.link)?.relays.onward_from(hop);
        let route = || AnswerRoute { hop: *hop, onward };
        // If the asker's tap has the later clock, the request is still to be seen there.
        let is_unfinished =
            if asked_by.is_order_known { route().next_tap(asked_by).is_some() } else { onward.is_some() };
        let is_in_time = reply.message.origin.place.time <= request.transaction.deadline;
        (is_in_time && is_unfinished).then(route)
    }

    /// `answered` lacks only the answer's parameters.
    pub(super) fn await_answer(
        &mut self,
        slot: Slot,
        route: AnswerRoute,
        reply: Reply<'_>,
        mut answered: Box<Transaction>,
    ) {
        let Some(request) = self.pending.get_mut(slot) else { return };
        if let Some(component) = reply.component_in(&self.package) {
            let mut values = component.parameters.clone();
            request.transaction.mark_private(&mut values, self.decoding);
            answered.take_values(&mut values, self.decoding);
        }
        let (link, message) = (reply.message.origin.link, reply.message.number);
        self.pending.set_far_answer(slot, FarAnswer { route, link, message, answered, is_followed: false });
    }

    /// Settles the requests whose answer is seen on `hop`, unless that is still short of the asker.
    pub(super) fn answer_went_on(&mut self, message: MessageNumber, hop: Hop, emit: &mut Emit<'_>) {
        for slot in Slots::from_slice(self.pending.answered_by(message)) {
            let Some(PendingRequest { route: Some(asked_by), far_answer: Some(far), .. }) =
                self.pending.get(slot)
            else {
                continue;
            };
            let is_short = hop.is_before(&far.route.hop)
                || AnswerRoute { hop, onward: None }.next_tap(asked_by).is_some();
            if !is_short && let Some(far) = self.pending.remove(slot).and_then(|request| request.far_answer) {
                self.settle_answered(far.answered, far.link, emit);
            }
        }
    }

    /// A transfer point that holds an answer long, or segments it anew, makes it look like a second one.
    pub(super) fn note_second_answer(&mut self, reply: Reply<'_>) {
        let origin = reply.message.origin;
        let (Some(hop), Some(state)) = (&reply.message.hop, self.links.get(&origin.link)) else { return };
        let scope = state.senders[origin.side.other()].tid_scope;
        for slot in Slots::from_slice(self.pending.with_tid(scope, reply.tid)) {
            if let Some(far) = self.pending.get_mut(slot).and_then(|request| request.far_answer.as_mut()) {
                far.is_followed |= hop.direction != far.route.hop.direction;
            }
        }
    }

    /// The answer was not seen to go on. It stands, unless the capture would have shown it.
    pub(super) fn with_far_answer(&self, request: Box<PendingRequest>, far: FarAnswer) -> Box<Transaction> {
        let state = self.links.get(&request.transaction.link);
        let Some(cause) = state.and_then(|state| self.why_undelivered(&request, &far, state)) else {
            return far.answered;
        };
        let mut transaction = request.transaction;
        transaction.responder = far.answered.responder;
        transaction.response_message = Some(far.message);
        transaction.evidence.answer_undelivered = true;
        transaction.cause = Some(cause);
        transaction.outcome = cause.into();
        transaction.evidence.closed_by = (cause == Cause::LinkClosed).then(|| transaction.requester_party());
        transaction
    }

    /// None if the answer may have arrived.
    fn why_undelivered(&self, request: &PendingRequest, far: &FarAnswer, state: &LinkState) -> Option<Cause> {
        let asked_by = request.route.as_ref()?;
        let tap = far.route.next_tap(asked_by)?;
        let own_direction = asked_by.first_hop.direction?;
        let transaction = &request.transaction;
        let is_way_back_watched = self.routes.far_ends.get(&own_direction)?.acknowledges
            && self.routes.was_watching(tap, transaction.deadline);
        let may_be_missed = may_have_missed_answer(request, state)
            || self.routes.has_received_unseen(&asked_by.first_hop, transaction.time())
            || self.totals.may_lack_packets_of(transaction) && !has_later_packets(request, state);
        if !is_way_back_watched || may_be_missed || far.is_followed || far.answered.evidence.ambiguous {
            return None;
        }
        let closed = self.routes.closed_by_sender.get(&own_direction);
        Some(closed.map_or(Cause::AnswerLost, |closed| far.route.cause_with_close(asked_by, *closed)))
    }
}

#[cfg(test)]
mod tests {
    use std::net::IpAddr;

    use super::*;
    use crate::codec::Variant;
    use crate::net::Bearer;
    use crate::pairing::examples::at;
    use crate::transport::{Hosts, Node};

    const ESME: u8 = 1;
    const MPC: u8 = 2;
    const STP: u8 = 7;
    const MATE: u8 = 8;

    /// Routed by point code, between hosts that are numbered as their nodes.
    fn hop(parties: [u8; 2], hosts: [u8; 2]) -> Hop {
        let [calling, called] = parties.map(|code| Node::PointCode(code.into(), Variant::Itu));
        let [source, destination] = hosts.map(|host| IpAddr::from([203, 0, 113, host]).into());
        Hop {
            origin: calling,
            destination: called,
            calling,
            called,
            direction: None,
            hosts: Some(Hosts { source, destination, bearer: Bearer::Sctp }),
            follows_hole: false,
            tap: Tap::default(),
            time: Time::default(),
        }
    }

    fn is_awaited(asked: [[u8; 2]; 2], answered: [u8; 2], onward: Option<[u8; 2]>) -> bool {
        let mut request = RequestRoute::new(hop([ESME, MPC], asked[0]));
        request.add(hop([ESME, MPC], asked[1]));
        let back = |hosts| hop([MPC, ESME], hosts);
        AnswerRoute { hop: back(answered), onward: onward.map(back) }.next_tap(&request).is_some()
    }

    #[test]
    fn an_answer_is_awaited_from_the_requests_stp_or_from_a_mate_with_a_known_way() {
        for asked in [[[ESME, STP], [STP, MPC]], [[STP, MPC], [ESME, STP]]] {
            assert!(is_awaited(asked, [MPC, STP], None));
            assert!(!is_awaited(asked, [STP, ESME], None));
            assert!(!is_awaited(asked, [MPC, MATE], None));
            assert!(is_awaited(asked, [MPC, MATE], Some([MATE, ESME])));
        }
    }

    #[test]
    fn a_close_is_timed_from_the_request_on_the_askers_own_clock() {
        let stamped = |second, hop| Hop { time: at(second), ..hop };
        // The responder's clock is 3 s ahead, and it takes 2 s.
        let mut request = RequestRoute::new(stamped(10, hop([ESME, MPC], [ESME, STP])));
        request.add(stamped(13, hop([ESME, MPC], [STP, MPC])));
        let answer = AnswerRoute { hop: stamped(15, hop([MPC, ESME], [MPC, STP])), onward: None };
        let causes = [11, 12, 20, 21].map(|second| answer.cause_with_close(&request, at(second)));
        assert_eq!(causes, [Cause::LinkClosed, Cause::NoAnswer, Cause::NoAnswer, Cause::AnswerLost]);
    }

    #[test]
    fn hops_that_only_their_stamps_put_in_order_show_nothing() {
        assert!(!is_awaited([[9, MPC], [ESME, STP]], [STP, ESME], Some([MPC, 9])));
    }
}
