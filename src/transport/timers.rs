//! The times that TCP and SCTP share: when a hole becomes a gap, and when a repeat is a copy.

use crate::base::time::Elapsed;

/// How long bytes that the peer has acknowledged may still turn up: taps and mirrors reorder,
/// and two taps' clocks may differ by 5 s.
pub const REORDER_WAIT: Elapsed = Elapsed::seconds(6);
/// How long a hole that nobody has acknowledged may wait for its retransmission.
pub const RETRANSMIT_WAIT: Elapsed = Elapsed::seconds(120);
/// A repeat this prompt is a mirror port's copy, or plain reordering, rather than a retransmission.
pub const COPY_TIME: Elapsed = Elapsed::millis(3);
