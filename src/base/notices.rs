//! Warnings about the input, passed on at once and kept for the summary and the report.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::limits::Limit;
use super::text::Count;

#[derive(Clone)]
pub struct Notices {
    announce: Arc<dyn Fn(&str) + Send + Sync>,
    log: Arc<Mutex<Log>>,
}

#[derive(Default)]
struct Log {
    texts: BTreeSet<String>,
    limits: BTreeSet<&'static Limit>,
}

impl Notices {
    pub fn new(announce: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { announce: Arc::new(announce), log: Arc::default() }
    }

    /// Announces a warning, unless the same one was given before.
    #[cold]
    pub fn warn(&self, text: String) {
        if self.log().texts.insert(text.clone()) {
            (self.announce)(&text);
        }
    }

    #[cold]
    pub fn reached(&self, limit: &'static Limit) {
        if self.log().limits.insert(limit) {
            self.warn(format!(
                "reached the limit of {} {}: {}",
                Count(limit.max as u64),
                limit.what,
                limit.effect
            ));
        }
    }

    /// Sorted, because threads warn in no fixed order.
    pub fn all(&self) -> Vec<String> {
        self.log().texts.iter().cloned().collect()
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Default for Notices {
    fn default() -> Self {
        Self::new(|_| {})
    }
}
