//! Segments into whole messages and link events.

mod census;
mod event;
pub mod ss7;
mod tcp;
mod trace;

pub use census::Census;
pub use event::*;
pub use ss7::Variant;
pub use trace::{Carried, Ss7Path, Trace, Unit};

use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::capture::{Frame, Tap};
use crate::net::{self, Bearer, Decapsulator, Packet, Segment, Skip};

/// How long bytes that the peer has acknowledged may still turn up: taps and mirrors reorder.
const REORDER_WAIT: Elapsed = Elapsed::seconds(2);
/// How long a hole that nobody has acknowledged may wait for its retransmission.
const RETRANSMIT_WAIT: Elapsed = Elapsed::seconds(120);
/// The clock takes a longer step only when a second frame confirms it, so that one damaged
/// timestamp cannot expire the open requests.
const BELIEVABLE_STEP: Elapsed = Elapsed::seconds(240);
const TICK: Elapsed = Elapsed::seconds(1);
/// Later stages enforce their limits on each tick, so one comes even if the timestamps stand still.
const TICK_MESSAGES: u64 = 8192;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Read as E2 whatever they start with.
    pub ports: Vec<u16>,
    pub variant: Option<Variant>,
    /// Record which packets each message came from.
    pub trace: bool,
}

/// Where the protocol modules put what they find.
struct Out {
    batch: Batch,
    census: Census,
    notices: Notices,
    options: Options,
    links: u32,
    messages: u64,
    /// Bytes that all streams hold for later.
    buffered: usize,
}

impl Out {
    fn open(&mut self, opening: impl FnOnce(LinkId) -> Opening) -> LinkId {
        self.links += 1;
        self.batch.events.push(TransportEvent::Opened(Box::new(opening(LinkId(self.links)))));
        LinkId(self.links)
    }

    #[inline]
    fn message(
        &mut self,
        origin: Origin,
        bytes: &[u8],
        state: State,
        trace: Option<Box<Trace>>,
    ) -> MessageNumber {
        self.messages += 1;
        let (number, start) = (MessageNumber(self.messages), self.batch.bytes.len() as u32);
        self.batch.bytes.extend_from_slice(bytes);
        let bytes = start..self.batch.bytes.len() as u32;
        self.batch.events.push(TransportEvent::Message(Message { origin, number, state, bytes, trace }));
        number
    }

    #[inline]
    fn happened(&mut self, origin: Origin, what: LinkEvent) {
        self.batch.events.push(TransportEvent::Link(origin, what));
    }
}

pub struct Transport {
    network: Decapsulator,
    layers: Layers,
    now: Time,
    doubted: Option<Time>,
    /// The count of messages at the last tick.
    ticked_at: u64,
}

struct Layers {
    tcp: tcp::Tcp,
    ss7: ss7::Ss7,
    out: Out,
}

impl Transport {
    pub fn new(options: Options, notices: &Notices) -> Self {
        let (batch, census) = Default::default();
        let out =
            Out { batch, census, notices: notices.clone(), options, links: 0, messages: 0, buffered: 0 };
        let layers = Layers { tcp: tcp::Tcp::default(), ss7: ss7::Ss7::default(), out };
        Self {
            network: Decapsulator::new(notices),
            layers,
            now: Time::default(),
            doubted: None,
            ticked_at: 0,
        }
    }

    #[inline]
    pub fn frame(&mut self, frame: &Frame<'_>, tap: Tap) {
        let step = frame.place.time - self.now;
        if step >= TICK || step.abs() > BELIEVABLE_STEP {
            self.move_clock(frame.place.time);
        } else {
            self.doubted = None;
        }
        self.layers.out.census.count(frame);
        if self.layers.out.messages >= self.ticked_at + TICK_MESSAGES {
            self.tick();
        }
        let carried = match net::plain_tcp(frame) {
            Some(packet) => self.layers.packet(&packet, frame, tap),
            None => self.layered(frame, tap),
        };
        if let Err(reason) = carried {
            self.layers.out.census.skip(reason, frame);
        }
    }

    #[inline(never)]
    fn layered(&mut self, frame: &Frame<'_>, tap: Tap) -> Result<(), Skip> {
        self.network.unwrap(frame)?.map_or(Ok(()), |packet| self.layers.packet(&packet, frame, tap))
    }

    #[cold]
    fn move_clock(&mut self, time: Time) {
        let is_near = |other: Time| (time - other).abs() <= BELIEVABLE_STEP;
        let is_believed = is_near(self.now) || self.doubted.is_some_and(is_near);
        self.doubted = (!is_believed).then_some(time);
        if is_believed {
            self.now = time;
            self.tick();
        }
    }

    #[cold]
    fn tick(&mut self) {
        let Layers { tcp, ss7, out } = &mut self.layers;
        let horizon = tcp.tick(self.now, out).min(ss7.tick(self.now, out));
        out.batch.events.push(TransportEvent::Clock(horizon));
        self.ticked_at = out.messages;
    }

    pub fn tap_ended(&mut self, tap: Tap, time: Time) {
        let Layers { tcp, ss7, out } = &mut self.layers;
        tcp.tap_ended(tap, time, out);
        ss7.tap_ended(tap, time, out);
    }

    /// The events since the last call.
    pub fn batch(&mut self) -> &mut Batch {
        &mut self.layers.out.batch
    }

    /// Gives up on all that is still awaited, and ends every link.
    pub fn finish(self) -> (Batch, Census) {
        let Layers { tcp, ss7, mut out } = self.layers;
        tcp.finish(self.now, &mut out);
        ss7.finish(self.now, &mut out);
        out.census.skipped[Skip::Fragment as usize] += self.network.lost_fragments();
        (out.batch, out.census)
    }
}

impl Layers {
    #[inline(always)]
    fn packet(&mut self, packet: &Packet<'_>, frame: &Frame<'_>, tap: Tap) -> Result<(), Skip> {
        if packet.bearer != Bearer::Tcp {
            return self.ss7.packet(packet, frame.place, tap, &mut self.out);
        }
        let segment = Segment::parse(packet)?;
        self.out.census.tcp_segments += 1;
        self.tcp.segment(packet, &segment, frame.place, tap, &mut self.out)
    }
}
