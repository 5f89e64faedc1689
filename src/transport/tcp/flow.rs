//! TCP flows that are not known to be E2 or Diameter, at a few bytes each.

use super::key::FlowKey;
use super::recent::TRANSIT_TIME;
use super::shift::{Shift, beyond};
use super::stream::WINDOW;
use crate::base::Map;
use crate::base::limits::{FLOWS, Limit, OTHER_FLOW, PROBE_BYTES, PROBE_SEGMENTS};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::capture::Place;
use crate::net::Segment;
use crate::transport::event::Side;

#[derive(Clone, Copy)]
pub enum ProbeBound {
    Segments,
    Bytes,
}

impl ProbeBound {
    pub fn limit(self) -> &'static Limit {
        match self {
            Self::Segments => &PROBE_SEGMENTS,
            Self::Bytes => &PROBE_BYTES,
        }
    }
}

#[derive(Clone, Default)]
pub struct Flow {
    pub first: Place,
    pub opener: Option<Side>,
    /// The sequence number of each side's first byte.
    pub starts: [Option<u32>; 2],
    /// The same, from a second handshake at the same moment: the first as seen beyond a firewall.
    other_starts: Option<[u32; 2]>,
    /// Where the data ended on a link that had these ports and has closed.
    pub former_ends: Box<[u32]>,
    /// Of each side's latest packet but a reset.
    pub ttls: [Option<u8>; 2],
    pub heard: [bool; 2],
    pub has_data: bool,
    /// It is Diameter under TLS.
    pub is_encrypted: bool,
    /// Some payload was seen and not kept.
    pub passed_over: bool,
    /// Its segments are being kept until it is decided.
    pub is_probed: bool,
    /// It was still undecided when no more of it could be kept.
    pub outgrew_probe: Option<ProbeBound>,
    /// How many times its content was searched in vain.
    pub searched: u8,
    packets: u32,
}

impl Flow {
    #[inline]
    pub fn handshake(&mut self, side: Side, segment: &Segment<'_>, place: Place) {
        if self.heard == [false; 2] {
            self.first = place;
        }
        if segment.syn {
            self.former_ends = Box::default();
            let start = Some(segment.data_seq());
            let earlier_starts = self.both_starts();
            let is_simultaneous = !self.has_data && (place.time - self.first.time).abs() <= TRANSIT_TIME;
            let is_another = self.starts[side] != start && (self.starts[side].is_some() || self.passed_over);
            if is_another && !is_simultaneous {
                *self = Self { first: place, ..Self::default() };
            }
            self.starts[side] = start;
            self.opener = Some(if segment.ack.is_some() { side.other() } else { side });
            self.starts[side.other()] = segment.ack.or(self.starts[side.other()]);
            if is_simultaneous && earlier_starts != self.both_starts() {
                self.other_starts = self.other_starts.or(earlier_starts);
            }
        }
        if !segment.rst {
            self.ttls[side] = segment.time_to_live;
        }
        self.heard[side] = true;
        self.packets = self.packets.saturating_add(1);
    }

    fn both_starts(&self) -> Option<[u32; 2]> {
        Some([self.starts[Side::A]?, self.starts[Side::B]?])
    }

    pub fn shift(&self) -> Option<Shift> {
        Some(Shift::between(self.both_starts()?, self.other_starts?))
    }

    /// Whether the segment only repeats what the closed link on these ports had sent.
    pub fn is_leftover(&self, segment: &Segment<'_>) -> bool {
        let end = segment.seq.wrapping_add(segment.length() as u32);
        // A FIN takes one more number.
        !segment.syn && self.former_ends.iter().any(|former| (-WINDOW..=1).contains(&beyond(end, *former)))
    }

    /// Whether a reset from `side` turns down a connection attempt. True once for each attempt.
    pub fn refuse(&mut self, side: Side) -> bool {
        let refused = self.opener == Some(side.other()) && self.starts[side].is_none() && !self.has_data;
        if refused {
            self.opener = None;
        }
        refused
    }

    /// The present packet is not counted as other traffic.
    pub fn uncount(&mut self) {
        self.packets -= 1;
    }

    /// Packets before the present one that lost nothing by being passed over.
    pub fn harmless_packets(&self) -> u64 {
        if self.passed_over { 0 } else { self.packets.saturating_sub(1).into() }
    }
}

/// Two generations: a flow that no packet renews is forgotten with the older one.
#[derive(Default)]
pub struct Flows {
    young: Map<FlowKey, Flow>,
    old: Map<FlowKey, Flow>,
    since: Time,
}

impl Flows {
    #[inline]
    pub fn entry(&mut self, key: FlowKey, first: Place, notices: &Notices) -> &mut Flow {
        if self.young.len() >= FLOWS.max / 2 {
            if !self.old.is_empty() {
                notices.reached(&FLOWS);
            }
            self.age();
        }
        self.young
            .entry(key)
            .or_insert_with(|| self.old.remove(&key).unwrap_or(Flow { first, ..Flow::default() }))
    }

    /// Where each side's data begins, if the flow has had its handshake and nothing since.
    pub fn fresh_starts(&self, key: &FlowKey) -> Option<[u32; 2]> {
        self.young.get(key).or_else(|| self.old.get(key)).filter(|flow| !flow.has_data)?.both_starts()
    }

    pub fn take(&mut self, key: &FlowKey) -> Flow {
        self.young.remove(key).unwrap_or_default()
    }

    pub fn tick(&mut self, now: Time) {
        if (now - self.since).abs() > OTHER_FLOW.length() {
            self.since = now;
            self.age();
        }
    }

    fn age(&mut self) {
        std::mem::swap(&mut self.young, &mut self.old);
        self.young.clear();
    }
}
