//! What the transports report, the same for TCP, SCTP and SS7.

use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU64;
use std::ops::{Index, IndexMut, Range};

use arrayvec::ArrayVec;

use super::node::End;
use super::route::{Hop, RouteEvent};
use super::trace::Trace;
use crate::base::named::named;
use crate::base::text::plural;
use crate::base::time::Time;
use crate::capture::Place;
use crate::codec::WireFormat;

/// How many of some stray bytes are kept to be shown.
pub(super) const STRAY_SAMPLE: usize = 16;

/// Numbered from 1, in the order recognised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkId(pub u32);

/// Numbered from 1, in the order read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageNumber(pub NonZeroU64);

impl MessageNumber {
    pub fn after(earlier_messages: u64) -> Self {
        Self(NonZeroU64::MIN.saturating_add(earlier_messages))
    }
}

/// One end of a link, before its role is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    #[default]
    A,
    B,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::A, Self::B];

    pub fn other(self) -> Self {
        if self == Self::A { Self::B } else { Self::A }
    }
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;
    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}

named! {
    pub enum Medium {
        Tcp = "tcp",
        Ss7 = "ss7",
        /// An association that carries Diameter.
        Sctp = "sctp",
    }
}

#[derive(Clone, Debug)]
pub struct Opening {
    pub id: LinkId,
    pub medium: Medium,
    /// What it carries. An SS7 link may carry other formats too, so only its messages tell.
    pub format: WireFormat,
    pub ends: [End; 2],
    /// The first packet seen.
    pub first: Place,
    /// Who sent the SYN, if the capture has the handshake.
    pub opener: Option<Side>,
    /// The capture holds the link's traffic from its very beginning.
    pub from_start: bool,
    /// Which sides were seen before the link was recognised.
    pub heard: [bool; 2],
    /// Its port was named as E2.
    pub forced: bool,
}

/// Who sent something, and where the capture has it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Origin {
    pub link: LinkId,
    pub side: Side,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum MessageState {
    #[default]
    Whole,
    /// Whole, but packets around it are missing or came far out of order.
    NearGap,
    /// The capture has only its beginning.
    Incomplete,
    /// SCCP sent it back undelivered.
    Returned,
}

#[derive(Clone)]
pub struct Message {
    pub origin: Origin,
    pub number: MessageNumber,
    pub state: MessageState,
    pub format: WireFormat,
    pub trace: Option<Box<Trace>>,
    /// On SS7, the first hop that was seen.
    pub hop: Option<Hop>,
}

/// A [`Message`] whose bytes and hop lie in its batch.
pub struct BatchedMessage {
    pub origin: Origin,
    pub(super) number: MessageNumber,
    pub(super) state: MessageState,
    pub(super) format: WireFormat,
    pub(super) trace: Option<Box<Trace>>,
    pub(super) bytes: Range<u32>,
    pub(super) hop: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    Bytes(u64),
    /// Captured, but the rest of a message whose start was not.
    Remnant(u64),
    /// SCTP chunks or SCCP segments, of unknown size.
    Chunks(u64),
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Bytes(count) => f.write_str(&plural(count, "byte")),
            Self::Remnant(count) => {
                write!(f, "the start of a message ({} of it passed over)", plural(count, "byte"))
            }
            Self::Chunks(count) => f.write_str(&plural(count, "SS7 or SCTP data unit")),
        }
    }
}

/// The origin's side is always the one whose data or packet is meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LinkEvent {
    /// The first packet from this side.
    Heard,
    Acked(MessageNumber),
    /// A retransmission, with the request that it repeats.
    Resent(Option<MessageNumber>),
    /// The capture lacks data that was sent at some time from `since` on.
    Gap {
        missing: Missing,
        since: Time,
    },
    Stray {
        count: u64,
        first: ArrayVec<u8, STRAY_SAMPLE>,
    },
    ZeroWindow,
    Fin,
    Reset,
    /// Something between the ends sent a reset in this side's name.
    NetworkReset,
    /// The file that held this link ends here.
    CaptureEnded,
}

/// A SYN towards an E2 listener, or the reset that refused one.
#[derive(Clone, Debug)]
pub struct Attempt {
    pub client: IpAddr,
    pub listener: SocketAddr,
    pub place: Place,
    pub refusals: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Health {
    pub retransmissions: u64,
    pub zero_windows: u64,
    pub last_packet: Time,
}

pub enum TransportEvent {
    Opened(Box<Opening>),
    Message(BatchedMessage),
    Link(Origin, LinkEvent),
    Route(RouteEvent),
    Attempt(Box<Attempt>),
    /// The link is followed no further.
    Gone {
        link: LinkId,
        health: Health,
        at: Time,
        why: Ending,
    },
    /// A file says that its capture dropped packets, at some time up to this.
    Dropped(Time),
    Clock(Tick),
}

/// How far time has got. One comes for each second of frames, and several a second from the wall clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tick {
    /// No message before this time is still to come.
    pub horizon: Time,
    /// The capture's clock. While frames are stamped near the wall clock, that moves it too.
    pub now: Time,
    /// The time of the latest frame of any kind. Nothing shows that the capture ran after it.
    pub last_frame: Time,
    /// The input is live, and its frames are stamped near the wall clock.
    pub is_wall_clock: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Closed, or silent for longer than its lifetime, or the capture ended.
    Over,
    /// A new connection took its ports.
    Replaced,
    /// It proved to be another link, seen with its addresses translated.
    Merged,
    /// A limit was reached.
    Evicted,
}

/// Events with the bytes and hops of their messages, so that another thread can take them over.
#[derive(Default)]
pub struct EventBatch {
    pub events: Vec<TransportEvent>,
    pub bytes: Vec<u8>,
    pub(super) hops: Vec<Hop>,
}

impl EventBatch {
    pub fn clear(&mut self) {
        self.events.clear();
        self.bytes.clear();
        self.hops.clear();
    }

    #[inline]
    pub fn message(&self, batched: &BatchedMessage) -> Message {
        let &BatchedMessage { origin, number, state, format, ref trace, .. } = batched;
        Message { origin, number, state, format, trace: trace.clone(), hop: self.hop_of(batched).copied() }
    }

    pub fn bytes_of(&self, message: &BatchedMessage) -> &[u8] {
        &self.bytes[message.bytes.start as usize..message.bytes.end as usize]
    }

    pub fn hop_of(&self, message: &BatchedMessage) -> Option<&Hop> {
        self.hops.get(message.hop? as usize)
    }
}

impl Message {
    /// The capture lacks something that was sent before it on the association of its SS7 hop.
    pub fn follows_hole(&self) -> bool {
        self.hop.as_ref().is_some_and(|hop| hop.follows_hole)
    }
}
