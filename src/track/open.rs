//! The requests that await an answer, by age and by transaction ID.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use smallvec::SmallVec;

use super::Transaction;
use crate::base::Map;
use crate::base::limits::{Limit, OPEN_REQUESTS, REQUESTS_SINCE};
use crate::codec::tcap::Tid;

/// A request's number among all that were opened.
pub type Slot = u64;
pub type Slots = SmallVec<[Slot; 2]>;

#[derive(Default)]
pub struct Open {
    slots: VecDeque<Option<Box<Transaction>>>,
    first: Slot,
    /// All before this were settled or found overdue.
    awaited: Slot,
    count: usize,
    /// By asker and ID.
    by_tid: Map<(u32, Tid), Slots>,
}

impl Open {
    pub fn insert(&mut self, transaction: Box<Transaction>) -> Slot {
        let slot = self.first + self.slots.len() as u64;
        self.by_tid.entry((transaction.watch.asker, transaction.tid)).or_default().push(slot);
        self.slots.push_back(Some(transaction));
        self.count += 1;
        slot
    }

    #[inline]
    pub fn get(&self, slot: Slot) -> Option<&Transaction> {
        self.slots.get(slot.checked_sub(self.first)? as usize)?.as_deref()
    }

    #[inline]
    pub fn get_mut(&mut self, slot: Slot) -> Option<&mut Transaction> {
        self.slots.get_mut(slot.checked_sub(self.first)? as usize)?.as_deref_mut()
    }

    /// The oldest first.
    #[inline]
    pub fn with_tid(&self, asker: u32, tid: Tid) -> &[Slot] {
        self.by_tid.get(&(asker, tid)).map_or(&[], |slots| slots)
    }

    #[inline]
    pub fn remove(&mut self, slot: Slot) -> Option<Box<Transaction>> {
        let transaction = self.slots.get_mut(slot.checked_sub(self.first)? as usize)?.take()?;
        self.count -= 1;
        if let Entry::Occupied(mut entry) = self.by_tid.entry((transaction.watch.asker, transaction.tid)) {
            if entry.get().len() == 1 {
                entry.remove();
            } else {
                entry.get_mut().retain(|other| *other != slot);
            }
        }
        while self.slots.pop_front_if(|slot| slot.is_none()).is_some() {
            self.first += 1;
        }
        Some(transaction)
    }

    pub fn oldest(&self) -> Option<(Slot, &Transaction)> {
        Some((self.first, self.get(self.first)?))
    }

    /// The oldest request that has not been found overdue.
    pub fn oldest_awaited(&mut self) -> Option<&mut Transaction> {
        let end = self.first + self.slots.len() as u64;
        let is_awaited = |slot: &Slot| self.get(*slot).is_some_and(|request| !request.evidence.was_overdue);
        self.awaited = (self.awaited.max(self.first)..end).find(is_awaited).unwrap_or(end);
        self.get_mut(self.awaited)
    }

    /// The limit that only giving up the oldest request can restore.
    pub fn exceeded(&self) -> Option<&'static Limit> {
        match () {
            () if self.count > OPEN_REQUESTS.max => Some(&OPEN_REQUESTS),
            () if self.slots.len() > REQUESTS_SINCE.max => Some(&REQUESTS_SINCE),
            () => None,
        }
    }
}
