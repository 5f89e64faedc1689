//! Joins the records of one fault that showed on several links.

use std::collections::BTreeSet;

use super::incident::{Evidence, Incident};
use crate::base::Map;
use crate::base::time::Elapsed;
use crate::site::Pair;
use crate::transport::Node;

/// What two records must have in common to be one fault.
#[derive(Clone, Copy)]
pub(super) enum Shared {
    Mpc,
    MpcOrEsme,
}

impl Shared {
    fn nodes(self, pairs: &BTreeSet<Pair>) -> Vec<Node> {
        let esmes = pairs.iter().filter(|_| matches!(self, Self::MpcOrEsme)).map(|pair| pair.esme);
        pairs.iter().map(|pair| pair.mpc).chain(esmes).collect()
    }
}

/// Joins those of one kind that share a node and lie within `reach` of each other.
pub(super) fn merge(mut incidents: Vec<Incident>, shared: Shared, reach: Elapsed) -> Vec<Incident> {
    incidents.sort_by_key(|incident| incident.span().start);
    let mut merged: Vec<Option<Incident>> = Vec::new();
    // For each node, the index of the last record that has it.
    let mut latest: Map<Node, usize> = Map::default();
    for mut incident in incidents {
        let span = incident.span().widened(reach);
        for node in shared.nodes(incident.pairs()) {
            let is_near = |earlier: &mut Incident| earlier.span().overlaps(span);
            if let Some(earlier) = latest.get(&node).and_then(|index| merged[*index].take_if(is_near)) {
                incident = joined(earlier, incident);
            }
        }
        latest.extend(shared.nodes(incident.pairs()).into_iter().map(|node| (node, merged.len())));
        merged.push(Some(incident));
    }
    merged.into_iter().flatten().collect()
}

fn joined(mut earlier: Incident, later: Incident) -> Incident {
    use Evidence::*;
    match (&mut earlier.evidence, later.evidence) {
        (LinkDown { refusals }, LinkDown { refusals: more }) => *refusals += more,
        (Flapping { closes }, Flapping { closes: more }) => *closes += more,
        (Silent(requests) | Unreachable(requests), Silent(more) | Unreachable(more)) => requests.add(more),
        _ => {}
    }
    earlier.carriers.extend(later.carriers);
    earlier.is_ongoing |= later.is_ongoing;
    earlier.extent.absorb(later.extent);
    earlier
}
