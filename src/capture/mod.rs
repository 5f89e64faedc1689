//! Files, folders and pipes into timed frames.

mod compression;
mod container;
mod inputs;
mod mapped;
mod merge;
mod pcap;
mod pcapng;
mod reader;
mod snoop;
mod window;

pub use inputs::{Input, Inputs, is_stream};
pub use merge::{FrameSink, Tap, read_all};
#[cfg(feature = "harness")]
pub use reader::Reader;

use crate::base::time::Time;

/// Where and when something was captured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub time: Time,
    /// Numbered per file from 1, as in Wireshark.
    pub frame: u64,
    /// Index into [`Inputs`].
    pub file: u32,
    /// The packet had no timestamp, so `time` is that of the one before.
    pub untimed: bool,
    pub link_type: u16,
}

pub struct Frame<'a> {
    pub place: Place,
    pub bytes: &'a [u8],
    /// The length on the wire; more than `bytes` when the snap length cut the packet.
    pub wire_length: usize,
}

#[derive(Clone, Copy)]
pub struct ReadOptions {
    pub map: bool,
    /// Decompress on a thread of its own.
    pub ahead: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("{name}: {cause}")]
pub struct InputError {
    pub name: String,
    pub cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error("{0}")]
    Io(#[from] std::io::Error),
    #[error("the input is empty")]
    Empty,
    #[error("not a capture: it starts with {0}, which is no pcap, pcapng or snoop header")]
    Foreign(String),
    #[error("this is {format}, which e2shark cannot read; {remedy}")]
    Unsupported { format: &'static str, remedy: &'static str },
    #[error("the folder holds no captures")]
    NoCaptures,
    #[error("cut short at byte {offset}, after frame {frames}")]
    CutShort { offset: u64, frames: u64 },
    #[error("damaged at byte {offset}, after frame {frames}: {why}")]
    Damaged { offset: u64, frames: u64, why: String },
}
