//! How many MPCs each ESME can ask.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::named::named;
use crate::pairing::Link;
use crate::transport::Node;

named! {
    pub enum Redundancy {
        Simplex = "simplex",
        Redundant = "redundant",
        Full = "full",
    }
}

impl Redundancy {
    pub(super) fn of<'a>(links: impl Iterator<Item = &'a Link>) -> Self {
        let mut mpcs_by_esme: BTreeMap<Node, BTreeSet<Node>> = BTreeMap::new();
        for link in links.filter(|link| link.is_e2() && !link.is_to_shared_title) {
            mpcs_by_esme.entry(link.requester_end().node).or_default().insert(link.responder_end().node);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairing::examples::link;

    #[test]
    fn full_redundancy_needs_two_mpcs_for_every_esme() {
        let of = |pairs: &[(u8, u8)]| {
            let links: Vec<_> = pairs.iter().map(|&(esme, mpc)| link(esme, mpc, 0, None)).collect();
            Redundancy::of(links.iter())
        };
        assert_eq!(of(&[(1, 1), (2, 1)]), Redundancy::Simplex);
        assert_eq!(of(&[(1, 1), (1, 2), (2, 1)]), Redundancy::Redundant);
        assert_eq!(of(&[(1, 1), (1, 2), (2, 1), (2, 2)]), Redundancy::Full);
    }
}
