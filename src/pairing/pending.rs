//! The requests that await an answer, by age and by transaction ID.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::hash::Hash;

use smallvec::SmallVec;

use super::far_answers::FarAnswer;
use super::missed::Missed;
use super::routes::RequestRoute;
use super::transaction::Transaction;
use crate::base::Map;
use crate::base::limits::{Limit, OPEN_REQUESTS, REQUESTS_SINCE};
use crate::codec::message::Tid;
use crate::transport::{MessageNumber, Node, Side};

/// A request's number among all that were opened.
pub(super) type Slot = u64;
pub(super) type Slots = SmallVec<[Slot; 2]>;

/// Where a transaction ID is unique: one side of a connection on TCP, a node on SS7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TidScope(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ScopedTid {
    pub scope: TidScope,
    pub tid: Tid,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NodeTid {
    node: Node,
    tid: Tid,
}

#[derive(Clone)]
pub(super) struct PendingRequest {
    pub transaction: Box<Transaction>,
    pub asker: Side,
    pub tid_scope: TidScope,
    /// On SS7 only.
    pub route: Option<Box<RequestRoute>>,
    /// Once it has one, it takes no other answer.
    pub far_answer: Option<Box<FarAnswer>>,
    /// Its first OPC, where that is not its calling party.
    pub sent_from: Option<Node>,
    /// Each side's count of gaps when it was sent.
    pub gaps_when_sent: [u32; 2],
    pub missed: Option<Missed>,
    pub is_answer_due: bool,
}

impl PendingRequest {
    /// Keeps the most serious.
    pub fn note_missed(&mut self, missed: Missed) {
        self.missed = self.missed.max(Some(missed));
    }

    fn responder_tid(&self) -> NodeTid {
        NodeTid { node: self.transaction.responder.node, tid: self.transaction.tid }
    }

    fn scoped_tid(&self) -> ScopedTid {
        ScopedTid { scope: self.tid_scope, tid: self.transaction.tid }
    }
}

#[derive(Default)]
pub(super) struct PendingRequests {
    /// From the oldest that is pending; a settled one leaves a hole. Boxed, since nearly all are holes.
    slots: VecDeque<Option<Box<PendingRequest>>>,
    first: Slot,
    count: usize,
    by_tid: Map<ScopedTid, Slots>,
    by_origin: Map<NodeTid, Slots>,
    by_far_answer: Map<MessageNumber, Slots>,
    /// Of the requests before `indexed_until`.
    by_responder: Map<NodeTid, Slots>,
    indexed_until: Slot,
}

impl PendingRequests {
    fn next_slot(&self) -> Slot {
        self.first + self.slots.len() as u64
    }

    fn index(&self, slot: Slot) -> Option<usize> {
        Some(slot.checked_sub(self.first)? as usize)
    }

    pub fn insert(&mut self, request: PendingRequest) -> Slot {
        let slot = self.next_slot();
        self.by_tid.entry(request.scoped_tid()).or_default().push(slot);
        if let Some(origin) = request.sent_from {
            self.by_origin
                .entry(NodeTid { node: origin, tid: request.transaction.tid })
                .or_default()
                .push(slot);
        }
        self.slots.push_back(Some(Box::new(request)));
        self.count += 1;
        slot
    }

    pub fn get(&self, slot: Slot) -> Option<&PendingRequest> {
        self.slots.get(self.index(slot)?)?.as_deref()
    }

    pub fn get_mut(&mut self, slot: Slot) -> Option<&mut PendingRequest> {
        let index = self.index(slot)?;
        self.slots.get_mut(index)?.as_deref_mut()
    }

    /// The oldest first.
    pub fn with_tid(&self, scope: TidScope, tid: Tid) -> &[Slot] {
        self.by_tid.get(&ScopedTid { scope, tid }).map_or(&[], |slots| slots)
    }

    /// Those that were sent under this OPC for another party, the oldest first.
    pub fn sent_from(&self, origin: Node, tid: Tid) -> &[Slot] {
        self.by_origin.get(&NodeTid { node: origin, tid }).map_or(&[], |slots| slots)
    }

    pub fn set_far_answer(&mut self, slot: Slot, answer: FarAnswer) {
        let message = answer.message;
        let Some(request) = self.get_mut(slot) else { return };
        request.far_answer = Some(Box::new(answer));
        self.by_far_answer.entry(message).or_default().push(slot);
    }

    /// Those whose far answer is in this message.
    pub fn answered_by(&self, message: MessageNumber) -> &[Slot] {
        self.by_far_answer.get(&message).map_or(&[], |slots| slots)
    }

    /// The oldest first. Only an orphan needs this, so the index is brought up to date only now.
    pub fn asked_of(&mut self, responder: Node, tid: Tid) -> Slots {
        for slot in self.indexed_until.max(self.first)..self.next_slot() {
            if let Some(key) = self.get(slot).map(PendingRequest::responder_tid) {
                self.by_responder.entry(key).or_default().push(slot);
            }
        }
        self.indexed_until = self.next_slot();
        self.by_responder.get(&NodeTid { node: responder, tid }).cloned().unwrap_or_default()
    }

    pub fn remove(&mut self, slot: Slot) -> Option<PendingRequest> {
        let index = self.index(slot)?;
        let request = self.slots.get_mut(index)?.take()?;
        self.count -= 1;
        unlist(&mut self.by_tid, request.scoped_tid(), slot);
        if let Some(origin) = request.sent_from {
            unlist(&mut self.by_origin, NodeTid { node: origin, tid: request.transaction.tid }, slot);
        }
        if let Some(answer) = &request.far_answer {
            unlist(&mut self.by_far_answer, answer.message, slot);
        }
        if slot < self.indexed_until {
            unlist(&mut self.by_responder, request.responder_tid(), slot);
        }
        while self.slots.pop_front_if(|slot| slot.is_none()).is_some() {
            self.first += 1;
        }
        Some(*request)
    }

    pub fn oldest(&self) -> Option<(Slot, &Transaction)> {
        Some((self.first, &self.get(self.first)?.transaction))
    }

    /// The limit that only giving up the oldest request can restore.
    pub fn exceeded_limit(&self) -> Option<&'static Limit> {
        if self.count > OPEN_REQUESTS.max {
            Some(&OPEN_REQUESTS)
        } else if self.slots.len() > REQUESTS_SINCE.max {
            Some(&REQUESTS_SINCE)
        } else {
            None
        }
    }
}

fn unlist<K: Eq + Hash>(index: &mut Map<K, Slots>, key: K, slot: Slot) {
    if let Entry::Occupied(mut entry) = index.entry(key) {
        if entry.get().len() == 1 {
            entry.remove();
        } else {
            entry.get_mut().retain(|other| *other != slot);
        }
    }
}
