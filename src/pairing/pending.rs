//! The requests that await an answer, by age and by transaction ID.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use smallvec::SmallVec;

use super::missed::Missed;
use super::transaction::Transaction;
use crate::base::Map;
use crate::base::limits::{Limit, OPEN_REQUESTS, REQUESTS_SINCE};
use crate::codec::ansi_tcap::Tid;
use crate::transport::Side;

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

pub(super) struct PendingRequest {
    pub transaction: Box<Transaction>,
    pub asker: Side,
    pub tid_scope: TidScope,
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

    fn scoped_tid(&self) -> ScopedTid {
        ScopedTid { scope: self.tid_scope, tid: self.transaction.tid }
    }
}

#[derive(Default)]
pub(super) struct PendingRequests {
    /// From the oldest that is pending; a settled one leaves a hole.
    slots: VecDeque<Option<PendingRequest>>,
    first: Slot,
    count: usize,
    by_tid: Map<ScopedTid, Slots>,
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
        self.slots.push_back(Some(request));
        self.count += 1;
        slot
    }

    pub fn get(&self, slot: Slot) -> Option<&PendingRequest> {
        self.slots.get(self.index(slot)?)?.as_ref()
    }

    pub fn get_mut(&mut self, slot: Slot) -> Option<&mut PendingRequest> {
        let index = self.index(slot)?;
        self.slots.get_mut(index)?.as_mut()
    }

    /// The oldest first.
    pub fn with_tid(&self, scope: TidScope, tid: Tid) -> &[Slot] {
        self.by_tid.get(&ScopedTid { scope, tid }).map_or(&[], |slots| slots)
    }

    pub fn remove(&mut self, slot: Slot) -> Option<PendingRequest> {
        let index = self.index(slot)?;
        let request = self.slots.get_mut(index)?.take()?;
        self.count -= 1;
        if let Entry::Occupied(mut entry) = self.by_tid.entry(request.scoped_tid()) {
            if entry.get().len() == 1 {
                entry.remove();
            } else {
                entry.get_mut().retain(|other| *other != slot);
            }
        }
        while self.slots.pop_front_if(|slot| slot.is_none()).is_some() {
            self.first += 1;
        }
        Some(request)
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
