//! A comparison: a test case for each measure, which fails if it is worse.

use super::suite::{TestCase, TestResult, suite};
use crate::analysis::Compared;
use crate::base::named::Named;
use crate::base::significance::Change;
use crate::lint::Severity;
use crate::output::comparison_view::{reading, tested_rates};
use crate::stats::Comparison;

fn of_measure(comparison: &Comparison) -> TestCase {
    let Comparison { measure, before, after, change, tested } = *comparison;
    let tested = tested.map(|rates| format!(", and {}", tested_rates(rates))).unwrap_or_default();
    let message = format!("{change}: from {} to {}{tested}", reading(before), reading(after));
    let result = match change {
        Change::Worse => TestResult::Failed { level: Severity::Error.name(), message: message.clone() },
        _ if before.is_none() || after.is_none() => TestResult::Skipped { why: "not measured on both sides" },
        Change::Better | Change::Same => TestResult::Passed,
    };
    TestCase { name: measure.name(), result, details: vec![message] }
}

pub fn of_comparison(Compared { measures, problems, .. }: &Compared) -> String {
    let of_problem = |(number, problem): (usize, &String)| TestCase {
        name: format!("input problem {number}"),
        result: TestResult::Failed { level: Severity::Error.name(), message: problem.clone() },
        details: Vec::new(),
    };
    suite(&(1..).zip(problems).map(of_problem).chain(measures.iter().map(of_measure)).collect::<Vec<_>>())
}
