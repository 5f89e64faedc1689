//! Passes on the frames of each followed file, and tells of those that were lost.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::follower::{Follower, OpenFile};
use super::growing::Growth;
use crate::base::interrupt;
use crate::base::limits::FOLLOWED_FILES;
use crate::base::time::{Elapsed, Span};
use crate::capture::error::ReadError;
use crate::capture::merge::{FrameSink, Tap};
use crate::capture::stream::Wait;
use crate::capture::watch::{FileSpan, Watch};

impl Follower {
    /// Reads until an interrupt, and returns when the capture was running.
    pub fn read(mut self, shift: Elapsed, sink: &mut dyn FrameSink) -> Watch {
        let mut spans = VecDeque::new();
        while let Some(file) = self.next.take() {
            let ControlFlow::Continue(span) = self.read_file(file, shift, sink) else {
                return Watch::default();
            };
            spans.push_back(span);
            if spans.len() > FOLLOWED_FILES.max {
                spans.pop_front();
            }
            // Without a file there is no telling what is missed, so this wait drives no timer.
            sink.waiting(Wait::Begins);
            self.next = self.wait_for_file();
        }
        if let Some(last) = spans.back() {
            sink.tap_ended(Tap::default(), last.span.end);
        }
        Watch::of_ring(spans.make_contiguous())
    }

    fn read_file(
        &mut self,
        file: OpenFile,
        shift: Elapsed,
        sink: &mut dyn FrameSink,
    ) -> ControlFlow<(), FileSpan> {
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
        ControlFlow::Continue(FileSpan { span, follows_missing_file })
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
}
