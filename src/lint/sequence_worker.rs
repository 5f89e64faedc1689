//! Runs the sequence some batches behind pairing, on another thread if there is one.
//! Findings are collected at the same points either way, so their order never depends on threads.

use std::collections::VecDeque;
use std::mem;
use std::sync::mpsc::{Receiver, sync_channel};

use super::runner::RuleResults;
use super::sequence::{Sequence, SequenceInput};
use crate::base::workers::{Pending, Workers};

const BATCH: usize = 384;
/// Enough that pairing need not wait while the other thread is reading.
const BATCHES_BEHIND: usize = 16;

pub(super) struct SequenceWorker {
    /// Each job hands the sequence on to the next.
    sequence: Receiver<Box<Sequence>>,
    batch: Vec<SequenceInput>,
    jobs: VecDeque<Pending<Option<RuleResults>>>,
    workers: Workers,
}

impl SequenceWorker {
    pub fn new(first: Sequence, workers: Workers) -> Self {
        let (start, sequence) = sync_channel(1);
        let _ = start.send(Box::new(first));
        Self { sequence, batch: Vec::new(), jobs: VecDeque::new(), workers }
    }

    pub fn send(&mut self, input: SequenceInput) {
        self.batch.push(input);
    }

    /// Starts on the batch if it is full, and adds the results of old ones to `results`.
    pub fn keep_up(&mut self, results: &mut RuleResults) {
        if self.batch.len() >= BATCH {
            self.start();
            self.collect(BATCHES_BEHIND, results);
        }
    }

    /// Waits until all is judged.
    pub fn catch_up(&mut self, results: &mut RuleResults) {
        self.start();
        self.collect(0, results);
    }

    fn start(&mut self) {
        let (to_next_job, from_this_job) = sync_channel(1);
        let from_last_job = mem::replace(&mut self.sequence, from_this_job);
        let batch = mem::replace(&mut self.batch, Vec::with_capacity(2 * BATCH));
        self.jobs.push_back(self.workers.start(move || {
            let mut sequence = from_last_job.recv().ok()?;
            for input in batch {
                sequence.push(input);
            }
            let results = sequence.runner.take_results();
            to_next_job.send(sequence).ok()?;
            Some(results)
        }));
    }

    fn collect(&mut self, jobs_left: usize, results: &mut RuleResults) {
        for job in self.jobs.drain(..self.jobs.len().saturating_sub(jobs_left)) {
            if let Some(Some(found)) = job.wait() {
                results.absorb(found);
            }
        }
    }
}
