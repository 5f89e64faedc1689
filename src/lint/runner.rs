//! Runs the checks that a policy turns on, and keeps their counts and findings.

use seq_macro::seq;

use super::rule::{Check, Fault, Judgement};
use super::{Finding, Policy, Rule, Severity, rules};
use crate::capture::Place;
use crate::codec::tcap::Tid;
use crate::track::Party;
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
    pub party: Option<Party>,
    pub place: Option<Place>,
    pub link: Option<LinkId>,
    pub tid: Option<Tid>,
}

/// `run!(runner, is_e2, Kind(arguments))` runs the checks of that kind on those arguments.
macro_rules! run {
    ($runner:expr, $is_e2:expr, $kind:ident($($argument:expr),+)) => {
        $runner.run($is_e2, #[inline(always)] |check| match check {
            $crate::lint::rule::Check::$kind(check) => check($($argument),+),
            _ => None,
        })
    };
}
pub(super) use run;

pub(super) struct RuleRunner {
    pub coverage: [Coverage; rules::COUNT],
    pub findings: Vec<Finding>,
    /// Those of the present subject, each with its rule's number.
    faults: Vec<(usize, Fault)>,
}

impl RuleRunner {
    pub fn new(policy: &Policy) -> Self {
        let coverage = std::array::from_fn(|index| {
            let rule = rules::nth(index).unwrap_or(&Rule::DEFAULT);
            let own = rule.profiles.contains(&policy.terms.profile).then_some(rule.severity);
            let severity = policy.levels.get(rule.name).copied().unwrap_or(own);
            Coverage { rule, severity, checked: 0, failed: 0 }
        });
        Self { coverage, findings: Vec::new(), faults: Vec::new() }
    }

    /// Offers every check to `call`, which runs those of its kind.
    ///
    /// The loop is unrolled so that the compiler sees each check as a constant: those of other
    /// kinds vanish, and the rest are inlined rather than called through pointers.
    #[inline(always)]
    pub fn run(&mut self, is_e2: bool, call: impl Fn(Check) -> Judgement) {
        const { assert!(rules::COUNT <= 80, "widen the range below") };
        seq!(INDEX in 0..80 { self.run_rule::<INDEX>(is_e2, &call); });
    }

    #[inline(always)]
    fn run_rule<const INDEX: usize>(&mut self, is_e2: bool, call: &impl Fn(Check) -> Judgement) {
        let Some(rule) = (const { rules::nth(INDEX) }) else { return };
        for check in rule.checks {
            if (is_e2 || rule.beyond_e2)
                && self.coverage[INDEX].severity.is_some()
                && let Some(judgement) = call(*check)
            {
                self.coverage[INDEX].checked += 1;
                if let Err(fault) = judgement {
                    self.note(INDEX, fault);
                }
            }
        }
    }

    /// A subject gets each finding once.
    #[cold]
    #[inline(never)]
    #[expect(clippy::boxed_local, reason = "unboxing belongs off the hot path")]
    fn note(&mut self, rule: usize, fault: Box<Fault>) {
        if self.faults.iter().all(|(noted, _)| *noted != rule) {
            self.faults.push((rule, *fault));
        }
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// Ends a subject: its faults become findings, in the order of the rules, and are returned.
    #[cold]
    pub fn report(&mut self, whereabouts: Whereabouts) -> &mut [Finding] {
        let first = self.findings.len();
        self.faults.sort_by_key(|(rule, _)| *rule);
        for (rule, fault) in self.faults.drain(..) {
            let coverage = &mut self.coverage[rule];
            let Some(severity) = coverage.severity else { continue };
            coverage.failed += 1;
            self.findings.push(Finding {
                rule: coverage.rule,
                severity: if fault.is_excused { Severity::Note } else { severity },
                message: fault.message,
                party: fault.party.unwrap_or(whereabouts.party),
                parameter: fault.parameter,
                place: fault.place.or(whereabouts.place),
                link: whereabouts.link,
                tid: whereabouts.tid,
                span: fault.span,
                bytes: Vec::new(),
                numbers: Vec::new(),
            });
        }
        &mut self.findings[first..]
    }

    /// Its findings and counts so far, which it forgets.
    pub fn take(&mut self) -> Self {
        let fresh = self.coverage.each_ref().map(|rule| Coverage { checked: 0, failed: 0, ..*rule });
        std::mem::replace(self, Self { coverage: fresh, findings: Vec::new(), faults: Vec::new() })
    }

    pub fn absorb(&mut self, other: Self) {
        self.findings.extend(other.findings);
        for (total, part) in self.coverage.iter_mut().zip(other.coverage) {
            total.checked += part.checked;
            total.failed += part.failed;
        }
    }
}
