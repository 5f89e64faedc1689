//! The whole capture in figures, for the summary and the report.

use std::collections::BTreeMap;

use super::call_counts::CallCounts;
use super::figures::{Figures, RequestClass};
use super::unlocated::CauseCount;
use crate::base::time::Span;
use crate::calls::Call;
use crate::incidents::Incident;
use crate::lint::FindingGroups;
use crate::pairing::Totals;
use crate::site::Site;
use crate::transport::Census;

#[derive(Default)]
pub struct Overview {
    pub files: usize,
    pub census: Census,
    /// Under a selection, the links, messages and transactions are the selected ones.
    pub totals: Totals,
    pub is_narrowed: bool,
    /// The times that were selected.
    pub window: Option<Span>,
    pub classes: BTreeMap<RequestClass, Figures>,
    pub calls: CallCounts,
    /// Emergency IAMs that name no caller and no key, and so make no call.
    pub nameless_seizures: u64,
    /// The first calls in which something went wrong.
    pub unlocated: Vec<Call>,
    /// The worst first.
    pub incidents: Vec<Incident>,
    /// The calls in which something went wrong, and which no incident touched.
    pub other_unlocated: Vec<CauseCount>,
    pub findings: FindingGroups,
    /// The last, if there were too many links for one. The two counts are of all.
    pub site: Site,
    pub outages: u64,
    pub refused_attempts: u64,
    pub warnings: Vec<String>,
}

impl Overview {
    pub fn positions(&self) -> Option<&Figures> {
        self.classes.get(&RequestClass::POSITION)
    }
}
