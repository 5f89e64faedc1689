//! Runs the checks that a policy turns on, and counts them.

use std::collections::BTreeMap;

use super::rule::{Check, Judgement, On, Part, Subject};
use super::{Finding, Rule, Severity, Terms, rules};
use crate::capture::Place;
use crate::codec::location::{self, Piece};
use crate::codec::operation::Protocol;
use crate::codec::parameters::Parameter;
use crate::codec::tcap::{Package, Tid};
use crate::redact::Redactor;
use crate::track::{Answered, Party, Replay, Sighting};
use crate::transport::{LinkId, State};

#[derive(Clone, Default)]
pub struct Policy {
    pub terms: Terms,
    /// Levels in place of the rules' own; `None` is off.
    pub levels: BTreeMap<&'static str, Option<Severity>>,
}

#[derive(Clone)]
pub struct Coverage {
    pub rule: &'static Rule,
    /// Absent when the rule is off.
    pub severity: Option<Severity>,
    pub checked: u64,
    pub failed: u64,
    /// The last subject that it failed on: a message gets each finding once.
    failed_on: u64,
}

/// Where a check is looking.
#[derive(Clone, Copy, Default)]
pub(super) struct Site {
    pub is_e2: bool,
    pub party: Option<Party>,
    pub place: Option<Place>,
    pub link: Option<LinkId>,
    pub tid: Option<Tid>,
}

type Picked<F> = Vec<(usize, F)>;
type OnPart = fn(&Part<'_>) -> Judgement;

#[derive(Clone)]
pub(super) struct Ledger {
    pub coverage: Vec<Coverage>,
    pub findings: Vec<Finding>,
    pub subject: u64,
}

impl Ledger {
    #[inline]
    pub fn run<F: Copy>(&mut self, checks: &[(usize, F)], site: &Site, call: impl Fn(F) -> Judgement) {
        for &(index, check) in checks {
            let coverage = &mut self.coverage[index];
            let Some(judgement) = (site.is_e2 || coverage.rule.beyond_e2).then(|| call(check)).flatten()
            else {
                continue;
            };
            coverage.checked += 1;
            if let Err(fault) = judgement
                && std::mem::replace(&mut coverage.failed_on, self.subject) != self.subject
            {
                coverage.failed += 1;
                self.findings.push(Finding {
                    rule: coverage.rule,
                    severity: coverage.severity.filter(|_| !fault.is_excused).unwrap_or(Severity::Note),
                    message: fault.message,
                    party: fault.party.unwrap_or(site.party),
                    parameter: fault.parameter,
                    place: fault.place.or(site.place),
                    link: site.link,
                    tid: site.tid,
                    span: fault.span,
                    bytes: Vec::new(),
                    numbers: Vec::new(),
                });
            }
        }
    }
}

/// Judges single messages; what needs more than one is the linter's.
pub struct Judge {
    pub(super) terms: Terms,
    pub(super) ledger: Ledger,
    on_package: Picked<fn(&Subject<'_>) -> Judgement>,
    /// By [`On`].
    on_part: [Picked<OnPart>; 5],
    on_sighting: Picked<fn(&Sighting<'_>, &Terms) -> Judgement>,
    on_answer: Picked<Check>,
    pieces: Vec<Piece>,
}

impl Judge {
    pub fn new(policy: &Policy) -> Self {
        let coverage = rules::all().map(|rule| {
            let own = rule.profiles.contains(&policy.terms.profile).then_some(rule.severity);
            Coverage {
                rule,
                severity: policy.levels.get(rule.name).copied().unwrap_or(own),
                checked: 0,
                failed: 0,
                failed_on: 0,
            }
        });
        let ledger = Ledger { coverage: coverage.collect(), findings: Vec::new(), subject: 0 };
        let (on_package, on_part, on_sighting, on_answer, pieces) = Default::default();
        let mut judge =
            Self { terms: policy.terms.clone(), ledger, on_package, on_part, on_sighting, on_answer, pieces };
        for (index, check) in judge.pick(Some) {
            match check {
                Check::Package(check) => judge.on_package.push((index, check)),
                Check::Component(on, check) => judge.on_part[on as usize].push((index, check)),
                Check::Sighting(check) => judge.on_sighting.push((index, check)),
                Check::Answer(_) => judge.on_answer.push((index, check)),
                _ => {}
            }
        }
        judge
    }

    pub(super) fn pick<F>(&self, choose: impl Fn(Check) -> Option<F>) -> Picked<F> {
        let on = self.ledger.coverage.iter().enumerate().filter(|(_, coverage)| coverage.severity.is_some());
        let checks =
            on.flat_map(|(index, coverage)| coverage.rule.checks.iter().map(move |check| (index, *check)));
        checks.filter_map(|(index, check)| Some((index, choose(check)?))).collect()
    }

    pub fn coverage(&self) -> &[Coverage] {
        &self.ledger.coverage
    }

    pub fn take_findings(&mut self) -> Vec<Finding> {
        std::mem::take(&mut self.ledger.findings)
    }

    /// Bytes from a log, with no link or clock.
    pub fn alone(&mut self, bytes: &[u8], package: &Package) {
        let is_e2 = package.components.iter().all(|component| component.operation.protocol == Protocol::Esp);
        self.contents(bytes, package, &[], &Site { is_e2, tid: package.tid, ..Site::default() });
        self.attach(0, bytes, || Replay::ALONE);
    }

    pub fn sighting(&mut self, sighting: &Sighting<'_>) {
        let Sighting { link, message, bytes, package, answers, .. } = *sighting;
        if !matches!(message.state, State::Whole | State::Doubtful) {
            return;
        }
        let (is_e2, before) = (sighting.is_e2(), self.ledger.findings.len());
        let other = if package.kind.is_some_and(|kind| kind.is_query()) {
            Party::Requester
        } else {
            Party::Responder
        };
        let party = Some(if is_e2 { link.party(message.origin.side) } else { other });
        let site =
            Site { is_e2, party, place: Some(message.origin.place), link: Some(link.id), tid: package.tid };
        self.contents(bytes, package, answers, &site);
        let (ledger, terms) = (&mut self.ledger, &self.terms);
        ledger.run(&self.on_sighting, &site, |check| check(sighting, terms));
        for Answered { component, transaction } in answers {
            ledger.run(&self.on_answer, &site, |check| match check {
                Check::Answer(check) => {
                    check(transaction, component.map(|index| &package.components[index]), terms)
                }
                _ => None,
            });
        }
        for finding in &mut ledger.findings[before..] {
            let asked = answers.iter().map(|answer| &answer.transaction.parameters);
            let own = package.components.iter().map(|component| &component.parameters);
            finding.numbers = asked.chain(own).flat_map(|parameters| parameters.numbers()).collect();
        }
        self.attach(before, bytes, || sighting.replay());
    }

    fn contents(&mut self, bytes: &[u8], package: &Package, answers: &[Answered], site: &Site) {
        let time = site.place.filter(|place| !place.untimed).map(|place| place.time);
        let (message, ledger) = (&Subject { bytes, package, time, terms: &self.terms }, &mut self.ledger);
        ledger.subject += 1;
        ledger.run(&self.on_package, site, |check| check(message));
        for (index, component) in package.components.iter().enumerate() {
            let answered = answers
                .iter()
                .find(|answer| answer.component == Some(index))
                .map(|answer| &*answer.transaction);
            let request = answered.filter(|request| request.request.is_some() && !request.evidence.doubtful);
            self.pieces.clear();
            self.pieces
                .extend(location::pieces(component.parameters.location.as_deref().unwrap_or_default()));
            let part = Part { message, component, request, location: &self.pieces };
            // A foreign operation on E2 is one fault, so only its request's envelope is judged as E2.
            let is_esp = component.operation.protocol == Protocol::Esp;
            for (on, applies) in [
                (On::Any, true),
                (On::Request, component.is_invoke()),
                (On::Result, component.is_result()),
                (On::Position, component.has(Parameter::Position)),
                (On::Location, component.parameters.location.is_some()),
            ] {
                if applies {
                    let site = Site { is_e2: site.is_e2 && (is_esp || matches!(on, On::Request)), ..*site };
                    ledger.run(&self.on_part[on as usize], &site, |check| check(&part));
                }
            }
        }
    }

    /// Gives the findings from `first` on their message's bytes.
    #[inline]
    fn attach(&mut self, first: usize, bytes: &[u8], replay: impl Fn() -> Replay) {
        for finding in self.ledger.findings[first..].iter_mut().filter(|finding| finding.span.is_some()) {
            let redact = |redactor: &Redactor| redactor.message(bytes, self.terms.settings.codec, &replay());
            finding.bytes = self.terms.redactor.as_ref().map_or_else(|| bytes.to_vec(), redact);
        }
    }
}
