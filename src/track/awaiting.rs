//! The open requests that a message could answer.

use super::followed::LinkState;
use super::open::{Open, Slot, Slots};
use super::routing_key;
use super::{PAIRING_TIME, Transaction};
use crate::base::time::Time;
use crate::codec::digits::Digits;
use crate::codec::operation::Protocol;
use crate::codec::tcap::Tid;
use crate::codec::{Asked, Conversation};
use crate::transport::{Medium, Side};

pub(super) struct RequestMatcher<'a> {
    pub open: &'a Open,
    pub followed: &'a LinkState,
    pub asker: Side,
    pub now: Time,
    pub presumed: Protocol,
}

impl RequestMatcher<'_> {
    #[inline(always)]
    fn could_answer(&self, request: &Transaction) -> bool {
        // A query routed by global title goes to a transfer point, but its answer comes from the far node.
        let any_link = || self.followed.link.medium == Medium::Ss7 && !self.followed.has_asked[self.asker];
        (request.link == self.followed.link.id || any_link())
            && (self.now <= request.deadline || self.now - request.time() <= PAIRING_TIME)
    }

    pub fn all(&self, tid: Tid) -> Slots {
        let slots = self.open.with_tid(self.followed.askers[self.asker], tid).iter().copied();
        slots.filter(|slot| self.open.get(*slot).is_some_and(|request| self.could_answer(request))).collect()
    }

    /// The newest with that component ID, or else the only one.
    #[inline(always)]
    pub fn find(&self, tid: Tid, component_id: Option<u8>) -> Option<(Slot, &Transaction)> {
        let (mut other, mut others) = (None, 0);
        for &slot in self.open.with_tid(self.followed.askers[self.asker], tid).iter().rev() {
            let Some(request) = self.open.get(slot).filter(|request| self.could_answer(request)) else {
                continue;
            };
            if request.invoke_id == component_id {
                return Some((slot, request));
            }
            (other, others) = (Some((slot, request)), others + 1);
        }
        other.filter(|_| others == 1)
    }
}

impl Conversation for RequestMatcher<'_> {
    #[inline]
    fn asked(&self, tid: Tid, component_id: Option<u8>) -> Option<Asked> {
        let (_, request) = self.find(tid, component_id)?;
        Some(Asked { operation: request.operation, callback: request.parameters.callback })
    }

    fn protocol(&self) -> Protocol {
        self.presumed
    }

    fn is_routing_key(&self, asked: &Asked, number: Digits) -> bool {
        routing_key::is_routing_key(asked, number)
    }
}
