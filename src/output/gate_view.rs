//! A gate's result for people: what was not exercised, and the verdict.

use super::text_style::TextStyle;
use super::words::{count_if_any, joined};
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
        count_if_any(unmet as u64, "unmet requirement"),
        (result.in_baseline > 0).then(|| format!("{} more in the baseline", result.in_baseline)),
    ];
    joined(parts, "; ")
}

/// Which scenarios the footer lists.
#[derive(Clone, Copy, PartialEq)]
pub enum ScenarioList {
    NotExercised,
    All,
}

/// The lines after the findings.
pub fn footer(result: &GateResult, scenarios: ScenarioList, style: TextStyle) -> String {
    let rules_on: Vec<&Coverage> = result.coverage.iter().filter(|rule| rule.severity.is_some()).collect();
    let idle: Vec<_> = rules_on.iter().filter(|rule| rule.checked == 0).map(|rule| rule.rule.name).collect();
    let seen =
        |scenario: &Scenario| (scenario.count > 0).then(|| format!("{} ({})", scenario.name, scenario.count));
    let unseen = |scenario: &Scenario| (scenario.count == 0).then(|| scenario.name.into());
    let mut text = String::new();
    let mut note = |lead: &str, note: String| {
        if !note.is_empty() {
            text += &style.fold(lead, &note);
        }
    };
    note("Rules: ", format!("{} of {} exercised", rules_on.len() - idle.len(), rules_on.len()));
    note("Rules not exercised: ", idle.join(", "));
    if scenarios == ScenarioList::All {
        note("Scenarios seen: ", by_group(&result.scenarios, seen));
    }
    note("Scenarios not exercised: ", by_group(&result.scenarios, unseen));
    for why in result.unmet() {
        text += &style.fold("", why);
    }
    let verdict = if result.fails() { style.level(Severity::Error, "FAIL") } else { style.bold("PASS") };
    format!("{text}{verdict} {}\n", counts(result))
}

fn by_group(scenarios: &[Scenario], describe: impl Fn(&Scenario) -> Option<String>) -> String {
    let groups = scenarios.chunk_by(|a, b| a.group == b.group).map(|group| {
        let names = joined(group.iter().map(&describe), ", ");
        (!names.is_empty()).then(|| format!("{}: {names}", group[0].group))
    });
    joined(groups, "; ")
}
