//! A state that a chain of jobs works on in turn, beside the main thread.

use std::collections::VecDeque;
use std::mem;
use std::sync::mpsc::{Receiver, sync_channel};

use super::workers::{Pending, Workers};

/// Results are collected at the same points with or without threads, so their order never depends on them.
pub struct Relay<S, T> {
    /// Each job hands the state on to the next.
    state: Receiver<Box<S>>,
    jobs: VecDeque<Pending<Option<T>>>,
    workers: Workers,
}

impl<S: Send + 'static, T: Send + 'static> Relay<S, T> {
    pub fn new(state: S, workers: Workers) -> Self {
        let (start, first) = sync_channel(1);
        let _ = start.send(Box::new(state));
        Self { state: first, jobs: VecDeque::new(), workers }
    }

    pub fn start(&mut self, job: impl FnOnce(&mut S) -> T + Send + 'static) {
        let (to_next_job, from_this_job) = sync_channel(1);
        let from_last_job = mem::replace(&mut self.state, from_this_job);
        self.jobs.push_back(self.workers.start(move || {
            let mut state = from_last_job.recv().ok()?;
            let result = job(&mut state);
            to_next_job.send(state).ok()?;
            Some(result)
        }));
    }

    /// Waits for the oldest job's result, if more than `jobs_left` are uncollected.
    pub fn collect(&mut self, jobs_left: usize) -> Option<T> {
        if self.jobs.len() <= jobs_left {
            return None;
        }
        self.jobs.pop_front()?.wait()?
    }
}
