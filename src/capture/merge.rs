//! Reads many inputs as one, in time order, opening each only when its turn comes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use super::error::ReadError;
use super::frame::Frame;
use super::inputs::{CUT_SHORT, InputFile, Inputs, Portion};
use super::ordered::OrderedReader;
use super::reader::{CaptureReader, FileHandle, ReadOptions};
use super::rotation::{self, NameGap};
use super::stream::Wait;
use super::watch::{FileSpan, Watch};
use crate::base::interrupt;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Span, Time};

const OPEN_FILES: usize = 32;
/// A file that begins this soon after another of its folder ends is taken to continue it.
const ROTATION_PAUSE: Elapsed = Elapsed::seconds(60);
const PROGRESS_FRAMES: u64 = 16_384;

/// One vantage point: a file, or a run of rotated files. Each stops watching at its own time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tap(u32);

pub trait FrameSink {
    fn frame(&mut self, frame: &Frame<'_>, tap: Tap) -> ControlFlow<()>;

    /// No more frames will come from this tap; its last was at `time`.
    fn tap_ended(&mut self, _tap: Tap, _time: Time) {}

    /// A file says that its capture dropped this many more packets, at some time up to `until`.
    fn dropped(&mut self, _packets: u64, _until: Time) {}

    /// A live input has no frame ready.
    fn waiting(&mut self, _wait: Wait) {}

    fn progress(&mut self, _bytes: u64) {}
}

/// When a file's next frame is due. Of two at one time, the earlier file goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    time: Time,
    file: usize,
}

impl Turn {
    fn last_at(time: Time) -> Self {
        Self { time, file: usize::MAX }
    }
}

/// Where a pass leaves a file unread. Only the first heeds an interrupt, and the others read as far as it did.
#[derive(Clone, Copy)]
enum Cutoff {
    Never,
    AtInterrupt,
    AfterFrames(u64),
}

impl Cutoff {
    fn of(input: &InputFile) -> Self {
        match input.read.get() {
            Some(Portion::Interrupted { frames }) => Self::AfterFrames(*frames),
            None if input.stops_at_interrupt => Self::AtInterrupt,
            Some(Portion::Whole) | None => Self::Never,
        }
    }

    #[inline]
    fn is_reached(self, frames: u64) -> bool {
        match self {
            Self::Never => false,
            Self::AtInterrupt => interrupt::is_requested(),
            Self::AfterFrames(last) => frames >= last,
        }
    }
}

struct OpenFile<'a> {
    reader: OrderedReader<'a>,
    /// Those that the sink was told of.
    dropped_packets: u64,
    frames: u64,
    tap: Tap,
}

struct EndedFile {
    file: usize,
    tap: Tap,
    time: Time,
}

struct Merge<'a, S> {
    inputs: &'a [InputFile],
    options: ReadOptions,
    notices: &'a Notices,
    sink: &'a mut S,
    turns: BinaryHeap<Reverse<Turn>>,
    open: Vec<Option<Box<OpenFile<'a>>>>,
    open_count: usize,
    /// Files that a later one may yet continue.
    ended: Vec<EndedFile>,
    /// By file: the sign of a missing file before it, and the time that it covered.
    name_gaps: Vec<Option<NameGap>>,
    spans: Vec<Option<FileSpan>>,
    bytes_done: u64,
}

/// Returns when each capture was running.
pub fn read_all(
    inputs: &Inputs,
    options: ReadOptions,
    notices: &Notices,
    sink: &mut impl FrameSink,
) -> Watch {
    let follower = inputs.followed.as_ref().and_then(|folder| folder.follower.lock().ok()?.take());
    let watch = match follower.zip(inputs.files.first()) {
        Some((follower, folder)) => follower.read(folder.shift, sink),
        None => merge(&inputs.files, options, notices, sink),
    };
    if inputs.interruption().is_some() || inputs.is_open_ended() && interrupt::is_requested() {
        notices.warn(CUT_SHORT.into());
    }
    watch
}

fn merge(inputs: &[InputFile], options: ReadOptions, notices: &Notices, sink: &mut impl FrameSink) -> Watch {
    let turns = inputs
        .iter()
        .enumerate()
        .filter_map(|(file, input)| Some(Reverse(Turn { time: input.start?, file })));
    let mut merge = Merge {
        inputs,
        options,
        notices,
        sink,
        turns: turns.collect(),
        open: inputs.iter().map(|_| None).collect(),
        open_count: 0,
        ended: Vec::new(),
        name_gaps: rotation::name_gaps(inputs),
        spans: vec![None; inputs.len()],
        bytes_done: 0,
    };
    while let Some(Reverse(Turn { time, file })) = merge.turns.pop() {
        merge.end_taps_before(time - ROTATION_PAUSE);
        if merge.take_turn(file).is_break() {
            return Watch::default();
        }
    }
    merge.end_taps_before(Time::MAX);
    Watch::of(inputs, &merge.spans)
}

impl<'a, S: FrameSink> Merge<'a, S> {
    /// Passes on one input's frames until another input has an earlier one.
    fn take_turn(&mut self, file: usize) -> ControlFlow<()> {
        let input = &self.inputs[file];
        let cutoff = Cutoff::of(input);
        if self.open[file].is_none() && cutoff.is_reached(0) {
            input.read.get_or_init(|| Portion::Interrupted { frames: 0 });
            return ControlFlow::Continue(());
        }
        let Some(mut open) = self.open[file].take().or_else(|| self.begin(file)) else {
            return ControlFlow::Continue(());
        };
        let rival = self.turns.peek().map_or(Turn::last_at(Time::MAX), |Reverse(turn)| *turn);
        let tap_deadline = self.ended.iter().map(|ended| ended.time + ROTATION_PAUSE).min();
        let until = tap_deadline.map_or(rival, |time| rival.min(Turn::last_at(time)));
        let is_live = input.size.is_none();
        // While another input has a frame ready, time must not pass it.
        let is_alone = self.turns.is_empty();
        loop {
            let frame = open.reader.frame(file as u32);
            if frame.place.frame.is_multiple_of(PROGRESS_FRAMES) {
                let others: u64 = self.open.iter().flatten().map(|other| other.reader.bytes_read()).sum();
                self.sink.progress(self.bytes_done + others + open.reader.bytes_read());
            }
            self.sink.frame(&frame, open.tap)?;
            open.frames += 1;
            let time = frame.place.time;
            let advanced = open.reader.advance(|wait| {
                if is_live && (is_alone || wait == Wait::Begins) {
                    self.sink.waiting(wait);
                }
            });
            if open.reader.dropped_packets() > open.dropped_packets {
                self.sink
                    .dropped(open.reader.dropped_packets() - open.dropped_packets, open.reader.read_until());
                open.dropped_packets = open.reader.dropped_packets();
            }
            let next = Turn { time: open.reader.time(), file };
            match advanced {
                Ok(true) if cutoff.is_reached(open.frames) => {
                    input.read.get_or_init(|| Portion::Interrupted { frames: open.frames });
                    self.close(file, &open, time);
                }
                Ok(true) if next <= until => continue,
                Ok(true) => {
                    self.turns.push(Reverse(next));
                    self.open[file] = Some(open);
                }
                Ok(false) => self.finish(file, &open, None),
                Err(cause) => self.finish(file, &open, Some(cause)),
            }
            return ControlFlow::Continue(());
        }
    }

    fn begin(&mut self, file: usize) -> Option<Box<OpenFile<'a>>> {
        let input = &self.inputs[file];
        let waiting_pipe = input.pipe.lock().ok().and_then(|mut pipe| pipe.take());
        let reader = match waiting_pipe.map_or_else(|| self.reopen(input), Ok) {
            Ok(reader) => reader,
            Err(cause) => {
                self.notices.warn(format!("{}: {cause}", input.name));
                input.note_error(&cause, None);
                return None;
            }
        };
        let continues = |ended: &EndedFile| self.inputs[ended.file].path.parent() == input.path.parent();
        let tap = match self.ended.iter().rposition(continues) {
            Some(previous) => self.ended.remove(previous).tap,
            None => Tap(file as u32),
        };
        self.open_count += 1;
        if let Some(Span { start, end }) = self.missing_before(file) {
            let name = &input.name;
            self.notices.warn(format!(
                "a rotated file seems to be missing before {name}: its series lacks {start} to {end}"
            ));
        }
        let reader = OrderedReader::new(reader, input, self.notices);
        Some(Box::new(OpenFile { reader, dropped_packets: 0, frames: 0, tap }))
    }

    fn missing_before(&self, file: usize) -> Option<Span> {
        let gap = self.name_gaps[file]?;
        let previous = self.spans[gap.previous]?.span;
        let hole = Span { start: previous.end, end: self.inputs[file].start? };
        gap.is_borne_out(previous, hole).then_some(hole)
    }

    fn reopen(&self, input: &InputFile) -> Result<CaptureReader, ReadError> {
        let handle = if self.open_count < OPEN_FILES { FileHandle::Kept } else { FileHandle::Reopened };
        let mut reader = input.open(self.options, handle)?;
        if reader.advance(|_| {})? { Ok(reader) } else { Err(ReadError::Empty) }
    }

    fn finish(&mut self, file: usize, open: &OpenFile<'_>, error: Option<ReadError>) {
        let input = &self.inputs[file];
        if let Some(cause) = error {
            self.notices.warn(format!("{}: {cause}; all before that was read", input.name));
            input.note_error(&cause, Some(open.reader.read_until()));
        }
        if input.has_shrunk() {
            let cause = ReadError::Shrank { offset: open.reader.bytes_read() };
            self.notices.warn(format!("{}: {cause}", input.name));
            input.note_error(&cause, None);
        }
        input.read.get_or_init(|| Portion::Whole);
        self.close(file, open, open.reader.read_until());
    }

    fn close(&mut self, file: usize, open: &OpenFile<'_>, end: Time) {
        let input = &self.inputs[file];
        self.open_count -= 1;
        self.bytes_done += input.size.unwrap_or(0);
        self.sink.progress(self.bytes_done);
        let follows_missing_file = self.missing_before(file).is_some();
        self.spans[file] =
            input.start.map(|start| FileSpan { span: Span { start, end }, follows_missing_file });
        self.ended.push(EndedFile { file, tap: open.tap, time: end });
    }

    fn end_taps_before(&mut self, time: Time) {
        for ended in self.ended.extract_if(.., |ended| ended.time <= time) {
            self.sink.tap_ended(ended.tap, ended.time);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Default)]
    struct Seen {
        times: Vec<Time>,
        ended: Option<Time>,
    }

    impl FrameSink for Seen {
        fn frame(&mut self, frame: &Frame<'_>, _: Tap) -> ControlFlow<()> {
            self.times.push(frame.place.time);
            ControlFlow::Continue(())
        }

        fn tap_ended(&mut self, _: Tap, time: Time) {
            self.ended = Some(time);
        }
    }

    #[test]
    fn a_later_pass_ends_where_the_first_was_interrupted() {
        for frames in [0, 1, 7] {
            let (notices, mut seen) = (Notices::default(), Seen::default());
            let inputs = Inputs::find(&["samples/healthy.pcap".into()], str::to_owned, &notices);
            inputs.files[0].read.get_or_init(|| Portion::Interrupted { frames });
            read_all(&inputs, ReadOptions { map: false, ahead: false }, &notices, &mut seen);
            assert_eq!(seen.times.len() as u64, frames);
            assert_eq!(seen.ended, seen.times.last().copied());
            assert_eq!(inputs.damage().len(), 1);
        }
    }
}
