//! How the MPCs in one set of captures behaved: one side of a comparison.

use std::collections::BTreeMap;

use super::call_figures::CallFigures;
use super::distribution::Distribution;
use crate::calls::Call;
use crate::lint::{Basis, Coverage, Exposure, Occasions, Scenarios};
use crate::pairing::{CallNumber, Kind, Outcome, Transaction};

#[derive(Default)]
pub struct Behaviour {
    pub calls: CallFigures,
    /// Position requests whose outcome is known, less the duplicates, whose failure is lawful.
    pub requests: u64,
    pub unanswered: Occasions,
    /// Errors, Rejects and Aborts.
    pub errors: Occasions,
    /// Of those requests, in nanoseconds.
    pub latency: Distribution,
    /// By rule. Those that the standard allows are left out.
    pub findings: BTreeMap<&'static str, BTreeMap<Basis, Occasions>>,
    pub exposure: Exposure,
    /// Of the whole capture, whatever the selection.
    pub coverage: Vec<Coverage>,
    pub scenarios: Scenarios,
}

impl Behaviour {
    pub fn add_finding(&mut self, rule: &'static str, basis: Basis, call: Option<CallNumber>) {
        self.findings.entry(rule).or_default().entry(basis).or_default().add(call);
    }

    /// Takes every call, whatever the selection.
    pub fn end_call(&mut self, call: &Call) {
        let of_rules = self.findings.values_mut().flat_map(BTreeMap::values_mut);
        for occasions in of_rules.chain([&mut self.unanswered, &mut self.errors]) {
            occasions.end_call(call.number, call.former_numbers());
        }
    }

    pub fn add_transaction(&mut self, transaction: &Transaction) {
        if transaction.is_e2() {
            self.scenarios.add(transaction);
        }
        if transaction.kind != Some(Kind::Position) || transaction.twin.is_some() {
            return;
        }
        match transaction.outcome {
            Outcome::Unknown | Outcome::Orphan => return,
            Outcome::Unanswered => self.unanswered.add(transaction.call),
            Outcome::Error | Outcome::Reject | Outcome::Abort => self.errors.add(transaction.call),
            Outcome::Result => {}
        }
        self.requests += 1;
        if let Some(latency) = transaction.latency() {
            self.latency.add(latency.0);
        }
    }
}
