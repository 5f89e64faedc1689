//! Findings and requirements into a pass or a failure.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use super::baselined::{Accepted, Baselined, RateRise};
use super::emitter::RecordSink;
use super::engine::Stages;
use super::event::Event;
use super::gate_scope::GateScope;
use super::pass::{Analysis, Tally};
use super::requirements::{Requirement, Requirements};
use super::selection::Selector;
use crate::base::significance::Frequency;
use crate::calls::Detail;
use crate::capture::Damage;
use crate::lint::rules::{self, CAPTURE_DAMAGED};
use crate::lint::{
    Basis, CallOutcomes, Coverage, Exposure, Finding, FindingGroup, FindingGroups, FindingKind, Linter,
    Profile, Provisional, RatedFinding, Scenario, Severity,
};
use crate::pairing::{Carrier, Party};
use crate::stats::CallFigures;

const ENTANGLED_FILTER: &str = "the calls and --require are measured on all carriers and MPCs, and a misspelt one \
    goes unnoticed: to narrow them, -Y may test only carrier, mpc, rule, severity and party";

pub struct GateOptions {
    /// The least level that fails; none never fails on a finding.
    pub fails_from: Option<Severity>,
    /// Judge only this side.
    pub party: Option<Party>,
    /// The rules that were asked for by name.
    pub selected_rules: Vec<&'static str>,
    pub accepted: Accepted,
    pub most_examples: usize,
}

pub struct Gate<'a> {
    fails_from: Option<Severity>,
    selected_rules: Vec<&'static str>,
    scope: GateScope,
    requirements: Requirements,
    outcomes: CallOutcomes,
    exposure: Exposure,
    baselined: Baselined,
    reported: Reported<'a>,
    not_selected: u64,
}

struct Reported<'a> {
    /// Gets each finding as it comes.
    listing: Option<&'a mut dyn RecordSink<Finding>>,
    findings: FindingGroups,
    most_examples: usize,
}

pub struct GateResult {
    pub profile: Profile,
    fails_from: Option<Severity>,
    pub findings: FindingGroups,
    pub requirements: Vec<Requirement>,
    pub regressions: Vec<RateRise>,
    /// Accepted only because the baseline is too small to tell them from chance.
    pub doubtful_rises: Vec<RateRise>,
    pub damage: Vec<Damage>,
    /// A named input could not be opened.
    lacks_input: bool,
    pub coverage: Vec<Coverage>,
    /// The rules that were asked for by name.
    pub selected_rules: Vec<&'static str>,
    /// Those of them that never applied, or were also turned off.
    pub unexercised: Vec<&'static str>,
    pub scenarios: Vec<Scenario>,
    pub calls: CallFigures,
    /// Of each kind of finding that the baseline knows, or is to.
    pub rates: BTreeMap<FindingKind, Frequency>,
    /// How much of each basis was judged.
    pub traffic: BTreeMap<Basis, u64>,
    pub in_baseline: u64,
    /// The findings that the side, the filter, the window or the number left out.
    pub not_selected: u64,
    /// The window, the number or the filter left no E2 transaction.
    pub is_selection_empty: bool,
    /// Some of the capture's, if the filter picks by carrier or MPC.
    pub carriers: BTreeSet<Carrier>,
    pub tally: Tally,
}

impl<'a> Gate<'a> {
    pub fn new(
        options: GateOptions,
        selector: Selector<Finding>,
        requirements: Requirements,
        listing: Option<&'a mut dyn RecordSink<Finding>>,
    ) -> Self {
        let GateOptions { fails_from, party, selected_rules, accepted, most_examples } = options;
        let most_wanted = if listing.is_some() { usize::MAX } else { most_examples };
        Self {
            fails_from,
            selected_rules,
            scope: GateScope::new(selector, party),
            requirements,
            outcomes: CallOutcomes::default(),
            exposure: Exposure::default(),
            baselined: Baselined::new(accepted, most_wanted),
            reported: Reported { listing, findings: FindingGroups::default(), most_examples },
            not_selected: 0,
        }
    }

    pub fn run(mut self, analysis: &Analysis) -> GateResult {
        if self.scope.is_entangled() {
            analysis.notices.warn(ENTANGLED_FILTER.into());
        }
        let is_narrowed = self.scope.is_narrowed();
        self.exposure = Exposure::new(is_narrowed, &analysis.notices);
        let mut linter = analysis.linter();
        let tally = self.read(analysis, &mut linter);
        for finding in linter.judge_calls(self.outcomes) {
            let is_kept = self.scope.keeps_overall_finding(&finding);
            if let Some(rated) = self.select(finding, is_kept) {
                self.add_finding(rated);
            }
        }
        let is_selection_empty = is_narrowed && !self.scope.has_e2;
        let damage = analysis.inputs.damage();
        self.judge_soundness(&mut linter, tally.totals.e2_messages > 0 && !is_selection_empty, &damage);

        let Self {
            fails_from,
            selected_rules,
            scope,
            requirements,
            outcomes,
            exposure,
            baselined,
            mut reported,
            not_selected,
            ..
        } = self;
        let coverage = linter.coverage().to_vec();
        let of_rule = |name: &str| coverage.iter().find(|each| each.rule.name == name);
        let size = |kind: &FindingKind| of_rule(kind.rule).map_or(0, |rule| exposure.size(rule, kind.basis));
        let baseline = baselined.finish(size, &analysis.notices);
        baseline.held.into_iter().for_each(|finding| reported.add(finding));
        reported.findings.absorb(baseline.counted);
        let mut unexercised = selected_rules.clone();
        unexercised.retain(|name| of_rule(name).is_some_and(|rule| rule.checked == 0));
        GateResult {
            profile: analysis.policy.context.profile,
            fails_from,
            findings: reported.findings,
            requirements: requirements
                .judge(&outcomes, if is_narrowed { "the selection" } else { "the capture" }),
            regressions: baseline.regressions,
            doubtful_rises: baseline.doubtful_rises,
            damage,
            lacks_input: !analysis.inputs.errors.is_empty(),
            coverage,
            selected_rules,
            unexercised,
            scenarios: linter.scenarios(),
            calls: requirements.into_call_figures(),
            rates: baseline.rates,
            traffic: exposure.traffic().collect(),
            in_baseline: baseline.accepted,
            not_selected,
            is_selection_empty,
            carriers: scope.carriers,
            tally,
        }
    }

    fn read(&mut self, analysis: &Analysis, linter: &mut Linter) -> Tally {
        let prompt_findings =
            analysis.inputs.is_live() && self.reported.listing.is_some() && !self.baselined.needs_calls();
        let calls = Some(Detail::Verdicts);
        let mut provisional = Provisional::new(linter);
        let stages = Stages {
            calls,
            calls_in_any_order: true,
            linter: Some(&mut *linter),
            prompt_findings,
            ..Stages::default()
        };
        let tally = analysis.run(stages, &mut |event| {
            match event {
                Event::Finding(finding) => {
                    let is_kept = self.scope.keeps_finding(&finding);
                    if let Some(rated) =
                        self.select(*finding, is_kept).and_then(|rated| provisional.hold(rated))
                    {
                        self.add_finding(rated);
                    }
                }
                Event::Transaction(transaction) => {
                    let is_kept = self.scope.keeps_transaction(&transaction);
                    self.exposure.add(&transaction, is_kept);
                    if is_kept {
                        self.requirements.add_transaction(&transaction);
                    }
                }
                Event::Call(call) => {
                    provisional.end_call(&call);
                    self.baselined.end_call(&call);
                    if self.scope.keeps_call(&call) {
                        self.requirements.add_call(&call);
                        self.outcomes.add(&call);
                    }
                }
                Event::Idle => self.reported.flush(),
                Event::Message(_)
                | Event::Site(_)
                | Event::Incident(_)
                | Event::Horizon(_)
                | Event::Pairing(_)
                | Event::Tick(_) => {}
            }
            // The gate needs the whole capture, even if the reader of the listing has gone.
            ControlFlow::Continue(())
        });
        provisional.release(linter).into_iter().for_each(|rated| self.add_finding(rated));
        tally
    }

    fn select(&mut self, finding: Finding, is_selected: bool) -> Option<RatedFinding> {
        self.not_selected += u64::from(!is_selected);
        is_selected.then(|| self.exposure.rate(finding))
    }

    fn add_finding(&mut self, rated: RatedFinding) {
        if let Some(new) = self.baselined.add(rated) {
            self.reported.add(new);
        }
    }

    /// A gate that saw nothing, or only a part, must not pass. So no selection or baseline sees these findings.
    fn judge_soundness(&mut self, linter: &mut Linter, has_e2: bool, damage: &[Damage]) {
        let on_traffic = match self.scope.absent_party() {
            Some(party) if has_e2 => linter.judge_absent_party(party),
            _ => linter.judge_traffic(has_e2),
        };
        on_traffic
            .into_iter()
            .chain(linter.judge_inputs(damage))
            .for_each(|finding| self.reported.add(finding));
    }
}

impl Reported<'_> {
    fn add(&mut self, finding: Finding) {
        if let Some(listing) = &mut self.listing {
            listing.push(Box::new(finding.clone()));
        }
        self.findings.add(finding, self.most_examples);
    }

    fn flush(&mut self) {
        if let Some(listing) = &mut self.listing {
            listing.flush();
        }
    }
}

impl GateResult {
    /// Whether these findings fail the gate.
    pub fn is_grave(&self, group: &FindingGroup) -> bool {
        // Even where no finding is to fail, a requirement is not met by a part of the input.
        let needs_whole_input = self.lacks_input || !self.requirements.is_empty();
        let is_fatal_damage = group.rule.name == CAPTURE_DAMAGED && group.severity == Severity::Error;
        self.fails_from.is_some_and(|from| group.severity >= from) || (is_fatal_damage && needs_whole_input)
    }

    /// Whether it saw something, and all of its input.
    pub fn is_sound(&self) -> bool {
        self.findings.gravest_first().all(|group| !rules::ON_SOUNDNESS.contains(&group.rule.name))
    }

    /// Why each requirement that does not hold fails.
    pub fn unmet(&self) -> impl Iterator<Item = &str> {
        self.requirements.iter().filter_map(|requirement| requirement.failure.as_deref())
    }

    pub fn fails(&self) -> bool {
        self.unmet().next().is_some() || self.findings.gravest_first().any(|group| self.is_grave(group))
    }
}
