//! What the decoder needs to know of earlier messages: a result does not repeat its operation.

use std::hash::{Hash, Hasher};

use super::component::InvokeId;
use super::origination::EmergencyOrigination;
use super::tid::Tid;
use crate::codec::operation::{CallRole, Operation, Protocol};
use crate::codec::parameters::Parameters;

/// What was asked in the request that a result answers.
#[derive(Clone, Copy, Debug)]
pub struct Asked {
    pub operation: &'static Operation,
    pub emergency: Option<EmergencyOrigination>,
}

impl Asked {
    #[inline]
    pub fn new(operation: &'static Operation, request: &Parameters) -> Self {
        let originates = operation.role == CallRole::Originates;
        Self { operation, emergency: if originates { EmergencyOrigination::of(request) } else { None } }
    }
}

/// An operation is a row of a table, and is known by its address.
impl PartialEq for Asked {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.operation, other.operation) && self.emergency == other.emergency
    }
}

impl Eq for Asked {}

impl Hash for Asked {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.operation, state);
        self.emergency.hash(state);
    }
}

pub trait RequestLookup {
    fn asked(&self, tid: Tid, component_id: Option<InvokeId>) -> Option<Asked>;

    /// The protocol to presume where nothing else tells.
    fn protocol(&self) -> Protocol;
}
