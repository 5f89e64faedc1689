//! Test cases as one JUnit suite. All text is escaped here.

use askama::filters::{Html, escape};

use crate::base::text::visible;

pub(super) struct TestCase {
    pub name: String,
    pub result: TestResult,
    /// A line each.
    pub details: Vec<String>,
}

pub(super) enum TestResult {
    Passed,
    Failed { level: &'static str, message: String },
    Skipped { why: &'static str },
}

fn xml(text: &str) -> String {
    escape(visible(text), Html).map(|text| text.to_string()).unwrap_or_default()
}

impl TestCase {
    fn to_xml(&self) -> String {
        let details: String = self.details.iter().map(|line| xml(line) + "\n").collect();
        let body = match &self.result {
            TestResult::Passed if details.is_empty() => String::new(),
            TestResult::Passed => format!("<system-out>{details}</system-out>"),
            TestResult::Failed { level, message } => {
                format!("<failure type=\"{level}\" message=\"{}\">{details}</failure>", xml(message))
            }
            TestResult::Skipped { why } => format!("<skipped message=\"{why}\"/>"),
        };
        format!("<testcase classname=\"e2shark\" name=\"{}\">{body}</testcase>\n", xml(&self.name))
    }
}

pub(super) fn suite(cases: &[TestCase]) -> String {
    let tests = cases.len();
    let failures = cases.iter().filter(|case| matches!(case.result, TestResult::Failed { .. })).count();
    let skipped = cases.iter().filter(|case| matches!(case.result, TestResult::Skipped { .. })).count();
    let totals = format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"0\" skipped=\"{skipped}\"");
    let cases: String = cases.iter().map(TestCase::to_xml).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n<testsuite name=\"e2shark\" {totals}>\n{cases}</testsuite>\n</testsuites>\n"
    )
}
