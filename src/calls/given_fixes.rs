//! The fixes that each ESRK's callers were given, to tell when one is given again.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use super::names::agree;
use crate::base::DenseMap;
use crate::base::cache::prefetch;
use crate::base::expiry::Sweeps;
use crate::base::limits::{FIXES, KEY_HISTORY, KEYS};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::codec::digits::Digits;
use crate::codec::parameters::Parameters;
use crate::codec::stamp::Stamp;
use crate::pairing::CallNumber;

/// What two callers' own fixes never share. Without the time, one cell sector would look like a reuse.
#[derive(Clone, Copy)]
pub(super) struct FixMark {
    /// It orders stamps and tells them apart in any unit, but is not their time of day.
    time: Time,
    /// A hash of its centre and uncertainty.
    place: u32,
}

impl FixMark {
    pub fn of(values: &Parameters) -> Option<Self> {
        let area = super::located::usable_area(values)?;
        let time = match values.position_time? {
            Stamp::Binary { midnight, count } => midnight + Elapsed(count.into()),
            Stamp::Text(time) => time,
        };
        let place = (area.centre()?, area.reach());
        Some(Self { time, place: FixedState::default().hash_one(place) as u32 })
    }
}

/// Every key keeps many, so hashing the place and cutting the call's number short saves `summary` 5 MB.
#[derive(Clone, Copy)]
pub(super) struct GivenFix {
    time: Time,
    place: u32,
    call: u32,
    callback: Option<Digits>,
}

impl GivenFix {
    pub fn new(FixMark { time, place }: FixMark, call: CallNumber, callback: Option<Digits>) -> Self {
        Self { time, place, call: call.0 as u32, callback }
    }

    fn has_mark_of(&self, other: &Self) -> bool {
        self.time == other.time && self.place == other.place
    }
}

#[derive(Default)]
struct KeyHistory {
    fixes: VecDeque<GivenFix>,
    last_given: Time,
    /// The latest time of any fix.
    newest: Option<Time>,
    /// The latest time of any fix that has had to give way.
    forgotten_until: Option<Time>,
}

#[derive(Default)]
pub(super) struct GivenFixes {
    by_key: DenseMap<Digits, KeyHistory>,
    sweeps: Sweeps,
}

impl GivenFixes {
    /// For a call that is named only after it was given a fix.
    pub fn name_caller(&mut self, key: Digits, call: CallNumber, callback: Digits) {
        let fixes = self.by_key.get_mut(&key).into_iter().flat_map(|history| &mut history.fixes);
        for fix in fixes.filter(|fix| fix.call == call.0 as u32) {
            fix.callback = Some(callback);
        }
    }

    /// For a call that has become part of an earlier one.
    pub fn renumber(&mut self, key: Digits, former: CallNumber, call: CallNumber) {
        let fixes = self.by_key.get_mut(&key).into_iter().flat_map(|history| &mut history.fixes);
        for fix in fixes.filter(|fix| fix.call == former.0 as u32) {
            fix.call = call.0 as u32;
        }
    }

    pub fn has_given_one_to(&self, key: Digits, callback: Option<Digits>) -> bool {
        self.by_key
            .get(&key)
            .is_some_and(|history| history.fixes.iter().any(|fix| agree(fix.callback, callback)))
    }

    /// Brings what is known of these keys into the cache.
    pub fn prefetch(&self, keys: &[Digits]) {
        for history in keys.iter().filter_map(|key| self.by_key.get(key)) {
            prefetch(history);
            history.fixes.front().into_iter().chain(history.fixes.back()).for_each(prefetch);
        }
    }

    /// Records a fix, and says whether an earlier caller on that key was given the very same.
    pub fn is_reused(&mut self, key: Digits, given: GivenFix, now: Time, notices: &Notices) -> bool {
        if self.sweeps.is_due(now) {
            self.by_key.retain(|_, history| now - history.last_given <= KEY_HISTORY.length());
        }
        if self.by_key.len() >= KEYS.max && !self.by_key.contains_key(&key) {
            notices.reached(&KEYS);
            return false;
        }
        let history = self.by_key.entry(key).or_default();
        history.last_given = now;
        let time = Some(given.time);
        if time > history.newest {
            history.newest = time;
        } else if let Some(first) = history.fixes.iter().find(|earlier| earlier.has_mark_of(&given)) {
            return first.call != given.call && !agree(first.callback, given.callback);
        }
        // Only a fix as old as a forgotten one can be that one.
        if time <= history.forgotten_until {
            notices.reached(&FIXES);
        }
        if history.fixes.len() == FIXES.max {
            let forgotten = history.fixes.pop_front().map(|oldest| oldest.time);
            history.forgotten_until = history.forgotten_until.max(forgotten);
        }
        history.fixes.push_back(given);
        false
    }
}
