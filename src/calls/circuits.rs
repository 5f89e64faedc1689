//! The call of each emergency IAM whose circuit has yet to be freed.

use super::trunk::frees_circuit;
use crate::base::expiry::{Expiring, Sweeps};
use crate::base::limits::{SEIZED_CIRCUITS, UNRELEASED_CIRCUIT};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::pairing::{CallNumber, CircuitMessage};

#[derive(Default)]
pub(super) struct Circuits {
    /// By the serial of the IAM. An entry outlives its call, so that a message which comes too late is noticed.
    calls: Expiring<u64, CallNumber>,
    sweeps: Sweeps,
}

impl Circuits {
    pub fn seize(&mut self, seizure: u64, call: CallNumber, now: Time, notices: &Notices) {
        if self.sweeps.is_due(now) {
            self.calls.expire(self.sweeps.cutoff(&UNRELEASED_CIRCUIT));
        }
        self.calls.insert(seizure, call, now, &SEIZED_CIRCUITS, notices);
    }

    pub fn call_of(&mut self, message: &CircuitMessage) -> Option<CallNumber> {
        if frees_circuit(message) {
            self.calls.remove(&message.seizure)
        } else {
            self.calls.get(&message.seizure).copied()
        }
    }
}
