//! A gate's result for people: what was exercised, and the verdict.

use super::text_style::TextStyle;
use super::words::{count_if_any, joined};
use crate::analysis::{GateResult, RateRise};
use crate::base::named::Named;
use crate::base::text::{Count, plural};
use crate::calls::Verdict;
use crate::lint::{Coverage, Scenario, Severity};
use crate::stats::{CallCounts, Share};

fn verdict_word(result: &GateResult) -> &'static str {
    if result.fails() {
        "FAIL"
    } else if doubts(result).next().is_none() {
        "PASS"
    } else {
        "INCONCLUSIVE"
    }
}

/// `FAIL (nena): 1 error, 0 warnings, 0 notes; 3 of 4 calls located`
pub fn verdict(result: &GateResult) -> String {
    let findings =
        Severity::ALL.iter().rev().map(|level| Some(plural(result.findings.count(*level), level.name())));
    let more = |count: u64, why: &str| (count > 0).then(|| format!("{} more {why}", Count(count)));
    let parts = [
        Some(joined(findings, ", ")),
        count_if_any(result.unmet().count() as u64, "unmet requirement"),
        more(result.in_baseline, "in the baseline"),
        more(result.not_selected, "not selected"),
        Some(calls_located(&result.calls.counts)),
    ];
    format!("{} ({}): {}", verdict_word(result), result.profile, joined(parts, "; "))
}

/// As `located_share` counts them.
fn calls_located(calls: &CallCounts) -> String {
    let unknown = calls.with(Verdict::Unknown);
    let located = format!("{} of {} located", Count(calls.located()), plural(calls.known(), "call"));
    match unknown {
        _ if calls.total() == 0 => "no calls".into(),
        0 => located,
        _ => format!("{located}, {} more unknown", Count(unknown)),
    }
}

/// `digits-count (mpc, Callback Number) rose from 0.22% to 22.22%`
fn describe_rise(RateRise { kind, was, is }: &RateRise) -> String {
    let excused = kind.is_lawful.then(|| "excused".into());
    let details = joined([kind.party.clone(), kind.parameter.clone(), excused], ", ");
    let name = joined([Some(kind.rule.into()), (!details.is_empty()).then(|| format!("({details})"))], " ");
    let shares = [was, is].map(|rate| Share::of(rate.count, rate.out_of).map(|share| share.to_string()));
    format!("{name} rose from {}", joined(shares, " to "))
}

pub(super) fn describe_regression(rise: &RateRise) -> String {
    format!("{}: {}", describe_rise(rise), rise.rates())
}

/// What the run could not decide, a sentence each.
pub(super) fn doubts(result: &GateResult) -> impl Iterator<Item = String> {
    let rises = result.doubtful_rises.iter().map(|rise| {
        let size = plural(rise.was.out_of, rise.kind.basis.noun());
        format!("{}, but a baseline of {size} is too small to tell that from chance", describe_rise(rise))
    });
    let unexercised = result.unexercised.iter().map(|rule| {
        if result.coverage.iter().any(|each| each.rule.name == *rule && each.severity.is_none()) {
            format!("{rule} was selected but did not run, since --ignore also names it")
        } else {
            format!("{rule} was selected but never exercised: the capture holds nothing for it to check")
        }
    });
    rises.chain(unexercised)
}

/// What bears on the verdict besides the findings, a sentence each.
pub fn reasons(result: &GateResult) -> Vec<String> {
    let regressions = result.regressions.iter().map(describe_regression);
    regressions.chain(result.unmet().map(Into::into)).chain(doubts(result)).collect()
}

/// How much the footer says of what was exercised.
#[derive(Clone, Copy, PartialEq)]
pub enum CoverageDetail {
    Counts,
    Lists,
}

/// The lines after the findings.
pub fn footer(result: &GateResult, detail: CoverageDetail, style: TextStyle) -> String {
    let mut text: String = reasons(result).iter().map(|reason| style.fold("", reason)).collect();
    let mut rules_on: Vec<&Coverage> =
        result.coverage.iter().filter(|rule| rule.severity.is_some()).collect();
    // The rules on damaged and empty input run too, though no one selected them.
    let has_selection = !result.selected_rules.is_empty();
    rules_on.retain(|each| !has_selection || result.selected_rules.contains(&each.rule.name));
    if detail == CoverageDetail::Lists {
        text += &coverage_lists(&rules_on, &result.scenarios, style);
    }
    text += &format!(
        "Exercised {} of {} and {} of {}{}.\n",
        rules_on.iter().filter(|rule| rule.checked > 0).count(),
        plural(rules_on.len(), if has_selection { "selected rule" } else { "rule" }),
        result.scenarios.iter().filter(|scenario| scenario.count > 0).count(),
        plural(result.scenarios.len(), "scenario"),
        if detail == CoverageDetail::Counts { " (--coverage lists them)" } else { "" },
    );
    let word = verdict_word(result);
    let painted = if result.fails() { style.level(Severity::Error, word) } else { style.bold(word) };
    text + &verdict(result).replacen(word, &painted, 1) + "\n"
}

fn coverage_lists(rules_on: &[&Coverage], scenarios: &[Scenario], style: TextStyle) -> String {
    let idle: Vec<_> = rules_on.iter().filter(|rule| rule.checked == 0).map(|rule| rule.rule.name).collect();
    let seen =
        |scenario: &Scenario| (scenario.count > 0).then(|| format!("{} ({})", scenario.name, scenario.count));
    let unseen = |scenario: &Scenario| (scenario.count == 0).then(|| scenario.name.into());
    let lists = [
        ("Rules not exercised: ", idle.join(", ")),
        ("Scenarios seen: ", by_group(scenarios, seen)),
        ("Scenarios not exercised: ", by_group(scenarios, unseen)),
    ];
    lists.iter().filter(|(_, list)| !list.is_empty()).map(|(lead, list)| style.fold(lead, list)).collect()
}

fn by_group(scenarios: &[Scenario], describe: impl Fn(&Scenario) -> Option<String>) -> String {
    let groups = scenarios.chunk_by(|a, b| a.group == b.group).map(|group| {
        let names = joined(group.iter().map(&describe), ", ");
        (!names.is_empty()).then(|| format!("{}: {names}", group[0].group))
    });
    joined(groups, "; ")
}
