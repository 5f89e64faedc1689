//! Judges transactions in request order, for the rules on calls and on unanswered requests.

use arrayvec::ArrayVec;

use super::rule::Sequel;
use super::runner::{RuleRunner, Whereabouts, run};
use super::silences::{BlindSpot, Silences};
use super::{Policy, RuleContext};
use crate::base::notices::Notices;
use crate::base::ordered::Ordered;
use crate::base::time::Time;
use crate::track::{Calls, Detail, Transaction};

const AT_ONCE: usize = 16;

/// What the tracker said.
#[expect(clippy::large_enum_variant, reason = "a run of values crosses between cores faster than boxes do")]
pub enum Work {
    /// Settled by its deadline, or still open then.
    Timely(Transaction),
    /// An overdue request, now settled.
    Late(Box<Transaction>),
    BlindSpot(BlindSpot),
    TimelyHorizon(Time),
    Horizon(Time),
}

pub struct Sequence {
    pub runner: RuleRunner,
    terms: RuleContext,
    ordered: Ordered<Box<Transaction>>,
    /// A late answer gives the PSAP nothing, so calls need not wait for one.
    calls: Calls,
    silences: Silences,
}

impl Sequence {
    pub fn new(policy: &Policy, notices: &Notices) -> Self {
        let settings = policy.terms.settings;
        Self {
            runner: RuleRunner::new(policy),
            terms: policy.terms.clone(),
            ordered: Ordered::new(notices),
            calls: Calls::new(settings, Detail::Steps, notices),
            silences: Silences::new(&settings.timers, notices),
        }
    }

    #[inline]
    pub fn take(&mut self, work: Work) {
        match work {
            Work::Timely(transaction) => self.ordered.push(transaction.rank(), Box::new(transaction)),
            Work::Late(transaction) => self.silences.hold(transaction),
            Work::BlindSpot(spot) => self.silences.blind_spot(spot),
            Work::TimelyHorizon(time) => self.advance(time),
            Work::Horizon(time) => {
                self.silences.advance(time, |sequel| judge(&mut self.runner, sequel, &self.terms))
            }
        }
    }

    fn advance(&mut self, horizon: Time) {
        loop {
            let due = std::iter::from_fn(|| self.ordered.pop_before(horizon));
            let due: ArrayVec<_, AT_ONCE> = due.take(AT_ONCE).collect();
            if due.is_empty() {
                return;
            }
            self.calls.anticipate(&due);
            due.into_iter().for_each(|transaction| self.next(transaction));
        }
    }

    #[inline]
    fn next(&mut self, transaction: Box<Transaction>) {
        let Self { runner, terms, calls, silences, .. } = self;
        if let Some(step) = &calls.add(&transaction) {
            run!(runner, transaction.is_e2(), Step(&transaction, step, terms));
            report(runner, &transaction);
        }
        while calls.pop_before(transaction.time()).is_some() {}
        silences.next(transaction, |sequel| judge(runner, sequel, terms));
    }
}

fn judge(runner: &mut RuleRunner, sequel: &Sequel<'_>, terms: &RuleContext) {
    run!(runner, sequel.transaction.is_e2(), Sequel(sequel, terms));
    report(runner, sequel.transaction);
}

#[inline]
fn report(runner: &mut RuleRunner, request: &Transaction) {
    if runner.has_faults() {
        let whereabouts = Whereabouts {
            party: None,
            place: Some(request.place()),
            link: Some(request.link),
            tid: Some(request.tid),
        };
        for finding in runner.report(whereabouts) {
            finding.numbers = request.parameters.numbers().collect();
        }
    }
}
