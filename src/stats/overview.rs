//! The whole capture in figures, for the summary and the report.

use std::collections::BTreeMap;

use super::call_counts::CallCounts;
use super::figures::{Figures, RequestClass};
use super::series::Series;
use crate::calls::Call;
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
    pub calls: CallCounts,
    /// The first calls in which something went wrong.
    pub unlocated: Vec<Call>,
    pub findings: FindingGroups,
    pub series: Series,
    pub site: Site,
    pub warnings: Vec<String>,
}

impl Overview {
    pub fn positions(&self) -> Option<&Figures> {
        self.classes.get(&RequestClass::POSITION)
    }
}
