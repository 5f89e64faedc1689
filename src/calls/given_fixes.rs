//! The fixes that each ESRK's callers were given, to tell when one is given again.

use std::collections::VecDeque;
use std::hint::black_box;

use super::names::agree;
use crate::base::Map;
use crate::base::limits::{FIXES, KEYS};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::codec::digits::Digits;
use crate::codec::parameters::Parameters;
use crate::codec::position::{Point, Uncertainty};
use crate::codec::stamp::Stamp;
use crate::pairing::CallNumber;

/// How long a key's fixes are kept after its last.
const KEPT_FOR: Elapsed = Elapsed::seconds(48 * 3600);

/// What two callers' own fixes never share. Without the time, one cell sector would look like a reuse.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct FixMark {
    centre: Point,
    reach: Option<Uncertainty>,
    time: Stamp,
}

impl FixMark {
    pub fn of(values: &Parameters) -> Option<Self> {
        let area = super::located::usable_area(values)?;
        Some(Self { centre: area.centre()?, reach: area.reach(), time: values.position_time? })
    }
}

#[derive(Clone, Copy)]
pub(super) struct GivenFix {
    pub mark: FixMark,
    pub call: CallNumber,
    pub callback: Option<Digits>,
}

#[derive(Default)]
struct KeyHistory {
    fixes: VecDeque<GivenFix>,
    last_given: Time,
    /// The latest time of any fix.
    newest: Option<Stamp>,
    /// The latest time of any fix that has had to give way.
    forgotten_until: Option<Stamp>,
}

#[derive(Default)]
pub(super) struct GivenFixes {
    by_key: Map<Digits, KeyHistory>,
    next_sweep: Time,
}

impl GivenFixes {
    /// For a call that is named only after it was given a fix.
    pub fn name_caller(&mut self, key: Digits, call: CallNumber, callback: Digits) {
        let fixes = self.by_key.get_mut(&key).into_iter().flat_map(|history| &mut history.fixes);
        for fix in fixes.filter(|fix| fix.call == call) {
            fix.callback = Some(callback);
        }
    }

    /// Brings what is known of these keys into the cache.
    pub fn prefetch(&self, keys: &[Digits]) {
        for history in keys.iter().filter_map(|key| self.by_key.get(key)) {
            black_box((history.newest, history.fixes.front().map(|oldest| oldest.mark.time)));
        }
    }

    /// Records a fix, and says whether an earlier caller on that key was given the very same.
    pub fn is_reused(&mut self, key: Digits, given: GivenFix, now: Time, notices: &Notices) -> bool {
        if now >= self.next_sweep {
            self.by_key.retain(|_, history| now - history.last_given <= KEPT_FOR);
            self.next_sweep = now + Elapsed::seconds(3600);
        }
        if self.by_key.len() >= KEYS.max && !self.by_key.contains_key(&key) {
            notices.reached(&KEYS);
            return false;
        }
        let history = self.by_key.entry(key).or_default();
        history.last_given = now;
        let time = Some(given.mark.time);
        if time > history.newest {
            history.newest = time;
        } else if let Some(first) = history.fixes.iter().find(|earlier| earlier.mark == given.mark) {
            return first.call != given.call && !agree(first.callback, given.callback);
        }
        // Only a fix as old as a forgotten one can be that one.
        if time <= history.forgotten_until {
            notices.reached(&FIXES);
        }
        if history.fixes.len() == FIXES.max {
            let forgotten = history.fixes.pop_front().map(|oldest| oldest.mark.time);
            history.forgotten_until = history.forgotten_until.max(forgotten);
        }
        history.fixes.push_back(given);
        false
    }
}
