//! What the parser of any capture format finds next.

use std::ops::Range;

use crate::base::limits::RECORD_BYTES;
use crate::base::time::{Precision, Time};

/// A packet, located within the bytes given to the parser.
#[derive(Default)]
pub struct PacketRecord {
    pub time: Option<Time>,
    pub precision: Precision,
    pub link_type: u16,
    pub bytes: Range<usize>,
    pub wire_length: usize,
}

pub enum NextRecord {
    /// A packet was read, and its whole record has this size.
    Packet(usize),
    /// This many bytes hold no packet.
    Skip(usize),
    /// The same, but Wireshark gives them a frame number.
    Numbered(usize),
    /// Nothing can be said with fewer bytes than this.
    Need(usize),
    Broken(String),
}

impl NextRecord {
    pub fn too_large(size: usize) -> Self {
        Self::Broken(format!("a record claims {size} bytes, past the limit of {}", RECORD_BYTES.max))
    }
}
