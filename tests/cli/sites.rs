//! Random sites whose truth is known: no unlocated caller is hidden, and none is invented.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::builder::site::{Caller, Reply, Site};
use crate::builder::*;
use crate::run::{Run, e2shark};

const SEEDS: std::ops::Range<u64> = 0..48;

struct ShownCall {
    esrk: String,
    start: Duration,
    is_located: bool,
}

impl ShownCall {
    fn of(record: &Value) -> Self {
        let text = |field: &str| record[field].as_str().unwrap();
        let start: jiff::Timestamp = text("start").parse().unwrap();
        Self {
            esrk: text("esrk").into(),
            start: start.as_duration().unsigned_abs() - START,
            is_located: matches!(text("verdict"), "phase1" | "phase2"),
        }
    }

    fn begins_during(&self, caller: &Caller) -> bool {
        let greatest_clock_lead = 1.s();
        let requests = caller.first_request..caller.last_request + greatest_clock_lead;
        self.esrk == caller.esrk && requests.contains(&self.start)
    }
}

#[test]
fn each_caller_is_one_call_that_is_located_only_if_the_caller_was() {
    for seed in SEEDS {
        let site = Site::random(seed);
        let records = site.captures.iter().fold(e2shark(&["calls"]), Run::reading).records();
        let calls: Vec<_> = records.iter().map(ShownCall::of).collect();
        for caller in &site.callers {
            let own_calls = calls.iter().filter(|call| call.begins_during(caller));
            let shown_located: Vec<_> = own_calls.map(|call| call.is_located).collect();
            assert_eq!(shown_located, [caller.was_located()], "seed {seed}: {:?}, {caller:?}", site.habits);
        }
        assert_eq!(calls.len(), site.callers.len(), "seed {seed}");
    }
}

#[test]
fn every_site_has_unlocated_callers_that_a_merge_would_hide() {
    for site in SEEDS.map(Site::random) {
        let neighbours = || site.callers.windows(2).filter(|pair| pair[0].esrk == pair[1].esrk);
        assert!(neighbours().any(|pair| pair[0].was_located() && !pair[1].was_located()));
        assert!(neighbours().any(|pair| !pair[0].was_located() && pair[1].was_located()));
    }
}

#[test]
fn each_failure_is_all_that_some_caller_got() {
    let callers: Vec<_> = SEEDS.flat_map(|seed| Site::random(seed).callers).collect();
    for failure in Reply::FAILURES {
        assert!(callers.iter().any(|caller| caller.replies == [failure]), "{failure:?}");
    }
}

#[test]
fn the_sites_pair_every_way_of_asking_with_every_other_habit() {
    let habits: Vec<_> = SEEDS.map(|seed| Site::random(seed).habits).collect();
    let with_hosts: BTreeSet<_> = habits.iter().map(|site| (site.asking, site.hosts)).collect();
    let with_rebidding: BTreeSet<_> = habits.iter().map(|site| (site.asking, site.rebidding)).collect();
    let with_twins: BTreeSet<_> = habits.iter().map(|site| (site.asking, site.twins)).collect();
    assert_eq!([with_hosts.len(), with_rebidding.len(), with_twins.len()], [3 * 2, 3 * 2, 3 * 4]);
}
