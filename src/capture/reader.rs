//! Reads the frames of one input.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::compression::Compression;
use super::container::Container;
use super::error::ReadError;
use super::frame::{Frame, Place};
use super::mapped::MappedFile;
use super::read_ahead::ReadAhead;
use super::record::{NextRecord, PacketRecord};
use super::stream::{ByteStream, CountedStream, Patient, ReopenedFile, Wait};
use super::unsupported::{DIAGNOSIS_BYTES, diagnose};
use super::window::InputWindow;
use crate::base::time::{Precision, Time};

#[derive(Clone, Copy)]
pub struct ReadOptions {
    /// Map the file into memory, where that is safe.
    pub map: bool,
    /// Decompress on a thread of its own.
    pub ahead: bool,
}

impl ReadOptions {
    /// Only a decompressor with a thread of its own lets the reader tell of a wait.
    pub(super) const LIVE: Self = Self { map: false, ahead: true };
}

/// Whether a reader may keep its file open between reads.
#[derive(Clone, Copy, PartialEq)]
pub enum FileHandle {
    Kept,
    Reopened,
}

pub struct CaptureReader {
    window: InputWindow,
    container: Container,
    record: PacketRecord,
    /// The size of the current record, consumed on the next advance.
    size: usize,
    place: Place,
    /// Bytes taken from a compressed file; those of a plain one are the window's offset.
    compressed_bytes: Option<Arc<AtomicU64>>,
}

impl CaptureReader {
    pub fn open(
        path: &Path,
        name: &str,
        options: ReadOptions,
        handle: FileHandle,
    ) -> Result<Self, ReadError> {
        let mut file = File::open(path)?;
        if handle == FileHandle::Reopened {
            let stream = Box::new(ReopenedFile::new(path));
            return Self::from_stream(stream, name, ReadOptions { ahead: false, ..options });
        }
        if options.map && MappedFile::is_safe_for(&file) {
            let mut start = Vec::new();
            file.by_ref().take(Container::MAGIC_BYTES as u64).read_to_end(&mut start)?;
            if Container::recognise(&start).is_some() {
                return Self::new(InputWindow::mapped(MappedFile::new(file)), name, None);
            }
            file.rewind()?;
        }
        Self::from_stream(Box::new(file), name, options)
    }

    pub fn from_stream(stream: ByteStream, name: &str, options: ReadOptions) -> Result<Self, ReadError> {
        let mut window = InputWindow::streamed(stream);
        window.fill(Container::MAGIC_BYTES)?;
        let Some(compression) = Compression::recognise(window.bytes()) else {
            return Self::new(window, name, None);
        };
        let count = Arc::<AtomicU64>::default();
        let compressed = CountedStream { stream: window.into_stream(), count: count.clone() };
        let plain = compression.decompress(Box::new(Patient(Box::new(compressed))))?;
        let plain = if options.ahead { Box::new(ReadAhead::spawn(Box::new(|| Ok(plain)))?) } else { plain };
        Self::new(InputWindow::streamed(plain), name, Some(count))
    }

    fn new(
        mut window: InputWindow,
        name: &str,
        compressed_bytes: Option<Arc<AtomicU64>>,
    ) -> Result<Self, ReadError> {
        window.fill(Container::MAGIC_BYTES)?;
        let Some(container) = Container::recognise(window.bytes()) else {
            window.fill(DIAGNOSIS_BYTES)?;
            return Err(diagnose(window.bytes(), name));
        };
        Ok(Self {
            window,
            container,
            record: PacketRecord::default(),
            size: 0,
            place: Place::default(),
            compressed_bytes,
        })
    }

    /// Moves to the next frame; false at the end. Calls `on_wait` when it needs more input.
    #[inline]
    pub fn advance(&mut self, mut on_wait: impl FnMut(Wait)) -> Result<bool, ReadError> {
        self.window.consume(std::mem::take(&mut self.size));
        loop {
            match self.container.next(self.window.bytes(), &mut self.record) {
                NextRecord::Packet(size) => {
                    self.place.frame += 1;
                    self.place.untimed = self.record.time.is_none();
                    self.place.time = self.record.time.unwrap_or(self.place.time);
                    self.size = size;
                    return Ok(true);
                }
                NextRecord::Skip(size) => self.window.consume(size),
                NextRecord::Numbered(size) => {
                    self.place.frame += 1;
                    self.window.consume(size);
                }
                NextRecord::Need(length) => {
                    on_wait(Wait::Begins);
                    if !self.refill(length, &mut || on_wait(Wait::Lasts))? {
                        return Ok(false);
                    }
                }
                NextRecord::Broken(why) => return Err(self.damaged(why)),
            }
        }
    }

    fn refill(&mut self, length: usize, while_quiet: &mut dyn FnMut()) -> Result<bool, ReadError> {
        let cut_short = ReadError::CutShort { offset: self.window.offset(), frames: self.place.frame };
        match self.window.fill_or_wait(length, while_quiet) {
            Ok(true) => Ok(true),
            Ok(false) if self.window.bytes().is_empty() => Ok(false),
            Ok(false) if self.container.has_false_length(self.window.bytes()) => {
                Err(self.damaged("a record's length is wrong, and runs past the end of the file".into()))
            }
            Ok(false) => Err(cut_short),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(cut_short),
            Err(error) => Err(self.damaged(error.to_string())),
        }
    }

    fn damaged(&self, why: String) -> ReadError {
        ReadError::Damaged { offset: self.window.offset(), frames: self.place.frame, why }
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

    #[inline]
    pub fn dropped_packets(&self) -> u64 {
        self.container.dropped_packets()
    }

    pub fn precision(&self) -> Precision {
        self.record.precision
    }

    pub fn bytes_read(&self) -> u64 {
        self.compressed_bytes.as_ref().map_or(self.window.offset(), |count| count.load(Ordering::Relaxed))
    }
}
