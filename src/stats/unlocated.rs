//! The calls that went wrong outside any incident, counted by cause.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::base::Map;
use crate::base::limits::UNLOCATED_CALLS;
use crate::base::notices::Notices;
use crate::calls::{Call, Verdict};
use crate::incidents::Incident;
use crate::pairing::{CallNumber, Carrier};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Group {
    verdict: Verdict,
    reason: &'static str,
    carrier: Option<Carrier>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CauseCount {
    pub verdict: Verdict,
    /// That of each call's first failure.
    pub reason: &'static str,
    pub calls: u64,
    /// Those of them whose carriers are known.
    pub by_carrier: BTreeMap<Carrier, u64>,
}

#[derive(Default)]
pub struct UnlocatedCalls {
    /// Each group's index in `counts`.
    groups: BTreeMap<Group, usize>,
    counts: Vec<u64>,
    group_of_call: Map<CallNumber, usize>,
}

impl UnlocatedCalls {
    /// Only a call in which something went wrong.
    pub fn add(&mut self, call: &Call, notices: &Notices) {
        let reason = call.first_reason().unwrap_or("no answer");
        let is_full = self.group_of_call.len() >= UNLOCATED_CALLS.max;
        let group =
            Group { verdict: call.verdict(), reason, carrier: call.carrier.clone().filter(|_| !is_full) };
        let index = *self.groups.entry(group).or_insert(self.counts.len());
        self.counts.resize(self.groups.len(), 0);
        self.counts[index] += 1;
        if is_full {
            return notices.reached(&UNLOCATED_CALLS);
        }
        self.group_of_call.insert(call.number, index);
    }

    /// Leaves out the calls that the incident touched.
    pub fn explain(&mut self, incident: &Incident) {
        for index in incident.calls().filter_map(|call| self.group_of_call.remove(&call)) {
            self.counts[index] -= 1;
        }
    }

    /// Those with no position, the unknown ones, then those that failed only on the trunk; the commonest first.
    pub fn by_cause(self) -> Vec<CauseCount> {
        let mut causes: Vec<CauseCount> = Vec::new();
        for (Group { verdict, reason, carrier }, index) in self.groups {
            let calls = self.counts[index];
            if calls == 0 {
                continue;
            }
            if causes.last().is_none_or(|last| (last.verdict, last.reason) != (verdict, reason)) {
                causes.push(CauseCount { verdict, reason, calls: 0, by_carrier: BTreeMap::new() });
            }
            if let Some(cause) = causes.last_mut() {
                cause.calls += calls;
                cause.by_carrier.extend(carrier.map(|carrier| (carrier, calls)));
            }
        }
        causes.sort_by_key(|cause| (cause.verdict.is_located(), cause.verdict, Reverse(cause.calls)));
        causes
    }
}
