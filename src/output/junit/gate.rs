//! A gate's result: a test case for each rule and each requirement.

use super::suite::{TestCase, TestResult, suite};
use crate::analysis::{GateResult, Requirement};
use crate::base::named::Named;
use crate::capture::Damage;
use crate::lint::rules::CAPTURE_DAMAGED;
use crate::lint::{Coverage, Severity};
use crate::output::findings::{party_and_message, whereabouts};
use crate::output::gate_view::describe_regression;
use crate::output::words::joined;
use crate::query::Context;
use crate::query::records::finding::CoverageStatus;

fn of_rule(coverage: &Coverage, gate: &GateResult, context: &Context) -> TestCase {
    let rule = coverage.rule;
    let groups: Vec<_> = gate.findings.gravest_first().filter(|group| group.rule.name == rule.name).collect();
    let examples = groups.iter().flat_map(|group| &group.examples);
    let details = examples
        .map(|finding| joined([Some(whereabouts(finding, context)), Some(party_and_message(finding))], ": "));
    let result = match (groups.first(), CoverageStatus::of(coverage)) {
        (Some(gravest), _) if gate.is_grave(gravest) => {
            let found = format!(
                "{} found: {} ({})",
                gravest.count,
                rule.fires_when,
                gravest.source.unwrap_or(rule.source)
            );
            let regressions = gate.regressions.iter().filter(|regression| regression.kind.rule == rule.name);
            let parts = [found].into_iter().chain(regressions.map(describe_regression));
            TestResult::Failed { level: gravest.severity.name(), message: joined(parts.map(Some), "; ") }
        }
        (None, CoverageStatus::Off) => TestResult::Skipped { why: "off" },
        (None, CoverageStatus::NotExercised) => TestResult::Skipped { why: "not exercised" },
        _ => TestResult::Passed,
    };
    TestCase { name: rule.name.into(), result, details: details.collect() }
}

fn of_requirement(number: usize, requirement: &Requirement) -> TestCase {
    let failed = |message| TestResult::Failed { level: Severity::Error.name(), message };
    let result = requirement.failure.clone().map_or(TestResult::Passed, failed);
    TestCase { name: format!("require {number}: {}", requirement.filter), result, details: Vec::new() }
}

/// For a run that could open no input.
pub fn of_unopened(inputs: &[Damage]) -> String {
    let details: Vec<_> = inputs.iter().map(ToString::to_string).collect();
    let result = TestResult::Failed { level: Severity::Error.name(), message: details.join("; ") };
    suite(&[TestCase { name: CAPTURE_DAMAGED.into(), result, details }])
}

pub fn of_gate(gate: &GateResult, context: &Context) -> String {
    let rules = gate.coverage.iter().map(|rule| of_rule(rule, gate, context));
    let requirements =
        (1..).zip(&gate.requirements).map(|(number, requirement)| of_requirement(number, requirement));
    suite(&rules.chain(requirements).collect::<Vec<_>>())
}
