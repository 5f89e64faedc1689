//! The whole capture in figures, for the summary and the report.

use std::collections::BTreeMap;

use super::figures::{Figures, RequestClass};
use super::series::Series;
use crate::base::named::Named;
use crate::calls::{Call, Verdict};
use crate::lint::FindingGroups;
use crate::pairing::Totals;
use crate::site::Site;
use crate::transport::Census;

#[derive(Default)]
pub struct Overview {
    pub files: usize,
    pub census: Census,
    pub totals: Totals,
    pub classes: BTreeMap<RequestClass, Figures>,
    /// By [`Verdict`].
    pub verdicts: [u64; Verdict::ALL.len()],
    /// The first calls without a position.
    pub unlocated: Vec<Call>,
    pub findings: FindingGroups,
    pub series: Series,
    pub site: Site,
    pub warnings: Vec<String>,
}

impl Overview {
    pub fn calls(&self) -> u64 {
        self.verdicts.iter().sum()
    }

    pub fn calls_with(&self, verdict: Verdict) -> u64 {
        self.verdicts[verdict as usize]
    }

    /// Calls that are not known to have got a position.
    pub fn unlocated_calls(&self) -> u64 {
        self.calls_with(Verdict::NoPosition) + self.calls_with(Verdict::Unknown)
    }

    pub fn positions(&self) -> Option<&Figures> {
        self.classes.get(&RequestClass::POSITION)
    }
}
