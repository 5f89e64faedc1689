//! The requests that await an answer, by age and by transaction ID.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, VecDeque};
use std::hash::Hash;

use smallvec::SmallVec;

use super::connection_hop::ConnectionHop;
use super::far_answers::FarAnswer;
use super::keys::{Circuit, NodeTid, ScopedTid, TidScope};
use super::missed::Missed;
use super::routes::RequestRoute;
use super::transaction::Transaction;
use crate::base::Map;
use crate::base::cache::{PREFETCH_AHEAD, prefetch};
use crate::base::limits::{Limit, OPEN_REQUESTS, ORDINARY_REQUESTS, REQUESTS_SINCE};
use crate::codec::message::{EndToEndId, Tid};
use crate::transport::{MessageNumber, Node, Side};

/// A request's number among all that were opened.
pub(super) type Slot = u64;
pub(super) type Slots = SmallVec<[Slot; 2]>;

#[derive(Clone)]
pub(super) struct PendingRequest {
    pub transaction: Box<Transaction>,
    pub asker: Side,
    /// As it was first seen.
    pub tid: ScopedTid,
    /// In ITU TCAP, the responder's ID for the dialogue, once that is known.
    pub peer_tid: Option<NodeTid>,
    /// In Diameter only.
    pub end_to_end: Option<EndToEndId>,
    /// Each connection that a Diameter request took, in order. Empty while there is only one.
    pub hops: Vec<ConnectionHop>,
    pub is_ordinary: bool,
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
        NodeTid { node: self.transaction.responder.node, tid: self.tid.tid }
    }
}

#[derive(Default)]
pub(super) struct PendingRequests {
    /// From the oldest that is pending; a settled one leaves a hole. Boxed, since nearly all are holes.
    slots: VecDeque<Option<Box<PendingRequest>>>,
    first: Slot,
    count: usize,
    by_tid: Map<ScopedTid, Slots>,
    /// An IAM is here instead. Circuits are used in runs, so a tree stays in the cache, which saves
    /// pairing 13% on IAMs that are never answered.
    by_circuit: BTreeMap<Circuit, Slot>,
    by_origin: Map<NodeTid, Slots>,
    by_far_answer: Map<MessageNumber, Slots>,
    by_peer_tid: Map<NodeTid, Slots>,
    by_end_to_end: Map<EndToEndId, Slot>,
    ordinary_count: usize,
    /// No ordinary request lies before this slot.
    ordinary_from: Slot,
    /// Of the requests before `indexed_until`.
    by_responder: Map<NodeTid, Slots>,
    indexed_until: Slot,
}

impl PendingRequests {
    /// How many there have been, which is also the next one's slot.
    pub fn opened(&self) -> Slot {
        self.first + self.slots.len() as u64
    }

    fn index(&self, slot: Slot) -> Option<usize> {
        Some(slot.checked_sub(self.first)? as usize)
    }

    pub fn insert(&mut self, request: Box<PendingRequest>) -> Slot {
        let slot = self.opened();
        match request.tid.circuit() {
            Some(circuit) => _ = self.by_circuit.insert(circuit, slot),
            None => self.by_tid.entry(request.tid).or_default().push(slot),
        }
        if let Some(id) = request.end_to_end {
            self.by_end_to_end.insert(id, slot);
        }
        if let Some(peer) = request.peer_tid {
            self.by_peer_tid.entry(peer).or_default().push(slot);
        }
        self.ordinary_count += usize::from(request.is_ordinary);
        if let Some(origin) = request.sent_from {
            self.by_origin
                .entry(NodeTid { node: origin, tid: request.transaction.tid })
                .or_default()
                .push(slot);
        }
        self.slots.push_back(Some(request));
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

    /// There is at most one, since the next IAM on a circuit settles the last.
    pub fn on_circuit(&self, circuit: Circuit) -> Option<Slot> {
        self.by_circuit.get(&circuit).copied()
    }

    /// Those that were sent under this OPC for another party, the oldest first.
    pub fn sent_from(&self, origin: Node, tid: Tid) -> &[Slot] {
        self.by_origin.get(&NodeTid { node: origin, tid }).map_or(&[], |slots| slots)
    }

    pub fn with_end_to_end(&self, id: EndToEndId) -> Option<Slot> {
        self.by_end_to_end.get(&id).copied()
    }

    /// Lets answers on the hop find the request.
    pub fn list_under(&mut self, tid: ScopedTid, slot: Slot) {
        let slots = self.by_tid.entry(tid).or_default();
        if !slots.contains(&slot) {
            slots.push(slot);
        }
    }

    /// Those in the dialogue that this node knows by this ID, and that it is to answer.
    pub fn with_peer_tid(&self, peer: NodeTid) -> &[Slot] {
        self.by_peer_tid.get(&peer).map_or(&[], |slots| slots)
    }

    pub fn set_peer_tid(&mut self, slot: Slot, peer: NodeTid) {
        if let Some(request) = self.get_mut(slot).filter(|request| request.peer_tid.is_none()) {
            request.peer_tid = Some(peer);
            self.by_peer_tid.entry(peer).or_default().push(slot);
        }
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
        for slot in self.indexed_until.max(self.first)..self.opened() {
            if let Some(key) = self.get(slot).map(PendingRequest::responder_tid) {
                self.by_responder.entry(key).or_default().push(slot);
            }
        }
        self.indexed_until = self.opened();
        self.by_responder.get(&NodeTid { node: responder, tid }).cloned().unwrap_or_default()
    }

    pub fn remove(&mut self, slot: Slot) -> Option<Box<PendingRequest>> {
        let index = self.index(slot)?;
        let request = self.slots.get_mut(index)?.take()?;
        self.count -= 1;
        self.ordinary_count -= usize::from(request.is_ordinary);
        match request.tid.circuit() {
            Some(circuit) => _ = self.by_circuit.remove(&circuit),
            None => unlist(&mut self.by_tid, request.tid, slot),
        }
        for hop in &request.hops {
            unlist(&mut self.by_tid, hop.tid, slot);
        }
        if let Some(id) = request.end_to_end {
            self.by_end_to_end.remove(&id);
        }
        if let Some(peer) = request.peer_tid {
            unlist(&mut self.by_peer_tid, peer, slot);
        }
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
        Some(request)
    }

    pub fn oldest(&self) -> Option<(Slot, &Transaction)> {
        Some((self.first, &self.get(self.first)?.transaction))
    }

    /// For the requests that are given up next. Each step follows pointers that the one before has fetched.
    /// It saves `stats` 15% of its processor time on IAMs that are never answered.
    fn prefetch_after(&self, slot: Slot) {
        let later = |steps: usize| self.get(slot + (steps * PREFETCH_AHEAD) as Slot);
        if let Some(request) = later(3) {
            prefetch(request);
        }
        if let Some(PendingRequest { transaction, route: Some(route), .. }) = later(2) {
            prefetch::<Transaction>(transaction);
            prefetch::<RequestRoute>(route);
        }
        if let Some(core) = later(1).and_then(|request| request.transaction.parameters.core.as_deref()) {
            prefetch(core);
        }
    }

    /// The request to give up so that a limit holds again. Ordinary ones never take an emergency call's room.
    pub fn excess(&mut self) -> Option<Excess> {
        if self.ordinary_count > ORDINARY_REQUESTS.max {
            let mut slots = self.ordinary_from.max(self.first)..self.opened();
            self.ordinary_from =
                slots.find(|slot| self.get(*slot).is_some_and(|request| request.is_ordinary))?;
            self.prefetch_after(self.ordinary_from);
            Some(Excess { slot: self.ordinary_from, limit: &ORDINARY_REQUESTS })
        } else if self.count - self.ordinary_count > OPEN_REQUESTS.max {
            Some(Excess { slot: self.first, limit: &OPEN_REQUESTS })
        } else if self.slots.len() > REQUESTS_SINCE.max {
            Some(Excess { slot: self.first, limit: &REQUESTS_SINCE })
        } else {
            None
        }
    }
}

pub(super) struct Excess {
    pub slot: Slot,
    pub limit: &'static Limit,
}

fn unlist<K: Eq + Hash>(index: &mut Map<K, Slots>, key: K, slot: Slot) {
    if let Entry::Occupied(mut entry) = index.entry(key) {
        if entry.get()[..] == [slot] {
            entry.remove();
        } else {
            entry.get_mut().retain(|other| *other != slot);
        }
    }
}
