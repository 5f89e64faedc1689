//! One self-contained HTML page for an incident review.

use askama::Template;

use super::charts::{self};
use super::findings::{charge, whereabouts};
use super::narrative::Look;
use super::{summary, timeline};
use crate::base::text::{plural, visible};
use crate::pairing::Timers;
use crate::query::Context;
use crate::stats::Overview;

/// The ladders together stay under this, and so the page under 5 MB.
const LADDER_BYTES: usize = 1 << 20;
const MOST_INPUTS: usize = 5000;
const MOST_WARNINGS: usize = 100;

/// What lets the page stand as evidence.
pub struct Provenance {
    /// Name and SHA-256.
    pub inputs: Vec<(String, String)>,
    pub options: String,
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    verdict: String,
    troubles: Vec<String>,
    facts: Vec<(&'static str, String)>,
    /// Title and SVG.
    charts: Vec<(&'static str, String)>,
    /// Ladder and SVG.
    calls: Vec<(String, String)>,
    findings: Vec<[String; 5]>,
    left_out: Vec<String>,
    inputs: &'a [(String, String)],
    options: &'a str,
    version: &'static str,
}

pub fn report(
    overview: &Overview,
    timers: &Timers,
    provenance: &Provenance,
    context: &Context,
) -> askama::Result<String> {
    let series = &overview.series;
    let (axis, look, links) = (
        series.axis(overview.census.span.unwrap_or_default()),
        Look { width: 100, has_colour: false },
        &overview.site.links,
    );
    let mut size = 0;
    let calls = overview
        .unlocated
        .iter()
        .map(|call| (timeline::ladder(call, context, look), charts::positions(call).unwrap_or_default()));
    let calls: Vec<_> = calls
        .take_while(|(ladder, map)| {
            size += ladder.len() + map.len();
            size < LADDER_BYTES
        })
        .collect();
    let findings = overview.findings.gravest_first().filter_map(|group| {
        let first = group.examples.first()?;
        Some([
            format!("{} ({})", group.rule.name, group.severity),
            group.count.to_string(),
            group.rule.source.into(),
            charge(first),
            whereabouts(first, context),
        ])
    });
    let unlocated = overview.unlocated_calls();
    let left_out = [
        (unlocated - calls.len() as u64, "further call", "without a position; `e2shark calls` lists all"),
        (
            links.len().saturating_sub(charts::MOST_LINKS) as u64,
            "further link",
            "from the chart; `e2shark links` lists all",
        ),
        (series.left_out(axis), "request", "from the charts, for a timestamp far from the rest"),
        (provenance.inputs.len().saturating_sub(MOST_INPUTS) as u64, "further input", "from the list below"),
        (overview.warnings.len().saturating_sub(MOST_WARNINGS) as u64, "further warning", "about the input"),
    ];
    let left_out = left_out
        .iter()
        .filter(|part| part.0 > 0)
        .map(|(count, noun, why)| format!("Left out: {} {why}.", plural(*count, noun)));
    Page {
        verdict: summary::verdict(overview),
        troubles: summary::troubles(overview, context),
        facts: summary::facts(overview, context),
        charts: vec![
            ("Position requests over time (failures in red)", series.requests(axis, context)),
            (
                "Slowest answer over time, against the response and accept timers",
                series.latency(axis, timers, context),
            ),
            (
                "Links: up, and down (red) since the pair's last close",
                charts::link_spans(links, axis, context),
            ),
        ],
        left_out: left_out
            .chain(overview.warnings.iter().take(MOST_WARNINGS).map(|warning| visible(warning).into()))
            .collect(),
        calls,
        findings: findings.collect(),
        inputs: &provenance.inputs[..provenance.inputs.len().min(MOST_INPUTS)],
        options: &provenance.options,
        version: env!("CARGO_PKG_VERSION"),
    }
    .render()
}
