//! A pipe whose reads never block for long, and which an interrupt ends.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::time::Duration;

use super::read_ahead::{BYTES_AHEAD, OpenStream, ReadAhead};
use super::stream::Patient;
use crate::base::interrupt;

pub struct Pipe {
    ahead: ReadAhead,
    /// Once the time after an interrupt is up, only what has already come is read.
    last_bytes: usize,
}

impl Pipe {
    /// `-` is standard input.
    pub fn open(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Self::of(io::stdin());
        }
        let path = path.to_owned();
        Self::spawn(Box::new(move || Ok(Box::new(File::open(path)?))))
    }

    pub fn of(stream: impl Read + Send + 'static) -> io::Result<Self> {
        Self::spawn(Box::new(move || Ok(Box::new(stream))))
    }

    fn spawn(open: OpenStream) -> io::Result<Self> {
        Ok(Self { ahead: ReadAhead::spawn(open)?, last_bytes: BYTES_AHEAD })
    }

    /// For a reader that has nothing to do while it waits.
    pub fn blocking(self) -> impl Read {
        Patient(Box::new(self))
    }
}

impl Read for Pipe {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if !interrupt::is_time_up() {
            return self.ahead.read(into);
        }
        if self.last_bytes == 0 {
            return Ok(0);
        }
        match self.ahead.read_within(into, Duration::ZERO) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                self.last_bytes = 0;
                Ok(0)
            }
            read => read.inspect(|count| self.last_bytes = self.last_bytes.saturating_sub(*count)),
        }
    }
}

/// Standard input, a FIFO or a device: anything that can be read only once.
pub fn is_stream(path: &Path) -> bool {
    path == Path::new("-") || path.metadata().is_ok_and(|about| !about.is_file() && !about.is_dir())
}

/// A stream other than a file that was redirected to standard input. It has no end of its own to reach.
pub(super) fn is_pipe(path: &Path) -> bool {
    if path != Path::new("-") {
        return is_stream(path);
    }
    let about = same_file::Handle::stdin().and_then(|stdin| stdin.as_file().metadata());
    !about.is_ok_and(|about| about.is_file())
}
