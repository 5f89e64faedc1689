//! Judges transactions in request order, for the rules on calls and on unanswered requests.

use super::policy::{Policy, RuleContext};
use super::runner::{RuleRunner, Whereabouts, run};
use super::silences::{BlindSpot, Silences};
use super::subjects::InSequence;
use crate::base::notices::Notices;
use crate::base::ordered::Ordered;
use crate::base::time::Time;
use crate::calls::{Detail, Leg, OpenCalls};
use crate::pairing::Transaction;

#[expect(clippy::large_enum_variant, reason = "nearly all are the large one")]
pub(super) enum SequenceInput {
    /// Settled by its deadline, or still open then.
    Timely(Transaction),
    /// An overdue request, now settled.
    Late(Box<Transaction>),
    BlindSpot(BlindSpot),
    TimelyHorizon(Time),
    SettledHorizon(Time),
}

pub(super) struct Sequence {
    pub runner: RuleRunner,
    context: RuleContext,
    ordered: Ordered<Box<Transaction>>,
    /// A late answer gives the PSAP nothing, so calls need not wait for one.
    calls: OpenCalls,
    silences: Silences,
}

impl Sequence {
    pub fn new(policy: &Policy, notices: &Notices) -> Self {
        let settings = policy.context.settings;
        Self {
            runner: RuleRunner::new(policy),
            context: policy.context.clone(),
            ordered: Ordered::new(notices),
            calls: OpenCalls::new(settings, Detail::Steps, notices),
            silences: Silences::new(&settings.timers, notices),
        }
    }

    pub fn push(&mut self, input: SequenceInput) {
        match input {
            SequenceInput::Timely(transaction) => {
                self.ordered.push(transaction.rank(), Box::new(transaction))
            }
            SequenceInput::Late(transaction) => self.silences.hold(transaction),
            SequenceInput::BlindSpot(spot) => self.silences.blind_spot(spot),
            SequenceInput::TimelyHorizon(time) => {
                while let Some(transaction) = self.ordered.pop_before(time) {
                    self.judge_next(transaction);
                }
            }
            SequenceInput::SettledHorizon(time) => {
                self.silences.advance(time, |settled| judge_settled(&mut self.runner, settled, &self.context))
            }
        }
    }

    fn judge_next(&mut self, transaction: Box<Transaction>) {
        let Self { runner, context, calls, silences, .. } = self;
        if let Some(step) = Leg::of(&transaction, &context.settings).and_then(|leg| calls.add(leg)) {
            run!(runner, transaction.is_e2(), Step(&transaction, &step, context));
            report(runner, &transaction);
        }
        while calls.pop_before(transaction.time()).is_some() {}
        silences.next(transaction, |settled| judge_settled(runner, settled, context));
    }
}

fn judge_settled(runner: &mut RuleRunner, settled: &InSequence<'_>, context: &RuleContext) {
    run!(runner, settled.transaction.is_e2(), Sequence(settled, context));
    report(runner, settled.transaction);
}

fn report(runner: &mut RuleRunner, request: &Transaction) {
    if !runner.has_faults() {
        return;
    }
    let whereabouts = Whereabouts {
        sender: None,
        place: Some(request.place()),
        link: Some(request.link),
        tid: Some(request.tid),
    };
    for finding in runner.report(whereabouts) {
        finding.numbers = request.parameters.numbers().collect();
    }
}
