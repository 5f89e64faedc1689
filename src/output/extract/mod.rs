//! The packets of chosen messages, as a pcapng with a comment on each message.

mod choice;
mod extractor;
mod pcapng;
mod picked;
mod picker;
mod segment_cutter;
mod tracing;
mod wanted;

pub use extractor::Extractor;
pub use tracing::packets_of;
