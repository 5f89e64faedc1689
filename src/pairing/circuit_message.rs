//! An ISUP message that follows an emergency IAM on its circuit.

use crate::base::ordered::Rank;
use crate::capture::Place;
use crate::codec::message::{CircuitAct, OperationCode};
use crate::codec::operation::Operation;
use crate::codec::trunk::ReleaseCause;

/// Any but the one that settled the IAM, up to the one that frees the circuit. It is no transaction.
#[derive(Clone, Copy, Debug)]
pub struct CircuitMessage {
    /// The serial of the IAM's transaction.
    pub seizure: u64,
    /// From the same count as transactions' serials, so that the two sort together.
    pub serial: u64,
    pub place: Place,
    pub operation: &'static Operation,
    /// The message type.
    pub code: Option<OperationCode>,
    pub act: CircuitAct,
    /// The IAM's sender sent it too.
    pub is_forward: bool,
    pub release_cause: Option<ReleaseCause>,
}

impl CircuitMessage {
    pub fn rank(&self) -> Rank {
        Rank { time: self.place.time, serial: self.serial }
    }
}
