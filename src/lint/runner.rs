//! Runs the checks that a policy turns on, and keeps their counts and findings.

use seq_macro::seq;

use super::fault::{Culprit, Fault, Judgement};
use super::finding::Finding;
use super::interface::Interface;
use super::policy::{Policy, RuleContext, Severity, SharperRules};
use super::rule::{Check, Rule};
use super::rules::{self, LATE_RESPONSE, SLOW_ROUTING};
use crate::capture::Place;
use crate::codec::message::Tid;
use crate::codec::operation::Protocol;
use crate::pairing::{Link, Party};
use crate::transport::{LinkId, MessageNumber, Node};

/// Rules are numbered through their groups, from 0.
const fn nth_rule(mut index: usize) -> Option<&'static Rule> {
    let mut groups = rules::GROUPS;
    while let [group, later @ ..] = groups {
        if index < group.rules.len() {
            return Some(&group.rules[index]);
        }
        index -= group.rules.len();
        groups = later;
    }
    None
}

const fn interfaces_of(index: usize) -> u8 {
    match nth_rule(index) {
        Some(rule) => Interface::bits(rule.runs_on),
        None => 0,
    }
}

const RULE_COUNT: usize = {
    let mut count = 0;
    while nth_rule(count).is_some() {
        count += 1;
    }
    count
};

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
    /// That of a message or a transaction, which decides the clause to cite.
    pub protocol: Option<Protocol>,
    pub place: Option<Place>,
    pub link: Option<LinkId>,
    pub tid: Option<Tid>,
    pub mpc: Option<Node>,
    pub transaction_message: Option<MessageNumber>,
}

impl Whereabouts {
    pub fn on(link: &Link, place: Place) -> Self {
        let mpc = link.is_e2().then(|| link.responder_end().node);
        Self { place: Some(place), link: Some(link.id), mpc, ..Self::default() }
    }
}

/// How often each rule applied and fired, in the order of the rule table.
pub struct RuleCounts(pub(super) [Coverage; RULE_COUNT]);

impl RuleCounts {
    pub fn absorb(&mut self, other: Self) {
        for (total, part) in self.0.iter_mut().zip(other.0) {
            total.checked += part.checked;
            total.failed += part.failed;
        }
    }
}

struct BrokenRule {
    rule: usize,
    fault: Box<Fault>,
}

/// `run!(runner, interface, Kind(arguments))` runs the checks of that kind on those arguments.
macro_rules! run {
    ($runner:expr, $interface:expr, $kind:ident($($argument:expr),*)) => {
        $runner.run($interface, #[inline(always)] |check| match check {
            $crate::lint::rule::Check::$kind(check) => check($($argument),*),
            _ => None,
        })
    };
}
pub(super) use run;

pub(super) struct RuleRunner {
    pub counts: RuleCounts,
    pub findings: Vec<Finding>,
    /// By the present subject.
    broken: Vec<BrokenRule>,
}

impl RuleRunner {
    pub fn new(policy: &Policy) -> Self {
        let coverage = std::array::from_fn(|index| {
            let rule = nth_rule(index).unwrap_or(&Rule::DEFAULT);
            let own = rule.profiles.contains(&policy.context.profile).then_some(rule.severity);
            let severity = policy.levels.get(rule.name).copied().unwrap_or(own);
            Coverage { rule, severity, checked: 0, failed: 0 }
        });
        Self { counts: RuleCounts(coverage), findings: Vec::new(), broken: Vec::new() }
    }

    /// The policy's, with the rules that are running.
    pub fn context(&self, policy: &Policy) -> RuleContext {
        let is_on = |name| self.counts.0.iter().any(|each| each.rule.name == name && each.severity.is_some());
        let running = SharperRules { late_response: is_on(LATE_RESPONSE), slow_routing: is_on(SLOW_ROUTING) };
        RuleContext { running, ..policy.context.clone() }
    }

    /// Offers every check to `call`, which runs those of its kind.
    ///
    /// The loop is unrolled so that each check is a constant: those of other kinds vanish, and the
    /// rest are inlined. Calling them through lists of pointers makes `lint` take 17% longer.
    #[inline(always)]
    pub fn run(&mut self, interface: Interface, call: impl Fn(Check) -> Judgement) {
        const { assert!(RULE_COUNT <= 128, "widen the range below") };
        seq!(INDEX in 0..128 {
            if const { INDEX < RULE_COUNT } {
                self.run_rule::<INDEX>(interface, &call);
            }
        });
    }

    #[inline(always)]
    fn run_rule<const INDEX: usize>(&mut self, interface: Interface, call: &impl Fn(Check) -> Judgement) {
        let Some(rule) = (const { nth_rule(INDEX) }) else { return };
        let runs_on = const { interfaces_of(INDEX) };
        for check in rule.checks {
            if let Some(coverage) = self.counts.0.get_mut(INDEX)
                && runs_on & interface.bit() != 0
                && coverage.severity.is_some()
                && let Some(judgement) = call(*check)
            {
                coverage.checked += 1;
                if let Err(fault) = judgement {
                    self.note_fault(INDEX, fault);
                }
            }
        }
    }

    /// A subject gets each finding once.
    #[cold]
    fn note_fault(&mut self, rule: usize, fault: Box<Fault>) {
        if self.broken.iter().all(|broken| broken.rule != rule) {
            self.broken.push(BrokenRule { rule, fault });
        }
    }

    pub fn has_faults(&self) -> bool {
        !self.broken.is_empty()
    }

    /// Ends a subject: its faults become findings, in the order of the rules, and are returned.
    pub fn report(&mut self, subject: Whereabouts) -> &mut [Finding] {
        let Self { counts: RuleCounts(coverage), findings, .. } = self;
        let first = findings.len();
        self.broken.sort_by_key(|broken| broken.rule);
        for BrokenRule { rule, fault } in self.broken.drain(..) {
            let coverage = &mut coverage[rule];
            let Some(severity) = coverage.severity else { continue };
            coverage.failed += 1;
            let rule_source = coverage.rule.source_for(subject.protocol.unwrap_or(Protocol::Esp));
            findings.push(Finding {
                rule: coverage.rule,
                severity: if fault.is_lawful { Severity::Note } else { severity },
                is_lawful: fault.is_lawful,
                message: fault.message,
                source: fault.source.unwrap_or(rule_source),
                party: match fault.culprit {
                    Culprit::Sender => subject.sender,
                    Culprit::Party(party) => Some(party),
                    Culprit::Unknown => None,
                },
                parameter: fault.parameter,
                place: fault.place.or(subject.place),
                link: subject.link,
                tid: subject.tid,
                mpc: subject.mpc,
                carrier: None,
                call: None,
                transaction_message: subject.transaction_message,
                span: fault.span,
                bytes: Vec::new(),
                numbers: Vec::new(),
            });
        }
        &mut findings[first..]
    }
}
