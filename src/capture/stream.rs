//! Streams of an input's bytes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// A read fails with `WouldBlock` once nothing has come for this long, and is then tried again.
pub const QUIET_TIME: Duration = Duration::from_millis(100);

pub type ByteStream = Box<dyn Read + Send>;

#[derive(Clone, Copy, PartialEq)]
pub enum Wait {
    /// All that has come was passed on, and more may be long in coming.
    Begins,
    /// Nothing has come since the wait was last told of.
    Lasts,
}

/// Waits through the quiet times, for a reader that cannot try again.
pub struct Patient(pub ByteStream);

impl Read for Patient {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(into) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                read => return read,
            }
        }
    }
}

/// Counts the bytes read, where another thread can see it.
pub struct CountedStream {
    pub stream: ByteStream,
    pub count: Arc<AtomicU64>,
}

impl Read for CountedStream {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(into)?;
        self.count.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// Opens its file for each read, so that any number of files can overlap in time.
pub struct ReopenedFile {
    path: PathBuf,
    offset: u64,
}

impl ReopenedFile {
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), offset: 0 }
    }
}

impl Read for ReopenedFile {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.offset))?;
        let count = file.read(into)?;
        self.offset += count as u64;
        Ok(count)
    }
}
