//! States what a rule must find in a faulty capture, and checks it against a lawful twin.

use serde_json::Value;

use crate::builder::{Capture, HEADER_BYTES};
use crate::run::{Run, Status, e2shark};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Copy, Debug)]
pub enum Party {
    Esme,
    Mpc,
    Requester,
    Responder,
    Capture,
}

#[derive(Clone)]
pub struct Finding {
    rule: &'static str,
    severity: Severity,
    party: Party,
    /// Empty if the finding is about no bytes in particular.
    marked: Vec<u8>,
}

pub fn error(rule: &'static str, party: Party) -> Finding {
    Finding { rule, severity: Severity::Error, party, marked: Vec::new() }
}

pub fn warning(rule: &'static str, party: Party) -> Finding {
    Finding { severity: Severity::Warning, ..error(rule, party) }
}

pub fn note(rule: &'static str, party: Party) -> Finding {
    Finding { severity: Severity::Note, ..error(rule, party) }
}

impl Finding {
    pub fn marking(self, bytes: &[u8]) -> Self {
        Self { marked: bytes.into(), ..self }
    }

    pub fn when(self, faulty: Capture) -> Fault {
        Fault { finding: self, capture: faulty }
    }

    fn summary(&self) -> String {
        format!("{} {:?} {:?}", self.rule, self.severity, self.party).to_lowercase()
    }
}

pub struct Fault {
    finding: Finding,
    capture: Capture,
}

impl Fault {
    pub fn but_not(self, lawful: Capture) -> Case {
        Case {
            faulty: Twin { capture: self.capture, findings: vec![self.finding], message: None },
            lawful: Twin { capture: lawful, findings: Vec::new(), message: None },
            profile: "sr-ali",
            message_offset: HEADER_BYTES,
        }
    }
}

/// A capture, and all that `lint` is to say of it.
struct Twin {
    capture: Capture,
    findings: Vec<Finding>,
    message: Option<&'static str>,
}

pub struct Case {
    faulty: Twin,
    lawful: Twin,
    profile: &'static str,
    /// Where a message starts in its frame.
    message_offset: usize,
}

impl Case {
    /// In place of `sr-ali`, which has nearly every rule.
    pub fn under_nena(self) -> Self {
        Self { profile: "nena", ..self }
    }

    pub fn under_j_std_036(self) -> Self {
        Self { profile: "j-std-036", ..self }
    }

    /// For a message that does not start a TCP segment.
    pub fn with_message_at(self, message_offset: usize) -> Self {
        Self { message_offset, ..self }
    }

    /// For a boundary that can only be reached by breaking another rule.
    pub fn faulty_also_gets(mut self, findings: &[Finding]) -> Self {
        self.faulty.findings.extend_from_slice(findings);
        self
    }

    pub fn twin_still_gets(mut self, findings: &[Finding]) -> Self {
        self.lawful.findings.extend_from_slice(findings);
        self
    }

    pub fn faulty_says(mut self, message: &'static str) -> Self {
        self.faulty.message = Some(message);
        self
    }

    pub fn rule(&self) -> &'static str {
        self.faulty.findings[0].rule
    }

    /// The message that its rule gives on the faulty capture.
    pub fn message(&self) -> String {
        let records = self.lint(&self.faulty).records();
        let record = records.iter().find(|record| record["rule"] == self.rule()).unwrap();
        // The capture's name is a temporary one.
        let file = record["file"].as_str().unwrap_or("e2.pcap");
        record["message"].as_str().unwrap().replace(file, "e2.pcap")
    }

    fn lint(&self, twin: &Twin) -> Run {
        let run = e2shark(&["lint", "--profile", self.profile]).reading(&twin.capture);
        let has_error = twin.findings.iter().any(|finding| finding.severity == Severity::Error);
        let run = run.exits(if has_error { Status::Failed } else { Status::Done });
        match twin.message {
            Some(message) => run.says(message),
            None => run,
        }
    }

    /// Asserts each finding's rule, level and party, and that there are no others.
    fn check_findings(&self, twin: &Twin) {
        let mut expected: Vec<_> = twin.findings.iter().map(Finding::summary).collect();
        let mut found = self.lint(twin).rows(&["rule", "severity", "party"]);
        expected.sort();
        found.sort();
        assert_eq!(found, expected);
    }

    fn check_marked_bytes(&self) {
        let expected = &self.faulty.findings[0].marked;
        let lint = || self.lint(&self.faulty);
        let view = lint().text();
        let shown = bytes_over_carets(&view, self.rule());
        // The view has room for sixteen marked bytes, after four that lead up to them if there are any.
        assert!(
            shown.len() >= expected.len().min(16) && expected.starts_with(&shown),
            "{shown:02x?} in {view}"
        );

        if !expected.is_empty() {
            let records = lint().records();
            let record = records.iter().find(|record| record["rule"] == self.rule()).unwrap();
            let pointed_at = bytes_from_offset(&self.faulty.capture, self.message_offset, record);
            assert!(pointed_at.starts_with(expected), "{record} points at {pointed_at:02x?}");
        }
    }
}

/// Checks every case, even after one has failed.
pub fn check(cases: Vec<Case>) {
    let passes = |case: &Case| {
        println!("checking {}", case.rule());
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            case.check_findings(&case.faulty);
            case.check_marked_bytes();
            case.check_findings(&case.lawful);
        }));
        outcome.is_ok()
    };
    let failed: Vec<_> = cases.iter().filter(|case| !passes(case)).map(Case::rule).collect();
    assert!(failed.is_empty(), "{failed:?}");
}

/// Reads the marked bytes from the rule's paragraph of the view for people.
fn bytes_over_carets(view: &str, rule: &str) -> Vec<u8> {
    let paragraph = view.split("\n\n").find(|paragraph| paragraph.contains(&format!("[{rule}]"))).unwrap();
    let mut dump = paragraph.lines().filter_map(|line| line.split_once(" |")).map(|(_, cells)| cells);
    let (Some(hex), Some(carets)) = (dump.next(), dump.next()) else { return Vec::new() };
    carets.match_indices("^^").map(|(at, _)| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

fn bytes_from_offset<'a>(capture: &'a Capture, message_offset: usize, finding: &Value) -> &'a [u8] {
    let number = |field: &str| finding[field].as_u64().unwrap() as usize;
    &capture.frames[number("frame") - 1].bytes[message_offset + number("offset")..]
}
