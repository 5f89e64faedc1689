//! One input's frames on the common clock, sorted by time if the file stores them a little out of order.

use std::collections::BTreeMap;

use super::error::ReadError;
use super::frame::{DISORDER, Frame, Place};
use super::inputs::InputFile;
use super::reader::CaptureReader;
use super::stream::Wait;
use crate::base::limits::SORTED_BYTES;
use crate::base::notices::Notices;
use crate::base::time::Time;

/// Charged for each held frame besides its bytes.
const HELD_OVERHEAD: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SortKey {
    /// How often time went back too far for sorting. No frame passes one of an earlier stretch.
    stretch: u64,
    time: Time,
    frame: u64,
}

struct HeldFrame {
    place: Place,
    bytes: Vec<u8>,
    wire_length: usize,
}

/// Frames are copied only once a file proves to need sorting. A pipe's never wait.
pub struct OrderedReader<'a> {
    reader: CaptureReader,
    input: &'a InputFile,
    notices: &'a Notices,
    is_sorting: bool,
    stretch: u64,
    /// The latest time in this stretch, by the file's own clock.
    latest: Time,
    /// The same one frame earlier, so that one stamp damaged into the future is no step back.
    latest_before: Time,
    /// While sorting, the first is the current frame.
    held: BTreeMap<SortKey, HeldFrame>,
    held_bytes: usize,
    /// How the file ended, kept until the held frames are passed on.
    ending: Option<Result<(), ReadError>>,
}

impl<'a> OrderedReader<'a> {
    /// `reader` stands on its first frame.
    pub fn new(reader: CaptureReader, input: &'a InputFile, notices: &'a Notices) -> Self {
        let mut ordered = Self {
            latest: reader.time(),
            latest_before: reader.time(),
            reader,
            input,
            notices,
            is_sorting: false,
            stretch: 0,
            held: BTreeMap::new(),
            held_bytes: 0,
            ending: None,
        };
        if input.begins_out_of_order {
            ordered.start_sorting();
        }
        ordered
    }

    /// Moves to the next frame; false at the end. Calls `on_wait` when it needs more input.
    #[inline]
    pub fn advance(&mut self, on_wait: impl FnMut(Wait)) -> Result<bool, ReadError> {
        if self.is_sorting {
            return self.advance_sorted();
        }
        let has_frame = self.reader.advance(on_wait)?;
        if has_frame && self.note_time() && self.input.size.is_some() {
            self.start_sorting();
        }
        Ok(has_frame)
    }

    /// True if the frame just read is out of order, by no more than sorting can mend.
    #[inline]
    fn note_time(&mut self) -> bool {
        let time = self.reader.time();
        let is_behind = time < self.latest;
        if is_behind && self.latest - time > DISORDER {
            self.start_stretch(time);
            return false;
        }
        self.latest_before = self.latest;
        self.latest = self.latest.max(time);
        is_behind
    }

    #[cold]
    fn start_stretch(&mut self, time: Time) {
        if self.latest_before - time > DISORDER {
            self.notices.warn(format!(
                "{}: time went back by more than {DISORDER}, so records may be out of order and calls split; \
                if captures were joined end to end, give them separately or sort the file with reordercap",
                self.input.name
            ));
        }
        self.stretch += 1;
        self.latest = time;
        self.latest_before = time;
    }

    #[cold]
    fn start_sorting(&mut self) {
        self.is_sorting = true;
        self.hold();
        self.read_ahead();
    }

    fn hold(&mut self) {
        let Frame { place, bytes, wire_length } = self.reader.frame(0);
        self.held_bytes += bytes.len() + HELD_OVERHEAD;
        let key = SortKey { stretch: self.stretch, time: place.time, frame: place.frame };
        self.held.insert(key, HeldFrame { place, bytes: bytes.to_vec(), wire_length });
    }

    /// Reads until no later frame can belong before the first that is held.
    fn read_ahead(&mut self) {
        while self.ending.is_none() && !self.is_first_certain() {
            if self.held_bytes > SORTED_BYTES.max {
                return self.notices.reached(&SORTED_BYTES);
            }
            match self.reader.advance(|_| {}) {
                Ok(true) => {
                    self.note_time();
                    self.hold();
                }
                ending => self.ending = Some(ending.map(drop)),
            }
        }
    }

    fn is_first_certain(&self) -> bool {
        let first = self.held.keys().next();
        first.is_some_and(|first| first.stretch < self.stretch || self.latest - first.time > DISORDER)
    }

    fn advance_sorted(&mut self) -> Result<bool, ReadError> {
        if let Some((_, passed)) = self.held.pop_first() {
            self.held_bytes -= passed.bytes.len() + HELD_OVERHEAD;
        }
        self.read_ahead();
        if self.held.is_empty() { self.ending.take().unwrap_or(Ok(())).map(|()| false) } else { Ok(true) }
    }

    #[inline]
    pub fn frame(&self, file: u32) -> Frame<'_> {
        let mut frame = match self.held.values().next() {
            Some(HeldFrame { place, bytes, wire_length }) => {
                Frame { place: Place { file, ..*place }, bytes, wire_length: *wire_length }
            }
            None => self.reader.frame(file),
        };
        frame.place.time = frame.place.time + self.input.shift;
        frame
    }

    #[inline]
    pub fn time(&self) -> Time {
        self.held.keys().next().map_or(self.reader.time(), |first| first.time) + self.input.shift
    }

    /// How far in time the file was read, which may be past the current frame.
    pub fn read_until(&self) -> Time {
        self.latest + self.input.shift
    }

    #[inline]
    pub fn dropped_packets(&self) -> u64 {
        self.reader.dropped_packets()
    }

    pub fn bytes_read(&self) -> u64 {
        self.reader.bytes_read()
    }
}
