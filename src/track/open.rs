//! The requests that await an answer, by age and by transaction ID.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use smallvec::SmallVec;

use super::Transaction;
use crate::base::Map;
use crate::codec::tcap::Tid;

/// A request's number among all that were opened.
pub type Slot = u64;
pub type Slots = SmallVec<[Slot; 2]>;

#[derive(Default)]
pub struct Open {
    slots: VecDeque<Option<Box<Transaction>>>,
    first: Slot,
    count: usize,
    /// By asker and ID, the oldest first.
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

    #[inline]
    pub fn with_tid(
        &self,
        asker: u32,
        tid: Tid,
    ) -> impl DoubleEndedIterator<Item = (Slot, &Transaction)> + Clone {
        let slots = self.by_tid.get(&(asker, tid)).map_or(&[][..], |slots| slots);
        slots.iter().filter_map(|slot| Some((*slot, self.get(*slot)?)))
    }

    pub fn remove(&mut self, slot: Slot) -> Option<Box<Transaction>> {
        let transaction = self.slots.get_mut(slot.checked_sub(self.first)? as usize)?.take()?;
        self.count -= 1;
        if let Entry::Occupied(mut entry) = self.by_tid.entry((transaction.watch.asker, transaction.tid)) {
            entry.get_mut().retain(|other| *other != slot);
            if entry.get().is_empty() {
                entry.remove();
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

    pub fn count(&self) -> usize {
        self.count
    }
}
