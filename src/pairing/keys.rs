//! The keys under which requests await their answers.

use crate::codec::message::Tid;
use crate::transport::Node;

/// Where a transaction ID is unique: one side of a connection, a node on SS7, or in ISUP a pair of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TidScope(pub u64);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ScopedTid {
    pub scope: TidScope,
    pub tid: Tid,
}

impl ScopedTid {
    pub fn circuit(self) -> Option<Circuit> {
        Some(Circuit { scope: self.scope, cic: self.tid.cic()? })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Circuit {
    pub scope: TidScope,
    pub cic: u16,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeTid {
    pub node: Node,
    pub tid: Tid,
}
