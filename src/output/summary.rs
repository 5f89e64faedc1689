//! The capture on one screen: what is in it, and what went wrong.

use std::collections::BTreeSet;

use super::conclusion::{conclusion, uncertain_calls};
use super::describe::caller;
use super::link_notes::outage_sentence;
use super::text_style::TextStyle;
use super::words::{count_if_any, date_time, joined, node, zoned};
use crate::base::named::Named;
use crate::base::text::{Count, plural};
use crate::base::time::Elapsed;
use crate::calls::Verdict;
use crate::lint::Severity;
use crate::lint::rules::NO_E2_TRAFFIC;
use crate::pairing::{Kind, Link, Outcome};
use crate::query::Context;
use crate::stats::Overview;
use crate::transport::{Census, Node};

const EXAMPLES: usize = 3;
const MOST_PORTS: usize = 5;
const MOST_NODES: usize = 4;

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

fn skips(census: &Census) -> String {
    joined(census.skips().map(|(reason, count)| Some(format!("{} {reason}", Count(count)))), ", ")
}

/// What was seen instead, and what to try.
pub fn nothing_found(census: &Census) -> String {
    let skips = skips(census);
    let skipped = if skips.is_empty() { skips } else { format!(" ({skips})") };
    let seen = format!("No E2 found in {}{skipped}.", plural(census.frames, "frame"));
    joined([Some(seen), advice(census)], " ")
}

fn advice(census: &Census) -> Option<String> {
    if census.frames == 0 {
        return None;
    }
    if census.cut_frames > 0 {
        return Some("The snap length cut packets short: capture with -s 0.".into());
    }
    let ports = joined(census.other_ports().iter().take(MOST_PORTS).map(|port| Some(port.to_string())), ", ");
    if !ports.is_empty() {
        return Some(format!("TCP data was seen on port {ports}: if one is E2, name it with --port."));
    }
    if census.messages > 0 {
        return Some(
            "TCAP messages were seen, but none is known to be E2: `e2shark dissect` shows them.".into(),
        );
    }
    let has_ss7 = census.sctp_packets > 0 || census.skips().any(|(reason, _)| reason.is_ss7());
    // A warning has named what was not read, with its remedy.
    if has_ss7 || !census.unread.is_empty() {
        return None;
    }
    Some("No TCP data was seen: check the capture's interface and filter.".into())
}

pub fn verdict(overview: &Overview) -> String {
    let has_e2 = overview.totals.e2_messages > 0;
    let calls = overview.calls.total();
    let lost = overview.calls.with(Verdict::NoPosition);
    let unknown = overview.calls.with(Verdict::Unknown);
    let mut sentences = Vec::new();
    if !has_e2 {
        sentences.push(nothing_found(&overview.census));
    }
    if overview.totals.transactions > 0 && overview.classes.is_empty() && calls == 0 {
        sentences.push("No transaction matches the selection.".into());
    }
    if lost > 0 {
        sentences.push(format!("{} of {} got no position.", Count(lost), plural(calls, "call")));
    }
    if unknown > 0 {
        sentences
            .push(format!("The capture cannot tell whether {} got a position.", plural(unknown, "call")));
    }
    if calls > 0 && lost + unknown == 0 {
        sentences.push("Every call got a position.".into());
    }
    if has_e2 {
        let errors = overview.findings.count(Severity::Error);
        sentences.push(format!("Conformance: {}.", plural(errors, "error")));
    }
    sentences.join(" ")
}

pub fn facts(overview: &Overview, context: &Context) -> Vec<Fact> {
    let mut facts = Vec::new();
    let mut add = |label, text: String| {
        if !text.is_empty() {
            facts.push(Fact { label, text });
        }
    };
    add("Capture", extent(overview, context));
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
    let on_e2: Vec<&Link> =
        site.links.iter().map(|record| &record.link).filter(|link| link.is_e2()).collect();
    let esmes = on_e2.iter().map(|link| link.requester_end().node).collect();
    let mpcs = on_e2.iter().map(|link| link.responder_end().node).collect();
    let layout = site.links.iter().find_map(|record| record.redundancy);
    let parts = [
        Some(Count(overview.totals.links).to_string()),
        node_list("ESME", &esmes, context),
        node_list("MPC", &mpcs, context),
        layout.map(|layout| format!("{layout} layout")),
        count_if_any(site.refused_attempts, "refused attempt"),
    ];
    joined(parts, "; ")
}

fn node_list(role: &str, nodes: &BTreeSet<Node>, context: &Context) -> Option<String> {
    if nodes.is_empty() {
        return None;
    }
    let mut names: Vec<_> = nodes.iter().take(MOST_NODES).map(|each| node(*each, context)).collect();
    if nodes.len() > MOST_NODES {
        names.push(format!("{} more", nodes.len() - MOST_NODES));
    }
    Some(format!("{role} {}", joined(names.into_iter().map(Some), ", ")))
}

fn other_legs(overview: &Overview) -> String {
    let mut legs = Vec::new();
    for (class, figures) in &overview.classes {
        if class.kind.is_none() {
            legs.push(format!(
                "{} {} {}",
                figures.count(),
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

/// A sentence for each of the first calls without a position and the first outages, and one for the findings.
pub fn what_went_wrong(overview: &Overview, context: &Context) -> Vec<String> {
    let mut sentences = Vec::new();
    for call in overview.unlocated.iter().take(EXAMPLES) {
        let start = date_time(call.start, context);
        sentences.push(format!("{start}, {}. {}", caller(&call.parameters), conclusion(call, context)));
    }
    count_the_rest(&mut sentences, overview.calls.went_wrong, "more such call");
    sentences.extend(uncertain_calls(&overview.calls));
    let outages = &overview.site.outages;
    for outage in outages.iter().take(EXAMPLES) {
        sentences.push(outage_sentence(outage, context));
    }
    count_the_rest(&mut sentences, outages.len() as u64, "more outage");
    let findings: Vec<_> = overview
        .findings
        .gravest_first()
        .filter(|group| group.severity > Severity::Note && group.rule.name != NO_E2_TRAFFIC)
        .map(|group| format!("{} ({})", group.rule.name, plural(group.count, group.severity.name())))
        .collect();
    if !findings.is_empty() {
        sentences.push(format!("Findings: {}.", findings.join(", ")));
    }
    sentences
}

fn count_the_rest(sentences: &mut Vec<String>, total: u64, noun: &str) {
    let rest = total.saturating_sub(EXAMPLES as u64);
    if rest > 0 {
        sentences.push(format!("... and {}.", plural(rest, noun)));
    }
}

pub fn summary(overview: &Overview, context: &Context, style: TextStyle) -> String {
    let mut text = style.bold(style.fold("", &verdict(overview)).trim_end()) + "\n\n";
    for fact in facts(overview, context) {
        text += &style.fold(&format!("{:12}", fact.label), &fact.text);
    }
    let sentences = what_went_wrong(overview, context);
    if !sentences.is_empty() {
        text += &format!("\n{}\n", style.bold("What went wrong"));
        for sentence in sentences {
            text += &style.fold("- ", &sentence);
        }
        text += "\nNext: e2shark calls --timeline, links, or lint on the same capture.\n";
    }
    text
}
