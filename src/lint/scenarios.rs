//! The situations that a capture holds: a certification needs them all.

use crate::base::named::Named;
use crate::codec::codes::{ErrorName, PositionResult, RequestType};
use crate::track::{Kind, Outcome, Transaction};

#[derive(Default)]
pub struct Scenarios {
    requests: [u64; RequestType::ALL.len()],
    keys: [u64; 3],
    results: [u64; PositionResult::ALL.len()],
    errors: [u64; ErrorName::ALL.len()],
    rejects: u64,
    heartbeats: u64,
    pub(super) reconnects: u64,
}

impl Scenarios {
    pub(super) fn add(&mut self, transaction: &Transaction) {
        let values = &transaction.parameters;
        values.position_result.into_iter().for_each(|result| self.results[result.value as usize] += 1);
        transaction.error.into_iter().for_each(|error| self.errors[error.name() as usize] += 1);
        self.rejects += u64::from(transaction.outcome == Outcome::Reject);
        if transaction.kind == Some(Kind::Heartbeat) {
            self.heartbeats += 1;
        } else if let Some(kind) = values.request_type {
            self.requests[kind.value as usize] += 1;
            self.keys[if transaction.asked_by_callback {
                1 + usize::from(transaction.asked_with_esrd)
            } else {
                0
            }] += 1;
        }
    }

    /// Group, name and count.
    pub fn list(&self) -> Vec<(&'static str, &'static str, u64)> {
        let group = |group, names: &'static [&str], counts: &[u64]| {
            names.iter().zip(counts).map(|(name, count)| (group, *name, *count)).collect::<Vec<_>>()
        };
        [
            group("request", RequestType::NAMES, &self.requests),
            group("key", &["esrk", "callback", "callback-and-esrd"], &self.keys),
            group("result", &PositionResult::NAMES[1..=9], &self.results[1..]),
            group("result", &["test"], &self.results[PositionResult::Test as usize..]),
            group("error", &ErrorName::NAMES[1..=4], &self.errors[1..]),
            group(
                "other",
                &["reject", "heartbeat", "reconnect"],
                &[self.rejects, self.heartbeats, self.reconnects],
            ),
        ]
        .concat()
    }
}
