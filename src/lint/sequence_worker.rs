//! Judges the ordered stream of transactions a batch behind the reader, on the pool if there is one.
//! Findings are collected at the same points either way, so their order never depends on threads.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};

use rayon::ThreadPool;

use super::judge::{Ledger, Site};
use super::rule::{Check, Judgement, Sequel};
use super::sequence::Sequence;
use super::{Judge, Terms};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::track::Transaction;
use crate::transport::Node;

const BATCH: usize = 4096;

pub enum Work {
    Transaction(Box<Transaction>),
    /// The capture may have missed this ESME's queries between two times.
    BlindSpot(Node, Time, Time),
    Horizon(Time),
}

type OnSequel = fn(&Sequel<'_>, &Terms) -> Judgement;

struct State {
    sequence: Sequence,
    checks: Vec<(usize, OnSequel)>,
    ledger: Ledger,
    terms: Terms,
}

impl State {
    fn take(&mut self, work: Work) {
        let Self { sequence, checks, ledger, terms } = self;
        match work {
            Work::Transaction(transaction) => sequence.push(transaction),
            Work::BlindSpot(esme, from, until) => sequence.blind_spot(esme, from, until),
            Work::Horizon(time) => sequence.advance(time, |sequel| {
                let (request, before) = (sequel.transaction, ledger.findings.len());
                let site = Site {
                    is_e2: request.is_e2(),
                    party: None,
                    place: Some(request.place()),
                    link: Some(request.link),
                    tid: Some(request.tid),
                };
                ledger.subject += 1;
                ledger.run(checks, &site, |check| check(sequel, terms));
                ledger.findings[before..]
                    .iter_mut()
                    .for_each(|finding| finding.numbers = request.parameters.numbers().collect());
            }),
        }
    }
}

pub struct SequenceWorker {
    /// The state comes back through here when its batch is done.
    state: Receiver<Box<State>>,
    batch: Vec<Work>,
    pool: Option<Arc<ThreadPool>>,
}

impl SequenceWorker {
    pub fn new(judge: &Judge, pool: Option<Arc<ThreadPool>>, notices: &Notices) -> Self {
        let checks = judge.pick(|check| if let Check::Sequel(check) = check { Some(check) } else { None });
        let (sequence, (done, state)) = (Sequence::new(judge.terms.settings, notices), sync_channel(1));
        let _ = done.send(Box::new(State {
            sequence,
            checks,
            ledger: judge.ledger.clone(),
            terms: judge.terms.clone(),
        }));
        Self { state, batch: Vec::new(), pool }
    }

    pub fn send(&mut self, work: Work) {
        self.batch.push(work);
    }

    /// Once a batch is full, starts on it and adds the last one's results to `ledger`.
    /// With `everything`, waits until all is judged.
    pub fn collect(&mut self, everything: bool, ledger: &mut Ledger) {
        if everything || self.batch.len() >= BATCH {
            self.turn(ledger);
        }
        if everything {
            self.turn(ledger);
        }
    }

    fn turn(&mut self, ledger: &mut Ledger) {
        let Ok(mut state) = self.state.recv() else { return };
        ledger.findings.append(&mut state.ledger.findings);
        for (total, part) in ledger.coverage.iter_mut().zip(&mut state.ledger.coverage) {
            total.checked += std::mem::take(&mut part.checked);
            total.failed += std::mem::take(&mut part.failed);
        }
        let (batch, (done, returned)) = (std::mem::take(&mut self.batch), sync_channel(1));
        self.state = returned;
        let job = move || {
            batch.into_iter().for_each(|work| state.take(work));
            let _ = done.send(state);
        };
        match &self.pool {
            Some(pool) => pool.spawn(job),
            None => job(),
        }
    }
}
