//! The incidents in which no link of a carrier worked, to any ESME.

use std::collections::BTreeMap;

use super::call_faults::{CallFaults, CallsOf};
use super::extent::Extent;
use super::incident::{Evidence, Incident};
use super::scene::Scene;
use super::volume::AskedBefore;
use crate::base::span_set::SpanSet;
use crate::base::time::{Elapsed, Span, Time};
use crate::calls::blame;
use crate::site::{CarrierDown, HowLost, PairRecord, carrier_down_spans};
use crate::transport::Node;

pub(super) fn find(scene: &Scene<'_>, calls: &CallFaults) -> Vec<Incident> {
    let mut spans = across_reconnects(carrier_down_spans(&scene.site.pairs), scene);
    spans.retain(|each| each.down.span.length() > scene.longest_break());
    spans.sort_by_key(|each| each.down.span.start);
    let mut outages: Vec<Incident> = Vec::new();
    for outage in spans.into_iter().map(|span| outage(span, scene)) {
        // Carriers that went and came back together had one fault. Otherwise each keeps its own span.
        let mut together = outages
            .iter_mut()
            .rev()
            .take_while(|other| scene.is_near(other.span().start, outage.span().start));
        match together.find(|other| scene.is_near(other.span().end, outage.span().end)) {
            Some(other) => {
                other.carriers.extend(outage.carriers);
                other.is_ongoing |= outage.is_ongoing;
                other.extent.absorb(outage.extent);
            }
            None => outages.push(outage),
        }
    }
    for outage in &mut outages {
        scene.add_calls_lost(&mut outage.extent, scene.outage_margin());
        let asked = asked_before(outage, scene, calls);
        if let Evidence::Outage { asked_before, .. } = &mut outage.evidence {
            *asked_before = asked;
        }
    }
    outages
}

/// A new connection to a hung MPC counts as working until its first request. That ends no outage.
/// `spans` is in order for each carrier.
fn across_reconnects(mut spans: Vec<CarrierDown>, scene: &Scene<'_>) -> Vec<CarrierDown> {
    spans.dedup_by(|next, last| {
        let stalled_at_once = matches!(next.down.loss.how, HowLost::Stalled(_))
            && next.down.span.start - last.down.span.end <= scene.outage_margin();
        let is_same_outage = next.carrier == last.carrier && stalled_at_once;
        if is_same_outage {
            last.down.span.end = next.down.span.end;
            last.down.is_ongoing = next.down.is_ongoing;
        }
        is_same_outage
    });
    spans
}

fn outage(
    CarrierDown { carrier, pairs, has_unwatched_esme, down }: CarrierDown,
    scene: &Scene<'_>,
) -> Incident {
    let refusals = scene.site.refusals.count(&pairs, down.span);
    Incident {
        evidence: Evidence::Outage { last_loss: down.loss.how, has_unwatched_esme, asked_before: None },
        carriers: carrier.into_iter().collect(),
        is_ongoing: down.is_ongoing,
        news: None,
        extent: Extent {
            pairs,
            ..Extent::new(down.span, down.loss.pair, blame::for_loss(down.loss, refusals))
        },
    }
}

/// None if the capture holds nothing from just before it.
fn asked_before(outage: &Incident, scene: &Scene<'_>, calls: &CallFaults) -> Option<AskedBefore> {
    let carriers = outage.carriers.iter().cloned().map(CallsOf::Carrier);
    let owners = carriers.chain(outage.mpcs().into_iter().map(CallsOf::Mpc));
    let volumes: Vec<_> = owners.filter_map(|owner| calls.volume(&owner)).collect();

    let end = outage.span().start;
    let records = outage.pairs().iter().filter_map(|pair| scene.site.pair(*pair));
    let watched_since = records.filter_map(|record| Some(record.watched.holding(end)?.start)).min()?;
    let known_since = volumes.iter().map(|volume| volume.known_since()).fold(watched_since, Time::max);
    let before = Span { start: known_since.max(end - outage.span().length()), end };
    let calls = volumes.iter().map(|volume| volume.calls_in(before)).sum();
    (before.length() >= Elapsed::seconds(1)).then_some(AskedBefore { calls, length: before.length() })
}

/// When each MPC was part of an outage. What it did then makes no other incident.
pub(super) struct OutageSpans(BTreeMap<Node, SpanSet>);

impl OutageSpans {
    pub fn new(outages: &[Incident], scene: &Scene<'_>) -> Self {
        let mut by_mpc: BTreeMap<Node, Vec<Span>> = BTreeMap::new();
        for outage in outages {
            // A standby that only heartbeats names no carrier, but shows whose it is by failing with the rest.
            let standbys = scene.site.pairs.iter().filter(|record| failed_with(record, outage.span(), scene));
            for mpc in outage.mpcs().into_iter().chain(standbys.map(|record| record.pair.mpc)) {
                by_mpc.entry(mpc).or_default().push(outage.span().widened(scene.outage_margin()));
            }
        }
        Self(by_mpc.into_iter().map(|(mpc, spans)| (mpc, spans.into_iter().collect())).collect())
    }

    pub fn holding(&self, mpc: Node, time: Time) -> Option<Span> {
        self.0.get(&mpc)?.holding(time)
    }
}

fn failed_with(record: &PairRecord, outage: Span, scene: &Scene<'_>) -> bool {
    let from_start = &record.down[record.down.partition_point(|down| down.span.end < outage.start)..];
    let is_alike =
        |span: Span| scene.is_near(span.start, outage.start) && scene.is_near(span.end, outage.end);
    record.carriers.is_empty() && from_start.first().is_some_and(|down| is_alike(down.span))
}
