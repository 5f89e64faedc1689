//! The columns of a call's ladder: one for each node, named by what it does.

use std::mem::discriminant;

use super::words::node;
use crate::calls::{CallNode, node_roles};
use crate::codec::operation::{CallRole, NodeRole};
use crate::pairing::Transaction;
use crate::query::Context;
use crate::transport::Node;

pub struct LadderColumn {
    role: NodeRole,
    /// One node may be known by an address, by a point code and by a global title.
    nodes: Vec<Node>,
}

impl LadderColumn {
    pub fn has(&self, node: Node) -> bool {
        self.nodes.contains(&node)
    }

    fn has_name_like(&self, node: Node) -> bool {
        self.nodes.iter().any(|known| discriminant(known) == discriminant(&node))
    }

    pub fn role(&self) -> String {
        self.role.to_string().to_uppercase()
    }

    pub fn name(&self, context: &Context) -> String {
        let names: Vec<_> = self.nodes.iter().map(|each| node(*each, context)).collect();
        names.join(" = ")
    }
}

/// From the ESME inwards, with the router beside its switch.
const ORDER: [NodeRole; 7] = {
    use NodeRole::*;
    [Esme, Mpc, Mme, Msc, Router, Pde, Crdb]
};

pub fn columns(transactions: &[Transaction]) -> Vec<LadderColumn> {
    let mut nodes = node_roles(transactions);
    let is_on_e2 = |node| transactions.iter().any(|each| each.mpc().is_some_and(|mpc| mpc.node == node));
    nodes.sort_by_key(|known| (ORDER.iter().position(|role| *role == known.role), !is_on_e2(known.node)));
    // With two MPCs on E2, nothing says which of them the switch spoke to.
    let has_one_mpc = nodes.iter().filter(|known| is_on_e2(known.node)).count() <= 1;
    // A switch has a point code on its trunks, and may have a title in MAP.
    let has_role = |role| transactions.iter().any(|each| each.operation.role == role);
    let switches = nodes.iter().filter(|known| known.role == NodeRole::Msc).count();
    let has_one_switch = switches == 2 && has_role(CallRole::Seizes) && has_role(CallRole::Reports);

    let mut columns: Vec<LadderColumn> = Vec::new();
    for CallNode { role, node } in nodes {
        let may_join = role == NodeRole::Mpc && has_one_mpc || role == NodeRole::Msc && has_one_switch;
        match columns.iter_mut().find(|column| column.role == role) {
            Some(column) if may_join && !column.has_name_like(node) => {
                column.nodes.push(node);
                column.nodes.sort();
            }
            _ => columns.push(LadderColumn { role, nodes: vec![node] }),
        }
    }
    columns
}
