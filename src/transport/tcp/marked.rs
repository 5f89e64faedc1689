//! Bytes of a stream, with the packets that they came in.

use std::ops::Range;

use crate::capture::Place;

/// The packet that some bytes of the stream came in.
#[derive(Clone)]
pub struct SegmentMark {
    pub span: Range<i64>,
    pub own: Place,
    pub release: Release,
}

/// The packet that let the receiver read some bytes in order.
#[derive(Clone, Copy)]
pub struct Release {
    pub place: Place,
    /// Where its data begins.
    pub start: i64,
}

pub struct FramedMessage<'a> {
    pub bytes: &'a [u8],
    pub start: i64,
    pub marks: &'a [SegmentMark],
    pub is_whole: bool,
}

/// Bytes in order, with the packets that they came in.
#[derive(Clone, Copy)]
pub struct MarkedBytes<'a> {
    pub bytes: &'a [u8],
    pub marks: &'a [SegmentMark],
}

impl<'a> MarkedBytes<'a> {
    pub fn start(&self) -> i64 {
        self.marks.last().map_or(0, |mark| mark.span.end) - self.bytes.len() as i64
    }

    #[inline]
    pub fn after(self, count: usize) -> Self {
        let start = self.start() + count as i64;
        Self {
            bytes: &self.bytes[count..],
            marks: &self.marks[self.marks.partition_point(|mark| mark.span.end <= start)..],
        }
    }

    #[inline]
    pub fn framed(self, size: usize) -> FramedMessage<'a> {
        let start = self.start();
        let marks = &self.marks[..self.marks.partition_point(|mark| mark.span.start < start + size as i64)];
        FramedMessage { bytes: &self.bytes[..size], start, marks, is_whole: true }
    }

    /// All of it, as the beginning of a message whose rest the capture lacks.
    pub fn incomplete(self) -> FramedMessage<'a> {
        FramedMessage { is_whole: false, ..self.framed(self.bytes.len()) }
    }

    pub fn begins_segment(&self) -> bool {
        self.marks.first().is_some_and(|mark| mark.span.start == self.start())
    }
}
