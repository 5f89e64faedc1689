//! Jobs that run beside the main thread. Whoever would wait runs a job instead, so no core idles.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, SyncSender, TrySendError, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// More than this would only wait for the main thread, which pairs every message.
const MOST_WORKERS: usize = 4;

type Job = Box<dyn FnOnce() + Send>;

/// Jobs that nobody has begun, the oldest first.
#[derive(Clone, Default)]
struct Queue(Arc<Mutex<VecDeque<Job>>>);

impl Queue {
    fn jobs(&self) -> MutexGuard<'_, VecDeque<Job>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// False if there was none.
    fn run_oldest(&self) -> bool {
        let oldest = self.jobs().pop_front();
        oldest.map(|job| job()).is_some()
    }
}

/// The default has no threads, and runs each job at once.
#[derive(Clone, Default)]
pub struct Workers {
    pool: Option<Arc<ThreadPool>>,
    queue: Queue,
}

impl Workers {
    /// `threads` counts the calling one.
    pub fn new(threads: usize) -> Self {
        let build = || ThreadPoolBuilder::new().num_threads((threads - 1).min(MOST_WORKERS)).build().ok();
        Self { pool: (threads > 1).then(build).flatten().map(Arc::new), queue: Queue::default() }
    }

    pub fn pool(&self) -> Option<&ThreadPool> {
        self.pool.as_deref()
    }

    /// Jobs begin in the order given, so one may wait for something from an earlier one.
    pub fn start<T: Send + 'static>(&self, job: impl FnOnce() -> T + Send + 'static) -> Pending<T> {
        let ((done, result), queue) = (sync_channel(1), self.queue.clone());
        // The result is unwanted once a run has failed.
        queue.jobs().push_back(Box::new(move || _ = done.send(job())));
        match &self.pool {
            Some(pool) => pool.spawn(move || _ = queue.run_oldest()),
            None => _ = queue.run_oldest(),
        }
        Pending { result, queue: self.queue.clone() }
    }
}

/// Sends from a job on the pool, which runs other jobs while the channel is full. False if it is closed.
pub fn send<T>(channel: &SyncSender<T>, mut item: T) -> bool {
    loop {
        match channel.try_send(item) {
            Err(TrySendError::Full(unsent)) if rayon::yield_now() == Some(Yield::Executed) => item = unsent,
            Err(TrySendError::Full(unsent)) => return channel.send(unsent).is_ok(),
            sent => return sent.is_ok(),
        }
    }
}

/// A job's result to come.
pub struct Pending<T> {
    result: Receiver<T>,
    queue: Queue,
}

impl<T> Pending<T> {
    pub fn if_done(&self) -> Option<T> {
        self.result.try_recv().ok()
    }

    /// `None` if the result was taken before.
    pub fn wait(&self) -> Option<T> {
        loop {
            match self.if_done() {
                None if self.queue.run_oldest() => {}
                done => return done.or_else(|| self.result.recv().ok()),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_finish_while_the_only_worker_is_busy() {
        let (workers, (release, held)) = (Workers::new(2), sync_channel::<()>(0));
        workers.pool().unwrap().spawn(move || _ = held.recv());
        let pending: Vec<_> = (0..5).map(|n| workers.start(move || n * n)).collect();
        assert_eq!(pending.iter().rev().filter_map(Pending::wait).collect::<Vec<_>>(), [16, 9, 4, 1, 0]);
        drop(release);
    }
}
