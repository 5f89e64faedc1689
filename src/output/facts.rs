//! What a capture holds, as labelled lines for the summary and the report.

use std::collections::{BTreeMap, BTreeSet};

use super::nothing_found::skips;
use super::words::{count_if_any, joined, node, span, zoned};
use crate::base::named::Named;
use crate::base::text::{Count, plural};
use crate::base::time::Elapsed;
use crate::calls::Verdict;
use crate::pairing::{Kind, Outcome};
use crate::query::Context;
use crate::site::{Pair, Redundancy, Site};
use crate::stats::Overview;
use crate::transport::Node;

const MOST_NODES: usize = 3;

/// A labelled line on what the capture holds.
pub struct Fact {
    pub label: &'static str,
    pub text: String,
}

/// `counts` has one for each value of `N`.
fn counts_by_name<N: Named>(counts: &[u64]) -> String {
    let seen = N::NAMES.iter().zip(counts).filter(|(_, count)| **count > 0);
    seen.map(|(name, count)| format!("{} {name}", Count(*count))).collect::<Vec<_>>().join(", ")
}

pub fn facts(overview: &Overview, context: &Context) -> Vec<Fact> {
    let mut facts = Vec::new();
    let mut add = |label, text: String| {
        if !text.is_empty() {
            facts.push(Fact { label, text });
        }
    };
    add("Capture", extent(overview, context));
    add("Window", overview.window.map(|window| span(window, context)).unwrap_or_default());
    add("Links", links(overview, context));
    add("Calls", counts_by_name::<Verdict>(&overview.calls.verdicts));
    for (class, figures) in &overview.classes {
        let label = match class.kind {
            Some(Kind::Position) => "Requests",
            Some(Kind::Test) => "Test calls",
            Some(Kind::Heartbeat) => "Heartbeats",
            None => continue,
        };
        add(label, counts_by_name::<Outcome>(&figures.outcomes));
    }
    add("Other legs", other_legs(overview));
    add("Latency", latency(overview));
    add("Skipped", skips(&overview.census));
    add("Missed", missed(overview));
    facts
}

fn extent(overview: &Overview, context: &Context) -> String {
    let census = &overview.census;
    let span = census.span.map(|span| format!("{} from {}", span.length(), zoned(span.start, context)));
    joined([Some(plural(overview.files, "file")), Some(plural(census.frames, "frame")), span], ", ")
}

fn links(overview: &Overview, context: &Context) -> String {
    let site = &overview.site;
    let esmes = site.pairs.iter().map(|record| record.pair.esme).collect();
    let mpcs = site.pairs.iter().map(|record| record.pair.mpc).collect();
    let parts = [
        Some(Count(overview.totals.links).to_string()),
        node_list("ESME", &esmes, context),
        node_list("MPC", &mpcs, context),
        Some(layouts(site)),
        count_if_any(overview.refused_attempts, "refused attempt"),
    ];
    joined(parts, "; ")
}

fn node_list(role: &str, nodes: &BTreeSet<Node>, context: &Context) -> Option<String> {
    let names = || joined(nodes.iter().map(|each| Some(node(*each, context))), ", ");
    match nodes.len() {
        0 => None,
        1..=MOST_NODES => Some(format!("{role} {}", names())),
        count => Some(plural(count, role)),
    }
}

/// `full layout (ALPHA, BRAVO); simplex layout (CEDAR)`
pub(super) fn layouts(site: &Site) -> String {
    let mut carriers_by_layout: BTreeMap<Redundancy, BTreeSet<String>> = BTreeMap::new();
    for record in &site.links {
        let served = site.pair(Pair::of(&record.link)).into_iter().flat_map(|pair| &pair.carriers);
        if let Some(layout) = record.redundancy {
            carriers_by_layout.entry(layout).or_default().extend(served.map(ToString::to_string));
        }
    }
    let layouts = carriers_by_layout.into_iter().rev().map(|(layout, carriers)| {
        let carriers = joined(carriers.into_iter().map(Some), ", ");
        Some(if carriers.is_empty() {
            format!("{layout} layout")
        } else {
            format!("{layout} layout ({carriers})")
        })
    });
    joined(layouts, "; ")
}

fn other_legs(overview: &Overview) -> String {
    let mut legs = Vec::new();
    for (class, figures) in &overview.classes {
        if class.kind.is_none() {
            legs.push(format!(
                "{} {} {}",
                Count(figures.count()),
                class.protocol,
                class.operation.unwrap_or("other")
            ));
        }
    }
    legs.join(", ")
}

fn latency(overview: &Overview) -> String {
    let percentile = |name, percent| {
        let latency = Elapsed(overview.positions()?.latency.percentile(percent)?);
        Some(format!("{name} {latency}"))
    };
    joined([percentile("median", 50), percentile("p95", 95), percentile("max", 100)], ", ")
}

fn missed(overview: &Overview) -> String {
    let parts = [
        count_if_any(overview.totals.gaps, "gap"),
        count_if_any(overview.totals.missed_bytes, "missed byte"),
        count_if_any(overview.totals.unread_bytes, "unread byte"),
        count_if_any(overview.census.cut_frames, "cut frame"),
    ];
    joined(parts, ", ")
}
