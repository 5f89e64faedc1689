//! What the capture held besides messages: nothing is passed over uncounted.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::base::Map;
use crate::base::named::Named;
use crate::base::time::Span;
use crate::capture::{Frame, Watch};
use crate::net::{Skip, Unread};

#[derive(Clone, Debug, Default)]
pub struct Census {
    pub frames: u64,
    pub tcp_segments: u64,
    pub sctp_packets: u64,
    /// Frames that the snap length cut.
    pub cut_frames: u64,
    /// Those of them that belong to a link, or may.
    pub cut_on_links: u64,
    pub untimed_frames: u64,
    /// By the files' own counters.
    pub dropped_packets: u64,
    /// The first and last timestamps.
    pub span: Option<Span>,
    pub watch: Watch,
    /// By [`Skip`].
    pub skipped: [u64; Skip::ALL.len()],
    /// How many frames stopped at each header that is not read.
    pub unread: BTreeMap<Unread, u64>,
    /// Messages of every wire format.
    pub messages: u64,
    /// How many other TCP flows carried data on each (lower) port.
    pub(super) other_ports: Map<u16, u64>,
}

impl Census {
    #[inline]
    pub(super) fn count(&mut self, frame: &Frame<'_>) {
        self.frames += 1;
        self.cut_frames += u64::from(frame.wire_length > frame.bytes.len());
        let time = frame.place.time;
        if frame.place.untimed {
            self.untimed_frames += 1;
        } else {
            self.span = Some(self.span.map_or(Span::instant(time), |span| span.including(time)));
        }
    }

    #[inline]
    pub(super) fn skip(&mut self, reason: Skip, count: u64) {
        self.skipped[reason as usize] += count;
    }

    /// Takes back packets that proved to belong to a link.
    pub(super) fn unskip(&mut self, reason: Skip, count: u64) {
        let skipped = &mut self.skipped[reason as usize];
        *skipped = skipped.saturating_sub(count);
    }

    /// Takes back a TCP flow that proved to be a link.
    pub(super) fn uncount_other_flow(&mut self, port: u16) {
        if let Some(flows) = self.other_ports.remove(&port).filter(|flows| *flows > 1) {
            self.other_ports.insert(port, flows - 1);
        }
    }

    pub fn skips(&self) -> impl Iterator<Item = (Skip, u64)> {
        Skip::ALL.iter().copied().zip(self.skipped).filter(|(_, count)| *count > 0)
    }

    /// The ports of other TCP traffic, the busiest first.
    pub fn other_ports(&self) -> Vec<u16> {
        let mut ports: Vec<_> = self.other_ports.keys().copied().collect();
        ports.sort_unstable_by_key(|port| (Reverse(self.other_ports.get(port)), *port));
        ports
    }
}
