//! Work on another thread, so that no key waits for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// Dropping it cancels the work.
pub struct Job<T> {
    result: Receiver<T>,
    is_cancelled: Arc<AtomicBool>,
}

impl<T: Send + 'static> Job<T> {
    /// The work is given a test of whether it is still wanted.
    pub fn start(work: impl FnOnce(&dyn Fn() -> bool) -> T + Send + 'static) -> Self {
        let (done, result) = channel();
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let job = Self { result, is_cancelled: is_cancelled.clone() };
        std::thread::spawn(move || _ = done.send(work(&|| is_cancelled.load(Ordering::Relaxed))));
        job
    }

    pub fn result_within(&self, wait: Duration) -> Option<T> {
        self.result.recv_timeout(wait).ok()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }
}
