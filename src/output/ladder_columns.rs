//! The columns of a call's ladder: one for each node, named by what it does.

use super::words::node;
use crate::calls::{CallNode, node_roles};
use crate::codec::operation::NodeRole;
use crate::pairing::Transaction;
use crate::query::Context;
use crate::transport::Node;

pub struct LadderColumn {
    role: NodeRole,
    /// An MPC may be known by an address and by a point code.
    nodes: Vec<Node>,
}

impl LadderColumn {
    pub fn has(&self, node: Node) -> bool {
        self.nodes.contains(&node)
    }

    pub fn role(&self) -> String {
        self.role.to_string().to_uppercase()
    }

    pub fn name(&self, context: &Context) -> String {
        let names: Vec<_> = self.nodes.iter().map(|each| node(*each, context)).collect();
        names.join(" = ")
    }
}

/// From the ESME inwards.
pub fn columns(transactions: &[Transaction]) -> Vec<LadderColumn> {
    let mut nodes = node_roles(transactions);
    let is_on_e2 = |node| transactions.iter().any(|each| each.mpc().is_some_and(|mpc| mpc.node == node));
    nodes.sort_by_key(|known| (known.role, !is_on_e2(known.node)));
    // With two MPCs on E2, nothing says which of them the switch spoke to.
    let mut may_join_mpc = nodes.iter().filter(|known| is_on_e2(known.node)).count() <= 1;
    let is_address = |node| matches!(node, Node::Ip(_));
    let mut columns: Vec<LadderColumn> = Vec::new();
    for CallNode { role, node } in nodes {
        let first_mpc =
            columns.iter_mut().find(|column| column.role == NodeRole::Mpc && role == NodeRole::Mpc);
        match first_mpc {
            Some(column) if may_join_mpc && is_address(column.nodes[0]) != is_address(node) => {
                column.nodes.push(node);
                column.nodes.sort_by_key(|node| !is_address(*node));
                may_join_mpc = false;
            }
            _ => columns.push(LadderColumn { role, nodes: vec![node] }),
        }
    }
    columns
}
