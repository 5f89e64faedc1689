//! The spans in which no link of a carrier worked.

use std::collections::{BTreeMap, BTreeSet};

use super::pair::{Pair, PairRecord};
use super::uptime::{DownSpan, Loss};
use crate::base::span_set::SpanSet;
use crate::base::time::{Span, Time};
use crate::pairing::Carrier;
use crate::transport::Node;

/// A span in which none of some pairs had a working link.
#[derive(Clone, Debug)]
pub struct CarrierDown {
    /// Absent where no carrier is known, and the pairs are all that there are.
    pub carrier: Option<Carrier>,
    /// Those that were seen to be down.
    pub pairs: BTreeSet<Pair>,
    /// Some ESME with a link to the carrier was not watched at all meanwhile.
    pub has_unwatched_esme: bool,
    pub down: DownSpan,
}

/// One ESME's loss of a carrier.
#[derive(Clone, Debug)]
pub struct Outage {
    pub esme: Node,
    pub carrier: Option<Carrier>,
    pub pairs: BTreeSet<Pair>,
    pub span: Span,
    /// It lasted until the capture ended.
    pub is_ongoing: bool,
    /// Attempts to connect that the ESME itself turned down.
    pub refusals: u64,
}

/// The attempts to connect that each ESME turned down, with their times.
#[derive(Clone, Debug, Default)]
pub struct Refusals(BTreeMap<Pair, BTreeMap<Time, u64>>);

impl Refusals {
    pub(super) fn add(&mut self, pair: Pair, time: Time, count: u64) {
        *self.0.entry(pair).or_default().entry(time).or_default() += count;
    }

    pub fn total(&self) -> u64 {
        self.count(self.0.keys(), Span::ALL)
    }

    pub fn retain(&mut self, window: Span, keeps: impl Fn(&Pair) -> bool) {
        self.0.retain(|pair, _| keeps(pair));
        self.0.values_mut().for_each(|times| times.retain(|time, _| window.contains(*time)));
    }

    pub fn count<'a>(&self, pairs: impl IntoIterator<Item = &'a Pair>, span: Span) -> u64 {
        let of_pairs = pairs.into_iter().filter_map(|pair| self.0.get(pair));
        let in_span =
            of_pairs.flat_map(|times| times.range(span.start..).take_while(|(time, _)| **time <= span.end));
        in_span.map(|(_, count)| count).sum()
    }
}

/// For each carrier of these pairs, the spans in which none of its links worked.
pub fn carrier_down_spans(pairs: &[PairRecord]) -> Vec<CarrierDown> {
    let mut by_carrier: BTreeMap<Option<&Carrier>, Vec<&PairRecord>> = BTreeMap::new();
    for record in pairs {
        for carrier in &record.carriers {
            by_carrier.entry(Some(carrier)).or_default().push(record);
        }
    }
    if by_carrier.is_empty() {
        by_carrier.insert(None, pairs.iter().collect());
    }
    by_carrier.into_iter().flat_map(|(carrier, records)| all_down(carrier, &records)).collect()
}

/// A pair that is not watched counts neither way. A span begins only with a loss, and not because the
/// capture of the last working link ends.
fn all_down(carrier: Option<&Carrier>, records: &[&PairRecord]) -> Vec<CarrierDown> {
    let up: SpanSet = records.iter().flat_map(|record| record.up.iter()).collect();
    let each_down = || records.iter().flat_map(|record| &record.down);
    let losses: BTreeMap<Time, Loss> = each_down().map(|down| (down.span.start, down.loss)).collect();
    let capture_ends: BTreeSet<Time> =
        each_down().filter(|down| down.is_ongoing).map(|down| down.span.end).collect();
    let any_down: SpanSet = each_down().map(|down| down.span).collect();

    let mut found = Vec::new();
    for span in any_down.iter().flat_map(|span| up.outside(span)) {
        let Some(&loss) = losses.get(&span.start) else { continue };
        let watched = records.iter().filter(|record| record.watched.within(span).next().is_some());
        let pairs: BTreeSet<_> = watched.map(|record| record.pair).collect();
        let esmes: BTreeSet<_> = pairs.iter().map(|pair| pair.esme).collect();
        found.push(CarrierDown {
            carrier: carrier.cloned(),
            has_unwatched_esme: records.iter().any(|record| !esmes.contains(&record.pair.esme)),
            pairs,
            down: DownSpan { span, is_ongoing: capture_ends.contains(&span.end), loss },
        });
    }
    found
}

/// `pairs` is in order of the ESMEs. The outages are in order of their start.
pub(super) fn find(pairs: &[PairRecord], refusals: &Refusals) -> Vec<Outage> {
    let mut outages = Vec::new();
    for of_esme in pairs.chunk_by(|a, b| a.pair.esme == b.pair.esme) {
        for CarrierDown { carrier, pairs, down, .. } in carrier_down_spans(of_esme) {
            let DownSpan { span, is_ongoing, loss } = down;
            let refusals = refusals.count(&pairs, span);
            outages.push(Outage { esme: loss.pair.esme, carrier, pairs, span, is_ongoing, refusals });
        }
    }
    outages.sort_by_key(|outage| (outage.span.start, outage.esme));
    outages
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairing::examples::{at, esme, link, mpc};
    use crate::site::examples::site;

    fn outages(links: &[crate::pairing::Link], carriers: &[(u8, &str)]) -> Vec<(Option<String>, Time, Time)> {
        let outages = site(links, carriers, &[], 100).outages.into_iter();
        outages
            .map(|each| (each.carrier.map(|name| name.to_string()), each.span.start, each.span.end))
            .collect()
    }

    #[test]
    fn with_no_carrier_known_an_outage_needs_every_link_of_the_esme_down() {
        let links =
            [link(1, 1, 0, Some(10)), link(1, 2, 0, Some(20)), link(1, 1, 30, None), link(2, 1, 0, None)];
        assert_eq!(outages(&links, &[]), [(None, at(20), at(30))]);
    }

    #[test]
    fn each_carrier_has_its_own_outage_whatever_the_others_do() {
        let links = [link(1, 1, 0, Some(10)), link(1, 2, 0, None), link(1, 1, 30, None)];
        let of = |name: &str| (Some(name.to_owned()), at(10), at(30));
        assert_eq!(outages(&links, &[(1, "ALPHA"), (2, "BRAVO")]), [of("ALPHA")]);
        assert_eq!(outages(&links, &[(1, "ALPHA"), (1, "CEDAR")]), [of("ALPHA"), of("CEDAR")]);
        assert_eq!(outages(&links, &[(1, "ALPHA"), (2, "ALPHA")]), []);
    }

    #[test]
    fn refusals_count_only_for_their_own_pair_and_span() {
        let pair = |number| Pair { esme: esme(number), mpc: mpc(1) };
        let mut refusals = Refusals::default();
        for (number, second) in [(1, 5), (1, 20), (2, 20), (1, 31)] {
            refusals.add(pair(number), at(second), 1);
        }
        assert_eq!(refusals.count(&[pair(1)], Span { start: at(10), end: at(30) }), 1);
    }
}
