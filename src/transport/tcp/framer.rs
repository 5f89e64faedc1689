//! Bytes in order into messages; after a gap, finds the next true one.

use std::ops::Range;

use crate::base::time::Elapsed;
use crate::capture::Place;
use crate::codec::ber::is_well_formed;
use crate::codec::framing::{Start, convincing, expected, overstated};

/// A sender that pauses this long inside a message and then begins a new one has given up on it.
const ABANDONED_AFTER: Elapsed = Elapsed::seconds(1);
/// Package, component list and component: what every true message gets right.
const ENVELOPE_LEVELS: usize = 3;
const STRAY_SAMPLE: usize = 16;

/// The packet that some bytes of the stream came in.
#[derive(Clone)]
pub struct Mark {
    pub span: Range<i64>,
    pub own: Place,
    /// The packet that let the receiver read them in order, and where its data begins.
    pub readable: Place,
    pub released_by: i64,
}

pub struct Framed<'a> {
    pub bytes: &'a [u8],
    pub start: i64,
    pub marks: &'a [Mark],
    pub is_whole: bool,
}

pub trait Receiver {
    fn message(&mut self, framed: Framed<'_>);
    /// Bytes between messages, where the capture misses nothing.
    fn stray(&mut self, count: u64, first: &[u8], place: Place);
    /// Bytes of a message whose start the capture lacks.
    fn remnant(&mut self, count: u64, place: Place);
    fn too_large(&mut self);
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Footing {
    /// A message is due.
    #[default]
    Boundary,
    /// Something else came, so only a convincing start counts.
    Astray,
    /// After a gap: only a convincing and well-formed message counts.
    Lost,
    /// After a gap within a message of known length: the next is due in this many bytes.
    Skipping(u64),
}

/// A run of bytes that belong to no message.
struct Passed {
    count: u64,
    first: Vec<u8>,
    place: Place,
}

#[derive(Default)]
pub struct Framer {
    scanner: Scanner,
    buffer: Vec<u8>,
    marks: Vec<Mark>,
}

#[derive(Default)]
struct Scanner {
    footing: Footing,
    passed: Option<Passed>,
}

/// Bytes in order, with the packets that they came in.
#[derive(Clone, Copy)]
struct Run<'a> {
    bytes: &'a [u8],
    marks: &'a [Mark],
}

impl<'a> Run<'a> {
    fn start(&self) -> i64 {
        self.marks.last().map_or(0, |mark| mark.span.end) - self.bytes.len() as i64
    }

    #[inline]
    fn after(self, count: usize) -> Self {
        let start = self.start() + count as i64;
        Self {
            bytes: &self.bytes[count..],
            marks: &self.marks[self.marks.partition_point(|mark| mark.span.end <= start)..],
        }
    }

    #[inline]
    fn framed(self, size: usize, is_whole: bool) -> Framed<'a> {
        let start = self.start();
        let marks = &self.marks[..self.marks.partition_point(|mark| mark.span.start < start + size as i64)];
        Framed { bytes: &self.bytes[..size], start, marks, is_whole }
    }

    fn begins_segment(&self) -> bool {
        self.marks.first().is_some_and(|mark| mark.span.start == self.start())
    }
}

/// What to do with the bytes at hand.
enum Move {
    Message(usize),
    Pass(usize),
    Wait,
}

impl Framer {
    /// For a stream whose beginning the capture lacks.
    pub fn midway() -> Self {
        Self { scanner: Scanner { footing: Footing::Lost, passed: None }, ..Self::default() }
    }

    #[inline]
    pub fn buffered(&self) -> usize {
        self.buffer.len() + size_of_val(&self.marks[..])
    }

    pub fn is_within_message(&self) -> bool {
        !self.buffer.is_empty()
    }

    #[inline]
    pub fn push(&mut self, bytes: &[u8], mark: Mark, receiver: &mut impl Receiver) {
        if self.buffer.is_empty() {
            // The usual case: messages are passed on from where they lie.
            let rest = self.scanner.scan(Run { bytes, marks: std::slice::from_ref(&mark) }, receiver).bytes;
            if !rest.is_empty() {
                self.buffer.extend_from_slice(rest);
                self.marks.push(mark);
            }
        } else {
            self.append(bytes, mark, receiver);
        }
    }

    #[inline(never)]
    fn append(&mut self, bytes: &[u8], mark: Mark, receiver: &mut impl Receiver) {
        self.buffer.extend_from_slice(bytes);
        self.marks.push(mark);
        let rest = self.scanner.scan(Run { bytes: &self.buffer, marks: &self.marks }, receiver);
        let (bytes_used, marks_used) =
            (self.buffer.len() - rest.bytes.len(), self.marks.len() - rest.marks.len());
        self.buffer.drain(..bytes_used);
        self.marks.drain(..marks_used);
        if self.buffer.is_empty() {
            (self.buffer, self.marks) = Default::default();
        }
    }

    /// The capture lacks the next bytes: this many, or an unknown number.
    pub fn interrupt(&mut self, gap: Option<u64>, receiver: &mut impl Receiver) {
        let (buffer, marks) = (std::mem::take(&mut self.buffer), std::mem::take(&mut self.marks));
        let (run, scanner) = (Run { bytes: &buffer, marks: &marks }, &mut self.scanner);
        let start =
            if scanner.footing == Footing::Boundary { expected(&buffer) } else { convincing(&buffer) };
        let is_trusted = scanner.footing != Footing::Lost || run.begins_segment();
        let rest_of_message = match (scanner.footing, start) {
            (Footing::Skipping(count), _) => Some(count),
            (Footing::Boundary, Start::Package(size)) => Some(size.saturating_sub(buffer.len()) as u64),
            _ => None,
        };
        scanner.report_passed(receiver);
        if is_trusted && matches!(start, Start::Package(_) | Start::Unfinished) {
            receiver.message(run.framed(buffer.len(), false));
        } else if let Some(mark) = marks.first() {
            receiver.remnant(buffer.len() as u64, mark.readable);
        }
        scanner.footing = match rest_of_message.zip(gap).and_then(|(rest, gap)| rest.checked_sub(gap)) {
            Some(0) => Footing::Boundary,
            Some(count) => Footing::Skipping(count),
            None => Footing::Lost,
        };
    }

    /// The sender closed the stream with nothing missing, so what is unfinished is its own doing.
    pub fn end_cleanly(&mut self, receiver: &mut impl Receiver) {
        if !matches!(self.scanner.footing, Footing::Boundary | Footing::Astray) {
            return self.interrupt(None, receiver);
        }
        let (buffer, marks) = (std::mem::take(&mut self.buffer), std::mem::take(&mut self.marks));
        let run = Run { bytes: &buffer, marks: &marks };
        if matches!(expected(&buffer), Start::Package(_) | Start::Unfinished) {
            self.scanner.report_passed(receiver);
            receiver.message(run.framed(buffer.len(), true));
        } else if !buffer.is_empty() {
            self.scanner.pass(run, buffer.len());
        }
        self.scanner.report_passed(receiver);
    }
}

impl Scanner {
    /// Passes on every whole message, and returns what must wait for more.
    #[inline(always)]
    fn scan<'a>(&mut self, mut run: Run<'a>, receiver: &mut impl Receiver) -> Run<'a> {
        while !run.bytes.is_empty() {
            let chosen = match self.footing {
                Footing::Boundary => trusting(run, expected(run.bytes), receiver),
                Footing::Astray => trusting(run, convincing(run.bytes), receiver),
                Footing::Lost => searching(run),
                Footing::Skipping(count) => Move::Pass(count.min(run.bytes.len() as u64) as usize),
            };
            match chosen {
                Move::Message(size) => {
                    if self.passed.is_some() {
                        self.report_passed(receiver);
                    }
                    self.footing = Footing::Boundary;
                    receiver.message(run.framed(size, true));
                    run = run.after(size);
                }
                Move::Pass(count) => {
                    self.pass(run, count);
                    run = run.after(count);
                    if self.footing == Footing::Skipping(0) {
                        self.report_passed(receiver);
                        self.footing = Footing::Boundary;
                    }
                }
                Move::Wait => break,
            }
        }
        run
    }

    #[cold]
    fn pass(&mut self, run: Run<'_>, count: usize) {
        let place = run.marks.first().map(|mark| mark.readable).unwrap_or_default();
        let passed = self.passed.get_or_insert(Passed { count: 0, first: Vec::new(), place });
        passed.count += count as u64;
        passed.first.extend(run.bytes[..count].iter().take(STRAY_SAMPLE - passed.first.len()));
        self.footing = match self.footing {
            Footing::Boundary => Footing::Astray,
            Footing::Skipping(left) => Footing::Skipping(left - count as u64),
            same => same,
        };
    }

    #[cold]
    fn report_passed(&mut self, receiver: &mut impl Receiver) {
        match self.passed.take() {
            Some(passed) if self.footing == Footing::Astray => {
                receiver.stray(passed.count, &passed.first, passed.place)
            }
            Some(passed) => receiver.remnant(passed.count, passed.place),
            None => {}
        }
    }
}

/// Believes a package's length, unless what follows proves it wrong.
#[inline(always)]
fn trusting(run: Run<'_>, start: Start, receiver: &mut impl Receiver) -> Move {
    match start {
        Start::Package(size) => match overstated(run.bytes, size) {
            Some(end) if expected(&run.bytes[end..]) != Start::No => Move::Message(end),
            _ if size <= run.bytes.len() => Move::Message(size),
            _ => abandoned(run).map_or(Move::Wait, Move::Message),
        },
        Start::Unfinished => abandoned(run).map_or(Move::Wait, Move::Message),
        Start::Undecided => Move::Wait,
        Start::TooLarge => {
            receiver.too_large();
            Move::Pass(1)
        }
        Start::No => Move::Pass(1),
    }
}

/// How much of an unfinished message there is, if the newest packet plainly begins another.
#[cold]
fn abandoned(run: Run<'_>) -> Option<usize> {
    let [.., before, newest] = run.marks else { return None };
    let at = usize::try_from(newest.span.start - run.start()).ok().filter(|at| *at > 0)?;
    (newest.own.time - before.own.time >= ABANDONED_AFTER && true_message(&run.bytes[at..]).is_some())
        .then_some(at)
}

/// The size of the message that `bytes` begin with, if it is all there and beyond doubt.
fn true_message(bytes: &[u8]) -> Option<usize> {
    let Start::Package(size) = convincing(bytes) else { return None };
    is_well_formed(bytes.get(..size)?, ENVELOPE_LEVELS).then_some(size)
}

#[cold]
fn searching(run: Run<'_>) -> Move {
    let bytes = run.bytes;
    match convincing(bytes) {
        Start::Package(size) if size <= bytes.len() => {
            let fits_in = run.begins_segment() || expected(&bytes[size..]) != Start::No;
            if fits_in && true_message(bytes).is_some() { Move::Message(size) } else { Move::Pass(1) }
        }
        // A false start must not hold up a true message that ends with the newest packet.
        Start::Package(_) | Start::Unfinished => {
            let newest = run.marks.last().map_or(0, |mark| (mark.span.start - run.start()).max(1) as usize);
            let ends_run = |at: &usize| true_message(&bytes[*at..]) == Some(bytes.len() - at);
            if (newest..bytes.len()).any(|at| ends_run(&at)) { Move::Pass(1) } else { Move::Wait }
        }
        Start::Undecided => Move::Wait,
        Start::No | Start::TooLarge => Move::Pass(1),
    }
}
