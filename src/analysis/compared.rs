//! Two sets of captures into a pass or a failure.

use super::observation::observe;
use super::pass::Analysis;
use super::selection::Selector;
use crate::base::significance::Change;
use crate::lint::CallOutcomes;
use crate::pairing::Transaction;
use crate::stats::{Comparison, compare};

pub struct ComparedSide<'a> {
    pub analysis: &'a Analysis,
    pub selector: &'a Selector<Transaction>,
}

pub struct Compared {
    pub measures: Vec<Comparison>,
    /// With a known verdict, of the two sides.
    pub fewest_calls: u64,
    /// What makes the comparison unsound. Against nothing, nothing could be worse.
    pub problems: Vec<String>,
}

impl Compared {
    pub fn of(before: &ComparedSide<'_>, after: &ComparedSide<'_>) -> Self {
        let mut problems = Vec::new();
        let [before, after] = [("BEFORE", before), ("AFTER", after)].map(|(name, side)| {
            let observed = observe(side.analysis, side.selector);
            problems.extend(side.analysis.inputs.damage().iter().map(|damage| format!("{name}: {damage}")));
            if !observed.has_e2 {
                let selected = if side.selector.keeps_all() { "" } else { " that matches the selection" };
                problems.push(format!("{name} holds no E2 transaction{selected}."));
            }
            observed
        });
        if before.has_e2 && after.has_e2 {
            problems.extend(problem_with_calls(&before.outcomes, &after.outcomes));
        }
        let fewest_calls = before.outcomes.known().min(after.outcomes.known());
        Self { measures: compare(&before.behaviour, &after.behaviour), fewest_calls, problems }
    }

    pub fn count(&self, change: Change) -> u64 {
        self.measures.iter().filter(|measure| measure.change == change).count() as u64
    }

    pub fn fails(&self) -> bool {
        self.count(Change::Worse) > 0 || !self.problems.is_empty()
    }
}

/// The measures on calls leave out the unknown ones, so they alone would pass a release that was hardly seen.
fn problem_with_calls(before: &CallOutcomes, after: &CallOutcomes) -> Option<String> {
    let lacking = |side| Some(format!("{side} has no call with a known verdict, so no calls were compared."));
    match (before.known(), after.known()) {
        (1.., 0) => lacking("AFTER"),
        (0, 1..) => lacking("BEFORE"),
        _ => {
            after.doubt().map(|doubt| format!("In AFTER {doubt}, so its callers may not have been located."))
        }
    }
}
