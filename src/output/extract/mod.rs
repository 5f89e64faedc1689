//! The packets of chosen messages, as a pcapng with a comment on each message.

mod choice;
mod extractor;
mod pcapng;
mod picker;
mod wanted;

pub use choice::Choice;
pub use extractor::Extractor;
