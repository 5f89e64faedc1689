//! What the decoder needs to know of earlier messages: a result does not repeat its operation.

use super::tid::Tid;
use crate::codec::digits::Digits;
use crate::codec::operation::{Operation, Protocol};

/// What was asked in the request that a result answers.
#[derive(Clone, Copy, Debug)]
pub struct Asked {
    pub operation: &'static Operation,
    pub callback: Option<Digits>,
}

pub trait RequestLookup {
    fn asked(&self, tid: Tid, component_id: Option<u8>) -> Option<Asked>;

    /// The protocol to presume where nothing else tells.
    fn protocol(&self) -> Protocol;

    /// Whether a number in the answer to an origination request is the ESRK, not a subscriber's.
    fn is_routing_key(&self, asked: &Asked, number: Digits) -> bool;
}
