//! A gate's result for people: what was not exercised, and the verdict.

use super::narrative::{Look, joined};
use crate::analysis::GateResult;
use crate::base::named::Named;
use crate::base::text::plural;
use crate::lint::{Coverage, Scenario, Severity};

/// What follows PASS or FAIL.
pub fn counts(result: &GateResult) -> String {
    let findings =
        Severity::ALL.iter().rev().map(|level| Some(plural(result.findings.count(*level), level.name())));
    let unmet = result.unmet().count();
    let parts = [
        Some(format!("({}): {}", result.profile, joined(findings, ", "))),
        (unmet > 0).then(|| plural(unmet, "unmet requirement")),
        (result.in_baseline > 0).then(|| format!("{} more in the baseline", result.in_baseline)),
    ];
    joined(parts, "; ")
}

/// The lines after the findings. With `in_full`, they also say how often each scenario was seen.
pub fn ending(result: &GateResult, in_full: bool, look: Look) -> String {
    let rules_on: Vec<&Coverage> = result.coverage.iter().filter(|rule| rule.severity.is_some()).collect();
    let idle: Vec<_> = rules_on.iter().filter(|rule| rule.checked == 0).map(|rule| rule.rule.name).collect();
    let seen = |scenario: &Scenario| {
        (in_full && scenario.count > 0).then(|| format!("{} ({})", scenario.name, scenario.count))
    };
    let unseen = |scenario: &Scenario| (scenario.count == 0).then(|| scenario.name.into());
    let notes = [
        ("Rules: ", format!("{} of {} exercised", rules_on.len() - idle.len(), rules_on.len())),
        ("Rules not exercised: ", idle.join(", ")),
        ("Scenarios seen: ", by_group(&result.scenarios, seen)),
        ("Scenarios not exercised: ", by_group(&result.scenarios, unseen)),
    ];
    let mut text = String::new();
    for (lead, note) in notes.iter().filter(|(_, note)| !note.is_empty()) {
        text += &look.fold(lead, note);
    }
    for why in result.unmet() {
        text += &look.fold("", why);
    }
    let verdict = if result.fails() { look.level(Severity::Error, "FAIL") } else { look.bold("PASS") };
    format!("{text}{verdict} {}\n", counts(result))
}

fn by_group(scenarios: &[Scenario], describe: impl Fn(&Scenario) -> Option<String>) -> String {
    let groups = scenarios.chunk_by(|a, b| a.group == b.group).map(|group| {
        let names = joined(group.iter().map(&describe), ", ");
        (!names.is_empty()).then(|| format!("{}: {names}", group[0].group))
    });
    joined(groups, "; ")
}
