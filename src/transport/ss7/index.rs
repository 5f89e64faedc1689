//! SS7 links by their parties and by their IDs.

use std::collections::BTreeMap;

use super::link::Ss7Link;
use crate::base::DenseMap;
use crate::transport::event::LinkId;
use crate::transport::node::Node;

#[derive(Default)]
pub struct LinkIndex {
    /// The lower node first. Each message comes this way, and only the rarer events by ID.
    by_nodes: DenseMap<[Node; 2], Ss7Link>,
    nodes: BTreeMap<LinkId, [Node; 2]>,
}

impl LinkIndex {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn between(&self, nodes: &[Node; 2]) -> Option<&Ss7Link> {
        self.by_nodes.get(nodes)
    }

    pub fn between_mut(&mut self, nodes: &[Node; 2]) -> Option<&mut Ss7Link> {
        self.by_nodes.get_mut(nodes)
    }

    pub fn get(&self, id: LinkId) -> Option<&Ss7Link> {
        self.between(self.nodes.get(&id)?)
    }

    pub fn get_mut(&mut self, id: LinkId) -> Option<&mut Ss7Link> {
        self.by_nodes.get_mut(self.nodes.get(&id)?)
    }

    /// In the order in which they were opened.
    pub fn iter(&self) -> impl Iterator<Item = &Ss7Link> {
        self.nodes.values().filter_map(|nodes| self.between(nodes))
    }

    /// Its nodes must have no other link.
    pub fn insert(&mut self, link: Ss7Link) {
        self.nodes.insert(link.id, link.nodes);
        self.by_nodes.insert(link.nodes, link);
    }

    pub fn remove(&mut self, id: LinkId) -> Option<Ss7Link> {
        self.by_nodes.swap_remove(&self.nodes.remove(&id)?)
    }
}
