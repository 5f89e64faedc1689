//! The incidents in which no link of a carrier worked, to any ESME.

use std::collections::BTreeMap;

use super::call_faults::{CallFaults, CallsOf};
use super::extent::Extent;
use super::incident::{Evidence, Incident};
use super::scene::Scene;
use super::volume::AskedBefore;
use crate::base::time::{Elapsed, Span, Time};
use crate::calls::blame;
use crate::site::{CarrierDown, carrier_down_spans};
use crate::transport::Node;

pub(super) fn find(scene: &Scene<'_>, calls: &CallFaults) -> Vec<Incident> {
    let mut spans = carrier_down_spans(&scene.site.pairs);
    spans.retain(|each| each.down.span.length() > scene.longest_break());
    spans.sort_by_key(|each| each.down.span.start);
    let mut outages: Vec<Incident> = Vec::new();
    for outage in spans.into_iter().map(|span| outage(span, scene)) {
        // Carriers that went and came back together had one fault. Otherwise each keeps its own span.
        let is_near = |a: Time, b: Time| (a - b).abs() <= scene.longest_break();
        let mut together =
            outages.iter_mut().rev().take_while(|other| is_near(other.span().start, outage.span().start));
        match together.find(|other| is_near(other.span().end, outage.span().end)) {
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

fn outage(CarrierDown { carrier, pairs, down }: CarrierDown, scene: &Scene<'_>) -> Incident {
    let refusals = scene.site.refusals.count(&pairs, down.span);
    Incident {
        evidence: Evidence::Outage { last_loss: down.loss.how, asked_before: None },
        carriers: carrier.into_iter().collect(),
        is_ongoing: down.is_ongoing,
        extent: Extent {
            pairs,
            ..Extent::new(down.span, down.loss.pair, blame::for_loss(down.loss, refusals))
        },
    }
}

/// None if the capture holds nothing from before it.
fn asked_before(outage: &Incident, scene: &Scene<'_>, calls: &CallFaults) -> Option<AskedBefore> {
    let carriers = outage.carriers.iter().cloned().map(CallsOf::Carrier);
    let owners = carriers.chain(outage.mpcs().into_iter().map(CallsOf::Mpc));
    let volumes: Vec<_> = owners.filter_map(|owner| calls.volume(&owner)).collect();

    let watched_since = scene.site.pairs.iter().map(|record| record.watched.start).min()?;
    let known_since = volumes.iter().map(|volume| volume.known_since()).fold(watched_since, Time::max);
    let end = outage.span().start;
    let before = Span { start: known_since.max(end - outage.span().length()), end };
    let calls = volumes.iter().map(|volume| volume.calls_in(before)).sum();
    (before.length() >= Elapsed::seconds(1)).then_some(AskedBefore { calls, length: before.length() })
}

/// When each MPC was part of an outage. What it did then makes no other incident.
pub(super) struct OutageSpans(BTreeMap<Node, Vec<Span>>);

impl OutageSpans {
    /// `outages` is in order of their start.
    pub fn new(outages: &[Incident], margin: Elapsed) -> Self {
        let mut by_mpc: BTreeMap<Node, Vec<Span>> = BTreeMap::new();
        for outage in outages {
            let span = outage.span().widened(margin);
            for mpc in outage.mpcs() {
                let spans = by_mpc.entry(mpc).or_default();
                match spans.last_mut().filter(|last| last.overlaps(span)) {
                    Some(last) => *last = last.including(span.end),
                    None => spans.push(span),
                }
            }
        }
        Self(by_mpc)
    }

    pub fn holding(&self, mpc: Node, time: Time) -> Option<Span> {
        let spans = self.0.get(&mpc)?;
        spans.get(spans.partition_point(|span| span.end < time)).copied().filter(|span| span.contains(time))
    }
}
