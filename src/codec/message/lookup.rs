//! What the decoder needs to know of earlier messages: a result does not repeat its operation.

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

pub trait RequestLookup {
    fn asked(&self, tid: Tid, component_id: Option<InvokeId>) -> Option<Asked>;

    /// The protocol to presume where nothing else tells.
    fn protocol(&self) -> Protocol;
}
