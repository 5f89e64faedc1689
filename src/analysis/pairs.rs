//! A site's links, summed for each two nodes within a window.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use super::engine::Stages;
use super::event::Event;
use super::pass::{Analysis, Tally};
use super::selection::{Selectable, Selector};
use crate::base::Map;
use crate::base::limits::{CONNECTIONS, LINKS};
use crate::base::time::Span;
use crate::codec::operation::Protocol;
use crate::query::records::pair::PairRow;
use crate::site::{LinkRecord, Pair, PairRecord, Site};
use crate::stats::LinkTraffic;
use crate::transport::{LinkId, Node};

/// The ends of links that are of no pair: those outside E2, and those to a title that MPCs share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct OtherEnds {
    pub protocol: Option<Protocol>,
    pub requester: Node,
    pub responder: Node,
}

pub struct SummedSite {
    /// The links that match the filter, at whatever time, and the outages of their pairs in the window.
    pub site: Site,
    pub pairs: Vec<PairRow>,
    pub others: BTreeMap<OtherEnds, LinkTraffic>,
}

/// The filter picks pairs by their links at whatever time, so a pair that had none in the window still shows.
pub fn sum_sites(
    analysis: &Analysis,
    selector: &Selector<LinkRecord>,
    take: &mut dyn FnMut(SummedSite),
) -> Tally {
    let window = selector.window;
    let mut traffic: Map<LinkId, LinkTraffic> = Map::default();
    analysis.run(Stages { site: true, ..Stages::default() }, &mut |event| {
        match event {
            Event::Transaction(transaction) if window.contains(transaction.time()) => {
                let has_room = traffic.len() < LINKS.max + CONNECTIONS.max;
                if has_room || traffic.contains_key(&transaction.link) {
                    traffic.entry(transaction.link).or_default().add(&transaction);
                } else {
                    analysis.notices.reached(&LINKS);
                }
            }
            Event::Site(mut site) => {
                let counted = site.links.iter().filter_map(|record| traffic.remove_entry(&record.link.id));
                let counted = counted.collect();
                site.links.retain(|record| selector.matches_filter(record));
                take(sum(*site, &counted, window));
            }
            Event::Transaction(_)
            | Event::Message(_)
            | Event::Call(_)
            | Event::Finding(_)
            | Event::Incident(_)
            | Event::Horizon(_)
            | Event::Pairing(_)
            | Event::Tick(_)
            | Event::Idle => {}
        }
        ControlFlow::Continue(())
    })
}

impl Selectable for PairRow {
    fn span(&self) -> Option<Span> {
        Some(self.availability.span)
    }
}

fn sum(mut site: Site, counted: &Map<LinkId, LinkTraffic>, window: Span) -> SummedSite {
    let mut by_pair: BTreeMap<Pair, PairLinks> = BTreeMap::new();
    let mut others: BTreeMap<OtherEnds, LinkTraffic> = BTreeMap::new();
    for link_record in &site.links {
        let link = &link_record.link;
        let traffic = traffic_of(link_record, counted, window);
        let is_of_pair = link.is_e2() && !link.is_to_shared_title;
        if let Some(record) = site.pair(Pair::of(link)).filter(|_| is_of_pair) {
            let links = PairLinks { record, traffic: LinkTraffic::default() };
            let links = by_pair.entry(record.pair).or_insert(links);
            links.traffic += traffic;
        } else if traffic.connections > 0 {
            let (requester, responder) = (link.requester_end().node, link.responder_end().node);
            *others.entry(OtherEnds { protocol: link.protocol, requester, responder }).or_default() +=
                traffic;
        }
    }
    let picked: BTreeSet<_> = by_pair.keys().copied().collect();
    let pairs = by_pair.into_values().filter_map(|links| links.row(&site, window)).collect();
    site.outages.retain(|outage| outage.span.overlaps(window) && !outage.pairs.is_disjoint(&picked));
    SummedSite { site, pairs, others }
}

struct PairLinks<'a> {
    record: &'a PairRecord,
    traffic: LinkTraffic,
}

impl PairLinks<'_> {
    fn row(self, site: &Site, window: Span) -> Option<PairRow> {
        let Self { record, traffic } = self;
        Some(PairRow {
            pair: record.pair,
            carriers: record.carriers.clone(),
            availability: record.availability(window)?,
            traffic,
            refused_attempts: site.refusals.count([&record.pair], window),
        })
    }
}

fn traffic_of(record: &LinkRecord, counted: &Map<LinkId, LinkTraffic>, window: Span) -> LinkTraffic {
    let link = &record.link;
    let connections = u64::from(record.span().is_some_and(|life| life.overlaps(window)));
    let traffic = LinkTraffic { connections, ..counted.get(&link.id).copied().unwrap_or_default() };
    // A link's own counts are whole even if its site was handed on early, at the limit of links.
    if window == Span::ALL {
        LinkTraffic { transactions: link.transactions, unanswered: link.unanswered, ..traffic }
    } else {
        traffic
    }
}
