//! A sliding view of an input's bytes, the same whether mapped or streamed.

use std::io::{self, Cursor, Read};

use super::mapped::MappedFile;
use super::stream::ByteStream;

/// Small at first, since thousands of files may be looked into; then what fits the L2 cache.
const FIRST_READ: usize = 4 << 10;
const LARGEST_READ: usize = 256 << 10;

enum Backing {
    Mapped(MappedFile),
    Streamed { stream: ByteStream, buffer: Vec<u8>, filled: usize },
}

pub struct InputWindow {
    backing: Backing,
    /// Bytes of the map or buffer that were consumed.
    start: usize,
    offset: u64,
}

impl InputWindow {
    pub fn mapped(file: MappedFile) -> Self {
        Self { backing: Backing::Mapped(file), start: 0, offset: 0 }
    }

    pub fn streamed(stream: ByteStream) -> Self {
        Self { backing: Backing::Streamed { stream, buffer: Vec::new(), filled: 0 }, start: 0, offset: 0 }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match &self.backing {
            Backing::Mapped(file) => &file.bytes()[self.start..],
            Backing::Streamed { buffer, filled, .. } => &buffer[self.start..*filled],
        }
    }

    /// Where `bytes` starts in the input.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.start += count;
        self.offset += count as u64;
    }

    /// Reads until `bytes` has this length; false if the input ends first.
    pub fn fill(&mut self, length: usize) -> io::Result<bool> {
        self.fill_or_wait(length, &mut || {})
    }

    /// The same, and calls `while_quiet` each time that nothing has come for a while.
    pub fn fill_or_wait(&mut self, length: usize, while_quiet: &mut dyn FnMut()) -> io::Result<bool> {
        let start = std::mem::take(&mut self.start);
        match &mut self.backing {
            Backing::Mapped(file) => file.move_to(self.offset, length)?,
            Backing::Streamed { stream, buffer, filled } => {
                buffer.copy_within(start..*filled, 0);
                *filled -= start;
                let room = (buffer.len() * 2).clamp(FIRST_READ, LARGEST_READ).max(length);
                buffer.resize(room.max(buffer.len()), 0);
                while *filled < length {
                    match stream.read(&mut buffer[*filled..]) {
                        Ok(0) => break,
                        Ok(count) => *filled += count,
                        Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                        Err(error) if error.kind() == io::ErrorKind::WouldBlock => while_quiet(),
                        Err(error) => return Err(error),
                    }
                }
            }
        }
        Ok(self.bytes().len() >= length)
    }

    /// The unconsumed bytes and all that follows them.
    pub fn into_stream(self) -> ByteStream {
        let seen = Cursor::new(self.bytes().to_vec());
        match self.backing {
            Backing::Streamed { stream, .. } => Box::new(seen.chain(stream)),
            Backing::Mapped(_) => Box::new(seen),
        }
    }
}
