//! The call of each emergency IAM whose circuit has yet to be freed.

use std::collections::BTreeMap;

use super::trunk::frees_circuit;
use crate::base::limits::OPEN_CALLS;
use crate::pairing::{CallNumber, CircuitMessage};

/// By the serial of the IAM. An entry outlives its call, so that a message which comes too late is noticed.
#[derive(Default)]
pub(super) struct Circuits(BTreeMap<u64, CallNumber>);

impl Circuits {
    pub fn seize(&mut self, seizure: u64, call: CallNumber) {
        // With more than there can be open calls, the oldest has no call left.
        if self.0.len() > OPEN_CALLS.max {
            self.0.pop_first();
        }
        self.0.insert(seizure, call);
    }

    pub fn call_of(&mut self, message: &CircuitMessage) -> Option<CallNumber> {
        if frees_circuit(message) {
            self.0.remove(&message.seizure)
        } else {
            self.0.get(&message.seizure).copied()
        }
    }
}
