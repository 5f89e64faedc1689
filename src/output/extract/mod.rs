//! The packets of chosen messages, as a pcapng with a comment on each message.

mod choice;
mod extractor;
mod holes;
mod pcapng;
mod picked;
mod picker;
mod renumbering;
mod safeguards;
mod segment_cutter;
mod ss7_acks;
mod tracing;
mod wanted;

pub use extractor::Extractor;
pub use tracing::packets_of;
