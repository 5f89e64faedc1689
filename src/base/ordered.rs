//! Puts records that settle out of order back into time order.

use std::collections::VecDeque;

use super::limits::{Limit, ORDERED_RECORDS};
use super::notices::Notices;
use super::time::Time;

/// Records of one instant are ordered by serial number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    pub time: Time,
    pub serial: u64,
}

struct Held<T> {
    rank: Rank,
    record: T,
}

pub struct Ordered<T> {
    held: VecDeque<Held<T>>,
    limit: &'static Limit,
    notices: Notices,
}

impl<T> Ordered<T> {
    pub fn new(notices: &Notices) -> Self {
        Self::within(&ORDERED_RECORDS, notices)
    }

    pub fn within(limit: &'static Limit, notices: &Notices) -> Self {
        Self { held: VecDeque::new(), limit, notices: notices.clone() }
    }

    pub fn is_empty(&self) -> bool {
        self.held.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.held.len() > self.limit.max
    }

    pub fn pop_below(&mut self, rank: Rank) -> Option<T> {
        self.held.pop_front_if(|first| first.rank < rank).map(|first| first.record)
    }

    #[inline]
    pub fn push(&mut self, rank: Rank, record: T) {
        if self.held.back().is_none_or(|last| last.rank <= rank) {
            return self.held.push_back(Held { rank, record });
        }
        // Most records belong near the end, so gallop back from there.
        let mut reach = 1;
        while reach <= self.held.len() && self.held[self.held.len() - reach].rank > rank {
            reach *= 4;
        }
        let (mut low, mut high) = (self.held.len().saturating_sub(reach), self.held.len());
        while low < high {
            let middle = low.midpoint(high);
            if self.held[middle].rank <= rank { low = middle + 1 } else { high = middle }
        }
        self.held.insert(low, Held { rank, record });
    }

    /// The record that is this many places behind the first.
    pub fn get(&self, index: usize) -> Option<&T> {
        self.held.get(index).map(|held| &held.record)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.held.iter().map(|held| &held.record)
    }

    /// The first record, once it is known that nothing still to come lies before `horizon`.
    pub fn pop_before(&mut self, horizon: Time) -> Option<T> {
        if self.held.front()?.rank.time >= horizon && horizon != Time::MAX {
            if !self.is_full() {
                return None;
            }
            self.notices.reached(self.limit);
        }
        self.held.pop_front().map(|held| held.record)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn releases_in_order_and_only_behind_the_horizon() {
        let mut ordered = Ordered::new(&Notices::default());
        for time in [5, 1, 9, 3, 7, 2, 8] {
            ordered.push(Rank { time: Time(time), serial: 0 }, time);
        }
        let mut drain = |horizon| std::iter::from_fn(|| ordered.pop_before(horizon)).collect::<Vec<_>>();
        assert_eq!(drain(Time(7)), [1, 2, 3, 5]);
        assert_eq!(drain(Time::MAX), [7, 8, 9]);
    }
}
