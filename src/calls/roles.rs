//! Names each node of a call by what it does there.

use crate::codec::operation::{Certainty, NodeRole, NodeRoles};
use crate::pairing::Transaction;
use crate::transport::Node;

/// Who asked whom, and what that operation says of the two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Exchange {
    pub requester: Node,
    pub responder: Node,
    roles: Option<NodeRoles>,
}

impl Exchange {
    pub fn of(transaction: &Transaction) -> Self {
        Self {
            requester: transaction.esme().unwrap_or(transaction.requester).node,
            responder: transaction.mpc().unwrap_or(transaction.responder).node,
            roles: transaction.operation.nodes,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CallNode {
    pub role: NodeRole,
    pub node: Node,
}

/// In the order that their roles became known.
pub fn node_roles(transactions: &[Transaction]) -> Vec<CallNode> {
    assign(&transactions.iter().map(Exchange::of).collect::<Vec<_>>())
}

pub(super) fn assign(exchanges: &[Exchange]) -> Vec<CallNode> {
    let mut known: Vec<CallNode> = Vec::new();
    for certainty in [Certainty::Always, Certainty::Usually, Certainty::Sometimes] {
        for exchange in exchanges {
            let Some(usual) = exchange.roles.filter(|roles| roles.certainty == certainty) else { continue };
            let role_of = |node| known.iter().find(|known| known.node == node).map(|known| known.role);
            let new = match (role_of(exchange.requester), role_of(exchange.responder)) {
                (None, None) => vec![
                    CallNode { role: usual.requester, node: exchange.requester },
                    CallNode { role: usual.responder, node: exchange.responder },
                ],
                (Some(role), None) => {
                    vec![CallNode {
                        role: peer_of(role, usual.requester, usual.responder),
                        node: exchange.responder,
                    }]
                }
                (None, Some(role)) => {
                    vec![CallNode {
                        role: peer_of(role, usual.responder, usual.requester),
                        node: exchange.requester,
                    }]
                }
                (Some(_), Some(_)) => Vec::new(),
            };
            known.extend(new);
        }
    }
    known
}

/// The peer of a node whose role is `known`, in an operation between a `usual` node and a `usual_peer`.
/// Where the node is not the usual one, the operation is being passed on between an MPC and a switch.
fn peer_of(known: NodeRole, usual: NodeRole, usual_peer: NodeRole) -> NodeRole {
    match known {
        _ if known == usual => usual_peer,
        NodeRole::Mpc => NodeRole::Msc,
        _ => NodeRole::Mpc,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::operation::NodeRole::{Mpc, Msc, Pde};
    use crate::codec::operation::{always, usually};
    use crate::pairing::examples::mpc as node;

    #[test]
    fn a_position_request_from_a_known_switch_goes_to_an_mpc() {
        let exchange = |from, to, roles| Exchange { requester: node(from), responder: node(to), roles };
        let isposreq = usually(Mpc, Msc);
        let nodes = assign(&[
            exchange(1, 2, isposreq),
            exchange(2, 3, always(Msc, Msc)),
            exchange(3, 4, isposreq),
            exchange(5, 6, always(Mpc, Pde)),
        ]);
        let role_of = |number| nodes.iter().find(|known| known.node == node(number)).unwrap().role;
        assert_eq!([1, 2, 3, 4, 5, 6].map(role_of), [Mpc, Msc, Msc, Mpc, Mpc, Pde]);
    }
}
