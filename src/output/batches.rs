//! Runs formatting jobs on other threads and writes their bytes in order.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use rayon::ThreadPool;

use super::destination::Destination;

/// Bounds memory when the reader of the output is slow.
const IN_FLIGHT: usize = 8;

pub struct Batches {
    out: Destination,
    pool: Option<Arc<ThreadPool>>,
    pending: VecDeque<Receiver<Vec<u8>>>,
    /// Used again, because faulting in fresh pages costs as much as filling them.
    spare: Vec<Vec<u8>>,
}

impl Batches {
    pub fn new(out: Destination, pool: Option<Arc<ThreadPool>>) -> Self {
        Self { out, pool, pending: VecDeque::new(), spare: Vec::new() }
    }

    /// Jobs start in the order given, so one may wait for something from an earlier one.
    pub fn submit(&mut self, job: impl FnOnce(&mut Vec<u8>) + Send + 'static) -> io::Result<()> {
        let mut buffer = self.spare.pop().unwrap_or_default();
        let (done, result) = mpsc::sync_channel(1);
        let run = move || {
            job(&mut buffer);
            // Nobody listens once a write has failed.
            let _ = done.send(buffer);
        };
        // One of the pool's own threads could end up waiting for itself.
        match self.pool.as_ref().filter(|pool| pool.current_thread_index().is_none()) {
            Some(pool) => pool.spawn_fifo(run),
            None => run(),
        }
        self.pending.push_back(result);
        self.write_until(IN_FLIGHT)
    }

    /// The destination, with the bytes of every job written to it.
    pub fn drain(&mut self) -> io::Result<&mut Destination> {
        self.write_until(0)?;
        Ok(&mut self.out)
    }

    pub fn finish(mut self) -> io::Result<Destination> {
        self.write_until(0)?;
        Ok(self.out)
    }

    /// Writes what is ready, and waits while more than `allowed` jobs are not.
    fn write_until(&mut self, allowed: usize) -> io::Result<()> {
        while let Some(oldest) = self.pending.front() {
            let mut buffer = match oldest.try_recv() {
                Ok(buffer) => buffer,
                Err(_) if self.pending.len() <= allowed => break,
                Err(_) => oldest.recv().map_err(|_| io::Error::other("a formatting thread stopped"))?,
            };
            self.pending.pop_front();
            self.out.write_all(&buffer)?;
            buffer.clear();
            self.spare.push(buffer);
        }
        Ok(())
    }
}
