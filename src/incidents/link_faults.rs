//! The incidents that a pair's connections show: flapping, and a long time without one.

use super::extent::Extent;
use super::incident::{Evidence, Incident};
use super::merging::{Shared, merge};
use super::outages::OutageSpans;
use super::scene::Scene;
use crate::base::time::{Elapsed, Span};
use crate::calls::blame;
use crate::site::{DownSpan, HowLost, Loss, PairRecord, SHORTEST_RUN};

/// Closes further apart than this are not flapping.
pub(super) const FLAP_GAP: Elapsed = Elapsed::minutes(5);

pub(super) fn find(scene: &Scene<'_>, outages: &OutageSpans) -> Vec<Incident> {
    let (mut all_flapping, mut all_down) = (Vec::new(), Vec::new());
    for record in &scene.site.pairs {
        let flapping = flapping(record, scene, outages);
        let is_flap = |down: &&DownSpan| {
            let last_before =
                flapping[..flapping.partition_point(|each| each.span().start <= down.span.start)].last();
            down.span.length() <= FLAP_GAP
                && last_before.is_some_and(|each| each.span().contains(down.span.start))
        };
        let breaks = record.unconnected.iter().filter(|down| !is_flap(down));
        all_down.extend(breaks.filter_map(|down| link_down(down, scene, outages)));
        all_flapping.extend(flapping);
    }
    let mut incidents = merge(all_flapping, Shared::MpcOrEsme, Elapsed::ZERO);
    incidents.extend(merge(all_down, Shared::MpcOrEsme, Elapsed::ZERO));
    for incident in &mut incidents {
        scene.add_calls_lost(&mut incident.extent, scene.timers.accept);
    }
    incidents
}

/// Only the close of a working link is a flap. An ESME is right to drop one that has stalled.
fn flapping(record: &PairRecord, scene: &Scene<'_>, outages: &OutageSpans) -> Vec<Incident> {
    let is_flap = |loss: &Loss| {
        matches!(loss.how, HowLost::ClosedBy(_)) && outages.holding(loss.pair.mpc, loss.time).is_none()
    };
    let mut closes: Vec<_> = record.losses.iter().copied().filter(is_flap).collect();
    closes.sort_by_key(|close| close.time);
    let runs = closes.chunk_by(|a, b| b.time - a.time <= FLAP_GAP).filter(|run| run.len() >= SHORTEST_RUN);
    let incident = |run: &[Loss]| {
        let span = Span { start: run[0].time, end: run[run.len() - 1].time };
        let failed_sides = run.iter().filter_map(|close| blame::for_flap(*close)).collect();
        let extent = Extent { failed_sides, ..Extent::new(span, record.pair, None) };
        let is_ongoing = scene.ends_within(FLAP_GAP, span.end, record.pair);
        scene.incident(Evidence::Flapping { closes: run.len() }, extent, is_ongoing)
    };
    runs.map(incident).collect()
}

/// An end of the span that lies in an outage is the outage's.
fn link_down(down: &DownSpan, scene: &Scene<'_>, outages: &OutageSpans) -> Option<Incident> {
    let pair = down.loss.pair;
    let outage_at = |time| outages.holding(pair.mpc, time);
    let margin = scene.outage_margin();
    let span = Span {
        start: outage_at(down.span.start).map_or(down.span.start, |outage| outage.end - margin),
        end: outage_at(down.span.end).map_or(down.span.end, |outage| outage.start + margin),
    };
    if span.length() <= scene.longest_break() {
        return None;
    }
    let refusals = scene.site.refusals.count([&pair], span);
    let extent = Extent::new(span, pair, blame::for_loss(down.loss, refusals));
    Some(scene.incident(Evidence::LinkDown { refusals }, extent, down.is_ongoing))
}
