//! Why an input cannot be read, or read to its end.

use crate::base::text::plural;

#[derive(Debug, thiserror::Error)]
#[error("{name}: {cause}")]
pub struct InputError {
    pub name: String,
    pub cause: ReadError,
}

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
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
    #[error("the file shrank while it was read, at byte {offset}")]
    Shrank { offset: u64 },
    #[error("cut short at byte {offset}, after frame {frames}")]
    CutShort { offset: u64, frames: u64 },
    #[error("the reading was interrupted after {}, and the rest is not judged", plural(*frames, "frame"))]
    Interrupted { frames: u64 },
    #[error("damaged at byte {offset}, after frame {frames}: {why}")]
    Damaged { offset: u64, frames: u64, why: String },
}
