//! TCP flows that are not known to be E2: a few bytes each, and a look at their content.

use super::{Kept, Key};
use crate::base::Map;
use crate::base::limits::{FLOWS, PROBES};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::codec::framing::{self, Start};
use crate::codec::tcap::TRANSACTION_ID;
use crate::net::Segment;
use crate::transport::Side;

/// A flow joined midway has this many segments searched throughout; later ones only at their start.
const SEARCHED_SEGMENTS: u8 = 8;
/// The most octets between a package's start and its transaction ID.
const LONGEST_HEADER: usize = 6;
/// The most that `framing::convincing` needs to decide.
const LONGEST_ENVELOPE: usize = 24;
const PROBE_SEGMENTS: usize = 512;
const PROBE_BYTES: usize = 16 << 10;
const IDLE: Elapsed = Elapsed::seconds(3600);

#[derive(Clone, Default)]
pub struct Flow {
    pub first: Place,
    pub opener: Option<Side>,
    /// The sequence number of each side's first byte.
    pub starts: [Option<u32>; 2],
    pub heard: [bool; 2],
    pub has_data: bool,
    /// Some payload was seen and not kept.
    pub passed_over: bool,
    is_probed: bool,
    searched: u8,
    packets: u32,
}

impl Flow {
    #[inline]
    pub fn handshake(&mut self, side: Side, segment: &Segment<'_>, place: Place) {
        if segment.syn {
            let start = Some(segment.data_seq());
            if self.starts[side] != start && (self.starts[side].is_some() || self.passed_over) {
                *self = Self { first: place, ..Self::default() };
            }
            self.starts[side] = start;
            self.opener = Some(if segment.ack.is_some() { side.other() } else { side });
            self.starts[side.other()] = segment.ack.or(self.starts[side.other()]);
        }
        self.heard[side] = true;
        self.packets = self.packets.saturating_add(1);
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
    young: Map<Key, Flow>,
    old: Map<Key, Flow>,
    since: Time,
}

impl Flows {
    #[inline]
    pub fn entry(&mut self, key: Key, first: Place, notices: &Notices) -> &mut Flow {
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

    pub fn take(&mut self, key: &Key) -> Flow {
        self.young.remove(key).unwrap_or_default()
    }

    pub fn tick(&mut self, now: Time) {
        if (now - self.since).abs() > IDLE {
            self.since = now;
            self.age();
        }
    }

    fn age(&mut self) {
        std::mem::swap(&mut self.young, &mut self.old);
        self.young.clear();
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Foreign,
    Undecided,
    E2,
}

/// The segments of flows that may yet prove to be E2, as when a message comes a byte at a time.
#[derive(Default)]
pub struct Probes(Map<Key, Vec<Kept>>);

impl Probes {
    /// Keeps the segment if the verdict is `Undecided`.
    #[inline]
    pub fn judge(
        &mut self,
        key: Key,
        flow: &mut Flow,
        side: Side,
        segment: &Segment<'_>,
        place: Place,
        notices: &Notices,
    ) -> Verdict {
        if segment.length() == 0 && !flow.is_probed {
            return Verdict::Foreign;
        }
        if matches!(framing::convincing(segment.payload), Start::Package(_) | Start::Unfinished) {
            return Verdict::E2;
        }
        if flow.passed_over && (flow.opener.is_some() || flow.searched >= SEARCHED_SEGMENTS) {
            return Verdict::Foreign;
        }
        let mut kept = self.take(&key);
        flow.passed_over |= flow.is_probed && kept.is_empty();
        kept.push(Kept::new(side, segment, place));
        let verdict = Side::BOTH.map(|side| judge_side(&kept, side, flow.starts[side]));
        let fits = kept.len() < PROBE_SEGMENTS
            && kept.iter().map(|kept| kept.payload.len()).sum::<usize>() < PROBE_BYTES;
        let verdict = match verdict[0].max(verdict[1]) {
            Verdict::Undecided if !fits => Verdict::Foreign,
            verdict => verdict,
        };
        flow.is_probed = verdict == Verdict::Undecided;
        if verdict == Verdict::Foreign {
            flow.passed_over = true;
            flow.searched += 1;
            return verdict;
        }
        if verdict == Verdict::E2 {
            kept.pop();
        } else if self.0.len() >= PROBES.max {
            notices.reached(&PROBES);
            self.0.clear();
        }
        self.0.insert(key, kept);
        verdict
    }

    pub fn take(&mut self, key: &Key) -> Vec<Kept> {
        self.0.remove(key).unwrap_or_default()
    }
}

/// Joins one side's segments into runs, and looks at each.
fn judge_side(kept: &[Kept], side: Side, start: Option<u32>) -> Verdict {
    let mut parts: Vec<_> =
        kept.iter().filter(|kept| kept.side == side && !kept.payload.is_empty()).collect();
    let Some(origin) = start.or(parts.first().map(|part| part.header.data_seq())) else {
        return Verdict::Foreign;
    };
    let offset = |part: &Kept| i64::from(part.header.data_seq().wrapping_sub(origin) as i32);
    parts.sort_by_key(|part| offset(part));
    let mut runs: Vec<(i64, Vec<u8>)> = Vec::new();
    for part in parts {
        match runs.last_mut() {
            Some((at, run)) if offset(part) <= *at + run.len() as i64 => {
                let overlap = (*at + run.len() as i64 - offset(part)) as usize;
                run.extend(part.payload.iter().skip(overlap));
            }
            _ => runs.push((offset(part), part.payload.clone())),
        }
    }
    let found = runs.iter().map(|(_, run)| search(run)).max().unwrap_or(Verdict::Foreign);
    match (start, runs.first()) {
        // From its first byte on, a stream must at least look like TCAP.
        (Some(_), Some((0, run))) if framing::expected(run) == Start::No => Verdict::Foreign,
        (Some(_), Some(_)) => found.max(Verdict::Undecided),
        _ => found,
    }
}

fn search(run: &[u8]) -> Verdict {
    let starts =
        memchr::memchr_iter(TRANSACTION_ID, run).flat_map(|id| id.saturating_sub(LONGEST_HEADER)..id);
    let tail = run.len().saturating_sub(LONGEST_ENVELOPE)..run.len();
    let verdict = |at| match framing::convincing(&run[at..]) {
        Start::Package(_) | Start::Unfinished => Verdict::E2,
        Start::Undecided => Verdict::Undecided,
        Start::No | Start::TooLarge => Verdict::Foreign,
    };
    starts.chain(tail).map(verdict).max().unwrap_or(Verdict::Foreign)
}
