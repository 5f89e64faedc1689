//! The keys under which requests await their answers.

use crate::codec::message::Tid;
use crate::transport::Node;

/// Where a transaction ID is unique: one side of a connection, a node on SS7, or in ISUP a pair of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TidScope(pub u64);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ScopedTid {
    pub scope: TidScope,
    pub tid: Tid,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeTid {
    pub node: Node,
    pub tid: Tid,
}
