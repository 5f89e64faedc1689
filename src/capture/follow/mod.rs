//! Reads a ring of rotated files as they grow, one after another.

mod counter;
mod growing;
mod names;
mod ring;

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use growing::{GrowingFile, Growth};
pub use names::FollowedNames;
use ring::{DueFile, FirstFrame, Ring};

use super::error::ReadError;
use super::inputs::ShownName;
use super::merge::{FrameSink, Tap};
use super::reader::{CaptureReader, ReadOptions};
use super::stream::{QUIET_TIME, Wait};
use super::watch::{FileSpan, Watch};
use crate::base::interrupt;
use crate::base::limits::FOLLOWED_FILES;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Span};

/// Its reader stands on a frame.
struct OpenFile {
    name: String,
    reader: CaptureReader,
    growth: Arc<Growth>,
}

pub struct Follower {
    ring: Ring,
    notices: Notices,
    pub names: FollowedNames,
    next: Option<OpenFile>,
    /// Packets were lost since the last frame that was passed on.
    has_lost: bool,
    spans: VecDeque<FileSpan>,
}

impl Follower {
    /// Waits for a first frame, or an interrupt.
    pub fn open(folder: &Path, shown_name: ShownName, notices: &Notices) -> Result<Self, ReadError> {
        let mut follower = Self {
            ring: Ring::open(folder, shown_name, notices)?,
            notices: notices.clone(),
            names: FollowedNames::new(notices),
            next: None,
            has_lost: false,
            spans: VecDeque::new(),
        };
        follower.next = follower.wait_for_file();
        Ok(follower)
    }

    /// It stands on the first frame.
    pub fn first_reader(&self) -> Option<&CaptureReader> {
        self.next.as_ref().map(|file| &file.reader)
    }

    pub fn capture_paths(&self) -> Vec<PathBuf> {
        self.ring.capture_paths()
    }

    /// Reads until an interrupt, and returns when the capture was running.
    pub fn read(mut self, shift: Elapsed, sink: &mut dyn FrameSink) -> Watch {
        while let Some(file) = self.next.take() {
            if self.read_file(file, shift, sink).is_break() {
                return Watch::default();
            }
            // Without a file there is no telling what is missed, so this wait drives no timer.
            sink.waiting(Wait::Begins);
            self.next = self.wait_for_file();
        }
        if let Some(last) = self.spans.back() {
            sink.tap_ended(Tap::default(), last.span.end);
        }
        Watch::of_ring(self.spans.make_contiguous())
    }

    fn wait_for_file(&mut self) -> Option<OpenFile> {
        while !interrupt::is_time_up() {
            self.ring.look();
            match self.ring.take() {
                Some(due) => match self.open_due(&due) {
                    Some(file) => return Some(file),
                    None => {
                        self.lose(&self.ring.name(&due.path), "deleted or overwritten before it was read")
                    }
                },
                None if interrupt::is_requested() => break,
                None => std::thread::sleep(QUIET_TIME),
            }
        }
        None
    }

    fn open_due(&mut self, due: &DueFile) -> Option<OpenFile> {
        // It may just have given way to its compressed copy.
        let file =
            self.open_file(due.first).or_else(|| self.ring.look().then(|| self.open_file(due.first))?)?;
        if due.follows_missing_file {
            self.lose(&file.name, "a rotated file seems to be missing before it");
        }
        Some(file)
    }

    fn open_file(&self, first: FirstFrame) -> Option<OpenFile> {
        let path = self.ring.path_of(first)?;
        let name = self.ring.name(&path);
        let growth = Arc::<Growth>::default();
        if self.ring.has_due() {
            growth.end();
        }
        let stream = Box::new(GrowingFile::open(&path, growth.clone()).ok()?);
        let reader = CaptureReader::from_stream(stream, &name, ReadOptions::LIVE);
        let mut reader = reader.ok()?;
        // The frame was there a moment ago, so a wait means that the file has been used again.
        let has_frame = reader.advance(|wait| {
            if wait == Wait::Lasts {
                growth.end();
            }
        });
        (has_frame.ok()? && FirstFrame::of(&reader) == first).then_some(OpenFile { name, reader, growth })
    }

    fn read_file(&mut self, file: OpenFile, shift: Elapsed, sink: &mut dyn FrameSink) -> ControlFlow<()> {
        let OpenFile { name, mut reader, growth } = file;
        let number = self.names.add(name.clone());
        let mut span = Span::instant(reader.time() + shift);
        let follows_missing_file = std::mem::take(&mut self.has_lost);
        if follows_missing_file {
            sink.dropped(0, span.start);
        }
        let mut dropped_packets = 0;
        let ending = loop {
            let mut frame = reader.frame(number);
            frame.place.time = frame.place.time + shift;
            span.end = span.end.max(frame.place.time);
            sink.frame(&frame, Tap::default())?;
            if interrupt::is_time_up() {
                break Ok(false);
            }
            let advanced = reader.advance(|wait| self.wait(wait, &growth, sink));
            if reader.dropped_packets() > dropped_packets {
                sink.dropped(reader.dropped_packets() - dropped_packets, span.end);
                dropped_packets = reader.dropped_packets();
            }
            if !matches!(advanced, Ok(true)) {
                break advanced;
            }
        };
        growth.end();
        match ending {
            _ if growth.was_overwritten() => self.lose(&name, "overwritten while it was being read"),
            Err(ReadError::CutShort { .. }) if !self.ring.has_due() => {}
            Err(cause) => self.lose(&name, &cause.to_string()),
            Ok(_) => {}
        }
        self.spans.push_back(FileSpan { span, follows_missing_file });
        if self.spans.len() > FOLLOWED_FILES.max {
            self.spans.pop_front();
        }
        ControlFlow::Continue(())
    }

    /// A capture program closes one file before it writes a frame to the next.
    fn wait(&mut self, wait: Wait, growth: &Growth, sink: &mut dyn FrameSink) {
        match wait {
            Wait::Begins => sink.waiting(wait),
            Wait::Lasts => {
                let can_see = self.ring.look();
                if self.ring.has_due() || interrupt::is_requested() {
                    growth.end();
                } else if can_see {
                    sink.waiting(wait);
                }
            }
        }
    }

    fn lose(&mut self, name: &str, why: &str) {
        self.has_lost = true;
        self.notices
            .warn(format!("{name}: {why}; packets may be lost, and no one is blamed for what that hides"));
    }
}
