//! Findings and requirements into a pass or a failure.

use std::ops::ControlFlow;

use super::emitter::RecordSink;
use super::engine::Stages;
use super::event::Event;
use super::pass::{Analysis, Tally};
use super::requirements::{Requirement, Requirements};
use super::selection::Selector;
use crate::calls::Detail;
use crate::lint::{Baseline, Coverage, Finding, FindingGroups, Profile, Scenario, Severity};
use crate::pairing::{Party, Transaction};

pub struct GateOptions {
    /// The least level that fails; none never fails on a finding.
    pub fails_from: Option<Severity>,
    /// Judge only this side.
    pub party: Option<Party>,
    /// The findings to leave out.
    pub baseline: Baseline,
    /// Leave out every finding, since they are to become the baseline.
    pub accepts_all: bool,
    pub most_examples: usize,
}

pub struct Gate<'a> {
    options: GateOptions,
    selector: Selector<Finding>,
    requirements: Requirements,
    /// Gets each finding as it comes.
    listing: Option<&'a mut dyn RecordSink<Finding>>,
    findings: FindingGroups,
    seen: Baseline,
    in_baseline: u64,
    selected_e2_transactions: u64,
}

pub struct GateResult {
    pub profile: Profile,
    pub fails_from: Option<Severity>,
    pub findings: FindingGroups,
    pub requirements: Vec<Requirement>,
    pub coverage: Vec<Coverage>,
    pub scenarios: Vec<Scenario>,
    /// Every kind of finding, in the baseline or not.
    pub seen: Baseline,
    pub in_baseline: u64,
    /// The window or the number left no E2 transaction.
    pub is_selection_empty: bool,
    pub tally: Tally,
}

impl<'a> Gate<'a> {
    pub fn new(
        options: GateOptions,
        selector: Selector<Finding>,
        requirements: Requirements,
        listing: Option<&'a mut dyn RecordSink<Finding>>,
    ) -> Self {
        Self {
            options,
            selector,
            requirements,
            listing,
            findings: FindingGroups::default(),
            seen: Baseline::default(),
            in_baseline: 0,
            selected_e2_transactions: 0,
        }
    }

    pub fn run(mut self, analysis: &Analysis) -> GateResult {
        let mut linter = analysis.linter();
        let prompt_findings = analysis.inputs.is_live() && self.listing.is_some();
        let calls = self.requirements.needs_calls().then_some(Detail::Verdicts);
        let stages = Stages { calls, linter: Some(&mut linter), prompt_findings, ..Stages::default() };
        let tally = analysis.run(stages, &mut |event| {
            match event {
                Event::Finding(finding) => self.add_finding(*finding),
                Event::Transaction(transaction) => self.add_transaction(&transaction),
                Event::Call(call) if self.selector.is_in_scope(&*call) => self.requirements.add_call(&call),
                Event::Idle => self.flush(),
                Event::Message(_)
                | Event::Call(_)
                | Event::Site(_)
                | Event::Incident(_)
                | Event::Horizon(_) => {}
            }
            // The gate needs the whole capture, even if the reader of the listing has gone.
            ControlFlow::Continue(())
        });
        let is_selection_empty = self.selector.has_scope() && self.selected_e2_transactions == 0;
        // A gate that saw nothing must not pass, so no selection or baseline leaves this finding out.
        for finding in linter.judge_traffic(tally.totals.e2_messages > 0 && !is_selection_empty) {
            self.report(finding);
        }
        let source = if self.selector.has_scope() { "the selection" } else { "the capture" };
        GateResult {
            profile: analysis.policy.context.profile,
            fails_from: self.options.fails_from,
            findings: self.findings,
            requirements: self.requirements.judge(source),
            coverage: linter.coverage().to_vec(),
            scenarios: linter.scenarios(),
            seen: self.seen,
            in_baseline: self.in_baseline,
            is_selection_empty,
            tally,
        }
    }

    fn add_finding(&mut self, finding: Finding) {
        let is_of_party = self.options.party.is_none_or(|party| finding.party == Some(party));
        if !is_of_party || !self.selector.keeps(&finding) {
            return;
        }
        self.seen.add(&finding);
        if self.options.accepts_all || self.options.baseline.holds(&finding) {
            self.in_baseline += 1;
        } else {
            self.report(finding);
        }
    }

    fn report(&mut self, finding: Finding) {
        if let Some(listing) = &mut self.listing {
            listing.push(Box::new(finding.clone()));
        }
        self.findings.add(finding, self.options.most_examples);
    }

    fn add_transaction(&mut self, transaction: &Transaction) {
        if self.selector.is_in_scope(transaction) {
            self.selected_e2_transactions += u64::from(transaction.is_e2());
            self.requirements.add_transaction(transaction);
        }
    }

    fn flush(&mut self) {
        if let Some(listing) = &mut self.listing {
            listing.flush();
        }
    }
}

impl GateResult {
    pub fn is_grave(&self, severity: Severity) -> bool {
        self.fails_from.is_some_and(|from| severity >= from)
    }

    /// Why each requirement that does not hold fails.
    pub fn unmet(&self) -> impl Iterator<Item = &str> {
        self.requirements.iter().filter_map(|requirement| requirement.failure.as_deref())
    }

    pub fn fails(&self) -> bool {
        self.unmet().next().is_some()
            || self.findings.gravest_first().any(|group| self.is_grave(group.severity))
    }
}
