//! Findings that wait for the end of the capture, since a gap that shows only later may explain them.
//!
//! A quiet link reports its gap with its next bytes, which may come a heartbeat later.

use std::borrow::BorrowMut;

use super::finding::Finding;
use super::linter::Linter;
use super::rules::REQUEST_TYPE_ORDER;
use crate::base::Map;
use crate::base::limits::PROVISIONAL_FINDINGS;
use crate::base::notices::Notices;
use crate::calls::Call;
use crate::pairing::CallNumber;

/// `F` is a finding, or holds one.
pub struct Provisional<F> {
    held: Vec<F>,
    /// For the call of each, the number under which it ended.
    final_numbers: Map<CallNumber, CallNumber>,
    notices: Notices,
}

impl<F: BorrowMut<Finding>> Provisional<F> {
    /// From now on the linter remembers its gaps.
    pub fn new(linter: &mut Linter) -> Self {
        linter.gaps.get_or_insert_default();
        Self { held: Vec::new(), final_numbers: Map::default(), notices: linter.notices.clone() }
    }

    /// Gives back a finding that need not wait.
    pub fn hold(&mut self, finding: F) -> Option<F> {
        if finding.borrow().rule.name != REQUEST_TYPE_ORDER {
            return Some(finding);
        }
        if self.held.len() >= PROVISIONAL_FINDINGS.max {
            self.notices.reached(&PROVISIONAL_FINDINGS);
            return Some(finding);
        }
        self.final_numbers.extend(finding.borrow().call.map(|call| (call, call)));
        self.held.push(finding);
        None
    }

    pub fn end_call(&mut self, call: &Call) {
        for former in call.former_numbers() {
            self.final_numbers.entry(*former).and_modify(|number| *number = call.number);
        }
    }

    /// Those that no gap explains.
    pub fn release(&mut self, linter: &mut Linter) -> Vec<F> {
        let mut held = std::mem::take(&mut self.held);
        held.retain(|finding| !linter.withdraw_if_in_gap(finding.borrow()));
        for finding in &mut held {
            let finding: &mut Finding = finding.borrow_mut();
            finding.call = finding.call.and_then(|call| self.final_numbers.get(&call).copied());
        }
        held
    }
}
