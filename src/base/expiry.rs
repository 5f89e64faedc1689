//! Forgetting by the capture's clock: the hourly sweep, and a table that knows the age of its entries.

use std::collections::VecDeque;
use std::hash::Hash;

use super::Map;
use super::limits::{LONGEST_LIFETIME, Lifetime, Limit};
use super::notices::Notices;
use super::time::{Elapsed, Time};

const HOUR: Elapsed = Elapsed::minutes(60);

/// Ages are counted in sweeps, so that a pause of the capture or a jump of its clock is one hour at most.
#[derive(Default)]
pub struct Sweeps {
    /// The latest first.
    times: VecDeque<Time>,
}

impl Sweeps {
    /// True once an hour.
    #[inline]
    pub fn is_due(&mut self, now: Time) -> bool {
        let is_due = self.times.front().is_none_or(|last| (now - *last).abs() >= HOUR);
        if is_due {
            self.times.truncate(LONGEST_LIFETIME);
            self.times.push_front(now);
        }
        is_due
    }

    /// What was last used before this time has had its lifetime.
    pub fn cutoff(&self, lifetime: &Lifetime) -> Time {
        if self.times.len() <= lifetime.hours {
            return Time::MIN;
        }
        self.times.range(..=lifetime.hours).copied().min().unwrap_or(Time::MIN)
    }
}

struct Entry<V> {
    value: V,
    last_used: Time,
    /// Orders the entries even while the clock stands still.
    recency: u64,
}

/// A look-up costs what it does in a plain map, and does not count as a use.
pub struct Expiring<K, V> {
    entries: Map<K, Entry<V>>,
    uses: u64,
}

impl<K, V> Default for Expiring<K, V> {
    fn default() -> Self {
        Self { entries: Map::default(), uses: 0 }
    }
}

impl<K: Eq + Hash, V> Expiring<K, V> {
    pub fn contains_key(&self, key: &K) -> bool {
        self.entries.contains_key(key)
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        self.entries.get(key).map(|entry| &entry.value)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.entries.get_mut(key).map(|entry| &mut entry.value)
    }

    pub fn last_used(&self, key: &K) -> Option<Time> {
        self.entries.get(key).map(|entry| entry.last_used)
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.entries.remove(key).map(|entry| entry.value)
    }

    /// Notes a use of the entry, if there is one.
    pub fn renew(&mut self, key: &K, time: Time) -> Option<&mut V> {
        let entry = self.entries.get_mut(key)?;
        self.uses += 1;
        entry.recency = self.uses;
        entry.last_used = entry.last_used.max(time);
        Some(&mut entry.value)
    }

    /// At the limit, the longest unused eighth gives way, which is announced.
    pub fn insert(&mut self, key: K, value: V, now: Time, limit: &'static Limit, notices: &Notices) {
        if self.entries.len() >= limit.max && !self.contains_key(&key) {
            notices.reached(limit);
            self.evict();
        }
        self.uses += 1;
        self.entries.insert(key, Entry { value, last_used: now, recency: self.uses });
    }

    #[cold]
    fn evict(&mut self) {
        let mut recencies: Vec<_> = self.entries.values().map(|entry| entry.recency).collect();
        let (_, &mut last_to_go, _) = recencies.select_nth_unstable(self.entries.len() / 8);
        self.entries.retain(|_, entry| entry.recency > last_to_go);
    }

    pub fn expire(&mut self, cutoff: Time) {
        self.retain(|_, _, last_used| last_used >= cutoff);
    }

    /// `is_kept` is also told when each was last used.
    pub fn retain(&mut self, is_kept: impl Fn(&K, &V, Time) -> bool) {
        self.entries.retain(|key, entry| is_kept(key, &entry.value, entry.last_used));
        self.entries.shrink_to(2 * self.entries.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const THREE_HOURS: Lifetime = Lifetime { hours: 3, what: "a thing", effect: "it goes" };
    const EIGHT: Limit = Limit { name: "EIGHT", what: "things", max: 8, effect: "some go" };

    fn at(hour: i64) -> Time {
        Time::default() + Elapsed::hours(hour)
    }

    fn cutoff_after(hours: &[i64]) -> Time {
        let mut sweeps = Sweeps::default();
        for hour in hours {
            assert!(sweeps.is_due(at(*hour)));
            assert!(!sweeps.is_due(at(*hour) + Elapsed::minutes(59)));
        }
        sweeps.cutoff(&THREE_HOURS)
    }

    #[test]
    fn nothing_expires_before_its_lifetime() {
        assert_eq!(cutoff_after(&[10, 11, 12]), Time::MIN);
        assert_eq!(cutoff_after(&[10, 11, 12, 13]), at(10));
        assert_eq!(cutoff_after(&[10, 11, 12, 13, 14]), at(11));
    }

    #[test]
    fn a_jump_of_the_clock_either_way_is_one_hour() {
        assert_eq!(cutoff_after(&[10, 11, 12, 13, 900]), at(11));
        assert_eq!(cutoff_after(&[900, 901, 902, 10, 11]), at(10));
    }

    #[test]
    fn an_entry_lives_from_its_last_use() {
        let mut table = Expiring::default();
        (1..=3).for_each(|key| table.insert(key, (), at(key), &EIGHT, &Notices::default()));
        table.renew(&1, at(5));
        table.expire(at(3));
        assert_eq!([1, 2, 3].map(|key| table.contains_key(&key)), [true, false, true]);
    }

    #[test]
    fn a_full_table_loses_only_its_longest_unused_and_says_so() {
        let (mut table, notices) = (Expiring::default(), Notices::default());
        (0..8).chain([0]).for_each(|key| table.insert(key, (), at(0), &EIGHT, &notices));
        assert!(notices.all().is_empty());
        table.insert(8, (), at(0), &EIGHT, &notices);
        let kept: Vec<_> = (0..9).filter(|key| table.contains_key(key)).collect();
        assert_eq!(kept, [0, 3, 4, 5, 6, 7, 8]);
        assert_eq!(notices.all().len(), 1);
    }
}
