//! All that a report shows: the survey, then a second pass for the timelines of the calls that it draws.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use super::engine::Stages;
use super::event::Event;
use super::exhibits::Candidates;
use super::pass::Analysis;
use super::selection::Selector;
use super::survey::survey_with;
use super::traffic::Traffic;
use crate::base::time::Span;
use crate::calls::{Call, Detail};
use crate::incidents::{Incident, IncidentKind};
use crate::pairing::{CallNumber, Transaction};
use crate::redact::Redact;
use crate::stats::{Overview, Series};
use crate::transport::Node;

const MOST_CASES: usize = 200;
const MOST_CASES_WITH_CALLS: usize = 30;

pub struct Dossier {
    /// Its unlocated calls are some that no incident explains, with their timelines.
    pub overview: Overview,
    pub series: Series,
    /// Outages first, so that no cap cuts one off for a lesser incident.
    pub cases: Vec<Case>,
    /// The calls with the number that was sought, in which nothing went wrong.
    pub found_calls: Vec<Call>,
    /// A filter or a number was given.
    pub picks_links: bool,
    /// Those that the filter matched no transaction of.
    pub unselected_mpcs: BTreeSet<Node>,
}

/// An incident's evidence.
pub struct Case {
    /// Among the overview's incidents.
    pub index: usize,
    pub selected_calls: usize,
    /// Every call that it touched overlaps this.
    pub reach: Span,
    pub examples: Vec<Call>,
}

/// The calls that a case needs from the second pass.
struct CaseCalls {
    index: usize,
    examples: Vec<CallNumber>,
    first_and_last: Vec<CallNumber>,
}

pub fn dossier(analysis: &Analysis, selector: &Selector<Transaction>) -> Dossier {
    let start = analysis.inputs.start().unwrap_or_default().max(selector.window.start);
    let utc_offset = start.utc_offset(&analysis.context.zone);
    let mut traffic = Traffic::new(Series::new(selector.window.start, utc_offset));
    let mut overview = survey_with(analysis, selector, Some(&mut traffic));
    let Traffic { series, candidates, mut mpcs } = traffic;

    let cases = calls_of_cases(&overview.incidents, &candidates);
    let unexplained = candidates.unexplained(&overview.incidents);
    let found = if selector.numbers.is_some() { candidates.untroubled() } else { Vec::new() };
    let of_cases = cases.iter().flat_map(|case| case.examples.iter().chain(&case.first_and_last));
    let surveyed_warnings = analysis.notices.all();
    let calls = read_timelines(analysis, &of_cases.chain(&unexplained).chain(&found).copied().collect());
    let numbered = |numbers: &[CallNumber]| -> Vec<Call> {
        numbers.iter().filter_map(|number| calls.get(number).cloned()).collect()
    };
    let case = |CaseCalls { index, examples, first_and_last }| {
        let incident: &Incident = &overview.incidents[index];
        let outermost = first_and_last.iter().filter_map(|number| calls.get(number));
        Case {
            index,
            selected_calls: candidates.selected_in(incident).count(),
            reach: outermost.fold(incident.span(), |span, call| span.including(call.start)),
            examples: numbered(&examples),
        }
    };
    let cases = cases.into_iter().map(case).collect();

    overview.unlocated = numbered(&unexplained);
    // The second pass may have added warnings, or raised their counts.
    overview.warnings.retain(|text| surveyed_warnings.binary_search(text).is_err());
    overview.warnings.extend(analysis.notices.all());
    for record in &overview.site.pairs {
        mpcs.remove(&record.pair.mpc);
    }
    for record in &overview.site.links {
        mpcs.remove(&record.link.responder_end().node);
    }
    Dossier {
        overview,
        series,
        cases,
        found_calls: numbered(&found),
        picks_links: selector.picks_links(),
        unselected_mpcs: if selector.filter.is_some() { mpcs } else { BTreeSet::new() },
    }
}

fn calls_of_cases(incidents: &[Incident], candidates: &Candidates) -> Vec<CaseCalls> {
    let mut indices: Vec<_> = (0..incidents.len()).collect();
    indices.sort_by_key(|index| incidents[*index].kind() != IncidentKind::Outage);
    let calls = |index: usize| {
        let incident = &incidents[index];
        let has_examples = index < MOST_CASES_WITH_CALLS;
        CaseCalls {
            index,
            examples: if has_examples { candidates.of_incident(incident) } else { Vec::new() },
            first_and_last: incident.calls().next().into_iter().chain(incident.calls().last()).collect(),
        }
    };
    indices.into_iter().take(MOST_CASES).map(calls).collect()
}

/// Reads only as far as the last of them.
fn read_timelines(analysis: &Analysis, wanted: &BTreeSet<CallNumber>) -> BTreeMap<CallNumber, Call> {
    let mut calls = BTreeMap::new();
    if wanted.is_empty() {
        return calls;
    }
    let stages =
        Stages { calls: Some(Detail::Timelines), only_timelines_of: Some(wanted), ..Stages::default() };
    analysis.run(stages, &mut |event| {
        match event {
            Event::Call(mut call) if wanted.contains(&call.number) => {
                if let Some(redactor) = analysis.redactor() {
                    call.redact(redactor);
                }
                calls.insert(call.number, *call);
            }
            Event::Call(_)
            | Event::Message(_)
            | Event::Transaction(_)
            | Event::Finding(_)
            | Event::Site(_)
            | Event::Incident(_)
            | Event::Horizon(_)
            | Event::Pairing(_)
            | Event::Tick(_)
            | Event::Idle => {}
        }
        if calls.len() == wanted.len() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    calls
}
