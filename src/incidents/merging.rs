//! Joins the records of one fault that showed on several links.

use std::collections::BTreeMap;

use super::incident::{Evidence, Incident};
use crate::base::Map;
use crate::base::time::Elapsed;
use crate::pairing::Carrier;
use crate::transport::Node;

/// What two records must have in common to be one fault.
#[derive(Clone, Copy)]
pub(super) enum Shared {
    MpcOrEsme,
    MpcOrCarrier,
}

#[derive(PartialEq, Eq, Hash)]
enum Part {
    Node(Node),
    Carrier(Carrier),
}

impl Shared {
    fn parts_of(self, incident: &Incident) -> Vec<Part> {
        let mpcs = incident.mpcs().into_iter().map(Part::Node);
        match self {
            Self::MpcOrEsme => mpcs.chain(incident.esmes().into_iter().map(Part::Node)).collect(),
            Self::MpcOrCarrier => mpcs.chain(incident.carriers.iter().cloned().map(Part::Carrier)).collect(),
        }
    }
}

/// For the incidents that calls show: one MPC's fault reaches each of its carriers.
pub(super) fn merge_by_symptom(incidents: Vec<Incident>) -> Vec<Incident> {
    let mut by_symptom: BTreeMap<_, Vec<Incident>> = BTreeMap::new();
    for incident in incidents {
        by_symptom.entry(incident.symptom()).or_default().push(incident);
    }
    by_symptom.into_values().flat_map(|alike| merge(alike, Shared::MpcOrCarrier, Elapsed::ZERO)).collect()
}

/// Joins those of one kind that share a part and lie within `reach` of each other.
pub(super) fn merge(mut incidents: Vec<Incident>, shared: Shared, reach: Elapsed) -> Vec<Incident> {
    incidents.sort_by_key(|incident| incident.span().start);
    let mut merged: Vec<Option<Incident>> = Vec::new();
    // For each part, the index of the last record that has it.
    let mut latest: Map<Part, usize> = Map::default();
    for mut incident in incidents {
        let span = incident.span().widened(reach);
        for part in shared.parts_of(&incident) {
            let is_near = |earlier: &mut Incident| earlier.span().overlaps(span);
            if let Some(earlier) = latest.get(&part).and_then(|index| merged[*index].take_if(is_near)) {
                incident = joined(earlier, incident);
            }
        }
        latest.extend(shared.parts_of(&incident).into_iter().map(|part| (part, merged.len())));
        merged.push(Some(incident));
    }
    merged.into_iter().flatten().collect()
}

fn joined(mut earlier: Incident, later: Incident) -> Incident {
    use Evidence::*;
    match (&mut earlier.evidence, later.evidence) {
        (LinkDown { refusals }, LinkDown { refusals: more }) => *refusals += more,
        (StalePosition { names_earlier_caller }, StalePosition { names_earlier_caller: too }) => {
            *names_earlier_caller |= too
        }
        (Flapping { closes }, Flapping { closes: more }) => *closes += more,
        (Silent(requests) | Unreachable(requests), Silent(more) | Unreachable(more)) => requests.add(more),
        // Each had a usual rate of its own.
        (Slow(rates) | Phase2Drop(rates), _) => *rates = None,
        (Errors { rates, narrow_keys, .. }, _) => (*rates, *narrow_keys) = (None, None),
        _ => {}
    }
    earlier.carriers.extend(later.carriers);
    earlier.is_ongoing |= later.is_ongoing;
    earlier.extent.absorb(later.extent);
    earlier
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::base::time::Span;
    use crate::incidents::extent::Extent;
    use crate::pairing::examples::{at, esme, mpc};
    use crate::site::Pair;

    fn flapping(esme_number: u8, mpc_number: u8, start: i64, end: i64) -> Incident {
        let pair = Pair { esme: esme(esme_number), mpc: mpc(mpc_number) };
        let extent = Extent::new(Span { start: at(start), end: at(end) }, pair, None);
        Incident {
            evidence: Evidence::Flapping { closes: 3 },
            carriers: BTreeSet::new(),
            is_ongoing: false,
            news: None,
            extent,
        }
    }

    fn pair_counts(incidents: Vec<Incident>, shared: Shared, reach: i64) -> Vec<usize> {
        merge(incidents, shared, Elapsed::seconds(reach)).iter().map(|each| each.pairs().len()).collect()
    }

    #[test]
    fn records_that_share_no_node_or_no_time_stay_apart() {
        assert_eq!(
            pair_counts(vec![flapping(1, 1, 0, 10), flapping(2, 2, 0, 10)], Shared::MpcOrEsme, 0),
            [1, 1]
        );
        assert_eq!(
            pair_counts(vec![flapping(1, 1, 0, 10), flapping(1, 2, 0, 10)], Shared::MpcOrCarrier, 0),
            [1, 1]
        );
        let in_turn = || vec![flapping(1, 1, 0, 10), flapping(2, 1, 15, 20)];
        assert_eq!(pair_counts(in_turn(), Shared::MpcOrCarrier, 4), [1, 1]);
        assert_eq!(pair_counts(in_turn(), Shared::MpcOrCarrier, 5), [2]);
    }

    #[test]
    fn a_record_that_shares_a_node_with_each_of_two_joins_them() {
        let three = vec![flapping(1, 1, 0, 10), flapping(2, 2, 1, 30), flapping(1, 2, 5, 8)];
        let [joined] = &merge(three, Shared::MpcOrEsme, Elapsed::ZERO)[..] else { panic!("not one record") };
        assert_eq!(joined.span(), Span { start: at(0), end: at(30) });
        assert!(matches!(joined.evidence, Evidence::Flapping { closes: 9 }));
    }
}
