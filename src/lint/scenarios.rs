//! The situations that a capture holds: a certification needs them all.

use crate::base::named::Named;
use crate::codec::codes::{PositionResult, RequestType};
use crate::codec::message::ErrorName;
use crate::pairing::{KeyForm, Kind, Outcome, Transaction};
use crate::site::Site;

pub struct Scenario {
    pub group: &'static str,
    pub name: &'static str,
    pub count: u64,
}

const E2_RESULTS: &[PositionResult] = {
    use PositionResult::*;
    &[
        Initial,
        Updated,
        LastKnown,
        NotAvailable,
        CallerDisconnected,
        CallerHandedOff,
        Inactive,
        Unresponsive,
        Refused,
        Test,
    ]
};

const E2_ERRORS: &[ErrorName] = &[
    ErrorName::SystemFailure,
    ErrorName::Unauthorized,
    ErrorName::UnexpectedData,
    ErrorName::UnrecognizedKey,
];

#[derive(Default)]
pub struct Scenarios {
    requests: [u64; RequestType::ALL.len()],
    keys: [u64; KeyForm::ALL.len()],
    results: [u64; PositionResult::ALL.len()],
    errors: [u64; E2_ERRORS.len()],
    rejects: u64,
    heartbeats: u64,
    reconnects: u64,
}

impl Scenarios {
    pub fn add(&mut self, transaction: &Transaction) {
        if let Some(result) = transaction.parameters.position_result {
            self.results[result.value as usize] += 1;
        }
        let error = transaction.error.map(|error| error.name());
        if let Some(index) = E2_ERRORS.iter().position(|listed| Some(*listed) == error) {
            self.errors[index] += 1;
        }
        self.rejects += u64::from(transaction.outcome == Outcome::Reject);
        if transaction.kind == Some(Kind::Heartbeat) {
            self.heartbeats += 1;
        } else if let Some(kind) = transaction.parameters.request_type {
            self.requests[kind.value as usize] += 1;
            self.keys[transaction.asked_by as usize] += 1;
        }
    }

    pub fn add_site(&mut self, site: &Site) {
        let reconnects = site.links.iter().filter(|record| record.link.is_e2() && record.down.is_some());
        self.reconnects += reconnects.count() as u64;
    }

    pub fn list(&self) -> Vec<Scenario> {
        let mut list = Vec::new();
        let mut add = |group, name, count| list.push(Scenario { group, name, count });
        for &kind in RequestType::ALL {
            add("request", kind.name(), self.requests[kind as usize]);
        }
        for &form in KeyForm::ALL {
            add("key", form.name(), self.keys[form as usize]);
        }
        for &result in E2_RESULTS {
            add("result", result.name(), self.results[result as usize]);
        }
        for (error, count) in E2_ERRORS.iter().zip(self.errors) {
            add("error", error.name(), count);
        }
        add("other", "reject", self.rejects);
        add("other", "heartbeat", self.heartbeats);
        add("other", "reconnect", self.reconnects);
        list
    }
}
