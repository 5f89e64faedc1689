//! The incidents that unanswered requests show: a silent MPC, and one that they do not reach.

use std::collections::BTreeMap;

use super::extent::Extent;
use super::incident::{Evidence, Incident, RequestCounts};
use super::lost_requests::{LostRequest, RunId};
use super::merging::{Shared, merge};
use super::outages::OutageSpans;
use super::scene::Scene;
use crate::base::time::{Elapsed, Span};
use crate::base::{Map, Set};
use crate::calls::{FailureReason, blame};
use crate::pairing::{CallNumber, Cause};
use crate::site::{Pair, SHORTEST_RUN};

/// An MPC that answers now and then between its silences has one fault.
pub(super) const SILENCE_GAP: Elapsed = Elapsed::minutes(5);
/// It takes more to call an MPC silent while it answers its heartbeats.
const FEWEST_IGNORED_CALLERS: usize = 5;
/// Undelivered requests further apart than this are not one fault.
pub(super) const UNDELIVERED_GAP: Elapsed = Elapsed::minutes(60);

#[derive(Clone, Copy)]
struct Witness<'a> {
    request: &'a LostRequest,
    pair: Pair,
}

pub(super) fn find(scene: &Scene<'_>, outages: &OutageSpans) -> Vec<Incident> {
    let witnesses = scene
        .lost
        .requests
        .iter()
        .filter_map(|request| Some(Witness { request, pair: scene.pair_of(request)? }));
    let witnesses = witnesses.filter(|each| outages.holding(each.pair.mpc, each.request.time).is_none());
    let mut incidents = silent(witnesses.clone(), scene);
    incidents.extend(unreachable(witnesses, scene));
    incidents
}

/// Behind an STP nothing acknowledges for the MPC. That is silence too, but is laid on no one.
fn silent<'a>(witnesses: impl Iterator<Item = Witness<'a>> + Clone, scene: &Scene<'_>) -> Vec<Incident> {
    let ignored = witnesses.filter(|each| is_ignored(each.request.reason));
    let (mut on_link, mut at_mpc): (Map<RunId, usize>, Map<RunId, usize>) = Default::default();
    let mut callers: Map<RunId, Set<CallNumber>> = Map::default();
    for Witness { request, .. } in ignored.clone() {
        *on_link.entry(request.run_on_link).or_default() += 1;
        *at_mpc.entry(request.run_at_mpc).or_default() += 1;
        if let Some(run) = request.run_of_callers {
            callers.entry(run).or_default().extend(request.call);
        }
    }
    // An MPC may be silent to one host and answer the other, or answer heartbeats and ignore callers.
    let long_run_of = |request: &LostRequest| {
        let of_callers = request.run_of_callers.filter(|run| callers[run].len() >= FEWEST_IGNORED_CALLERS);
        let of_link = Some(request.run_on_link).filter(|run| on_link[run] >= SHORTEST_RUN);
        let of_mpc = Some(request.run_at_mpc).filter(|run| at_mpc[run] >= SHORTEST_RUN);
        of_callers.or(of_link).or(of_mpc)
    };
    let mut runs: BTreeMap<RunId, Vec<Witness<'_>>> = BTreeMap::new();
    for witness in ignored {
        if let Some(run) = long_run_of(witness.request) {
            runs.entry(run).or_default().push(witness);
        }
    }
    let silence = |run: &Vec<Witness<'_>>| {
        // An MPC with several carriers may fail only one of them.
        let carriers: Option<_> = run.iter().map(|each| each.request.carrier.clone()).collect();
        let incident = incident(Evidence::Silent, run, scene);
        Incident { carriers: carriers.unwrap_or(incident.carriers), ..incident }
    };
    merge(runs.values().map(silence).collect(), Shared::MpcOrCarrier, SILENCE_GAP)
}

/// Once one pair has lost enough, what its ESME loses to the carrier's other MPCs is the same fault.
fn unreachable<'a>(witnesses: impl Iterator<Item = Witness<'a>>, scene: &Scene<'_>) -> Vec<Incident> {
    let mut by_way: BTreeMap<_, Vec<Witness<'_>>> = BTreeMap::new();
    for witness in witnesses.filter(|each| is_lost_by_network(each.request.reason)) {
        let carriers = scene.site.pair(witness.pair).map(|record| &record.carriers);
        by_way.entry((witness.pair.esme, carriers)).or_default().push(witness);
    }
    let runs = by_way.values().flat_map(|lost| lost.chunk_by(is_soon_after));
    let incidents =
        runs.filter(|run| has_run_of_one_pair(run)).map(|run| incident(Evidence::Unreachable, run, scene));
    merge(incidents.collect(), Shared::MpcOrEsme, Elapsed::ZERO)
}

pub(super) fn is_ignored(reason: FailureReason) -> bool {
    matches!(reason, FailureReason::NoAnswer(Cause::PeerSilent | Cause::NoAnswer))
}

fn is_lost_by_network(reason: FailureReason) -> bool {
    matches!(
        reason,
        FailureReason::NoAnswer(Cause::NotDelivered | Cause::AnswerLost) | FailureReason::ClosedUndelivered
    )
}

fn is_soon_after(earlier: &Witness<'_>, later: &Witness<'_>) -> bool {
    later.request.time - earlier.request.time <= UNDELIVERED_GAP
}

fn has_run_of_one_pair(lost: &[Witness<'_>]) -> bool {
    let mut by_pair = lost.to_vec();
    by_pair.sort_by_key(|each| each.pair);
    by_pair.chunk_by(|a, b| a.pair == b.pair && is_soon_after(a, b)).any(|run| run.len() >= SHORTEST_RUN)
}

/// `run` is in order, and not empty.
fn incident(evidence: fn(RequestCounts) -> Evidence, run: &[Witness<'_>], scene: &Scene<'_>) -> Incident {
    let (first, last) = (run[0], run[run.len() - 1]);
    let span = Span { start: first.request.time, end: last.request.time };
    let mut extent = Extent::new(span, first.pair, None);
    let mut counts = RequestCounts::default();
    for Witness { request, pair } in run {
        extent.pairs.insert(*pair);
        extent.failed_sides.extend(blame::for_request(request.reason, *pair));
        extent.add_calls(scene.lost.call_of(request));
        counts.add(RequestCounts {
            all: 1,
            acknowledged: (request.reason == FailureReason::NoAnswer(Cause::PeerSilent)).into(),
            answers_lost: (request.reason == FailureReason::NoAnswer(Cause::AnswerLost)).into(),
            after_idleness: request.follows_idleness.into(),
            beside_newer_link: has_newer_link(request, scene).into(),
        });
    }
    scene.incident(evidence(counts), extent, is_ongoing(last, scene))
}

/// The MPC has dialled again, and the ESME still uses the old connection.
fn has_newer_link(request: &LostRequest, scene: &Scene<'_>) -> bool {
    let newer = scene.site.link_record(request.link).and_then(|record| record.next_opened);
    newer.is_some_and(|opened| opened <= request.time)
}

/// The pair has not worked since its last lost request, or the capture ends too soon to tell.
fn is_ongoing(Witness { request, pair }: Witness<'_>, scene: &Scene<'_>) -> bool {
    let last_down = scene.site.pair(pair).and_then(|record| record.down.last());
    last_down.is_some_and(|down| down.is_ongoing && down.span.start <= request.time)
        || scene.ends_within(scene.timers.accept, request.time, pair)
}
