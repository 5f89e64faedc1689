//! Every stage at once, gathered for the summary and the report.

use std::ops::ControlFlow;

use super::engine::Stages;
use super::event::Event;
use super::pass::Analysis;
use super::selection::Selector;
use crate::calls::{Call, Detail};
use crate::lint::Finding;
use crate::pairing::Transaction;
use crate::redact::Redact;
use crate::stats::{Overview, RequestClass};

const UNLOCATED_KEPT: usize = 100;

struct Surveyor<'a> {
    analysis: &'a Analysis,
    selector: &'a Selector<Transaction>,
    overview: Overview,
}

/// `detail` is that of the unlocated calls.
pub fn survey(analysis: &Analysis, selector: &Selector<Transaction>, detail: Detail) -> Overview {
    // A filter is matched against each call's transactions.
    let detail = if selector.filter.is_some() { Detail::Timelines } else { detail };
    let mut surveyor = Surveyor { analysis, selector, overview: Overview::default() };
    let mut linter = analysis.linter();
    let stages = Stages { calls: Some(detail), linter: Some(&mut linter), ..Stages::default() };
    let tally = analysis.run(stages, &mut |event| {
        match event {
            Event::Transaction(transaction) => surveyor.add_transaction(&transaction),
            Event::Call(call) => surveyor.add_call(*call),
            Event::Finding(finding) => surveyor.add_finding(*finding),
            Event::Site(site) => surveyor.overview.site = *site,
            Event::Message(_) | Event::Horizon(_) | Event::Idle => {}
        }
        ControlFlow::Continue(())
    });
    for finding in linter.judge_traffic(tally.totals.e2_messages > 0) {
        surveyor.add_finding(finding);
    }
    let unreadable = analysis.inputs.errors.iter().map(ToString::to_string);
    Overview {
        files: analysis.inputs.files.len(),
        census: tally.census,
        totals: tally.totals,
        warnings: unreadable.chain(analysis.notices.all()).collect(),
        ..surveyor.overview
    }
}

impl Surveyor<'_> {
    fn add_transaction(&mut self, transaction: &Transaction) {
        if !self.selector.keeps(transaction) {
            return;
        }
        let class = RequestClass::of(transaction);
        self.overview.classes.entry(class).or_default().add(transaction, self.analysis.context.phase_rule);
        if class == RequestClass::POSITION {
            self.overview.series.add(transaction);
        }
    }

    fn add_call(&mut self, mut call: Call) {
        let matches_filter = self.selector.filter.is_none()
            || call.transactions.iter().any(|transaction| self.selector.keeps(transaction));
        if !matches_filter || !self.selector.is_in_scope(&call) {
            return;
        }
        self.overview.calls.add(&call);
        if call.went_wrong() && self.overview.unlocated.len() < UNLOCATED_KEPT {
            if let Some(redactor) = self.analysis.redactor() {
                call.redact(redactor);
            }
            self.overview.unlocated.push(call);
        }
    }

    fn add_finding(&mut self, finding: Finding) {
        if self.selector.is_in_scope(&finding) {
            self.overview.findings.add(finding, 1);
        }
    }
}
