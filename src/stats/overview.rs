//! The whole capture in figures, for the summary and the report.

use std::collections::BTreeMap;

use super::{Class, Figures};
use crate::base::named::Named;
use crate::lint::{Finding, Severity};
use crate::track::{Call, Network, Totals, Verdict};
use crate::transport::Census;

#[derive(Default)]
pub struct Overview {
    pub files: usize,
    pub census: Census,
    pub totals: Totals,
    pub classes: BTreeMap<Class, Figures>,
    /// By [`Verdict`].
    pub verdicts: [u64; Verdict::ALL.len()],
    /// The first calls without a position.
    pub unlocated: Vec<Call>,
    /// For each level and rule, the count and the first example.
    pub findings: BTreeMap<(Severity, &'static str), (u64, Finding)>,
    pub network: Network,
    pub warnings: Vec<String>,
}

impl Overview {
    pub fn calls(&self) -> u64 {
        self.verdicts.iter().sum()
    }

    /// Calls that are not known to have got a position.
    pub fn unlocated_calls(&self) -> u64 {
        self.verdicts[Verdict::NoPosition as usize] + self.verdicts[Verdict::Unknown as usize]
    }

    pub fn findings_of(&self, severity: Severity) -> u64 {
        self.findings.iter().filter(|(key, _)| key.0 == severity).map(|(_, found)| found.0).sum()
    }

    pub fn positions(&self) -> Option<&Figures> {
        self.classes.get(&Class::POSITION)
    }
}
