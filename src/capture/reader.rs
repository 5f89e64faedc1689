//! Reads the frames of one input.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::compression::{Ahead, Compression, Stream};
use super::container::{Container, Record, Step};
use super::mapped::Mapped;
use super::window::Window;
use super::{Cause, Frame, Place, ReadOptions};
use crate::base::time::{Precision, Time};

/// Whether a reader may keep its file open between reads.
#[derive(Clone, Copy, PartialEq)]
pub enum Handle {
    Kept,
    Reopened,
}

pub struct Reader {
    window: Window,
    container: Container,
    record: Record,
    /// The size of the current record, consumed on the next advance.
    size: usize,
    place: Place,
    /// Bytes taken from a compressed file; those of a plain one are the window's offset.
    packed: Option<Arc<AtomicU64>>,
}

impl Reader {
    pub fn open(path: &Path, name: &str, options: ReadOptions, handle: Handle) -> Result<Self, Cause> {
        let mut file = File::open(path)?;
        if handle == Handle::Reopened {
            let stream = Box::new(Reopened { path: path.into(), offset: 0 });
            return Self::from_stream(stream, name, ReadOptions { ahead: false, ..options });
        }
        if options.map && Mapped::is_safe_for(&file) {
            let mut start = Vec::new();
            file.by_ref().take(Container::MAGIC_BYTES as u64).read_to_end(&mut start)?;
            if Container::recognise(&start).is_some() {
                return Self::new(Window::mapped(Mapped::new(file)), name, None);
            }
            file.rewind()?;
        }
        Self::from_stream(Box::new(file), name, options)
    }

    pub fn from_stream(stream: Stream, name: &str, options: ReadOptions) -> Result<Self, Cause> {
        let mut window = Window::streamed(stream);
        window.fill(Container::MAGIC_BYTES)?;
        let Some(compression) = Compression::recognise(window.bytes()) else {
            return Self::new(window, name, None);
        };
        let count = Arc::<AtomicU64>::default();
        let plain = compression.decompress(Box::new(Counted(window.into_stream(), count.clone())))?;
        let plain = if options.ahead { Ahead::spawn(plain)? } else { plain };
        Self::new(Window::streamed(plain), name, Some(count))
    }

    fn new(mut window: Window, name: &str, packed: Option<Arc<AtomicU64>>) -> Result<Self, Cause> {
        window.fill(Container::MAGIC_BYTES)?;
        let Some(container) = Container::recognise(window.bytes()) else {
            window.fill(Container::DIAGNOSIS_BYTES)?;
            return Err(Container::diagnose(window.bytes(), name));
        };
        Ok(Self { window, container, record: Record::default(), size: 0, place: Place::default(), packed })
    }

    /// Moves to the next frame; false at the end. Calls `before_read` when it needs more input.
    #[inline]
    pub fn advance(&mut self, mut before_read: impl FnMut()) -> Result<bool, Cause> {
        self.window.consume(std::mem::take(&mut self.size));
        loop {
            match self.container.next(self.window.bytes(), &mut self.record) {
                Step::Packet(size) => {
                    self.place.frame += 1;
                    self.place.untimed = self.record.time.is_none();
                    self.place.time = self.record.time.unwrap_or(self.place.time);
                    self.size = size;
                    return Ok(true);
                }
                Step::Skip(size) => self.window.consume(size),
                Step::Need(length) => {
                    before_read();
                    if !self.refill(length)? {
                        return Ok(false);
                    }
                }
                Step::Broken(why) => return Err(self.damaged(why)),
            }
        }
    }

    #[cold]
    fn refill(&mut self, length: usize) -> Result<bool, Cause> {
        let cut_short = Cause::CutShort { offset: self.window.offset(), frames: self.place.frame };
        match self.window.fill(length) {
            Ok(true) => Ok(true),
            Ok(false) if self.window.bytes().is_empty() => Ok(false),
            Ok(false) => Err(cut_short),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(cut_short),
            Err(error) => Err(self.damaged(error.to_string())),
        }
    }

    #[cold]
    fn damaged(&self, why: String) -> Cause {
        Cause::Damaged { offset: self.window.offset(), frames: self.place.frame, why }
    }

    #[inline]
    pub fn frame(&self, file: u32) -> Frame<'_> {
        Frame {
            place: Place { file, link_type: self.record.link_type, ..self.place },
            bytes: &self.window.bytes()[self.record.bytes.clone()],
            wire_length: self.record.wire_length,
        }
    }

    pub fn time(&self) -> Time {
        self.place.time
    }

    pub fn precision(&self) -> Precision {
        self.record.precision
    }

    pub fn bytes_read(&self) -> u64 {
        self.packed.as_ref().map_or(self.window.offset(), |count| count.load(Ordering::Relaxed))
    }
}

struct Counted(Stream, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(into)?;
        self.1.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// Opens its file for each read, so that any number of files can overlap in time.
struct Reopened {
    path: PathBuf,
    offset: u64,
}

impl Read for Reopened {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.offset))?;
        let count = file.read(into)?;
        self.offset += count as u64;
        Ok(count)
    }
}
