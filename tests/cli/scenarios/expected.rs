//! What a flow must come to, and the check of it.

use crate::builder::Capture;
use crate::run::{Status, e2shark};

/// A column of the ladder.
pub struct Column {
    role: &'static str,
    /// The legend may give any of them.
    names: &'static [&'static str],
}

pub mod column {
    use super::Column;

    pub const EAST: Column = Column { role: "ESME", names: &["192.0.2.10"] };
    pub const WEST: Column = Column { role: "ESME", names: &["192.0.2.11"] };
    pub const MPC: Column = Column { role: "MPC", names: &["198.51.100.7", "4-5-6"] };
    pub const MATE_MPC: Column = Column { role: "MPC", names: &["198.51.100.8"] };
    pub const MSC: Column = Column { role: "MSC", names: &["4-5-9"] };
    pub const PDE: Column = Column { role: "PDE", names: &["192.0.2.20", "4-5-20"] };
    pub const CRDB: Column = Column { role: "CRDB", names: &["192.0.2.30"] };
    pub const SERVING_MSC: Column = Column { role: "MSC", names: &["4-5-19"] };
    pub const SERVING_MPC: Column = Column { role: "MPC", names: &["4-5-16"] };
    pub const SERVING_PDE: Column = Column { role: "PDE", names: &["4-5-21"] };
}

/// The one call of a flow.
pub struct Expected {
    pub verdict: &'static str,
    pub delivery: &'static str,
    pub failed_side: &'static str,
    /// Only a flow in which something is broken has any.
    pub lint_errors: &'static [&'static str],
}

pub const LOCATED_ON_E2: Expected =
    Expected { verdict: "phase2", delivery: "e2", failed_side: "-", lint_errors: &[] };
pub const LOCATED_AT_SETUP: Expected = Expected { delivery: "call-setup", ..LOCATED_ON_E2 };
pub const NOT_ASKED_FOR: Expected = Expected { verdict: "unknown", ..LOCATED_ON_E2 };

pub const fn failed_by(failed_side: &'static str) -> Expected {
    Expected { verdict: "no-position", failed_side, ..LOCATED_ON_E2 }
}

impl Expected {
    pub const fn with_a_request_unanswered(self) -> Self {
        Self { lint_errors: &["unanswered-request"], ..self }
    }

    #[track_caller]
    pub fn check(self, capture: &Capture, columns: &[Column]) {
        let ladder = e2shark(&["calls", "--timeline"]).reading(capture).text();
        // Shown when the test fails, or with `--show-output`.
        println!("{ladder}");
        let calls = e2shark(&["calls"]).reading(capture).rows(&["verdict", "delivery", "failed_side"]);
        assert_eq!(calls, [format!("{} {} {}", self.verdict, self.delivery, self.failed_side)]);
        assert_eq!(lint_errors(capture), self.lint_errors);

        let legend = legend(&ladder);
        for Column { role, names } in columns {
            let is_it =
                |entry: &String| entry.starts_with(role) && names.iter().any(|name| entry.contains(name));
            assert!(legend.iter().any(is_it), "no {role} {names:?} in {legend:?}");
        }
        assert_eq!(legend.len(), columns.len(), "{legend:?}");
    }
}

#[track_caller]
pub fn check_no_call(capture: &Capture) {
    assert_eq!(e2shark(&["calls"]).reading(capture).records().len(), 0);
    assert_eq!(lint_errors(capture), [""; 0]);
}

fn lint_errors(capture: &Capture) -> Vec<String> {
    let lint = e2shark(&["lint"]).reading(capture).exits_with_one_of(&[Status::Done, Status::Failed]);
    let findings = lint.rows(&["severity", "rule"]);
    let mut rules: Vec<_> =
        findings.iter().filter_map(|row| row.strip_prefix("error ")).map(String::from).collect();
    rules.dedup();
    rules
}

/// `ESME 192.0.2.10` for `(1) ESME 192.0.2.10`.
fn legend(ladder: &str) -> Vec<String> {
    let heading = ladder.split("\nTIME").next().unwrap();
    let column_number = regex::Regex::new(r"\(\d\) ").unwrap();
    column_number.split(heading).skip(1).map(String::from).collect()
}
