//! One pass over the captures: frames to transport events on one thread, the engine on another.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::mpsc::{channel, sync_channel};
use std::time::Instant;

use rayon::ThreadPool;

use super::engine::{Engine, Stages};
use super::event::{Consumer, Event};
use crate::base::notices::Notices;
use crate::base::text::plural;
use crate::base::time::{Elapsed, Time};
use crate::base::workers::{self, Workers};
use crate::capture::{self, Frame, FrameSink, Inputs, ReadOptions, Tap, Wait};
use crate::lint::{CallOutcomes, Finding, Linter, Policy};
use crate::pairing::Totals;
use crate::query::Context;
use crate::redact::Redactor;
use crate::transport::{self, Census, EventBatch, Transport, WallClock};

const BATCH_EVENTS: usize = 1024;
const BATCH_BYTES: usize = 1 << 20;
const BATCHES_AHEAD: usize = 8;

/// All that decides what a pass finds.
#[derive(Clone)]
pub struct Analysis {
    pub inputs: Arc<Inputs>,
    pub read: ReadOptions,
    pub transport: transport::TransportOptions,
    pub policy: Policy,
    pub context: Arc<Context>,
    pub workers: Workers,
    pub notices: Notices,
    pub progress: Arc<dyn Fn(Progress) + Send + Sync>,
}

#[derive(Clone, Copy)]
pub enum Progress {
    BytesRead(u64),
    Done,
}

/// What a pass counted.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub census: Census,
    pub totals: Totals,
    /// The consumer had enough, so the counts may be empty.
    pub was_stopped: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Supply {
    Flowing,
    Dry,
}

type TakeBatch<'t> = dyn FnMut(&mut EventBatch, Supply) -> ControlFlow<()> + 't;

/// Turns frames into batches of transport events.
struct Batcher<'a> {
    analysis: &'a Analysis,
    transport: Transport,
    wall_clock: Option<WallClock>,
    take: &'a mut TakeBatch<'a>,
    flow: ControlFlow<()>,
}

impl Batcher<'_> {
    fn flush(&mut self, supply: Supply) {
        let batch = self.transport.batch();
        self.flow = (self.take)(batch, supply);
        batch.clear();
    }
}

impl FrameSink for Batcher<'_> {
    fn frame(&mut self, frame: &Frame<'_>, tap: Tap) -> ControlFlow<()> {
        self.flow?;
        if let Some(wall_clock) = &mut self.wall_clock {
            self.transport.set_wall_clock(wall_clock.frame(frame.place.time, Time::now));
            if let Some(offset) = wall_clock.take_steady_offset() {
                self.analysis.warn_of_offset(offset);
            }
        }
        self.transport.frame(frame, tap);
        let batch = self.transport.batch();
        if batch.events.len() >= BATCH_EVENTS || batch.bytes.len() >= BATCH_BYTES {
            self.flush(Supply::Flowing);
        }
        self.flow
    }

    fn tap_ended(&mut self, tap: Tap, time: Time) {
        self.transport.tap_ended(tap, time);
    }

    fn dropped(&mut self, packets: u64, until: Time) {
        self.transport.dropped(packets, until);
    }

    fn waiting(&mut self, wait: Wait) {
        if wait == Wait::Begins {
            self.flush(Supply::Dry);
        } else if let Some(time) = self.wall_clock.as_mut().and_then(WallClock::wait_passed) {
            self.transport.wait_until(time);
            self.flush(Supply::Dry);
        }
        if let Some(wall_clock) = &mut self.wall_clock {
            wall_clock.begin_wait(Time::now());
        }
    }

    fn progress(&mut self, bytes: u64) {
        (self.analysis.progress)(Progress::BytesRead(bytes));
    }
}

impl Analysis {
    /// As with no flags, on one thread, and with its warnings only counted.
    #[cfg(any(test, feature = "harness"))]
    pub fn of_files(paths: &[std::path::PathBuf]) -> Self {
        let notices = Notices::default();
        let mut inputs = Inputs::find(paths, str::to_owned, &notices);
        super::align_clocks(&mut inputs, &notices);
        let files = inputs.files.iter().map(|input| input.name.clone()).collect();
        Self {
            inputs: inputs.into(),
            read: ReadOptions { map: false, ahead: false },
            transport: Default::default(),
            policy: Policy::default(),
            context: Context { files, ..Context::default() }.into(),
            workers: Workers::default(),
            notices,
            progress: Arc::new(|_| {}),
        }
    }

    pub fn redactor(&self) -> Option<&Redactor> {
        self.policy.context.redactor.as_ref()
    }

    pub(super) fn linter(&self) -> Linter {
        Linter::new(&self.policy, &self.inputs, &self.notices)
    }

    /// The findings that are about the capture and its calls as a whole.
    pub(super) fn judge_whole_run(
        &self,
        linter: &mut Linter,
        tally: &Tally,
        outcomes: CallOutcomes,
    ) -> Vec<Finding> {
        let on_traffic = linter.judge_traffic(tally.totals.e2_messages > 0);
        [on_traffic, linter.judge_inputs(&self.inputs.damage()), linter.judge_calls(outcomes)].concat()
    }

    pub fn run(&self, stages: Stages<'_>, consumer: &mut Consumer<'_>) -> Tally {
        self.notices.start_pass();
        let mut engine = Engine::new(&self.policy, stages, &self.workers, &self.notices);
        let is_live = self.inputs.is_live();
        let flow = Cell::new(ControlFlow::Continue(()));
        let mut emit = |event: Event<'_>| {
            if consumer(event).is_break() {
                flow.set(ControlFlow::Break(()));
            }
        };
        let mut take = |batch: &mut EventBatch, supply| {
            engine.push(batch, &mut emit);
            if is_live {
                self.notices.remind(Instant::now());
            }
            if supply == Supply::Dry {
                engine.idle(&mut emit);
            }
            flow.get()
        };
        let census = match self.workers.pool() {
            Some(pool) => self.read_ahead(pool, &mut take),
            None => self.read(&mut take),
        };
        let mut tally = Tally::default();
        if flow.get().is_continue() {
            self.warn_of(&census);
            tally.totals = engine.finish(census.watch.clone(), &mut emit);
            tally.census = census;
        }
        tally.was_stopped = flow.get().is_break();
        (self.progress)(Progress::Done);
        // How far the reader had got when a pass was stopped depends on the threads.
        if !tally.was_stopped {
            self.notices.recount();
        }
        tally
    }

    fn read<'a>(&'a self, take: &'a mut TakeBatch<'a>) -> Census {
        let transport = Transport::new(self.transport.clone(), &self.notices);
        let wall_clock = self.inputs.is_open_ended().then(WallClock::default);
        let mut batcher =
            Batcher { analysis: self, transport, wall_clock, take, flow: ControlFlow::Continue(()) };
        let watch = capture::read_all(&self.inputs, self.read, &self.notices, &mut batcher);
        let (mut last_batch, mut census) = batcher.transport.finish();
        census.watch = watch;
        let _ = (batcher.take)(&mut last_batch, Supply::Flowing);
        census
    }

    /// The same with the reading on another thread. The census is empty if `take` breaks off.
    fn read_ahead(&self, pool: &ThreadPool, take: &mut TakeBatch<'_>) -> Census {
        let (send_full, full) = sync_channel(BATCHES_AHEAD);
        let (send_spent, spent) = channel();
        let (send_census, census) = channel();
        let analysis = self.clone();
        let read = move || {
            let mut hand_over = |batch: &mut EventBatch, supply| {
                let batch = std::mem::replace(batch, spent.try_recv().unwrap_or_default());
                let is_wanted = workers::send(&send_full, (batch, supply));
                if is_wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            };
            let _ = send_census.send(analysis.read(&mut hand_over));
        };
        // A pipe can block for hours, so it must neither hold a worker nor be waited for.
        if self.inputs.is_live() {
            drop(std::thread::spawn(read))
        } else {
            pool.spawn(read)
        }
        for (mut batch, supply) in full {
            if take(&mut batch, supply).is_break() {
                return Census::default();
            }
            let _ = send_spent.send(batch);
        }
        census.recv().unwrap_or_default()
    }

    fn warn_of_offset(&self, behind: Elapsed) {
        let seconds = behind.as_seconds().round();
        let side = if seconds > 0.0 { "behind" } else { "ahead of" };
        self.notices.warn(format!(
            "frames keep pace with this host's clock but are stamped {} s {side} it, so they are read as a \
             replay, and timers wait for the next packet; set the clocks right, or add --shift INPUT={seconds:+}s, \
             where INPUT is the pipe, the folder, or - for standard input",
            seconds.abs()
        ));
    }

    fn warn_of(&self, census: &Census) {
        for warning in super::unread::warnings(&census.unread) {
            self.notices.warn(warning);
        }
        if census.cut_on_links > 0 {
            let packets = plural(census.cut_on_links, "packet");
            self.notices.warn(format!(
                "the snap length cut {packets} short, so messages are missing; capture with -s 0"
            ));
        }
        if census.untimed_frames > 0 {
            let frames = plural(census.untimed_frames, "frame");
            self.notices.warn(format!("{frames} had no timestamp, and so no latency"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairing::{Cause, Pairer, PairingEvent};

    /// A second after the MPC of the sample has acknowledged a request that it never answers.
    const SILENCE_BEGINS: Time = Time(1_773_498_731_000_000_000);

    struct UntilSilence(Transport);

    impl FrameSink for UntilSilence {
        fn frame(&mut self, frame: &Frame<'_>, tap: Tap) -> ControlFlow<()> {
            if frame.place.time > SILENCE_BEGINS {
                return ControlFlow::Break(());
            }
            self.0.set_wall_clock(true);
            self.0.frame(frame, tap);
            ControlFlow::Continue(())
        }
    }

    #[test]
    fn a_long_silence_of_all_input_blames_no_one_and_is_not_watched() {
        let notices = Notices::default();
        let inputs = Inputs::find(&["samples/outage.pcap".into()], str::to_owned, &notices);
        let mut live = UntilSilence(Transport::new(Default::default(), &notices));
        capture::read_all(&inputs, ReadOptions { map: false, ahead: false }, &notices, &mut live);
        live.0.wait_until(SILENCE_BEGINS + Elapsed::minutes(10));

        let (mut causes, mut watched_until) = (Vec::new(), Vec::new());
        let settings = Policy::default().context.settings;
        let mut pairer = Pairer::new(settings.timers, settings.codec, &notices);
        pairer.push(&live.0.finish().0, &mut |event| match event {
            PairingEvent::Settled(transaction) => causes.extend(transaction.cause),
            PairingEvent::LinkEnded(link) => watched_until.push(link.watched_until),
            _ => {}
        });
        assert_eq!(causes, [Cause::CaptureEnded]);
        assert!(watched_until.iter().max().is_some_and(|latest| *latest <= SILENCE_BEGINS));
    }
}
