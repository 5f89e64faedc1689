//! Two behaviours side by side, and for each measure whether the later is worse.

use super::behaviour::Behaviour;
use crate::base::named::Named;
use crate::base::significance::{Change, Frequency};
use crate::base::time::Elapsed;
use crate::calls::Verdict;
use crate::lint::{Basis, Coverage, Rule, Scenario, Severity, rules};

/// A slower percentile matters if it has grown by this factor, and by this much.
const SLOWING_THAT_MATTERS: f64 = 1.25;
const DELAY_THAT_MATTERS: Elapsed = Elapsed::millis(50);

#[derive(Clone, Copy)]
pub enum Measure {
    LocatedShare,
    Phase2Share,
    /// At this percentile.
    Latency(u64),
    UnansweredShare,
    ErrorShare,
    Rule(&'static Rule),
    Scenario {
        group: &'static str,
        name: &'static str,
    },
}

impl Measure {
    pub fn name(self) -> String {
        match self {
            Self::LocatedShare => "located_share".into(),
            Self::Phase2Share => "phase2_share".into(),
            Self::Latency(percent) => format!("p{percent}_ms"),
            Self::UnansweredShare => "unanswered_share".into(),
            Self::ErrorShare => "error_share".into(),
            Self::Rule(rule) => format!("rule:{}", rule.name),
            Self::Scenario { group, name } => format!("scenario:{group}-{name}"),
        }
    }
}

/// One side's value of a measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Share { count: u64, out_of: u64 },
    Latency { value: Elapsed, answers: u64 },
    Count(u64),
}

pub struct Comparison {
    pub measure: Measure,
    /// Absent where that side had nothing to measure.
    pub before: Option<Reading>,
    pub after: Option<Reading>,
    pub change: Change,
    /// For a rule: the rates that changed, where the readings alone would not show it.
    pub tested: Option<TestedRates>,
}

/// A rule's findings on one basis.
#[derive(Clone, Copy)]
pub struct TestedRates {
    pub basis: Basis,
    pub before: Frequency,
    pub after: Frequency,
}

impl TestedRates {
    fn change(&self) -> Change {
        Change::of(self.before, self.after)
    }
}

/// What got worse comes first, and then what got better.
pub fn compare(before: &Behaviour, after: &Behaviour) -> Vec<Comparison> {
    let sides = [before, after];
    let mut all = vec![
        of_successes(Measure::LocatedShare, sides.map(unlocated)),
        of_successes(Measure::Phase2Share, sides.map(only_phase1)),
        of_latency(50, sides),
        of_latency(95, sides),
        of_failures(Measure::UnansweredShare, sides.map(|side| side.unanswered.out_of(side.requests))),
        of_failures(Measure::ErrorShare, sides.map(|side| side.errors.out_of(side.requests))),
    ];
    all.extend(before.coverage.iter().zip(&after.coverage).filter_map(|(was, is)| of_rule([was, is], sides)));
    all.extend(before.scenarios.list().iter().zip(&after.scenarios.list()).map(of_scenario));
    all.sort_by_key(|comparison| comparison.change);
    all
}

fn unlocated(side: &Behaviour) -> Frequency {
    Frequency::independent(side.calls.counts.with(Verdict::NoPosition), side.calls.counts.known())
}

fn only_phase1(side: &Behaviour) -> Frequency {
    Frequency::independent(side.calls.counts.with(Verdict::Phase1), side.calls.counts.located())
}

fn of_failures(measure: Measure, [before, after]: [Frequency; 2]) -> Comparison {
    let reading = |Frequency { count, out_of, .. }| (out_of > 0).then_some(Reading::Share { count, out_of });
    let change = Change::of(before, after);
    Comparison { measure, before: reading(before), after: reading(after), change, tested: None }
}

/// It is tested on the failures, and shows the rest.
fn of_successes(measure: Measure, failures: [Frequency; 2]) -> Comparison {
    let reading = |Frequency { count, out_of, .. }| {
        (out_of > 0).then(|| Reading::Share { count: out_of - count, out_of })
    };
    let [before, after] = failures.map(reading);
    Comparison { before, after, ..of_failures(measure, failures) }
}

fn of_latency(percent: u64, sides: [&Behaviour; 2]) -> Comparison {
    let value = |side: &Behaviour| side.latency.percentile(percent).map(Elapsed);
    let is_slower = |before: &Behaviour, after: &Behaviour| {
        let Some((was, is)) = value(before).zip(value(after)) else { return false };
        let matters =
            is - was >= DELAY_THAT_MATTERS && is.as_seconds() >= SLOWING_THAT_MATTERS * was.as_seconds();
        matters && answers_past(was, after).is_beyond_chance_above(answers_past(was, before))
    };
    let [before, after] =
        sides.map(|side| Some(Reading::Latency { value: value(side)?, answers: side.latency.count }));
    Comparison {
        measure: Measure::Latency(percent),
        before,
        after,
        change: Change::between(sides[0], sides[1], is_slower),
        tested: None,
    }
}

/// A caller who is slow to find is so at every rebid, so each call is taken to be one occasion.
fn answers_past(latency: Elapsed, side: &Behaviour) -> Frequency {
    let (count, out_of) = (side.latency.count_above(latency.0), side.latency.count);
    let calls_an_answer = (side.calls.counts.total() as f64 / out_of as f64).min(1.0);
    Frequency { count, occasions: (count as f64 * calls_an_answer).round() as u64, out_of }
}

/// None for a rule that neither side exercised.
fn of_rule(coverage: [&Coverage; 2], sides: [&Behaviour; 2]) -> Option<Comparison> {
    let (rule, severity) = (coverage[0].rule, coverage[0].severity?);
    let rates = |&basis: &Basis| {
        let [before, after] = [0, 1].map(|side| rate_on(basis, coverage[side], sides[side]));
        TestedRates { basis, before, after }
    };
    let by_basis: Vec<_> = Basis::ALL.iter().map(rates).collect();
    let found = [
        by_basis.iter().map(|rates| rates.before.count).sum(),
        by_basis.iter().map(|rates| rates.after.count).sum::<u64>(),
    ];
    let over_checks = [0, 1].map(|side| {
        Frequency::independent(found[side], sides[side].exposure.checks(coverage[side]).max(found[side]))
    });
    let shown = of_failures(Measure::Rule(rule), over_checks);
    shown.before.or(shown.after)?;
    if !rules::can_regress(rule.name) {
        return Some(Comparison { change: Change::Same, ..shown });
    }
    if severity == Severity::Error && found[0] == 0 && found[1] > 0 {
        return Some(Comparison { change: Change::Worse, ..shown });
    }
    let gravest = by_basis.into_iter().min_by_key(TestedRates::change)?;
    let change = gravest.change();
    let tested = (change != Change::Same && change != shown.change).then_some(gravest);
    Some(Comparison { change, tested, ..shown })
}

fn rate_on(basis: Basis, rule: &Coverage, side: &Behaviour) -> Frequency {
    let size = side.exposure.size(rule, basis);
    let found = side.findings.get(rule.rule.name).and_then(|found| found.get(&basis));
    found.map_or(Frequency::independent(0, size), |found| found.out_of(size))
}

fn of_scenario((before, after): (&Scenario, &Scenario)) -> Comparison {
    Comparison {
        measure: Measure::Scenario { group: before.group, name: before.name },
        before: Some(Reading::Count(before.count)),
        after: Some(Reading::Count(after.count)),
        change: Change::Same,
        tested: None,
    }
}

#[cfg(test)]
mod tests;
