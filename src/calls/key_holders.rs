//! The callers to whom location reports gave each ESRK, to tell when an answer names an earlier one.

use std::collections::VecDeque;

use super::names::{Names, agree, differ};
use crate::base::Map;
use crate::base::expiry::Sweeps;
use crate::base::limits::{CALLERS_OF_KEY, KEY_HISTORY, KEYS};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::codec::digits::Digits;

#[derive(Clone, Copy, PartialEq)]
struct Holder {
    callback: Option<Digits>,
    imsi: Option<Digits>,
}

impl Holder {
    fn is_named_by(self, names: &Names) -> bool {
        let agrees = agree(self.callback, names.callback) || agree(self.imsi, names.imsi);
        agrees && !differ(self.callback, names.callback) && !differ(self.imsi, names.imsi)
    }
}

#[derive(Default)]
struct KeyHistory {
    /// The oldest first.
    holders: VecDeque<Holder>,
    last_report: Time,
    has_forgotten: bool,
}

#[derive(Default)]
pub(super) struct KeyHolders {
    by_key: Map<Digits, KeyHistory>,
    sweeps: Sweeps,
}

impl KeyHolders {
    pub fn is_empty(&self) -> bool {
        self.by_key.is_empty()
    }

    pub fn add(&mut self, names: &Names, now: Time, notices: &Notices) {
        let Some(key) = names.esrk.filter(|_| names.names_caller()) else { return };
        if self.sweeps.is_due(now) {
            self.by_key.retain(|_, history| now - history.last_report <= KEY_HISTORY.length());
        }
        if self.by_key.len() >= KEYS.max && !self.by_key.contains_key(&key) {
            return notices.reached(&KEYS);
        }
        let history = self.by_key.entry(key).or_default();
        history.last_report = now;
        let holder = Holder { callback: names.callback, imsi: names.imsi };
        history.holders.retain(|known| *known != holder);
        if history.holders.len() == CALLERS_OF_KEY.max {
            history.holders.pop_front();
            history.has_forgotten = true;
        }
        history.holders.push_back(holder);
    }

    pub fn has_held(&self, key: Digits, caller: &Names, notices: &Notices) -> bool {
        let Some(history) = self.by_key.get(&key) else { return false };
        let has_held = history.holders.iter().any(|holder| holder.is_named_by(caller));
        if !has_held && history.has_forgotten {
            notices.reached(&CALLERS_OF_KEY);
        }
        has_held
    }
}

#[cfg(test)]
mod tests {
    use crate::calls::Verdict;
    use crate::calls::examples::*;
    use crate::codec::codes::PositionSource::Agps;
    use crate::codec::lcs::LcsEvent::Release;
    use crate::pairing::Transaction;

    fn naming(second: i64, caller: &str) -> Transaction {
        initial(second).located(Agps, 10).taken_at(0).naming(caller)
    }

    fn given_to(second: i64, caller: &str) -> Transaction {
        slr(second, caller).with_key(KEY)
    }

    fn is_last_stale(legs: impl IntoIterator<Item = Transaction>) -> Option<bool> {
        assemble(legs).steps.last()?.names_earlier_caller
    }

    #[test]
    fn an_earlier_callers_answer_does_not_locate_the_new_one() {
        let calls =
            assemble([given_to(0, ANN), naming(1, ANN), given_to(7200, BEN), naming(7201, ANN)]).calls;
        let [_, ben] = &calls[..] else { panic!("{calls:?}") };
        assert_eq!(ben.parameters.callback.unwrap().to_string(), BEN);
        assert_eq!((ben.verdict(), ben.reasons()), (Verdict::Unknown, vec!["stale-caller"]));
        assert!(ben.went_wrong());
    }

    #[test]
    fn the_earlier_caller_is_known_from_a_report_or_from_an_answer() {
        for earlier in [given_to(0, ANN), naming(0, ANN)] {
            assert_eq!(is_last_stale([earlier, given_to(60, BEN), naming(61, ANN)]), Some(true));
        }
        assert_eq!(is_last_stale([given_to(60, BEN), naming(61, ANN)]), Some(false));
        assert_eq!(is_last_stale([given_to(0, ANN), given_to(60, BEN), naming(61, BEN)]), Some(false));
    }

    #[test]
    fn no_answer_is_stale_unless_the_gmlc_surely_knew_better() {
        let after_ann = |legs: Vec<_>| is_last_stale([given_to(0, ANN)].into_iter().chain(legs));
        assert_eq!(after_ann(vec![given_to(60, BEN).failing_with(34), naming(61, ANN)]), None);
        assert_eq!(after_ann(vec![given_to(60, BEN).after(2), naming(61, ANN)]), None);
        assert_eq!(after_ann(vec![given_to(60, BEN), given_to(70, BEN).on(Release), naming(90, ANN)]), None);
        let mut after_gap = naming(61, ANN);
        after_gap.evidence.gaps_before = 1;
        assert_eq!(after_ann(vec![given_to(60, BEN), after_gap]), None);
    }
}
