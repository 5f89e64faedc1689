//! SCTP: packets into whole messages, whatever protocol they belong to.

mod associations;
mod direction;
mod early;
mod envelope;
mod handshakes;
mod packet;
mod reassembly;
mod seen;
mod table;
mod user;

pub(super) use associations::Associations;
pub use packet::{Chunk, DataChunk, PacketBuilder, Sack, SctpPacket};
pub(super) use user::{Arrival, Closing, Delivered, LostChunks, SctpUser};
