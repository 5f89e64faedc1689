//! A sliding view of an input's bytes, the same whether mapped or streamed.

use std::io::{self, Cursor, Read};

use super::compression::Stream;
use super::mapped::Mapped;

/// Small at first, since thousands of files may be looked into; then what fits the L2 cache.
const FIRST_READ: usize = 4 << 10;
const LARGEST_READ: usize = 256 << 10;

enum Source {
    Mapped(Mapped),
    Streamed { stream: Stream, buffer: Vec<u8>, filled: usize },
}

pub struct Window {
    source: Source,
    /// Bytes of the source's buffer that were consumed.
    start: usize,
    offset: u64,
}

impl Window {
    pub fn mapped(file: Mapped) -> Self {
        Self { source: Source::Mapped(file), start: 0, offset: 0 }
    }

    pub fn streamed(stream: Stream) -> Self {
        Self { source: Source::Streamed { stream, buffer: Vec::new(), filled: 0 }, start: 0, offset: 0 }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match &self.source {
            Source::Mapped(file) => &file.bytes()[self.start..],
            Source::Streamed { buffer, filled, .. } => &buffer[self.start..*filled],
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
        let start = std::mem::take(&mut self.start);
        match &mut self.source {
            Source::Mapped(file) => file.move_to(self.offset, length)?,
            Source::Streamed { stream, buffer, filled } => {
                buffer.copy_within(start..*filled, 0);
                *filled -= start;
                let room = (buffer.len() * 2).clamp(FIRST_READ, LARGEST_READ).max(length);
                buffer.resize(room.max(buffer.len()), 0);
                while *filled < length {
                    match stream.read(&mut buffer[*filled..]) {
                        Ok(0) => break,
                        Ok(count) => *filled += count,
                        Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                        Err(error) => return Err(error),
                    }
                }
            }
        }
        Ok(self.bytes().len() >= length)
    }

    /// The unconsumed bytes and all that follows them.
    pub fn into_stream(self) -> Stream {
        let seen = Cursor::new(self.bytes().to_vec());
        match self.source {
            Source::Streamed { stream, .. } => Box::new(seen.chain(stream)),
            Source::Mapped(_) => Box::new(seen),
        }
    }
}
