//! The copy of a pipe, for the commands that read their input twice.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::pipe::Pipe;

const WRITE_BYTES: usize = 256 << 10;

/// Its file has no name, so not even a kill leaves it behind. Each clone reads on from its own place.
#[derive(Clone)]
pub struct Spool {
    file: Arc<Mutex<File>>,
    pub size: u64,
    offset: u64,
}

impl Spool {
    pub fn of(pipe: &Path) -> io::Result<Self> {
        let file = tempfile::tempfile().map_err(|error| {
            io::Error::new(error.kind(), format!("cannot make a temporary copy (set TMPDIR): {error}"))
        })?;
        let mut copy = BufWriter::with_capacity(WRITE_BYTES, file);
        let size = io::copy(&mut Pipe::open(pipe)?.blocking(), &mut copy)?;
        Ok(Self { file: Arc::new(Mutex::new(copy.into_inner()?)), size, offset: 0 })
    }
}

impl Read for Spool {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.offset))?;
        let count = file.read(into)?;
        self.offset += count as u64;
        Ok(count)
    }
}
