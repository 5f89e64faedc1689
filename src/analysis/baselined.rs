//! Sets a run's findings against a baseline. A rate is known only at the end, so its findings wait until then.

use std::collections::BTreeMap;

use crate::base::limits::BASELINED_FINDINGS;
use crate::base::notices::Notices;
use crate::base::significance::Frequency;
use crate::base::text::{Count, plural};
use crate::calls::Call;
use crate::lint::{Allowance, Baseline, Finding, FindingGroups, FindingKind, Occasions, RatedFinding, rules};

/// A baseline's rate that is out of fewer is taken as true.
const SMALLEST_SAMPLE: u64 = 100;

/// The findings that a gate leaves out.
pub enum Accepted {
    /// Those that this baseline allows, which is none if it is empty.
    Known(Baseline),
    /// All, since they are to become the baseline.
    Everything,
}

/// A kind of finding that is more frequent than in the baseline.
pub struct RateRise {
    pub kind: FindingKind,
    pub was: Frequency,
    pub is: Frequency,
}

#[derive(Default)]
struct KindTally {
    occasions: Occasions,
    held: Vec<Finding>,
    /// Those past the ones that are held.
    counted: FindingGroups,
}

pub(super) struct Baselined {
    accepted: Accepted,
    /// How many findings of a kind the output could show.
    most_wanted: usize,
    kinds: BTreeMap<FindingKind, KindTally>,
}

#[derive(Default)]
pub(super) struct BaselineOutcome {
    /// Of the kinds that the baseline knows.
    pub rates: BTreeMap<FindingKind, Frequency>,
    pub accepted: u64,
    pub regressions: Vec<RateRise>,
    /// Accepted only because the baseline is too small to tell them from chance.
    pub doubtful_rises: Vec<RateRise>,
    /// The findings of the regressions: those that were held, and a count of the rest.
    pub held: Vec<Finding>,
    pub counted: FindingGroups,
}

impl Baselined {
    pub fn new(accepted: Accepted, most_wanted: usize) -> Self {
        Self { accepted, most_wanted, kinds: BTreeMap::new() }
    }

    /// A rate counts each call once, so its findings must wait to learn their calls.
    pub fn needs_calls(&self) -> bool {
        match &self.accepted {
            Accepted::Known(baseline) => baseline.has_rates(),
            Accepted::Everything => true,
        }
    }

    fn allowance(&self, kind: &FindingKind) -> Option<Allowance> {
        let Accepted::Known(baseline) = &self.accepted else { return Some(Allowance::Any) };
        let allowance = baseline.allowance(kind)?;
        Some(if rules::can_regress(kind.rule) { allowance } else { Allowance::Any })
    }

    /// Gives back a finding of a kind that the baseline does not know.
    pub fn add(&mut self, rated: RatedFinding) -> Option<Finding> {
        let kind = FindingKind::of(&rated);
        let finding = rated.finding;
        let Some(allowance) = self.allowance(&kind) else { return Some(finding) };
        let tally = self.kinds.entry(kind).or_default();
        tally.occasions.add(finding.call);
        match allowance {
            Allowance::Any => {}
            Allowance::Rate(_) if tally.held.len() < self.most_wanted.min(BASELINED_FINDINGS.max) => {
                tally.held.push(finding)
            }
            Allowance::Rate(_) => tally.counted.add(finding, 0),
        }
        None
    }

    pub fn end_call(&mut self, call: &Call) {
        self.kinds
            .values_mut()
            .for_each(|tally| tally.occasions.end_call(call.number, call.former_numbers()));
    }

    /// `size` says what the findings of a kind are out of.
    pub fn finish(mut self, size: impl Fn(&FindingKind) -> u64, notices: &Notices) -> BaselineOutcome {
        let mut outcome = BaselineOutcome::default();
        for (kind, mut tally) in std::mem::take(&mut self.kinds) {
            let is = tally.occasions.out_of(size(&kind));
            outcome.rates.insert(kind.clone(), is);
            match self.allowance(&kind) {
                Some(Allowance::Rate(was)) if has_regressed(was, is) => {
                    if tally.held.len() < self.most_wanted && is.count > tally.held.len() as u64 {
                        notices.reached(&BASELINED_FINDINGS);
                    }
                    let rise = RateRise { kind, was, is };
                    let rates = rise.rates();
                    tally.held.iter_mut().for_each(|finding| finding.message += &format!(" ({rates})"));
                    outcome.held.append(&mut tally.held);
                    outcome.counted.absorb(tally.counted);
                    outcome.regressions.push(rise);
                }
                Some(Allowance::Rate(was)) if is.is_worse_than(enlarged(was, is.out_of)) => {
                    outcome.accepted += is.count;
                    outcome.doubtful_rises.push(RateRise { kind, was, is });
                }
                _ => outcome.accepted += is.count,
            }
        }
        outcome.held.sort_by_key(|finding| finding.place.map(|place| place.time));
        outcome
    }
}

/// Next to a tiny baseline almost no rise is beyond chance, so it would accept anything. Its rate is taken as true.
fn has_regressed(was: Frequency, is: Frequency) -> bool {
    is.is_worse_than(if was.out_of < SMALLEST_SAMPLE { enlarged(was, is.out_of) } else { was })
}

/// The same rate, had it been seen in a sample at least that large.
fn enlarged(rate: Frequency, size: u64) -> Frequency {
    let factor = (size / rate.out_of.max(1)).max(1);
    Frequency { count: rate.count * factor, occasions: rate.occasions * factor, out_of: rate.out_of * factor }
}

impl RateRise {
    /// `its rate was 1 in 450 requests in the baseline, and is 100 in 450`
    pub fn rates(&self) -> String {
        let Self { kind, was, is } = self;
        format!(
            "its rate was {} in {} in the baseline, and is {} in {}",
            Count(was.count),
            plural(was.out_of, kind.basis.noun()),
            Count(is.count),
            Count(is.out_of)
        )
    }
}
