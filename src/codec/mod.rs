//! Bytes into typed messages and defects. The decoder reads what it can; judging is `lint`'s job.

mod ansi41;
pub mod ber;
pub mod codes;
mod decoder;
pub mod digits;
mod esp;
pub mod framing;
pub mod location;
mod lsp;
pub mod observer;
pub mod operation;
pub mod parameters;
pub mod position;
pub mod stamp;
pub mod tcap;
mod values;

pub use decoder::{Asked, Conversation, DefectKind, Options, decode};

#[cfg(test)]
mod tests;
