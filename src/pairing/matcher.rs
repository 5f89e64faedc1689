//! Finds the pending requests that a message could answer.

use std::cell::Cell;

use super::link_state::LinkState;
use super::pending::{PendingRequests, Slot, Slots};
use super::timers::PAIRING_TIME;
use super::transaction::Transaction;
use crate::base::time::Time;
use crate::codec::ansi_tcap::Tid;
use crate::codec::operation::Protocol;
use crate::codec::{Asked, RequestLookup};
use crate::transport::{Medium, Origin, Side};

pub(super) struct RequestMatcher<'a> {
    pending: &'a PendingRequests,
    state: &'a LinkState,
    asker: Side,
    now: Time,
    presumed: Protocol,
    /// What the decoder last found, which pairing then need not seek again.
    pub last_found: Cell<Option<Slot>>,
}

impl<'a> RequestMatcher<'a> {
    /// For a message from `origin`, on the link of `state`.
    pub fn new(
        pending: &'a PendingRequests,
        state: &'a LinkState,
        origin: Origin,
        presumed: Protocol,
    ) -> Self {
        Self {
            pending,
            state,
            asker: origin.side.other(),
            now: origin.place.time,
            presumed,
            last_found: Cell::default(),
        }
    }

    fn could_answer(&self, request: &Transaction) -> bool {
        // A query routed by global title goes to a transfer point, but its answer comes from the far node.
        let takes_any_link =
            self.state.link.medium == Medium::Ss7 && !self.state.senders[self.asker].has_asked;
        let is_awaited = self.now <= request.deadline || self.now - request.time() <= PAIRING_TIME;
        (request.link == self.state.link.id || takes_any_link) && is_awaited
    }

    /// The oldest first.
    fn candidates(&self, tid: Tid) -> impl DoubleEndedIterator<Item = (Slot, &'a Transaction)> {
        let slots = self.pending.with_tid(self.state.senders[self.asker].tid_scope, tid);
        let requests = slots.iter().filter_map(|&slot| Some((slot, &*self.pending.get(slot)?.transaction)));
        requests.filter(|(_, request)| self.could_answer(request))
    }

    pub fn all(&self, tid: Tid) -> Slots {
        self.candidates(tid).map(|(slot, _)| slot).collect()
    }

    /// The newest with that component ID, or else the only one.
    pub fn find(&self, tid: Tid, component_id: Option<u8>) -> Option<(Slot, &'a Transaction)> {
        let mut last_other = None;
        let mut others = 0;
        for (slot, request) in self.candidates(tid).rev() {
            if request.invoke_id == component_id {
                return Some((slot, request));
            }
            last_other = Some((slot, request));
            others += 1;
        }
        last_other.filter(|_| others == 1)
    }
}

impl RequestLookup for RequestMatcher<'_> {
    fn asked(&self, tid: Tid, component_id: Option<u8>) -> Option<Asked> {
        let (slot, request) = self.find(tid, component_id)?;
        self.last_found.set(Some(slot));
        Some(Asked::new(request.operation, &request.parameters))
    }

    fn protocol(&self) -> Protocol {
        self.presumed
    }
}
