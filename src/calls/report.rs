//! The report by which a switch or an MME tells the GMLC of a call.

use super::located::usable_area;
use super::reception::Reception;
use crate::base::time::Time;
use crate::pairing::Transaction;

/// Of a call's origination or handover.
#[derive(Clone, Copy, Debug)]
pub struct Report {
    pub operation: &'static str,
    pub sent: Time,
    pub reception: Reception,
    pub has_estimate: bool,
}

impl Report {
    pub(super) fn of(report: &Transaction) -> Self {
        Self {
            operation: report.operation.name.unwrap_or_default(),
            sent: report.time(),
            reception: Reception::of(report),
            has_estimate: usable_area(&report.parameters).is_some(),
        }
    }

    /// Of two, the one that told the GMLC more, or else the earlier.
    pub(super) fn best_of(known: Option<Self>, new: Option<Self>) -> Option<Self> {
        let lack =
            |report: &Self| (report.reception != Reception::Accepted, !report.has_estimate, report.sent);
        known.into_iter().chain(new).min_by_key(lack)
    }
}
