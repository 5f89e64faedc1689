//! One self-contained HTML page, for a carrier or a regulator's file.

mod axis;
mod caps;
mod command;
mod ladder;
mod lanes;
mod link_rows;
mod plots;
mod position_map;
mod sections;
mod text;

use askama::Template;

use super::facts::facts;
use super::findings::{party_and_message, whereabouts};
use super::summary;
use super::words::{count_if_any, joined, span};
use crate::analysis::Dossier;
use crate::base::text::{Count, plural};
use crate::calls::{Call, Verdict};
use crate::lint::Severity;
use crate::pairing::Timers;
use crate::query::Context;
use crate::stats::{CauseCount, Overview};
use axis::Axis;
use caps::{Caps, left_out};
use ladder::Ladder;
use lanes::{Chart, ChartMaker};
use sections::Section;
use text::Text;

/// Small enough for any mail server.
const MOST_BYTES: usize = 5_000_000;

/// What lets the page stand as evidence.
pub struct Provenance {
    pub inputs: Vec<InputDigest>,
    pub options: String,
    /// The inputs, and the flags that decide how they are read.
    pub reading: Vec<String>,
}

pub struct InputDigest {
    pub name: String,
    pub sha256: String,
}

/// A label and what goes with it.
struct Entry {
    label: Text,
    text: Text,
}

impl Entry {
    fn new(label: &str, text: &str) -> Self {
        Self { label: Text::of(label), text: Text::of(text) }
    }
}

struct CauseRow {
    calls: Count,
    verdict: Verdict,
    reason: &'static str,
    carriers: Text,
}

/// A rule's findings at one level, with the first as an example.
struct FindingRow {
    rule: &'static str,
    /// The example's, since it depends on the protocol.
    source: &'static str,
    severity: Severity,
    count: Count,
    example: Text,
    whereabouts: Text,
}

#[derive(Template)]
#[template(path = "report/page.html")]
struct Page {
    verdict: Text,
    scope: Vec<Entry>,
    sections: Vec<Section>,
    incidents_left_out: Option<String>,
    what_else_went_wrong: Vec<Text>,
    chart: Chart,
    causes: Vec<CauseRow>,
    unexplained: Vec<Ladder>,
    unexplained_left_out: Option<String>,
    found: Vec<Ladder>,
    found_left_out: Option<String>,
    findings: Vec<FindingRow>,
    facts: Vec<Entry>,
    notes: Vec<Text>,
    inputs: Vec<Entry>,
    options: Text,
    version: &'static str,
}

pub fn report(
    dossier: &Dossier,
    timers: &Timers,
    provenance: &Provenance,
    context: &Context,
) -> askama::Result<String> {
    let context = &without_unselected_mpcs(context, dossier);
    let mut caps = Caps::FULL;
    loop {
        let html = page(dossier, timers, provenance, caps, context).render()?;
        match caps.halved() {
            Some(halved) if html.len() >= MOST_BYTES => caps = halved,
            _ => return Ok(html),
        }
    }
}

/// A selected call or incident may reach an MPC that the page is not about. It stays in, unnamed.
fn without_unselected_mpcs(context: &Context, dossier: &Dossier) -> Context {
    let mut context = context.clone();
    for (number, mpc) in (1..).zip(&dossier.unselected_mpcs) {
        context.names.insert(*mpc, format!("[unselected {number}]"));
    }
    context
}

fn page(dossier: &Dossier, timers: &Timers, provenance: &Provenance, caps: Caps, context: &Context) -> Page {
    let overview = &dossier.overview;
    let mut room = caps.ladders;
    let mut draw = |calls: &[Call]| {
        let ladders: Vec<_> =
            calls.iter().take(room).map(|call| Ladder::of(call, caps.rungs, context)).collect();
        room -= ladders.len();
        ladders
    };
    let mut cases: Vec<_> = dossier.cases.iter().take(caps.incidents).collect();
    cases.sort_by_key(|case| case.index);
    let sections: Vec<_> = cases
        .iter()
        .map(|case| Section::of(case, draw(&case.examples), dossier, &provenance.reading, context))
        .collect();
    let (unexplained, found) = (draw(&overview.unlocated), draw(&dossier.found_calls));

    let numbered = cases.iter().map(|case| case.index).collect();
    let axis = Axis::new(overview, &dossier.series);
    let unexplained_calls: u64 = overview.other_unlocated.iter().map(|cause| cause.calls).sum();
    let untroubled_calls = overview.calls.total() - overview.calls.troubled;
    let calls_left_out =
        |all: u64, drawn| left_out(all as usize, drawn, "further call", "; e2shark calls lists all");
    Page {
        verdict: Text::of(summary::verdict(overview)),
        scope: scope(dossier, context),
        incidents_left_out: left_out(
            overview.incidents.len(),
            sections.len(),
            "further incident",
            ", shaded below with no number; e2shark incidents lists all",
        ),
        sections,
        what_else_went_wrong: summary::what_else_went_wrong(overview, context).iter().map(Text::of).collect(),
        chart: ChartMaker { dossier, numbered, axis, caps, timers, context }.chart(),
        causes: overview.other_unlocated.iter().map(cause_row).collect(),
        unexplained_left_out: calls_left_out(unexplained_calls, unexplained.len()),
        unexplained,
        found_left_out: calls_left_out(untroubled_calls, found.len()),
        found,
        findings: finding_rows(overview, context).take(caps.findings).collect(),
        facts: facts(overview, context).iter().map(|fact| Entry::new(fact.label, &fact.text)).collect(),
        notes: notes(overview, provenance, caps),
        inputs: provenance
            .inputs
            .iter()
            .take(caps.inputs)
            .map(|input| Entry::new(&input.name, &input.sha256))
            .collect(),
        options: Text::of(&provenance.options),
        version: env!("CARGO_PKG_VERSION"),
    }
}

/// What the page covers.
fn scope(dossier: &Dossier, context: &Context) -> Vec<Entry> {
    let overview = &dossier.overview;
    let selection = dossier.picks_links.then(|| {
        let picked = "Only what matches the options under Provenance.".into();
        let unnamed =
            (!dossier.unselected_mpcs.is_empty()).then(|| "Other MPCs' addresses are left out.".into());
        joined([Some(picked), unnamed], " ")
    });
    let warnings = count_if_any(overview.warnings.len() as u64, "warning");
    let entries = [
        overview.census.span.map(|captured| Entry::new("Capture", &span(captured, context))),
        overview.window.map(|window| Entry::new("Window", &span(window, context))),
        selection.map(|text| Entry::new("Selection", &text)),
        warnings.map(|warnings| Entry::new("Input", &format!("{warnings}, listed under Provenance"))),
    ];
    entries.into_iter().flatten().collect()
}

fn cause_row(cause: &CauseCount) -> CauseRow {
    let carriers =
        cause.by_carrier.iter().map(|(carrier, calls)| Some(format!("{carrier} {}", Count(*calls))));
    CauseRow {
        calls: Count(cause.calls),
        verdict: cause.verdict,
        reason: cause.reason,
        carriers: Text::of(joined(carriers, ", ")),
    }
}

fn finding_rows(overview: &Overview, context: &Context) -> impl Iterator<Item = FindingRow> {
    overview.findings.gravest_first().filter_map(|group| {
        let first = group.examples.first()?;
        Some(FindingRow {
            rule: group.rule.name,
            source: first.source,
            severity: group.severity,
            count: Count(group.count),
            example: Text::of(party_and_message(first)),
            whereabouts: Text::of(whereabouts(first, context)),
        })
    })
}

/// What the lists at the foot leave out, then the warnings about the input.
fn notes(overview: &Overview, provenance: &Provenance, caps: Caps) -> Vec<Text> {
    let rules = overview.findings.gravest_first().count();
    let notes = [
        (caps != Caps::FULL).then(|| {
            format!(
                "To stay under {}, this page holds less than usual.",
                plural(MOST_BYTES / 1_000_000, "megabyte")
            )
        }),
        left_out(rules, caps.findings, "further rule", " with findings; e2shark lint lists all"),
        left_out(provenance.inputs.len(), caps.inputs, "further input", " from the list below"),
        left_out(overview.warnings.len(), caps.warnings, "further warning", " about the input"),
    ];
    notes.iter().flatten().chain(overview.warnings.iter().take(caps.warnings)).map(Text::of).collect()
}
