//! A Diameter request that a relay passes on, or that its sender sends again, is still one request.

use super::cause::Cause;
use super::connection_hop::ConnectionHop;
use super::keys::ScopedTid;
use super::link_state::{LinkState, PastAnswer, SentRequest};
use super::pairer::Pairer;
use super::pending::{PendingRequest, Slot};
use crate::base::Map;
use crate::base::limits::RELAY_HOPS;
use crate::codec::message::{EndToEndId, Stage, Tid};
use crate::transport::{LinkId, Message, MessageNumber, Origin};

impl PendingRequest {
    fn first_hop(&self, state: &LinkState) -> ConnectionHop {
        ConnectionHop {
            link: self.transaction.link,
            asker: self.asker,
            sender: state.link.ends[self.asker],
            receiver: state.link.ends[self.asker.other()],
            tid: self.tid,
            message: self.transaction.request_message,
            gaps_when_sent: self.gaps_when_sent,
            is_acked: self.transaction.evidence.acked.is_some(),
            is_answered: false,
        }
    }

    fn is_requesters(&self, hop: &ConnectionHop) -> bool {
        hop.sender.node == self.transaction.requester.node
    }

    /// Makes `hop` the one on which the requester waits.
    fn wait_on(&mut self, hop: ConnectionHop) {
        self.transaction.link = hop.link;
        self.transaction.requester = hop.sender;
        self.asker = hop.asker;
        self.gaps_when_sent = hop.gaps_when_sent;
    }

    pub(super) fn note_hop_acked(&mut self, message: MessageNumber) {
        for hop in self.hops.iter_mut().filter(|hop| hop.message == Some(message)) {
            hop.is_acked = true;
        }
    }

    /// Whether the request may yet be answered, though `link` carries no more. It then waits on another.
    pub(super) fn outlives(&mut self, link: LinkId, links: &Map<LinkId, Box<LinkState>>) -> bool {
        if self.hops.is_empty() || self.transaction.link != link {
            return !self.hops.is_empty();
        }
        let is_open = |hop: &ConnectionHop| {
            hop.link != link && links.get(&hop.link).is_some_and(|state| state.link.close.is_none())
        };
        let other = self.hops.iter().rfind(|hop| self.is_requesters(hop) && is_open(hop)).copied();
        other.inspect(|hop| self.wait_on(*hop)).is_some()
    }

    /// Corrects the cause that the requester's own connection shows by what the other hops show.
    pub(super) fn cause_over_hops(&self, own: Cause, links: &Map<LinkId, Box<LinkState>>) -> Cause {
        let Some(last) = self.hops.last().filter(|_| matches!(own, Cause::PeerSilent | Cause::NotDelivered))
        else {
            return own;
        };
        let may_lack_answer = |hop: &ConnectionHop| {
            let side = hop.asker.other();
            let responder = links.get(&hop.link).map(|state| state.senders[side]);
            responder
                .is_some_and(|responder| !responder.is_heard || responder.gaps != hop.gaps_when_sent[side])
        };
        let was_cut_off = links
            .get(&last.link)
            .is_none_or(|state| state.link.closed().is_some_and(|closed| closed < self.transaction.deadline));
        if self.hops.iter().any(|hop| self.is_requesters(hop) && may_lack_answer(hop)) {
            Cause::CaptureGap
        } else if self.hops.iter().any(|hop| hop.is_answered) {
            Cause::AnswerLost
        } else if may_lack_answer(last) || was_cut_off {
            // The requester had no answer, but nothing shows which of the others withheld it.
            Cause::NoAnswer
        } else if last.is_acked {
            Cause::PeerSilent
        } else {
            Cause::NotDelivered
        }
    }
}

impl Pairer {
    /// Takes the present message if it only repeats a request, or answers one short of its requester.
    pub(super) fn take_relayed(&mut self, message: &Message) -> bool {
        let Some(tid) = self.package.tid else { return false };
        if self.package.stage == Some(Stage::Ends) {
            return self.take_relayed_answer(message.origin, tid);
        }
        let Some(id) = self.package.end_to_end else { return false };
        match self.pending.with_end_to_end(id) {
            Some(slot) => self.add_hop(slot, message, tid).is_some(),
            None => self.take_held_back_hop(id, message.origin, tid),
        }
    }

    fn take_held_back_hop(&mut self, id: EndToEndId, origin: Origin, tid: Tid) -> bool {
        let Origin { link, side, place } = origin;
        let was_open = self.answered_requests.was_open(id, link, place.time);
        if was_open && let Some(state) = self.links.get_mut(&link) {
            state.expect_spare_answer(PastAnswer { asker: side, tid, time: place.time });
        }
        was_open
    }

    fn add_hop(&mut self, slot: Slot, message: &Message, tid: Tid) -> Option<()> {
        let Origin { link, side, .. } = message.origin;
        let state = self.links.get(&link)?;
        let hop = ConnectionHop {
            link,
            asker: side,
            sender: state.link.ends[side],
            receiver: state.link.ends[side.other()],
            tid: ScopedTid { scope: state.senders[side].tid_scope, tid },
            message: Some(message.number),
            gaps_when_sent: state.gap_counts(),
            is_acked: false,
            is_answered: false,
        };
        let request = self.pending.get_mut(slot)?;
        if request.hops.is_empty() {
            request.hops.push(request.first_hop(self.links.get(&request.transaction.link)?));
        }
        if request.hops.len() >= RELAY_HOPS.max {
            self.notices.reached(&RELAY_HOPS);
            return Some(());
        }
        // Two taps' clocks may put the relay's hop first.
        if hop.receiver.node == request.transaction.requester.node && !request.is_requesters(&hop) {
            request.hops.insert(0, hop);
            request.wait_on(hop);
            request.transaction.tid = tid;
        } else {
            request.hops.push(hop);
            request.transaction.responder = hop.receiver;
        }
        self.pending.list_under(hop.tid, slot);
        self.links.get_mut(&link)?.add_request(SentRequest { message: message.number, slot }, &self.pending);
        Some(())
    }

    fn take_relayed_answer(&mut self, origin: Origin, tid: Tid) -> bool {
        let Some(state) = self.links.get_mut(&origin.link) else { return false };
        let asker = origin.side.other();
        let own = ScopedTid { scope: state.senders[asker].tid_scope, tid };
        let Some(&slot) = self.pending.with_tid(own.scope, tid).last() else {
            return state.take_spare_answer(asker, tid);
        };
        let Some(request) = self.pending.get_mut(slot) else { return false };
        let requester = request.transaction.requester.node;
        let relays_hop = request.hops.iter_mut().find(|hop| hop.tid == own && hop.sender.node != requester);
        relays_hop.map(|hop| hop.is_answered = true).is_some()
    }

    /// The request is settled by an answer to `answered`, and those on its other hops will be no orphans.
    pub(super) fn expect_spare_answers(&mut self, request: &PendingRequest, answered: Origin) {
        if let Some(id) = request.end_to_end.filter(|_| !request.is_ordinary) {
            self.answered_requests.add(id, answered, &self.notices);
        }
        let settling = request.hops.iter().position(|hop| hop.link == answered.link);
        for (index, hop) in request.hops.iter().enumerate() {
            if Some(index) != settling
                && !hop.is_answered
                && let Some(state) = self.links.get_mut(&hop.link)
            {
                state.expect_spare_answer(PastAnswer {
                    asker: hop.asker,
                    tid: hop.tid.tid,
                    time: answered.place.time,
                });
            }
        }
    }
}
