//! Runs formatting jobs on other threads and writes their bytes in order.

use std::collections::VecDeque;
use std::io::{self, Write};

use super::destination::Destination;
use crate::base::workers::{Pending, Workers};

/// Bounds memory when the reader of the output is slow.
const IN_FLIGHT: usize = 8;

pub struct Batches {
    out: Destination,
    workers: Workers,
    pending: VecDeque<Pending<Vec<u8>>>,
    /// Used again, because faulting in fresh pages costs as much as filling them.
    spare: Vec<Vec<u8>>,
}

impl Batches {
    pub fn new(out: Destination, workers: Workers) -> Self {
        Self { out, workers, pending: VecDeque::new(), spare: Vec::new() }
    }

    /// Jobs start in the order given, so one may wait for something from an earlier one.
    pub fn submit(&mut self, job: impl FnOnce(&mut Vec<u8>) + Send + 'static) -> io::Result<()> {
        let mut buffer = self.spare.pop().unwrap_or_default();
        self.pending.push_back(self.workers.start(move || {
            job(&mut buffer);
            buffer
        }));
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
            let mut buffer = match oldest.if_done() {
                Some(buffer) => buffer,
                None if self.pending.len() <= allowed => break,
                None => oldest.wait().ok_or_else(|| io::Error::other("a formatting thread stopped"))?,
            };
            self.pending.pop_front();
            self.out.write_all(&buffer)?;
            buffer.clear();
            self.spare.push(buffer);
        }
        Ok(())
    }
}
