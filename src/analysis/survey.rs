//! Every stage at once, gathered for the summary and the report.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::engine::Stages;
use super::event::Event;
use super::narrowing::{Kept, Narrowing};
use super::pass::{Analysis, Tally};
use super::selection::Selector;
use super::traffic::Traffic;
use crate::base::time::Span;
use crate::calls::{Call, Detail};
use crate::incidents::Incident;
use crate::lint::{CallOutcomes, Finding, FindingGroups, Provisional};
use crate::pairing::{Totals, Transaction};
use crate::redact::Redact;
use crate::site::Site;
use crate::stats::{Overview, RequestClass, UnlocatedCalls};
use crate::transport::LinkId;

const UNLOCATED_KEPT: usize = 100;

struct Surveyor<'a> {
    analysis: &'a Analysis,
    selector: &'a Selector<Transaction>,
    narrowing: Narrowing<'a>,
    unlocated: UnlocatedCalls,
    outcomes: CallOutcomes,
    provisional: Provisional<Finding>,
    /// Under a filter, those about no transaction wait to learn whether their link is picked.
    findings_on_links: BTreeMap<LinkId, FindingGroups>,
    overview: Overview,
    traffic: Option<&'a mut Traffic>,
}

pub fn survey(analysis: &Analysis, selector: &Selector<Transaction>) -> Overview {
    survey_with(analysis, selector, None)
}

/// `traffic` gathers what only the report needs.
pub(super) fn survey_with(
    analysis: &Analysis,
    selector: &Selector<Transaction>,
    traffic: Option<&mut Traffic>,
) -> Overview {
    let mut linter = analysis.linter();
    let mut surveyor = Surveyor {
        analysis,
        selector,
        narrowing: Narrowing::new(selector),
        unlocated: UnlocatedCalls::default(),
        outcomes: CallOutcomes::default(),
        provisional: Provisional::new(&mut linter),
        findings_on_links: BTreeMap::new(),
        overview: Overview::default(),
        traffic,
    };
    let stages = Stages {
        calls: Some(Detail::Verdicts),
        incidents: true,
        linter: Some(&mut linter),
        ..Stages::default()
    };
    let tally = analysis.run(stages, &mut |event| {
        match event {
            Event::Transaction(transaction) => surveyor.add_transaction(&transaction),
            Event::Call(call) => surveyor.add_call(call),
            Event::Finding(finding) => surveyor.add_finding(*finding),
            Event::Site(site) => surveyor.add_site(*site),
            Event::Incident(incident) => surveyor.add_incident(*incident),
            Event::Message(_) | Event::Horizon(_) | Event::Pairing(_) | Event::Tick(_) | Event::Idle => {}
        }
        ControlFlow::Continue(())
    });
    let provisional = surveyor.provisional.release(&mut linter);
    let on_whole_run = analysis.judge_whole_run(&mut linter, &tally, surveyor.outcomes);
    for finding in provisional.into_iter().chain(on_whole_run) {
        surveyor.overview.findings.add(finding, 1);
    }
    surveyor.finish(tally)
}

impl Surveyor<'_> {
    fn add_transaction(&mut self, transaction: &Transaction) {
        if !self.narrowing.keeps_transaction(transaction) {
            return;
        }
        let overview = &mut self.overview;
        overview.totals.transactions += 1;
        overview.totals.messages += transaction.messages().count() as u64;
        let is_emergency_iam = transaction.parameters.trunk().is_some_and(|trunk| trunk.mode.is_some());
        overview.nameless_seizures += u64::from(is_emergency_iam && transaction.call.is_none());
        let class = RequestClass::of(transaction);
        overview.classes.entry(class).or_default().add(transaction, self.analysis.context.phase_rule);
        if let (Some(traffic), RequestClass::POSITION) = (&mut self.traffic, class) {
            traffic.series.add_request(transaction);
        }
    }

    fn add_call(&mut self, mut call: Box<Call>) {
        if !self.narrowing.keeps_call(&call) {
            return;
        }
        self.overview.calls.add(&call);
        self.outcomes.add(&call);
        if let Some(traffic) = &mut self.traffic {
            traffic.add_call(&call, &self.analysis.notices);
        }
        if !call.is_troubled() {
            return;
        }
        self.unlocated.add(&call, &self.analysis.notices);
        if self.overview.unlocated.len() < UNLOCATED_KEPT {
            if let Some(redactor) = self.analysis.redactor() {
                call.redact(redactor);
            }
            self.overview.unlocated.push(*call);
        }
    }

    fn add_finding(&mut self, finding: Finding) {
        match self.narrowing.keeps_finding(&finding) {
            Kept::Yes => {
                if let Some(finding) = self.provisional.hold(finding) {
                    self.overview.findings.add(finding, 1);
                }
            }
            Kept::IfLinkIs(link) => self.findings_on_links.entry(link).or_default().add(finding, 1),
            Kept::No => {}
        }
    }

    fn add_site(&mut self, mut site: Site) {
        if let Some(traffic) = &mut self.traffic {
            traffic.add_whole_site(&site);
        }
        self.narrowing.narrow_site(&mut site);
        self.overview.totals.links += site.links.len() as u64;
        self.overview.outages += site.outages.len() as u64;
        self.overview.refused_attempts += site.refusals.total();
        self.overview.site = site;
    }

    fn add_incident(&mut self, mut incident: Incident) {
        if self.narrowing.keeps_incident(&incident) {
            self.unlocated.explain(&incident);
            if let Some(redactor) = self.analysis.redactor() {
                incident.redact(redactor);
            }
            self.overview.incidents.push(incident);
        }
    }

    fn finish(self, tally: Tally) -> Overview {
        let Self { analysis, selector, narrowing, unlocated, findings_on_links, mut overview, .. } = self;
        for (_, findings) in findings_on_links.into_iter().filter(|(link, _)| narrowing.keeps_link(*link)) {
            overview.findings.absorb(findings);
        }
        Incident::sort_worst_first(&mut overview.incidents);
        let Totals { links, messages, transactions, .. } =
            if selector.keeps_all() { tally.totals } else { overview.totals };
        let unreadable = analysis.inputs.errors.iter().map(ToString::to_string);
        Overview {
            files: analysis.inputs.files.len(),
            totals: Totals { links, messages, transactions, ..tally.totals },
            is_narrowed: !selector.keeps_all(),
            window: (selector.window != Span::ALL).then(|| selector.window_within(tally.census.span)),
            census: tally.census,
            other_unlocated: unlocated.by_cause(),
            warnings: unreadable.chain(analysis.notices.all()).collect(),
            ..overview
        }
    }
}
