//! Gathers the links as they end, and sets them side by side.

use std::collections::BTreeMap;

use super::carriers::Carriers;
use super::history::{GONE_TIME, History};
use super::outages::{self, Outage, Refusals};
use super::pair::{NodePair, Pair, PairRecord};
use super::redundancy::Layouts;
use super::relations::{self, Dialling, LinkRecord};
use super::stalls::Stalls;
use super::uptime::{Succession, UpSpan, down_spans};
use super::watched;
use crate::base::limits::LINKS;
use crate::base::notices::Notices;
use crate::base::span_set::SpanSet;
use crate::base::time::{Span, Time};
use crate::capture::Watch;
use crate::pairing::{Link, Timers, Transaction};
use crate::transport::{Attempt, LinkId, Medium, Node};

#[derive(Default)]
pub struct Site {
    /// In order of their numbers.
    pub links: Vec<LinkRecord>,
    /// Those on E2, in order.
    pub pairs: Vec<PairRecord>,
    pub outages: Vec<Outage>,
    pub refusals: Refusals,
}

impl Site {
    pub fn link_record(&self, id: LinkId) -> Option<&LinkRecord> {
        let index = self.links.binary_search_by_key(&id, |record| record.link.id).ok()?;
        self.links.get(index)
    }

    pub fn pair(&self, pair: Pair) -> Option<&PairRecord> {
        self.pairs.get(self.pairs.binary_search_by_key(&pair, |record| record.pair).ok()?)
    }
}

pub struct Topology {
    pub(super) timers: Timers,
    pub(super) links: Vec<LinkRecord>,
    pub(super) stalls: Stalls,
    pub(super) diallings: BTreeMap<NodePair, Vec<Dialling>>,
    pub(super) dialling_count: usize,
    /// Only if it is followed live.
    pub(super) history: Option<History>,
    pub(super) notices: Notices,
}

impl Topology {
    pub fn new(timers: Timers, notices: &Notices) -> Self {
        Self {
            timers,
            links: Vec::new(),
            stalls: Stalls::new(notices),
            diallings: BTreeMap::new(),
            dialling_count: 0,
            history: None,
            notices: notices.clone(),
        }
    }

    pub fn add_attempt(&mut self, attempt: &Attempt) {
        let (client, listener) = (Node::Ip(attempt.client), Node::Ip(attempt.listener.ip()));
        if let Some(history) = &mut self.history {
            history.last_change = history.last_change.max(attempt.place.time);
        }
        let diallings = self.diallings.entry(NodePair::new(client, listener)).or_default();
        match diallings.last_mut() {
            Some(last) if self.dialling_count >= LINKS.max => last.refusals += attempt.refusals,
            _ => {
                diallings.push(Dialling {
                    time: attempt.place.time,
                    client,
                    listener,
                    refusals: attempt.refusals,
                    file: attempt.place.file,
                });
                self.dialling_count += 1;
            }
        }
    }

    /// In order, and once it is known whether it is a duplicate.
    pub fn add_request(&mut self, request: &Transaction) {
        self.stalls.add(request);
    }

    /// Once it has ended.
    pub fn add_link(&mut self, link: Link) {
        if let Some(history) = &mut self.history {
            history.note(&link);
            history.untold.insert(link.id);
        }
        self.links.push(LinkRecord::new(link));
        self.make_room();
    }

    /// The site must be taken before more links are added.
    pub fn is_full(&self) -> bool {
        let is_full = self.links.len() >= LINKS.max;
        if is_full {
            self.notices.reached(&LINKS);
        }
        is_full
    }

    /// The links that have ended, which it forgets.
    pub fn take_site(&mut self, watch: &Watch, carriers: &Carriers) -> Site {
        let (links, diallings) = (std::mem::take(&mut self.links), std::mem::take(&mut self.diallings));
        self.dialling_count = 0;
        let site = self.site_of(links, diallings, watch, carriers, None);
        site.links.iter().for_each(|record| self.stalls.forget_link(record.link.id));
        site
    }

    pub(super) fn site_of(
        &self,
        links: Vec<LinkRecord>,
        mut diallings: BTreeMap<NodePair, Vec<Dialling>>,
        watch: &Watch,
        carriers: &Carriers,
        as_of: Option<Time>,
    ) -> Site {
        let mut site = Site { links, ..Site::default() };
        let watch = &watched::through_outages(watch, &site.links);

        let nodes_of = |record: &LinkRecord| (record.link.medium, NodePair::of(&record.link));
        site.links.sort_by_key(|record| (nodes_of(record), record.link.first.time, record.link.id));
        for links in site.links.chunk_by_mut(|a, b| nodes_of(a) == nodes_of(b)) {
            let diallings = diallings.entry(NodePair::of(&links[0].link)).or_default();
            diallings.sort_unstable();
            relations::inherit_roles(links);
            let last_dialling = diallings.last().map(|dialling| dialling.time);
            let watched = &self.watched(links, last_dialling, watch);
            let succession = Succession {
                links: links.iter().map(|record| &record.link).collect(),
                last_dialling,
                watched,
                timers: &self.timers,
                as_of,
            };
            let connected = succession.connected();
            if links[0].link.medium == Medium::Tcp {
                relations::relate(links, diallings, &down_spans(connected.iter().flatten(), watched));
            }
            site.pairs.extend(self.pair_record(links, &connected, watched, carriers));
        }
        site.links.sort_by_key(|record| record.link.id);
        site.pairs.sort_by_key(|record| record.pair);

        let layouts = Layouts::of(&site.pairs);
        for record in site.links.iter_mut().filter(|record| record.link.is_e2()) {
            let mpc = record.link.responder_end().node;
            record.carrier = carriers.only_one_of(mpc).cloned();
            record.redundancy = Some(layouts.serving(carriers.served_by(mpc)));
        }
        for dialling in diallings.values().flatten().filter(|dialling| dialling.refusals > 0) {
            let pair = Pair { esme: dialling.listener, mpc: dialling.client };
            site.refusals.add(pair, dialling.time, dialling.refusals);
        }
        site.outages = outages::find(&site.pairs, &site.refusals);
        site
    }

    /// Live, a pair that is gone for good must not stay down for ever.
    fn watched(&self, links: &[LinkRecord], last_dialling: Option<Time>, watch: &Watch) -> SpanSet {
        let watched = watched::of_links(links, watch);
        let last_sign = links.iter().map(|record| record.link.last_seen()).max().max(last_dialling);
        match last_sign.filter(|_| self.history.is_some()) {
            Some(sign) => watched.within(Span { start: Time::MIN, end: sign + GONE_TIME }).collect(),
            None => watched,
        }
    }

    /// None for two nodes that have no E2 link. A title that several MPCs answer for is no MPC.
    fn pair_record(
        &self,
        links: &[LinkRecord],
        connected: &[Option<UpSpan>],
        watched: &SpanSet,
        carriers: &Carriers,
    ) -> Option<PairRecord> {
        let links = links.iter().map(|record| &record.link).zip(connected);
        let on_e2 = links.filter(|(link, _)| link.is_e2() && !link.is_to_shared_title);
        let (links, connected): (Vec<_>, Vec<Option<UpSpan>>) =
            on_e2.map(|(link, span)| (link, *span)).unzip();
        let first = links.first()?;
        let pair = Pair::of(first);
        let forgotten_first =
            self.history.as_ref().and_then(|history| history.first_seen.get(&NodePair::of(first)));
        let first_seen = forgotten_first.map_or(first.first.time, |earlier| first.first.time.min(*earlier));
        let stalls = self.stalls.of(&links, self.timers.heartbeat.with_slack());
        let around_stalls =
            connected.iter().zip(&stalls).filter_map(|(span, stalls)| Some((*span)?.without(stalls, pair)));
        let working: Vec<_> = around_stalls.flatten().collect();
        Some(PairRecord {
            pair,
            carriers: carriers.served_by(pair.mpc).to_vec(),
            watched: watched.within(Span { start: first_seen, end: Time::MAX }).collect(),
            down: down_spans(&working, watched),
            unconnected: down_spans(connected.iter().flatten(), watched),
            up: working
                .iter()
                .flat_map(|up| watched.within(up.span()))
                .filter(|up| up.start < up.end)
                .collect(),
            losses: working.iter().filter_map(|up| up.loss).collect(),
        })
    }
}
