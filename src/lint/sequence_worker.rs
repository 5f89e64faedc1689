//! Runs the sequence a batch behind the tracker, on another thread if there is one.
//! Findings are collected at the same points either way, so their order never depends on threads.

use super::ledger::Ledger;
use super::sequence::{Sequence, Work};
use crate::base::workers::{Pending, Workers};

const BATCH: usize = 1024;

pub struct SequenceWorker {
    /// It comes back through here when its batch is done.
    sequence: Pending<Box<Sequence>>,
    batch: Vec<Work>,
    workers: Workers,
}

impl SequenceWorker {
    pub fn new(sequence: Sequence, workers: Workers) -> Self {
        Self { sequence: workers.start(|| Box::new(sequence)), batch: Vec::new(), workers }
    }

    #[inline]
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
        let Some(mut sequence) = self.sequence.wait() else { return };
        ledger.absorb(&mut sequence.ledger);
        let room = Vec::with_capacity(self.batch.len());
        let batch = std::mem::replace(&mut self.batch, room);
        self.sequence = self.workers.start(move || {
            batch.into_iter().for_each(|work| sequence.take(work));
            sequence
        });
    }
}
