//! How many of a carrier's MPCs each ESME can ask.

use std::collections::{BTreeMap, BTreeSet};

use super::pair::{Pair, PairRecord};
use crate::base::named::named;
use crate::pairing::Carrier;
use crate::transport::Node;

named! {
    pub enum Redundancy {
        Simplex = "simplex",
        Redundant = "redundant",
        Full = "full",
    }
}

impl Redundancy {
    fn of(pairs: &[Pair]) -> Self {
        let mut mpcs_by_esme: BTreeMap<Node, BTreeSet<Node>> = BTreeMap::new();
        for pair in pairs {
            mpcs_by_esme.entry(pair.esme).or_default().insert(pair.mpc);
        }
        let all_mpcs: BTreeSet<_> = mpcs_by_esme.values().flatten().collect();
        if all_mpcs.len() <= 1 {
            Self::Simplex
        } else if mpcs_by_esme.values().all(|mpcs| mpcs.len() > 1) {
            Self::Full
        } else {
            Self::Redundant
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Simplex => "one MPC",
            Self::Redundant => "several MPCs, but not for every ESME",
            Self::Full => "several MPCs for every ESME",
        }
    }
}

/// Each carrier's redundancy. The MPCs whose carriers are not known are judged together.
pub(super) struct Layouts<'a>(BTreeMap<Option<&'a Carrier>, Redundancy>);

impl<'a> Layouts<'a> {
    pub fn of(pairs: &'a [PairRecord]) -> Self {
        let mut by_carrier: BTreeMap<_, Vec<Pair>> = BTreeMap::new();
        for record in pairs {
            for carrier in known_or_none(&record.carriers) {
                by_carrier.entry(carrier).or_default().push(record.pair);
            }
        }
        Self(by_carrier.into_iter().map(|(carrier, pairs)| (carrier, Redundancy::of(&pairs))).collect())
    }

    /// For an MPC that serves these carriers: that of the least redundant.
    pub fn serving(&self, carriers: &'a [Carrier]) -> Redundancy {
        let layouts = known_or_none(carriers).filter_map(|carrier| self.0.get(&carrier).copied());
        layouts.min().unwrap_or(Redundancy::Simplex)
    }
}

fn known_or_none(carriers: &[Carrier]) -> impl Iterator<Item = Option<&Carrier>> {
    carriers.iter().map(Some).chain(carriers.is_empty().then_some(None))
}

#[cfg(test)]
mod tests {
    use super::Redundancy::*;
    use super::*;
    use crate::pairing::examples::link;
    use crate::site::examples::site;

    fn layouts(pairs: &[(u8, u8)], companies: &[(u8, &str)]) -> Vec<Redundancy> {
        let links: Vec<_> = pairs.iter().map(|&(esme, mpc)| link(esme, mpc, 0, None)).collect();
        site(&links, companies, &[], 10).links.iter().filter_map(|record| record.redundancy).collect()
    }

    #[test]
    fn full_redundancy_needs_two_mpcs_for_every_esme() {
        assert_eq!(layouts(&[(1, 1), (2, 1)], &[]), [Simplex; 2]);
        assert_eq!(layouts(&[(1, 1), (1, 2), (2, 1)], &[]), [Redundant; 3]);
        assert_eq!(layouts(&[(1, 1), (1, 2), (2, 1), (2, 2)], &[]), [Full; 4]);
    }

    #[test]
    fn another_carriers_mpc_is_no_redundancy() {
        let companies = [(1, "ALPHA"), (2, "ALPHA"), (3, "BRAVO")];
        assert_eq!(layouts(&[(1, 1), (1, 2), (1, 3)], &companies), [Full, Full, Simplex]);
    }
}
