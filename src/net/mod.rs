//! Frames into segments: link types, tunnels and IP fragments.

mod cursor;
mod decapsulator;
mod fragments;
mod ip;
mod link;
mod metadata;
mod numbers;
mod packet;
mod peel;
mod rebuild;
mod segment;
mod skip;
mod tunnel;
mod unread;

pub use decapsulator::Decapsulator;
pub use packet::{Bearer, Host, Packet};
pub use peel::plain_packet;
pub use rebuild::{RebuiltFrame, fix_checksum, rebuilt_frame};
pub use segment::{ACK, FIN, RST, SYN, Segment};
pub use skip::Skip;
pub use unread::Unread;
