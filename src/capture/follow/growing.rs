//! Reads a file that is still being written, and may be overwritten.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::capture::stream::QUIET_TIME;

/// Enough to hold the first frame's time, in which two uses of one file differ.
const BEGINNING_BYTES: usize = 4 << 10;

/// Shared with the reader, which may lie behind a decompressor.
#[derive(Default)]
pub struct Growth {
    is_over: AtomicBool,
    was_overwritten: AtomicBool,
}

impl Growth {
    /// From now on the end of the file is the end of the stream.
    pub fn end(&self) {
        self.is_over.store(true, Ordering::SeqCst);
    }

    pub fn was_overwritten(&self) -> bool {
        self.was_overwritten.load(Ordering::SeqCst)
    }
}

pub struct GrowingFile {
    file: File,
    offset: u64,
    beginning: Vec<u8>,
    growth: Arc<Growth>,
}

impl GrowingFile {
    pub fn open(path: &Path, growth: Arc<Growth>) -> io::Result<Self> {
        let mut file = File::open(path)?;
        Ok(Self { beginning: beginning(&mut file)?, file, offset: 0, growth })
    }

    /// None if there is nothing yet.
    fn read_now(&mut self, into: &mut [u8]) -> io::Result<Option<usize>> {
        let is_over = self.growth.is_over.load(Ordering::SeqCst);
        self.file.seek(SeekFrom::Start(self.offset))?;
        let count = self.file.read(into)?;
        // Checked after the read, so that no byte of the file's next use is passed on.
        if !beginning(&mut self.file)?.starts_with(&self.beginning)
            || self.file.metadata()?.len() < self.offset
        {
            self.growth.was_overwritten.store(true, Ordering::SeqCst);
        }
        if self.growth.was_overwritten() {
            return Ok(Some(0));
        }
        self.offset += count as u64;
        Ok((count > 0 || is_over).then_some(count))
    }
}

fn beginning(file: &mut File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(BEGINNING_BYTES);
    file.rewind()?;
    file.take(BEGINNING_BYTES as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl Read for GrowingFile {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if let Some(count) = self.read_now(into)? {
            return Ok(count);
        }
        std::thread::sleep(QUIET_TIME);
        self.read_now(into)?.ok_or(ErrorKind::WouldBlock.into())
    }
}
