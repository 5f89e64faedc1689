//! Finds the pending requests that a message could answer.

use std::cell::Cell;

use super::link_state::LinkState;
use super::parties::{Ss7Party, answerer};
use super::pending::{PendingRequest, PendingRequests, Slot, Slots};
use super::timers::PAIRING_TIME;
use super::transaction::Transaction;
use crate::base::Map;
use crate::base::time::Time;
use crate::codec::message::{InvokeId, Tid};
use crate::codec::operation::Protocol;
use crate::codec::{Asked, RequestLookup, WireFormat};
use crate::transport::{Hop, Message, Node, Side};

/// How well an SS7 answer's addresses suit a request with its ID, from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// From the node that was asked, to the asker.
    BothParties,
    /// To the asker of a global title that stands for no one node.
    Title,
    Asker,
    /// It is only delivered to the request's OPC.
    Origin,
}

pub(super) struct RequestMatcher<'a> {
    pending: &'a PendingRequests,
    ss7_parties: &'a Map<Node, Ss7Party>,
    state: &'a LinkState,
    hop: Option<&'a Hop>,
    format: WireFormat,
    asker: Side,
    now: Time,
    presumed: Protocol,
    /// What the decoder last found, if that had no rival. Pairing then need not seek it again.
    pub last_found: Cell<Option<Slot>>,
}

impl<'a> RequestMatcher<'a> {
    /// For a message on the link of `state`.
    pub fn new(
        pending: &'a PendingRequests,
        ss7_parties: &'a Map<Node, Ss7Party>,
        state: &'a LinkState,
        message: &'a Message,
        presumed: Protocol,
    ) -> Self {
        Self {
            pending,
            ss7_parties,
            state,
            hop: message.hop.as_ref(),
            format: message.format,
            asker: message.origin.side.other(),
            now: message.origin.place.time,
            presumed,
            last_found: Cell::default(),
        }
    }

    fn awaited(&self, slot: Slot) -> Option<&'a PendingRequest> {
        self.pending.get(slot).filter(|request| request.far_answer.is_none()).filter(|request| {
            self.now <= request.transaction.deadline || self.now - request.transaction.time() <= PAIRING_TIME
        })
    }

    /// The oldest first.
    pub fn all(&self, tid: Tid) -> Slots {
        let addressed = self.pending.with_tid(self.state.senders[self.asker].tid_scope, tid);
        match self.hop {
            Some(hop) => self.best_by_any_route(addressed, hop, tid),
            None => addressed.iter().copied().filter(|slot| self.awaited(*slot).is_some()).collect(),
        }
    }

    fn best_by_any_route(&self, addressed: &[Slot], hop: &Hop, tid: Tid) -> Slots {
        let best = self.best_of(addressed.iter().copied(), hop);
        if !best.is_empty() {
            return best;
        }
        let own =
            self.ss7_parties.get(&hop.destination).map(|party| self.pending.with_tid(party.tid_scope, tid));
        let delivered = own.unwrap_or_default().iter().chain(self.pending.sent_from(hop.destination, tid));
        self.best_of(delivered.copied(), hop)
    }

    fn best_of(&self, slots: impl Iterator<Item = Slot>, hop: &Hop) -> Slots {
        let mut best = Slots::new();
        let mut best_fit = Fit::Origin;
        for slot in slots {
            let fit = self.awaited(slot).and_then(|request| self.fit(&request.transaction, hop));
            let Some(fit) = fit.filter(|fit| *fit <= best_fit) else { continue };
            if fit < best_fit {
                best.clear();
                best_fit = fit;
            }
            best.push(slot);
        }
        best
    }

    fn fit(&self, request: &Transaction, hop: &Hop) -> Option<Fit> {
        let asker = request.requester.node;
        let is_from_responder = || request.responder.node == answerer(hop, asker);
        if hop.called == asker && (request.link == self.state.link.id || is_from_responder()) {
            return Some(Fit::BothParties);
        }
        if hop.called != asker {
            // The OPC may be a transfer point's, with other askers behind it.
            let is_to_another_asker = hop.called != hop.destination
                && hop.calling != asker
                && self.ss7_parties.get(&hop.called).is_some_and(|party| party.has_asked);
            return (!is_to_another_asker).then_some(Fit::Origin);
        }
        // It may rather answer a request of its own link: one that was answered already, or was missed.
        let addressee = &self.state.senders[self.asker];
        let may_be_for_another = addressee.has_asked
            && (!addressee.has_no_gap_since(request.time())
                || self.state.last_answered(self.asker, request.tid) >= Some(request.time()));
        let is_to_title = request.responder.node.is_title();
        (!may_be_for_another).then_some(if is_to_title { Fit::Title } else { Fit::Asker })
    }

    /// The newest with that component ID, or else the only one.
    pub fn choose(&self, slots: &[Slot], component_id: Option<InvokeId>) -> Option<(Slot, &'a Transaction)> {
        let mut requests =
            slots.iter().filter_map(|&slot| Some((slot, &*self.pending.get(slot)?.transaction)));
        let same_id = requests.clone().rfind(|(_, request)| request.invoke_id == component_id);
        // A dialogue of ITU TCAP often has several Invokes in turn, so there a wrong ID means another one.
        let may_take_only =
            slots.len() == 1 && (self.format != WireFormat::ItuTcap || component_id.is_none());
        same_id.or_else(|| requests.next_back().filter(|_| may_take_only))
    }

    /// Whether requests that an SS7 answer suits equally went different ways about different callers.
    pub fn are_rivals(&self, slots: &[Slot]) -> bool {
        let mut requests = slots.iter().filter_map(|&slot| Some(&self.pending.get(slot)?.transaction));
        self.hop.is_some()
            && requests.next().is_some_and(|first| {
                requests.any(|other| other.link != first.link && other.key() != first.key())
            })
    }
}

impl RequestLookup for RequestMatcher<'_> {
    fn asked(&self, tid: Tid, component_id: Option<InvokeId>) -> Option<Asked> {
        let slots = self.all(tid);
        let (slot, request) = self.choose(&slots, component_id)?;
        self.last_found.set((slots.len() == 1).then_some(slot));
        Some(Asked::new(request.operation, &request.parameters))
    }

    fn protocol(&self) -> Protocol {
        self.presumed
    }
}
