//! The stages that need transactions in order of their requests: carriers, calls, duplicates and
//! the rules on them.

use std::collections::VecDeque;

use super::event::Event;
use crate::base::limits::ORDERED_RECORDS;
use crate::base::notices::Notices;
use crate::base::ordered::Ordered;
use crate::base::time::{Elapsed, Time};
use crate::calls::{CallAssembler, Detail, LoggedEvent, Settings, Step, may_be_duplicate};
use crate::lint::{BlindSpot, RuleResults, SequenceLinter};
use crate::pairing::Transaction;
use crate::site::Carriers;

pub(super) enum ReviewInput {
    Transaction(Box<Transaction>),
    LinkEvent(Box<LoggedEvent>),
    BlindSpot(Box<BlindSpot>),
    Horizon(Time),
}

/// What one batch of inputs gave.
pub(super) struct Reviewed {
    pub events: Vec<Event<'static>>,
    pub rule_results: Option<RuleResults>,
}

pub(super) struct Review {
    accept: Elapsed,
    unordered: Ordered<Box<Transaction>>,
    carriers: Carriers,
    calls: CallAssembler,
    /// In order, from the oldest request that a twin may yet show to be a duplicate.
    awaiting_twins: VecDeque<Box<Transaction>>,
    linter: Option<SequenceLinter>,
    notices: Notices,
    events: Vec<Event<'static>>,
}

impl Review {
    pub fn new(
        settings: Settings,
        detail: Detail,
        linter: Option<SequenceLinter>,
        notices: &Notices,
    ) -> Self {
        Self {
            accept: settings.timers.accept,
            unordered: Ordered::new(notices),
            carriers: Carriers::new(notices),
            calls: CallAssembler::new(settings, detail, notices),
            awaiting_twins: VecDeque::new(),
            linter,
            notices: notices.clone(),
            events: Vec::new(),
        }
    }

    pub fn run(&mut self, inputs: Vec<ReviewInput>) -> Reviewed {
        for input in inputs {
            match input {
                ReviewInput::Transaction(transaction) => self.unordered.push(transaction.rank(), transaction),
                ReviewInput::LinkEvent(event) => self.calls.add_link_event(*event),
                ReviewInput::BlindSpot(spot) => {
                    if let Some(linter) = &mut self.linter {
                        linter.add_blind_spot(*spot);
                    }
                }
                ReviewInput::Horizon(horizon) => self.advance(horizon),
            }
        }
        let rule_results = self.linter.as_mut().map(SequenceLinter::take_results);
        Reviewed { events: std::mem::take(&mut self.events), rule_results }
    }

    fn advance(&mut self, horizon: Time) {
        while let Some(transaction) = self.unordered.pop_before(horizon) {
            let now = transaction.time();
            self.add(transaction);
            self.release(now);
        }
        self.release(horizon);
        let oldest_held = self.awaiting_twins.front().map_or(horizon, |oldest| oldest.time());
        self.events.push(Event::Horizon(horizon.min(oldest_held)));
    }

    fn add(&mut self, mut transaction: Box<Transaction>) {
        transaction.carrier = self.carriers.carrier_of(&transaction);
        let step = self.calls.add(&mut transaction);
        if let (Some(linter), Some(step)) = (&mut self.linter, &step) {
            linter.judge_step(&transaction, step);
        }
        self.awaiting_twins.push_back(transaction);
        if let Some(Step { twins, .. }) = step {
            for found in twins {
                if let Some(request) =
                    self.awaiting_twins.iter_mut().rfind(|held| held.serial == found.serial)
                {
                    request.twin = request.twin.max(Some(found.twin));
                }
            }
        }
    }

    /// Hands on all that no transaction from `now` on can change.
    fn release(&mut self, now: Time) {
        while let Some(oldest) = self.awaiting_twins.front() {
            let is_undecided = may_be_duplicate(oldest) && !oldest.is_duplicate();
            if is_undecided && now != Time::MAX && now - oldest.time() <= self.accept {
                if self.awaiting_twins.len() <= ORDERED_RECORDS.max {
                    break;
                }
                self.notices.reached(&ORDERED_RECORDS);
            }
            let Some(transaction) = self.awaiting_twins.pop_front() else { break };
            if let Some(linter) = &mut self.linter {
                linter.judge(&transaction);
            }
            self.events.push(Event::Transaction(transaction));
        }
        while let Some(call) = self.calls.pop_before(now) {
            self.events.push(Event::Call(call));
        }
    }
}
