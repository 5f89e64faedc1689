//! A captured packet, and its place in the capture.

use crate::base::time::{Elapsed, Time};

/// How far out of order two interfaces, or a tap for each direction, may leave packets.
pub const DISORDER: Elapsed = Elapsed::seconds(5);

/// A live input whose frames are stamped further from the wall clock is taken for a replay.
pub const NEAR_WALL_CLOCK: Elapsed = Elapsed::seconds(10);

/// Where and when something was captured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub time: Time,
    /// Numbered per file from 1, as in Wireshark.
    pub frame: u64,
    /// Index into the files of `Inputs`, or the number of a file of a followed folder.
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
