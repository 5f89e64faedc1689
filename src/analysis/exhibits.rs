//! Which calls a report draws.

use std::collections::BTreeMap;

use crate::base::limits::REPORT_CALLS;
use crate::base::notices::Notices;
use crate::calls::{Call, Verdict};
use crate::incidents::Incident;
use crate::pairing::CallNumber;

const CALLS_PER_INCIDENT: usize = 3;
const CALLS_PER_CAUSE: usize = 3;
const MOST_UNEXPLAINED: usize = 24;
const MOST_FOUND: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Cause {
    verdict: Verdict,
    first_reason: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Unselected,
    Selected,
    /// With the index of its cause.
    WentWrong(u8),
}

/// The selected calls, in two bytes each, since the incidents are known only at the end.
#[derive(Default)]
pub(super) struct Candidates {
    /// By call number.
    standings: Vec<Standing>,
    causes: Vec<Cause>,
}

impl Candidates {
    /// In order.
    pub fn add(&mut self, call: &Call, notices: &Notices) {
        if call.number.0 >= REPORT_CALLS.max as u64 {
            return notices.reached(&REPORT_CALLS);
        }
        let standing =
            if call.is_troubled() { Standing::WentWrong(self.cause_of(call)) } else { Standing::Selected };
        self.standings.resize(call.number.0 as usize, Standing::Unselected);
        self.standings.push(standing);
    }

    fn cause_of(&mut self, call: &Call) -> u8 {
        let cause = Cause { verdict: call.verdict(), first_reason: call.first_reason() };
        let index = self.causes.iter().position(|known| *known == cause).unwrap_or_else(|| {
            self.causes.push(cause);
            self.causes.len() - 1
        });
        u8::try_from(index).unwrap_or(u8::MAX)
    }

    fn standing(&self, call: CallNumber) -> Standing {
        self.standings.get(call.0 as usize).copied().unwrap_or(Standing::Unselected)
    }

    fn all(&self) -> impl Iterator<Item = CallNumber> {
        (0..self.standings.len() as u64).map(CallNumber)
    }

    pub fn selected_in(&self, incident: &Incident) -> impl Iterator<Item = CallNumber> {
        incident.calls().filter(|call| self.standing(*call) != Standing::Unselected)
    }

    /// Those with no position, then those that may have had none, then the rest.
    pub fn of_incident(&self, incident: &Incident) -> Vec<CallNumber> {
        let mut calls: Vec<_> = self.selected_in(incident).collect();
        calls.sort_by_key(|call| match self.standing(*call) {
            Standing::WentWrong(cause) => {
                let verdict = self.causes[usize::from(cause)].verdict;
                (verdict.is_located(), Some(verdict))
            }
            Standing::Selected | Standing::Unselected => (true, None),
        });
        calls.into_iter().take(CALLS_PER_INCIDENT).collect()
    }

    /// Of those that went wrong outside the incidents: the first of each cause, then the second, and so on.
    pub fn unexplained(&self, incidents: &[Incident]) -> Vec<CallNumber> {
        let mut is_explained = vec![false; self.standings.len()];
        for call in incidents.iter().flat_map(Incident::calls) {
            if let Some(is_explained) = is_explained.get_mut(call.0 as usize) {
                *is_explained = true;
            }
        }
        let mut by_cause: BTreeMap<(Verdict, u8), Vec<CallNumber>> = BTreeMap::new();
        for call in self.all().filter(|call| !is_explained[call.0 as usize]) {
            let Standing::WentWrong(cause) = self.standing(call) else { continue };
            let examples = by_cause.entry((self.causes[usize::from(cause)].verdict, cause)).or_default();
            if examples.len() < CALLS_PER_CAUSE {
                examples.push(call);
            }
        }
        let nth_of_each = |nth| by_cause.values().filter_map(move |examples| examples.get(nth).copied());
        let mut calls: Vec<_> = (0..CALLS_PER_CAUSE).flat_map(nth_of_each).take(MOST_UNEXPLAINED).collect();
        calls.sort_unstable();
        calls
    }

    /// The first of those in which nothing went wrong.
    pub fn untroubled(&self) -> Vec<CallNumber> {
        self.all().filter(|call| self.standing(*call) == Standing::Selected).take(MOST_FOUND).collect()
    }
}
