//! One pass into one side of a comparison.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::engine::Stages;
use super::event::Event;
use super::narrowing::{Kept, Narrowing};
use super::pass::Analysis;
use super::selection::Selector;
use crate::calls::{Call, Detail};
use crate::lint::{Basis, CallOutcomes, Exposure, Finding, Provisional, RatedFinding};
use crate::pairing::Transaction;
use crate::site::Site;
use crate::stats::Behaviour;
use crate::transport::LinkId;

pub(super) struct Observed {
    pub behaviour: Behaviour,
    /// The selection, or else the capture, holds some E2.
    pub has_e2: bool,
    pub outcomes: CallOutcomes,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RuleOnLink {
    rule: &'static str,
    link: LinkId,
}

struct Observer<'a> {
    narrowing: Narrowing<'a>,
    behaviour: Behaviour,
    outcomes: CallOutcomes,
    provisional: Provisional<RatedFinding>,
    has_e2: bool,
    findings_on_links: BTreeMap<RuleOnLink, u64>,
}

pub(super) fn observe(analysis: &Analysis, selector: &Selector<Transaction>) -> Observed {
    let exposure = Exposure::new(!selector.keeps_all(), &analysis.notices);
    let mut linter = analysis.linter();
    let mut observer = Observer {
        narrowing: Narrowing::new(selector),
        behaviour: Behaviour { exposure, ..Behaviour::default() },
        outcomes: CallOutcomes::default(),
        provisional: Provisional::new(&mut linter),
        has_e2: false,
        findings_on_links: BTreeMap::new(),
    };
    let stages = Stages { calls: Some(Detail::Verdicts), linter: Some(&mut linter), ..Stages::default() };
    analysis.run(stages, &mut |event| {
        match event {
            Event::Transaction(transaction) => observer.add_transaction(&transaction),
            Event::Call(call) => observer.add_call(&call),
            Event::Finding(finding) => observer.add_finding(*finding),
            Event::Site(site) => observer.add_site(*site),
            Event::Message(_)
            | Event::Incident(_)
            | Event::Horizon(_)
            | Event::Pairing(_)
            | Event::Tick(_)
            | Event::Idle => {}
        }
        ControlFlow::Continue(())
    });
    let Observer { narrowing, mut behaviour, outcomes, mut provisional, has_e2, findings_on_links } =
        observer;
    for rated in provisional.release(&mut linter) {
        behaviour.add_finding(rated.finding.rule.name, rated.basis, rated.finding.call);
    }
    for finding in [linter.judge_traffic(has_e2), linter.judge_calls(outcomes)].concat() {
        behaviour.add_finding(finding.rule.name, Basis::Checks, None);
    }
    for (RuleOnLink { rule, .. }, count) in
        findings_on_links.into_iter().filter(|(each, _)| narrowing.keeps_link(each.link))
    {
        (0..count).for_each(|_| behaviour.add_finding(rule, Basis::Checks, None));
    }
    behaviour.coverage = linter.coverage().to_vec();
    Observed { behaviour, has_e2, outcomes }
}

impl Observer<'_> {
    fn add_transaction(&mut self, transaction: &Transaction) {
        let is_kept = self.narrowing.keeps_transaction(transaction);
        self.behaviour.exposure.add(transaction, is_kept);
        if is_kept {
            self.has_e2 |= transaction.is_e2();
            self.behaviour.add_transaction(transaction);
        }
    }

    fn add_call(&mut self, call: &Call) {
        self.provisional.end_call(call);
        self.behaviour.end_call(call);
        if self.narrowing.keeps_call(call) {
            self.behaviour.calls.add(call);
            self.outcomes.add(call);
        }
    }

    fn add_finding(&mut self, finding: Finding) {
        if finding.is_lawful {
            return;
        }
        let rule = finding.rule.name;
        match self.narrowing.keeps_finding(&finding) {
            Kept::Yes => {
                if let Some(rated) = self.provisional.hold(self.behaviour.exposure.rate(finding)) {
                    self.behaviour.add_finding(rule, rated.basis, rated.finding.call);
                }
            }
            Kept::IfLinkIs(link) => {
                *self.findings_on_links.entry(RuleOnLink { rule, link }).or_default() += 1
            }
            Kept::No => {}
        }
    }

    fn add_site(&mut self, mut site: Site) {
        self.narrowing.narrow_site(&mut site);
        self.behaviour.scenarios.add_site(&site);
    }
}
