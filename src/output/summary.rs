//! The capture on one screen: what is in it, and what went wrong.

use std::collections::BTreeSet;

use super::narrative::{self, Look, caller, conclusion, date_time, joined, node, zoned};
use crate::base::named::Named;
use crate::base::text::{Count, plural};
use crate::base::time::Elapsed;
use crate::calls::Verdict;
use crate::lint::Severity;
use crate::lint::rules::NO_E2_TRAFFIC;
use crate::pairing::Outcome;
use crate::query::Context;
use crate::stats::Overview;
use crate::transport::Census;

const EXAMPLES: usize = 3;

fn counted<N: Named>(counts: &[u64]) -> String {
    joined(
        N::NAMES
            .iter()
            .zip(counts)
            .map(|(name, count)| (*count > 0).then(|| format!("{} {name}", Count(*count)))),
        ", ",
    )
}

fn skips(census: &Census) -> String {
    joined(census.skips().map(|(reason, count)| Some(format!("{} {reason}", Count(count)))), ", ")
}

/// What was seen instead, and what to try.
pub fn nothing_found(census: &Census) -> String {
    let ports = joined(census.other_ports().iter().take(5).map(|port| Some(port.to_string())), ", ");
    let advice = match () {
        () if census.frames == 0 => String::new(),
        () if census.cut_frames > 0 => " The snap length cut packets short: capture with -s 0.".into(),
        () if ports.is_empty() && (census.sctp_packets > 0 || !census.unknown_link_types.is_empty()) => {
            String::new()
        }
        () if ports.is_empty() => " No TCP data was seen: check the capture's interface and filter.".into(),
        () => format!(" TCP data was seen on port {ports}: if one is E2, name it with --port."),
    };
    let passed = Some(skips(census))
        .filter(|skips| !skips.is_empty())
        .map_or(String::new(), |skips| format!(" ({skips})"));
    format!("No E2 found in {}{passed}.{advice}", plural(census.frames, "frame"))
}

pub fn verdict(overview: &Overview) -> String {
    let (calls, count) = (overview.calls(), |verdict: Verdict| overview.verdicts[verdict as usize]);
    let (lost, unknown, errors) =
        (count(Verdict::NoPosition), count(Verdict::Unknown), overview.findings.count(Severity::Error));
    let sentences = [
        (overview.totals.e2_messages == 0).then(|| nothing_found(&overview.census)),
        (overview.totals.transactions > 0 && overview.classes.is_empty() && calls == 0)
            .then(|| "No transaction matches the selection.".into()),
        (lost > 0).then(|| format!("{} of {} got no position.", Count(lost), plural(calls, "call"))),
        (unknown > 0)
            .then(|| format!("The capture cannot tell whether {} got a position.", plural(unknown, "call"))),
        (calls > 0 && lost + unknown == 0).then(|| "Every call got a position.".into()),
        (overview.totals.e2_messages > 0).then(|| format!("Conformance: {}.", plural(errors, "error"))),
    ];
    joined(sentences, " ")
}

/// Labelled lines on what the capture holds.
pub fn facts(overview: &Overview, context: &Context) -> Vec<(&'static str, String)> {
    let Overview { census, totals, site, .. } = overview;
    let span = census.span.map(|span| format!("{} from {}", span.length(), zoned(span.start, context)));
    let nodes = |at: usize| {
        let nodes: BTreeSet<_> = site
            .links
            .iter()
            .map(|record| &record.link)
            .filter(|link| link.is_e2())
            .map(|link| [link.requester_end(), link.responder_end()][at].node)
            .collect();
        let more = (nodes.len() > 4).then(|| format!("{} more", nodes.len() - 4));
        (!nodes.is_empty()).then(|| {
            format!(
                "{} {}",
                ["ESME", "MPC"][at],
                joined(nodes.iter().take(4).map(|each| Some(node(*each, context))).chain([more]), ", ")
            )
        })
    };
    let layout =
        site.links.iter().find_map(|record| record.redundancy).map(|layout| format!("{layout} layout"));
    let some = |count: u64, noun| (count > 0).then(|| plural(count, noun));
    let mut facts = vec![
        (
            "Capture",
            joined([Some(plural(overview.files, "file")), Some(plural(census.frames, "frame")), span], ", "),
        ),
        (
            "Links",
            joined(
                [
                    Some(Count(totals.links).to_string()),
                    nodes(0),
                    nodes(1),
                    layout,
                    some(site.refused_attempts, "refused attempt"),
                ],
                "; ",
            ),
        ),
        ("Calls", counted::<Verdict>(&overview.verdicts)),
    ];
    for (class, figures) in overview.classes.iter().filter(|(class, _)| class.kind.is_some()) {
        facts.push((
            ["Requests", "Test calls", "Heartbeats"][class.kind.map_or(0, |kind| kind as usize)],
            counted::<Outcome>(&figures.outcomes),
        ));
    }
    let others = overview.classes.iter().filter(|(class, _)| class.kind.is_none());
    let latency = |(name, percent)| {
        Some(format!("{name} {}", Elapsed(overview.positions()?.latency.percentile(percent)?)))
    };
    let missed = [
        some(totals.gaps, "gap"),
        some(totals.missed_bytes, "missed byte"),
        some(totals.unread_bytes, "unread byte"),
        some(census.cut_frames, "cut frame"),
    ];
    facts.extend([
        (
            "Other legs",
            joined(
                others.map(|(class, figures)| {
                    Some(format!(
                        "{} {} {}",
                        figures.count(),
                        class.protocol,
                        class.operation.unwrap_or("other")
                    ))
                }),
                ", ",
            ),
        ),
        ("Latency", joined([("median", 50), ("p95", 95), ("max", 100)].map(latency), ", ")),
        ("Skipped", skips(census)),
        ("Missed", joined(missed, ", ")),
    ]);
    facts.retain(|(_, text)| !text.is_empty());
    facts
}

/// A sentence for each of the first things that went wrong.
pub fn troubles(overview: &Overview, context: &Context) -> Vec<String> {
    let calls = overview.unlocated.iter().map(|call| {
        format!("{}, {}. {}", date_time(call.start, context), caller(&call.parameters), conclusion(call))
    });
    let outages = overview.site.outages.iter().map(|outage| narrative::outage(outage, context));
    let more = |total: u64, noun: &str| {
        total
            .checked_sub(EXAMPLES as u64)
            .filter(|more| *more > 0)
            .map(|more| format!("... and {}.", plural(more, noun)))
    };
    let unlocated = overview.unlocated_calls();
    let findings = overview
        .findings
        .gravest_first()
        .filter(|group| group.severity > Severity::Note && group.rule.name != NO_E2_TRAFFIC);
    let findings = joined(
        findings.map(|group| {
            Some(format!("{} ({})", group.rule.name, plural(group.count, group.severity.name())))
        }),
        ", ",
    );
    let calls = calls.take(EXAMPLES).chain(more(unlocated, "more such call"));
    let outages = outages.take(EXAMPLES).chain(more(overview.site.outages.len() as u64, "more outage"));
    calls.chain(outages).chain((!findings.is_empty()).then(|| format!("Findings: {findings}."))).collect()
}

pub fn summary(overview: &Overview, context: &Context, look: Look) -> String {
    let mut text = look.bold(look.fold("", &verdict(overview)).trim_end()) + "\n\n";
    text.extend(facts(overview, context).iter().map(|(label, fact)| look.fold(&format!("{label:12}"), fact)));
    let troubles = troubles(overview, context);
    if !troubles.is_empty() {
        text += &format!("\n{}\n", look.bold("What went wrong"));
        text.extend(troubles.iter().map(|trouble| look.fold("- ", trouble)));
        text += "\nNext: e2shark calls --timeline, links, or lint on the same capture.\n";
    }
    text
}
