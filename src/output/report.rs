//! One self-contained HTML page for an incident review.

use askama::Template;

use super::charts::{self, Axis};
use super::facts::{Fact, facts};
use super::findings::{party_and_message, whereabouts};
use super::position_map::position_map;
use super::summary;
use super::text_style::TextStyle;
use super::timeline;
use crate::base::text::{plural, visible};
use crate::lint::{Rule, Severity};
use crate::pairing::Timers;
use crate::query::Context;
use crate::stats::Overview;

/// The ladders together stay under this, and so the page under 5 MB.
const LADDER_BYTES: usize = 1 << 20;
const MOST_INPUTS: usize = 5000;
const MOST_WARNINGS: usize = 100;
const LADDER_STYLE: TextStyle = TextStyle { width: 100, has_colour: false };

/// What lets the page stand as evidence.
pub struct Provenance {
    pub inputs: Vec<InputDigest>,
    pub options: String,
}

pub struct InputDigest {
    pub name: String,
    pub sha256: String,
}

struct Chart {
    title: &'static str,
    svg: String,
}

struct DrawnCall {
    ladder: String,
    map_svg: String,
}

/// A rule's findings at one level, with the first as an example.
struct FindingRow {
    rule: &'static Rule,
    severity: Severity,
    count: u64,
    example: String,
    whereabouts: String,
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    verdict: String,
    what_went_wrong: Vec<String>,
    facts: Vec<Fact>,
    charts: [Chart; 3],
    calls: Vec<DrawnCall>,
    findings: Vec<FindingRow>,
    notes: Vec<String>,
    inputs: &'a [InputDigest],
    options: &'a str,
    version: &'static str,
}

pub fn report(
    overview: &Overview,
    timers: &Timers,
    provenance: &Provenance,
    context: &Context,
) -> askama::Result<String> {
    let axis = Axis::new(&overview.series, overview.census.span.unwrap_or_default());
    let calls = drawn_calls(overview, context);
    Page {
        verdict: summary::verdict(overview),
        what_went_wrong: overview
            .incidents
            .iter()
            .map(|incident| super::incident_view::sentence(incident, context))
            .chain(summary::what_else_went_wrong(overview, context))
            .collect(),
        facts: facts(overview, context),
        charts: time_charts(overview, axis, timers, context),
        notes: notes(overview, axis, calls.len(), provenance),
        calls,
        findings: finding_rows(overview, context),
        inputs: &provenance.inputs[..provenance.inputs.len().min(MOST_INPUTS)],
        options: &provenance.options,
        version: env!("CARGO_PKG_VERSION"),
    }
    .render()
}

fn time_charts(overview: &Overview, axis: Axis, timers: &Timers, context: &Context) -> [Chart; 3] {
    [
        Chart {
            title: "Position requests over time (failures in red)",
            svg: charts::requests(&overview.series, axis, context),
        },
        Chart {
            title: "Slowest answer over time, against the response and accept timers",
            svg: charts::latency(&overview.series, axis, timers, context),
        },
        Chart {
            title: "Links: up, and down (red) since the pair's last close",
            svg: charts::link_spans(&overview.site.links, axis, context),
        },
    ]
}

fn drawn_calls(overview: &Overview, context: &Context) -> Vec<DrawnCall> {
    let mut calls = Vec::new();
    let mut bytes = 0;
    for call in &overview.unlocated {
        let ladder = timeline::ladder(call, context, LADDER_STYLE);
        let map_svg = position_map(call);
        bytes += ladder.len() + map_svg.len();
        if bytes >= LADDER_BYTES {
            break;
        }
        calls.push(DrawnCall { ladder, map_svg });
    }
    calls
}

fn finding_rows(overview: &Overview, context: &Context) -> Vec<FindingRow> {
    let rows = overview.findings.gravest_first().filter_map(|group| {
        let first = group.examples.first()?;
        Some(FindingRow {
            rule: group.rule,
            severity: group.severity,
            count: group.count,
            example: party_and_message(first),
            whereabouts: whereabouts(first, context),
        })
    });
    rows.collect()
}

/// What the page leaves out, then the warnings about the input.
fn notes(overview: &Overview, axis: Axis, calls_drawn: usize, provenance: &Provenance) -> Vec<String> {
    let mut notes = Vec::new();
    let mut left_out = |count: u64, noun: &str, detail: &str| {
        if count > 0 {
            notes.push(format!("Left out: {} {detail}.", plural(count, noun)));
        }
    };
    let calls = overview.calls.went_wrong - calls_drawn as u64;
    left_out(calls, "further call", "without a position; `e2shark calls` lists all");
    let links = overview.site.links.len().saturating_sub(charts::MOST_LINKS);
    left_out(links as u64, "further link", "from the chart; `e2shark links` lists all");
    let requests = axis.requests_outside(&overview.series);
    left_out(requests, "request", "from the charts, for a timestamp far from the rest");
    let inputs = provenance.inputs.len().saturating_sub(MOST_INPUTS);
    left_out(inputs as u64, "further input", "from the list below");
    let warnings = overview.warnings.len().saturating_sub(MOST_WARNINGS);
    left_out(warnings as u64, "further warning", "about the input");
    notes.extend(overview.warnings.iter().take(MOST_WARNINGS).map(|warning| visible(warning).into()));
    notes
}
