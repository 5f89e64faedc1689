//! Runs the checks that a policy turns on, and keeps their counts and findings.

use super::fault::{Culprit, Fault, Judgement};
use super::finding::Finding;
use super::policy::{Policy, Severity};
use super::rule::{CheckLists, Listed, Rule};
use super::rules;
use crate::capture::Place;
use crate::codec::ansi_tcap::Tid;
use crate::pairing::Party;
use crate::transport::LinkId;

#[derive(Clone)]
pub struct Coverage {
    pub rule: &'static Rule,
    /// Absent when the rule is off.
    pub severity: Option<Severity>,
    pub checked: u64,
    pub failed: u64,
}

/// Where a subject is, and who sent it.
#[derive(Clone, Copy, Default)]
pub(super) struct Whereabouts {
    pub sender: Option<Party>,
    pub place: Option<Place>,
    pub link: Option<LinkId>,
    pub tid: Option<Tid>,
}

/// What a runner has found and counted.
pub(super) struct RuleResults {
    /// In the order of the rule table.
    pub coverage: Vec<Coverage>,
    pub findings: Vec<Finding>,
}

impl RuleResults {
    pub fn absorb(&mut self, other: Self) {
        self.findings.extend(other.findings);
        for (total, part) in self.coverage.iter_mut().zip(other.coverage) {
            total.checked += part.checked;
            total.failed += part.failed;
        }
    }
}

struct BrokenRule {
    rule: usize,
    fault: Fault,
}

pub(super) struct RuleRunner {
    on_e2: CheckLists,
    beyond_e2: CheckLists,
    pub results: RuleResults,
    /// By the present subject.
    broken: Vec<BrokenRule>,
}

impl RuleRunner {
    pub fn new(policy: &Policy) -> Self {
        let (mut on_e2, mut beyond_e2) = (CheckLists::default(), CheckLists::default());
        let mut coverage = Vec::new();
        for (index, rule) in rules::all().enumerate() {
            let own = rule.profiles.contains(&policy.context.profile).then_some(rule.severity);
            let severity = policy.levels.get(rule.name).copied().unwrap_or(own);
            coverage.push(Coverage { rule, severity, checked: 0, failed: 0 });
            for &check in rule.checks.iter().filter(|_| severity.is_some()) {
                on_e2.add(index, check);
                if rule.beyond_e2 {
                    beyond_e2.add(index, check);
                }
            }
        }
        Self { on_e2, beyond_e2, results: RuleResults { coverage, findings: Vec::new() }, broken: Vec::new() }
    }

    /// Runs the checks of one `kind`, each through `call`.
    #[inline]
    pub fn run<F>(
        &mut self,
        is_e2: bool,
        kind: impl FnOnce(&CheckLists) -> &Vec<Listed<F>>,
        call: impl Fn(&F) -> Judgement,
    ) {
        for Listed { rule, check } in kind(if is_e2 { &self.on_e2 } else { &self.beyond_e2 }) {
            let Some(judgement) = call(check) else { continue };
            self.results.coverage[*rule].checked += 1;
            // A subject gets each finding once.
            if let Err(fault) = judgement
                && self.broken.iter().all(|broken| broken.rule != *rule)
            {
                self.broken.push(BrokenRule { rule: *rule, fault: *fault });
            }
        }
    }

    pub fn has_faults(&self) -> bool {
        !self.broken.is_empty()
    }

    /// Ends a subject: its faults become findings, in the order of the rules, and are returned.
    pub fn report(&mut self, subject: Whereabouts) -> &mut [Finding] {
        let RuleResults { coverage, findings } = &mut self.results;
        let first = findings.len();
        self.broken.sort_by_key(|broken| broken.rule);
        for BrokenRule { rule, fault } in self.broken.drain(..) {
            let coverage = &mut coverage[rule];
            let Some(severity) = coverage.severity else { continue };
            coverage.failed += 1;
            findings.push(Finding {
                rule: coverage.rule,
                severity: if fault.is_lawful { Severity::Note } else { severity },
                message: fault.message,
                party: match fault.culprit {
                    Culprit::Sender => subject.sender,
                    Culprit::Party(party) => Some(party),
                    Culprit::Unknown => None,
                },
                parameter: fault.parameter,
                place: fault.place.or(subject.place),
                link: subject.link,
                tid: subject.tid,
                span: fault.span,
                bytes: Vec::new(),
                numbers: Vec::new(),
            });
        }
        &mut findings[first..]
    }

    /// The results so far, which it forgets.
    pub fn take_results(&mut self) -> RuleResults {
        let coverage = self.results.coverage.iter().map(|rule| Coverage { checked: 0, failed: 0, ..*rule });
        let fresh = RuleResults { coverage: coverage.collect(), findings: Vec::new() };
        std::mem::replace(&mut self.results, fresh)
    }
}
