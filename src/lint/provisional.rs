//! Findings that wait for the end of the capture, since a gap that shows only later may explain them.
//!
//! A quiet link reports its gap with its next bytes, which may come a heartbeat later.

use super::exposure::RatedFinding;
use super::linter::Linter;
use super::rules::REQUEST_TYPE_ORDER;
use crate::base::limits::ORDERED_RECORDS;
use crate::base::notices::Notices;

pub struct Provisional {
    held: Vec<RatedFinding>,
    notices: Notices,
}

impl Provisional {
    pub fn new(notices: &Notices) -> Self {
        Self { held: Vec::new(), notices: notices.clone() }
    }

    /// Gives back a finding that need not wait.
    pub fn hold(&mut self, rated: RatedFinding) -> Option<RatedFinding> {
        if rated.finding.rule.name != REQUEST_TYPE_ORDER {
            return Some(rated);
        }
        if self.held.len() >= ORDERED_RECORDS.max {
            self.notices.reached(&ORDERED_RECORDS);
            return Some(rated);
        }
        self.held.push(rated);
        None
    }

    /// Those that no gap explains.
    pub fn release(&mut self, linter: &mut Linter) -> Vec<RatedFinding> {
        let mut held = std::mem::take(&mut self.held);
        held.retain(|rated| !linter.withdraw_if_in_gap(&rated.finding));
        held
    }
}
