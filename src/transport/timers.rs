//! How long a hole in TCP or SCTP stays open before it counts as a gap in the capture.

use crate::base::time::Elapsed;

/// How long bytes that the peer has acknowledged may still turn up: taps and mirrors reorder,
/// and two taps' clocks may differ by 5 s.
pub const REORDER_WAIT: Elapsed = Elapsed::seconds(6);
/// How long a hole that nobody has acknowledged may wait for its retransmission.
pub const RETRANSMIT_WAIT: Elapsed = Elapsed::seconds(120);
