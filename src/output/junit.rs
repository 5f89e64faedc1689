//! A gate's result as JUnit XML: a test case for each rule and each requirement.

use askama::filters::{Html, escape};

use super::findings::{party_and_message, whereabouts};
use crate::analysis::{GateResult, Requirement};
use crate::base::text::visible;
use crate::lint::Coverage;
use crate::query::Context;
use crate::query::records::finding::CoverageStatus;

struct TestCase {
    name: String,
    result: TestResult,
}

/// Each text is XML already.
enum TestResult {
    Passed,
    /// The findings are too mild to fail the gate.
    PassedWithFindings {
        output: String,
    },
    Failed {
        element: String,
    },
    Skipped {
        why: &'static str,
    },
}

impl TestCase {
    fn of_rule(coverage: &Coverage, gate: &GateResult, context: &Context) -> Self {
        let rule = coverage.rule;
        let groups: Vec<_> =
            gate.findings.gravest_first().filter(|group| group.rule.name == rule.name).collect();
        let mut output = String::new();
        for finding in groups.iter().flat_map(|group| &group.examples) {
            output += &xml(&format!("{}: {}", whereabouts(finding, context), party_and_message(finding)));
            output.push('\n');
        }
        let result = match groups.first() {
            Some(gravest) if gate.is_grave(gravest.severity) => {
                let level = gravest.severity;
                let message =
                    format!("{} found: {} ({})", gravest.count, xml(rule.fires_when), xml(rule.source));
                let element = format!("<failure type=\"{level}\" message=\"{message}\">{output}</failure>");
                TestResult::Failed { element }
            }
            Some(_) => TestResult::PassedWithFindings { output },
            None => match CoverageStatus::of(coverage) {
                CoverageStatus::Off => TestResult::Skipped { why: "off" },
                CoverageStatus::NotExercised => TestResult::Skipped { why: "not exercised" },
                CoverageStatus::Passed | CoverageStatus::Failed => TestResult::Passed,
            },
        };
        Self { name: rule.name.into(), result }
    }

    fn of_requirement(number: usize, requirement: &Requirement) -> Self {
        let result = match &requirement.failure {
            Some(why) => {
                TestResult::Failed { element: format!("<failure type=\"error\" message=\"{}\"/>", xml(why)) }
            }
            None => TestResult::Passed,
        };
        Self { name: xml(&format!("require {number}: {}", requirement.filter)), result }
    }

    fn into_xml(self) -> String {
        let body = match self.result {
            TestResult::Passed => String::new(),
            TestResult::PassedWithFindings { output } => format!("<system-out>{output}</system-out>"),
            TestResult::Failed { element } => element,
            TestResult::Skipped { why } => format!("<skipped message=\"{why}\"/>"),
        };
        format!("<testcase classname=\"e2shark\" name=\"{}\">{body}</testcase>\n", self.name)
    }
}

fn xml(text: &str) -> String {
    escape(visible(text), Html).map(|text| text.to_string()).unwrap_or_default()
}

pub fn junit(gate: &GateResult, context: &Context) -> String {
    let mut cases: Vec<_> = gate.coverage.iter().map(|rule| TestCase::of_rule(rule, gate, context)).collect();
    for (number, requirement) in (1..).zip(&gate.requirements) {
        cases.push(TestCase::of_requirement(number, requirement));
    }
    let tests = cases.len();
    let failures = cases.iter().filter(|case| matches!(case.result, TestResult::Failed { .. })).count();
    let skipped = cases.iter().filter(|case| matches!(case.result, TestResult::Skipped { .. })).count();
    let totals = format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"0\" skipped=\"{skipped}\"");
    let cases: String = cases.into_iter().map(TestCase::into_xml).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n<testsuite name=\"e2shark\" {totals}>\n{cases}</testsuite>\n</testsuites>\n"
    )
}
