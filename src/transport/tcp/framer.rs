//! Bytes in order into messages; after a gap, finds the next true one.

use super::boundary::{Cut, searching, trusting};
use super::framing::Framing;
use super::marked::{FramedMessage, MarkedBytes, SegmentMark};
use crate::capture::Place;
use crate::codec::start::Start;
use crate::transport::event::STRAY_SAMPLE;

pub trait FramerSink {
    fn message(&mut self, framed: FramedMessage<'_>);
    /// Bytes between messages, where the capture misses nothing.
    fn stray(&mut self, count: u64, first: &[u8], place: Place);
    /// Bytes of a message whose start the capture lacks.
    fn remnant(&mut self, count: u64, place: Place);
    fn too_large(&mut self);
}

#[derive(Clone, Copy, PartialEq)]
enum Footing {
    /// A message is due.
    Boundary,
    /// Something else came, so only a convincing start counts.
    Astray,
    /// After a gap: only a convincing and well-formed message counts.
    Lost,
    /// After a gap within a message of known length: the next is due in this many bytes.
    Skipping(u64),
}

/// A run of bytes that belong to no message.
struct PassedBytes {
    count: u64,
    first: Vec<u8>,
    place: Place,
}

pub struct Framer {
    scanner: Scanner,
    buffer: Vec<u8>,
    marks: Vec<SegmentMark>,
}

struct Scanner {
    framing: Framing,
    footing: Footing,
    passed: Option<PassedBytes>,
}

impl Framer {
    pub fn from_start(framing: Framing) -> Self {
        Self::new(framing, Footing::Boundary)
    }

    /// For a stream whose beginning the capture lacks.
    pub fn midway(framing: Framing) -> Self {
        Self::new(framing, Footing::Lost)
    }

    fn new(framing: Framing, footing: Footing) -> Self {
        Self { scanner: Scanner { framing, footing, passed: None }, buffer: Vec::new(), marks: Vec::new() }
    }

    #[inline]
    pub fn buffered(&self) -> usize {
        self.buffer.len() + size_of_val(&self.marks[..])
    }

    pub fn is_within_message(&self) -> bool {
        !self.buffer.is_empty()
    }

    #[inline]
    pub fn push(&mut self, bytes: &[u8], mark: SegmentMark, sink: &mut impl FramerSink) {
        if self.buffer.is_empty() {
            // The usual case: messages are passed on from where they lie.
            let rest =
                self.scanner.scan(MarkedBytes { bytes, marks: std::slice::from_ref(&mark) }, sink).bytes;
            if !rest.is_empty() {
                self.buffer.extend_from_slice(rest);
                self.marks.push(mark);
            }
        } else {
            self.append(bytes, mark, sink);
        }
    }

    fn append(&mut self, bytes: &[u8], mark: SegmentMark, sink: &mut impl FramerSink) {
        self.buffer.extend_from_slice(bytes);
        self.marks.push(mark);
        let rest = self.scanner.scan(MarkedBytes { bytes: &self.buffer, marks: &self.marks }, sink);
        let bytes_used = self.buffer.len() - rest.bytes.len();
        let marks_used = self.marks.len() - rest.marks.len();
        self.buffer.drain(..bytes_used);
        self.marks.drain(..marks_used);
        if self.buffer.is_empty() {
            // An idle stream keeps no memory.
            self.buffer = Vec::new();
            self.marks = Vec::new();
        }
    }

    /// The capture lacks the next bytes: this many, or an unknown number.
    pub fn interrupt(&mut self, gap: Option<u64>, sink: &mut impl FramerSink) {
        let buffer = std::mem::take(&mut self.buffer);
        let marks = std::mem::take(&mut self.marks);
        let run = MarkedBytes { bytes: &buffer, marks: &marks };
        let scanner = &mut self.scanner;
        let start = match scanner.footing {
            Footing::Boundary => scanner.framing.expected(&buffer),
            _ => scanner.framing.convincing(&buffer),
        };
        let is_trusted = scanner.footing != Footing::Lost || run.begins_segment();
        let rest_of_message = match (scanner.footing, start) {
            (Footing::Skipping(count), _) => Some(count),
            (Footing::Boundary, Start::Package(size)) => Some(size.saturating_sub(buffer.len()) as u64),
            _ => None,
        };
        scanner.report_passed(sink);
        if is_trusted && matches!(start, Start::Package(_) | Start::Unfinished) {
            sink.message(run.incomplete());
        } else if let Some(mark) = marks.first() {
            sink.remnant(buffer.len() as u64, mark.release.place);
        }
        scanner.footing = match rest_of_message.zip(gap).and_then(|(rest, gap)| rest.checked_sub(gap)) {
            Some(0) => Footing::Boundary,
            Some(count) => Footing::Skipping(count),
            None => Footing::Lost,
        };
    }

    /// The sender closed the stream with nothing missing, so what is unfinished is its own doing.
    pub fn end_cleanly(&mut self, sink: &mut impl FramerSink) {
        if !matches!(self.scanner.footing, Footing::Boundary | Footing::Astray) {
            return self.interrupt(None, sink);
        }
        let buffer = std::mem::take(&mut self.buffer);
        let marks = std::mem::take(&mut self.marks);
        let run = MarkedBytes { bytes: &buffer, marks: &marks };
        if matches!(self.scanner.framing.expected(&buffer), Start::Package(_) | Start::Unfinished) {
            self.scanner.report_passed(sink);
            sink.message(run.framed(buffer.len()));
        } else if !buffer.is_empty() {
            self.scanner.pass(run, buffer.len());
        }
        self.scanner.report_passed(sink);
    }
}

impl Scanner {
    /// Passes on every whole message, and returns what must wait for more.
    fn scan<'a>(&mut self, mut run: MarkedBytes<'a>, sink: &mut impl FramerSink) -> MarkedBytes<'a> {
        let framing = self.framing;
        while !run.bytes.is_empty() {
            let chosen = match self.footing {
                Footing::Boundary => trusting(framing, run, framing.expected(run.bytes)),
                Footing::Astray => trusting(framing, run, framing.convincing(run.bytes)),
                Footing::Lost => searching(framing, run),
                Footing::Skipping(count) => Cut::Pass(count.min(run.bytes.len() as u64) as usize),
            };
            match chosen {
                Cut::Message(size) => {
                    if self.passed.is_some() {
                        self.report_passed(sink);
                    }
                    self.footing = Footing::Boundary;
                    sink.message(run.framed(size));
                    run = run.after(size);
                }
                Cut::Pass(count) => {
                    self.pass(run, count);
                    run = run.after(count);
                    if self.footing == Footing::Skipping(0) {
                        self.report_passed(sink);
                        self.footing = Footing::Boundary;
                    }
                }
                Cut::TooLarge => {
                    sink.too_large();
                    // Diameter may lawfully be this long, so the sender is not at fault for what is unread.
                    if framing == Framing::Diameter && self.footing != Footing::Lost {
                        self.report_passed(sink);
                        self.footing = Footing::Lost;
                    }
                    self.pass(run, 1);
                    run = run.after(1);
                }
                Cut::Wait => break,
            }
        }
        run
    }

    fn pass(&mut self, run: MarkedBytes<'_>, count: usize) {
        let place = run.marks.first().map(|mark| mark.release.place).unwrap_or_default();
        let passed = self.passed.get_or_insert(PassedBytes { count: 0, first: Vec::new(), place });
        passed.count += count as u64;
        passed.first.extend(run.bytes[..count].iter().take(STRAY_SAMPLE - passed.first.len()));
        self.footing = match self.footing {
            Footing::Boundary => Footing::Astray,
            Footing::Skipping(left) => Footing::Skipping(left - count as u64),
            same => same,
        };
    }

    fn report_passed(&mut self, sink: &mut impl FramerSink) {
        match self.passed.take() {
            Some(passed) if self.footing == Footing::Astray => {
                sink.stray(passed.count, &passed.first, passed.place)
            }
            Some(passed) => sink.remnant(passed.count, passed.place),
            None => {}
        }
    }
}
