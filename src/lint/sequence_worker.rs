//! Runs the sequence some batches behind the tracker, on another thread if there is one.
//! Findings are collected at the same points either way, so their order never depends on threads.

use std::collections::VecDeque;
use std::mem;
use std::sync::mpsc::{Receiver, sync_channel};

use super::runner::RuleRunner;
use super::sequence::{Sequence, Work};
use crate::base::workers::{Pending, Workers};

const BATCH: usize = 384;
/// Enough that the tracker need not wait while the other thread is reading.
const BATCHES_BEHIND: usize = 16;

pub struct SequenceWorker {
    /// Each job hands the sequence on to the next.
    sequence: Receiver<Box<Sequence>>,
    batch: Vec<Work>,
    pending: VecDeque<Pending<Option<Box<RuleRunner>>>>,
    workers: Workers,
}

impl SequenceWorker {
    pub fn new(first: Sequence, workers: Workers) -> Self {
        let (start, sequence) = sync_channel(1);
        let _ = start.send(Box::new(first));
        Self { sequence, batch: Vec::new(), pending: VecDeque::new(), workers }
    }

    #[inline]
    pub fn send(&mut self, work: Work) {
        self.batch.push(work);
    }

    /// Starts on the batch if it is full, and adds the results of old ones to `runner`.
    pub fn keep_up(&mut self, runner: &mut RuleRunner) {
        if self.batch.len() >= BATCH {
            self.start();
            self.collect(BATCHES_BEHIND, runner);
        }
    }

    /// Waits until all is judged.
    pub fn catch_up(&mut self, runner: &mut RuleRunner) {
        self.start();
        self.collect(0, runner);
    }

    fn start(&mut self) {
        let ((next, sequence), room) = (sync_channel(1), Vec::with_capacity(2 * BATCH));
        let (previous, batch) =
            (mem::replace(&mut self.sequence, sequence), mem::replace(&mut self.batch, room));
        self.pending.push_back(self.workers.start(move || {
            let mut sequence = previous.recv().ok()?;
            batch.into_iter().for_each(|work| sequence.take(work));
            let found = Box::new(sequence.runner.take());
            next.send(sequence).ok().map(|()| found)
        }));
    }

    fn collect(&mut self, left: usize, runner: &mut RuleRunner) {
        let done = self.pending.drain(..self.pending.len().saturating_sub(left));
        done.filter_map(|job| job.wait().flatten()).for_each(|found| runner.absorb(*found));
    }
}
