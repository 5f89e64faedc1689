//! Segments into whole messages and link events.

mod census;
mod clock;
mod collector;
mod content;
mod diameter;
mod dispatch;
mod encrypted;
mod event;
mod expiry;
mod node;
mod octets;
mod options;
mod pdu;
mod route;
pub mod sctp;
mod sending;
mod ss7;
mod tcp;
mod timers;
mod trace;
mod unwrap;
mod users;
mod wall_clock;

pub use census::Census;
pub use content::{Content, Unwrapped};
pub use dispatch::Transport;
pub use event::*;
#[cfg(test)]
pub use node::Title;
pub use node::{End, Node};
pub use options::TransportOptions;
pub use pdu::DirectionId;
pub use route::{FarEnd, HOP_TIME, Hop, Hosts, Names, Relaying, RouteEvent, Unavailable, UnseenAck};
pub use trace::{Carried, Trace, Unit};
pub use unwrap::unwrap;
pub use wall_clock::WallClock;
