//! The running counts, by the labels that they are served under.
//!
//! A label is its text, and empty where the fact is absent, so two keys can never make one series.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::limits::{Limit, METRIC_CARRIERS, METRIC_HOURS, METRIC_LINKS, METRIC_SOURCES};
use crate::base::named::Named;
use crate::base::notices::Notices;
use crate::base::text::visible;
use crate::base::time::{Elapsed, Time};
use crate::calls::{Call, Verdict};
use crate::incidents::{Incident, IncidentKind, IncidentNumber};
use crate::lint::Severity;
use crate::pairing::{Carrier, Kind, Outcome, Transaction};
use crate::site::Pair;
use crate::stats::{LATENCY_BOUNDS, latency_bucket};
use crate::transport::Node;

/// The label of all that a limit leaves without a series of its own.
const OVERFLOW: &str = "(other)";

fn label(carrier: Option<&Carrier>) -> String {
    carrier.map(|carrier| visible(&carrier.name()).into_owned()).unwrap_or_default()
}

/// Who was asked.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Source {
    pub carrier: String,
    pub mpc: String,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct LinkLabels {
    pub esme: String,
    pub mpc: String,
    pub carrier: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Correction {
    pub kind: Option<Kind>,
    pub from: Outcome,
    pub to: Outcome,
}

#[derive(Clone, Default)]
pub struct SourceCounts {
    /// For each kind, by [`Outcome`].
    pub requests: BTreeMap<Option<Kind>, [u64; Outcome::ALL.len()]>,
    pub corrections: BTreeMap<Correction, u64>,
    last_seen: Time,
}

#[derive(Clone, Default)]
pub struct CarrierCounts {
    /// By [`Verdict`].
    pub calls: [u64; Verdict::ALL.len()],
    last_seen: Time,
}

#[derive(Clone, Default)]
pub struct Latencies {
    /// A count for each of [`LATENCY_BOUNDS`], and a last one for all that took longer.
    pub histogram: [u64; LATENCY_BOUNDS.len() + 1],
    pub total_seconds: f64,
}

#[derive(Clone)]
struct ActiveIncident {
    kind: IncidentKind,
    carriers: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Counts {
    pub sources: BTreeMap<Source, SourceCounts>,
    pub carriers: BTreeMap<String, CarrierCounts>,
    /// Of position requests, since heartbeats would flatter them.
    pub latencies: Latencies,
    pub links: BTreeMap<LinkLabels, bool>,
    pub findings: BTreeMap<(&'static str, Severity), u64>,
    pub gaps: u64,
    pub last_packet: Option<Time>,
    pub notices: Notices,
    incidents: BTreeMap<IncidentNumber, ActiveIncident>,
    now: Time,
}

impl Counts {
    /// Gives the source its series, at zero: a counter that is born at one shows no increase.
    fn source(&mut self, carrier: Option<&Carrier>, mpc: Node) -> &mut SourceCounts {
        self.carrier(carrier);
        let own = Source { carrier: label(carrier), mpc: mpc.to_string() };
        let overflow = || Source { carrier: OVERFLOW.into(), mpc: OVERFLOW.into() };
        let key = within(&self.sources, own, overflow, &METRIC_SOURCES, &self.notices);
        let counts = self.sources.entry(key).or_default();
        counts.last_seen = self.now;
        for kind in [Kind::Position, Kind::Heartbeat] {
            counts.requests.entry(Some(kind)).or_default();
        }
        counts
    }

    fn carrier(&mut self, carrier: Option<&Carrier>) -> &mut CarrierCounts {
        let key = self.carrier_label(carrier);
        let counts = self.carriers.entry(key).or_default();
        counts.last_seen = self.now;
        counts
    }

    fn carrier_label(&self, carrier: Option<&Carrier>) -> String {
        within(&self.carriers, label(carrier), || OVERFLOW.into(), &METRIC_CARRIERS, &self.notices)
    }

    pub(super) fn add_request(&mut self, request: &Transaction) {
        let Some(mpc) = request.mpc() else { return };
        let source = self.source(request.carrier.as_ref(), mpc.node);
        source.requests.entry(request.kind).or_default()[request.outcome as usize] += 1;
        self.add_latency(request);
    }

    /// `from` and `carrier` are those that the request was counted under.
    pub(super) fn correct_request(
        &mut self,
        request: &Transaction,
        from: Outcome,
        carrier: Option<&Carrier>,
    ) {
        let Some(mpc) = request.mpc() else { return };
        let correction = Correction { kind: request.kind, from, to: request.outcome };
        *self.source(carrier, mpc.node).corrections.entry(correction).or_default() += 1;
        self.add_latency(request);
    }

    fn add_latency(&mut self, request: &Transaction) {
        let Some(latency) = request.latency().filter(|_| request.kind == Some(Kind::Position)) else {
            return;
        };
        self.latencies.histogram[latency_bucket(latency)] += 1;
        self.latencies.total_seconds += latency.as_seconds();
    }

    pub(super) fn add_call(&mut self, call: &Call) {
        self.carrier(call.carrier.as_ref()).calls[call.verdict() as usize] += 1;
    }

    pub(super) fn add_incident_news(&mut self, incident: &Incident) {
        let Some(news) = incident.news else { return };
        if !news.is_active() {
            self.incidents.remove(&news.number);
            return;
        }
        let mut carriers = Vec::new();
        for carrier in incident.carriers.iter().map(Some).chain(incident.carriers.is_empty().then_some(None))
        {
            self.carrier(carrier);
            carriers.push(self.carrier_label(carrier));
        }
        self.incidents.insert(news.number, ActiveIncident { kind: incident.kind(), carriers });
    }

    /// The kinds of incident that go on for a carrier.
    pub fn active_kinds(&self, carrier: &String) -> Vec<IncidentKind> {
        let own = self.incidents.values().filter(|incident| incident.carriers.contains(carrier));
        own.map(|incident| incident.kind).collect()
    }

    /// A pair has a series for each carrier that its MPC serves. The overflow is up only if all in it are.
    pub(super) fn add_link_state(&mut self, pair: Pair, carriers: &[Carrier], is_up: bool) {
        for carrier in carriers.iter().map(Some).chain(carriers.is_empty().then_some(None)) {
            self.source(carrier, pair.mpc);
            let own = LinkLabels {
                esme: pair.esme.to_string(),
                mpc: pair.mpc.to_string(),
                carrier: label(carrier),
            };
            let overflow =
                || LinkLabels { esme: OVERFLOW.into(), mpc: OVERFLOW.into(), carrier: OVERFLOW.into() };
            let key = within(&self.links, own, overflow, &METRIC_LINKS, &self.notices);
            *self.links.entry(key).or_insert(true) &= is_up;
        }
    }

    pub(super) fn set_clock(&mut self, now: Time) {
        // What came before the clock's first tick is no older than that.
        if self.now == Time::default() {
            self.sources.values_mut().for_each(|source| source.last_seen = now);
            self.carriers.values_mut().for_each(|carrier| carrier.last_seen = now);
        }
        self.now = now;
    }

    pub(super) fn expire(&mut self) {
        let memory = Elapsed::hours(METRIC_HOURS.max as i64);
        let is_recent = |last_seen: Time| (self.now - last_seen).abs() <= memory;
        let mpcs: BTreeSet<_> = self
            .sources
            .iter()
            .filter(|(_, counts)| is_recent(counts.last_seen))
            .map(|(source, _)| source.mpc.clone())
            .collect();
        // One that is seldom counted, such as that of no carrier, lives as long as its MPC.
        let has_room = self.sources.len() < METRIC_SOURCES.max;
        self.sources
            .retain(|source, counts| is_recent(counts.last_seen) || has_room && mpcs.contains(&source.mpc));
        let incidents = &self.incidents;
        self.carriers.retain(|carrier, counts| {
            is_recent(counts.last_seen)
                || carrier.is_empty()
                || incidents.values().any(|incident| incident.carriers.contains(carrier))
        });
    }
}

/// The key itself, or the overflow if the table has no room for it.
fn within<K: Ord, V>(
    table: &BTreeMap<K, V>,
    key: K,
    overflow: impl FnOnce() -> K,
    limit: &'static Limit,
    notices: &Notices,
) -> K {
    if table.len() < limit.max || table.contains_key(&key) {
        return key;
    }
    notices.reached(limit);
    overflow()
}

/// The analysis writes the counts, and other threads copy them.
#[derive(Clone, Default)]
pub struct SharedCounts(Arc<Mutex<Counts>>);

impl SharedCounts {
    pub fn notices(&self) -> Notices {
        self.lock().notices.clone()
    }

    pub fn snapshot(&self) -> Counts {
        self.lock().clone()
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Counts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::RequestType::Initial;
    use crate::pairing::examples::{at, request};

    fn of_carrier(name: &str) -> Transaction {
        Transaction { carrier: Some(Carrier::named(name)), ..request(0, Initial, "7205550101") }
    }

    #[test]
    fn carriers_past_the_limit_share_one_series_and_none_is_lost() {
        let mut counts = Counts::default();
        (0..METRIC_SOURCES.max + 5).for_each(|number| counts.add_request(&of_carrier(&number.to_string())));
        assert_eq!(counts.sources.len(), METRIC_SOURCES.max + 1);
        assert_eq!(counts.carriers.len(), METRIC_CARRIERS.max + 1);
        let overflow = &counts.sources[&Source { carrier: OVERFLOW.into(), mpc: OVERFLOW.into() }];
        assert_eq!(overflow.requests[&Some(Kind::Position)][Outcome::Unanswered as usize], 5);
        assert_eq!(counts.notices.counts().limits["metric_sources"], 5);
    }

    #[test]
    fn a_source_is_forgotten_a_day_after_its_mpc_was_last_seen() {
        let mut counts = Counts::default();
        counts.set_clock(at(1));
        counts.add_request(&of_carrier("ALPHA"));
        for (second, kept) in [(86_401, 1), (86_402, 0)] {
            counts.set_clock(at(second));
            counts.expire();
            assert_eq!([counts.sources.len(), counts.carriers.len()], [kept; 2]);
        }
    }
}
