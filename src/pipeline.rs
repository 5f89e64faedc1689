//! The one pass: frames to events on one thread, events to records on another.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::mpsc::{channel, sync_channel};

use rayon::ThreadPool;

use crate::base::notices::Notices;
use crate::base::text::plural;
use crate::base::time::Time;
use crate::base::workers::{self, Workers};
use crate::capture::{self, Frame, FrameSink, Inputs, ReadOptions, Tap};
use crate::track::{self, Listener, Totals, Tracker};
use crate::transport::{self, Batch, Census, Transport};

const BATCH_EVENTS: usize = 1024;
const BATCH_BYTES: usize = 1 << 20;
const BATCHES_AHEAD: usize = 16;

#[derive(Clone)]
pub struct Pass {
    pub inputs: Arc<Inputs>,

    pub read: ReadOptions,
    pub transport: transport::Options,
    pub settings: track::Settings,
    pub workers: Workers,
    pub notices: Notices,
    /// Told how many bytes have been read.
    pub progress: Arc<dyn Fn(u64) + Send + Sync>,
}

#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub census: Census,
    pub totals: Totals,
}

impl Tally {
    /// When the capture ended.
    pub fn end(&self) -> Time {
        self.census.span.unwrap_or_default().1
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Input {
    Flowing,
    Dry,
}

struct Feeder<'a, F> {
    pass: &'a Pass,
    transport: Transport,
    hand_over: F,
    flow: ControlFlow<()>,
}

impl<F: FnMut(&mut Batch, Input) -> ControlFlow<()>> Feeder<'_, F> {
    #[inline(never)]
    fn flush(&mut self, input: Input) {
        let batch = self.transport.batch();
        self.flow = (self.hand_over)(batch, input);
        batch.clear();
    }
}

impl<F: FnMut(&mut Batch, Input) -> ControlFlow<()>> FrameSink for Feeder<'_, F> {
    #[inline]
    fn frame(&mut self, frame: &Frame<'_>, tap: Tap) -> ControlFlow<()> {
        self.flow?;
        self.transport.frame(frame, tap);
        let batch = self.transport.batch();
        if batch.events.len() >= BATCH_EVENTS || batch.bytes.len() >= BATCH_BYTES {
            self.flush(Input::Flowing);
        }
        self.flow
    }

    fn tap_ended(&mut self, tap: Tap, time: Time) {
        self.transport.tap_ended(tap, time);
    }

    fn waiting(&mut self) {
        self.flush(Input::Dry);
    }

    fn progress(&mut self, bytes: u64) {
        (self.pass.progress)(bytes);
    }
}

impl Pass {
    fn feed(&self, hand_over: impl FnMut(&mut Batch, Input) -> ControlFlow<()>) -> Census {
        let transport = Transport::new(self.transport.clone(), &self.notices);
        let mut feeder = Feeder { pass: self, transport, hand_over, flow: ControlFlow::Continue(()) };
        capture::read_all(&self.inputs, self.read, &self.notices, &mut feeder);
        let (mut batch, census) = feeder.transport.finish();
        let _ = (feeder.hand_over)(&mut batch, Input::Flowing);
        census
    }

    /// The same with the reading on another thread. The census is empty if `take` breaks off.
    fn feed_from(
        &self,
        pool: &ThreadPool,
        mut take: impl FnMut(&mut Batch, Input) -> ControlFlow<()>,
    ) -> Census {
        let ((full, batches), (recycle, empty)) = (sync_channel(BATCHES_AHEAD), channel());
        let ((done, census), pass) = (channel(), self.clone());
        let read = move || {
            let _ = done.send(pass.feed(|batch, input| {
                let batch = std::mem::replace(batch, empty.try_recv().unwrap_or_default());
                if workers::send(&full, (batch, input)) {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            }));
        };
        // A pipe can block for hours, so it must neither hold a worker nor be waited for.
        if self.inputs.is_live() {
            drop(std::thread::spawn(read))
        } else {
            pool.spawn(read)
        }
        for (mut batch, input) in batches {
            if take(&mut batch, input).is_break() {
                return Census::default();
            }
            let _ = recycle.send(batch);
        }
        census.recv().unwrap_or_default()
    }

    /// If the listener has enough before the end, the tally is empty.
    pub fn run(&self, listener: &mut impl Listener) -> Tally {
        let mut tracker = Tracker::new(self.settings, &self.notices);
        let mut track = |batch: &mut Batch, input| {
            tracker.take(batch, listener);
            if input == Input::Dry {
                listener.idle();
            }
            if listener.has_enough() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let census = match self.workers.pool() {
            Some(pool) => self.feed_from(pool, &mut track),
            None => self.feed(&mut track),
        };
        if listener.has_enough() {
            return Tally::default();
        }
        self.warn_of(&census);
        Tally { totals: tracker.finish(listener), census }
    }

    fn warn_of(&self, census: &Census) {
        for link_type in &census.unknown_link_types {
            self.notices
                .warn(format!("frames of link type {link_type} were skipped: e2shark cannot read that type"));
        }
        if census.cut_on_links > 0 {
            let count = plural(census.cut_on_links, "packet");
            self.notices.warn(format!(
                "the snap length cut {count} short, so messages are missing; capture with -s 0"
            ));
        }
        if census.untimed_frames > 0 {
            self.notices.warn(format!(
                "{} had no timestamp, and so no latency",
                plural(census.untimed_frames, "frame")
            ));
        }
    }
}
