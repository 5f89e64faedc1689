//! The transactions that an extract is to hold.

use std::ops::ControlFlow;

use super::engine::Stages;
use super::event::Event;
use super::pass::{Analysis, Tally};
use super::selection::Selector;
use crate::base::time::Time;
use crate::base::{Map, Set};
use crate::calls::{Call, Detail};
use crate::pairing::{Cause, Transaction};
use crate::transport::{LinkId, MessageNumber};

#[derive(Default)]
pub struct Chosen {
    /// Each message, with why it had no answer if that is so.
    pub messages: Map<MessageNumber, Option<Cause>>,
    pub links: Set<LinkId>,
    /// When each request was acknowledged.
    pub acknowledgements: Vec<Time>,
    pub transactions: u64,
    pub tally: Tally,
}

impl Chosen {
    pub fn transactions(analysis: &Analysis, selector: &Selector<Transaction>) -> Self {
        let calls = selector.needs_calls().then_some(Detail::Steps);
        Self::find(analysis, calls, &|transaction| selector.keeps(transaction), &|_| false)
    }

    pub fn calls(analysis: &Analysis, selector: &Selector<Call>) -> Self {
        Self::find(analysis, Some(Detail::Timelines), &|_| false, &|call| selector.keeps(call))
    }

    fn find(
        analysis: &Analysis,
        calls: Option<Detail>,
        wants_transaction: &dyn Fn(&Transaction) -> bool,
        wants_call: &dyn Fn(&Call) -> bool,
    ) -> Self {
        let mut chosen = Self::default();
        let tally = analysis.run(Stages { calls, ..Stages::default() }, &mut |event| {
            match event {
                Event::Transaction(transaction) if wants_transaction(&transaction) => {
                    chosen.add(&transaction)
                }
                Event::Call(call) if wants_call(&call) => {
                    call.transactions.iter().for_each(|each| chosen.add(each))
                }
                Event::Transaction(_)
                | Event::Call(_)
                | Event::Message(_)
                | Event::Finding(_)
                | Event::Site(_)
                | Event::Incident(_)
                | Event::Horizon(_)
                | Event::Pairing(_)
                | Event::Tick(_)
                | Event::Idle => {}
            }
            ControlFlow::Continue(())
        });
        Self { tally, ..chosen }
    }

    pub fn add(&mut self, transaction: &Transaction) {
        self.transactions += 1;
        self.links.insert(transaction.link);
        // On its one hop in an extract, an undelivered answer would look delivered.
        let undelivered = transaction.response_message.filter(|_| transaction.evidence.answer_undelivered);
        let messages = transaction.messages().filter(|message| Some(*message) != undelivered);
        self.messages.extend(messages.map(|message| (message, transaction.cause)));
        self.acknowledgements.extend(transaction.evidence.acked);
    }
}
