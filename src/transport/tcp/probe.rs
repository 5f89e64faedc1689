//! Tells by its content whether a TCP flow is E2 or Diameter.

use super::flow::{Flow, ProbeBound};
use super::framing::Framing;
use super::key::FlowKey;
use super::stored::StoredSegment;
use crate::base::expiry::{Expiring, Sweeps};
use crate::base::limits::{PROBE_BYTES, PROBE_SEGMENTS, PROBES, UNDECIDED_FLOW};
use crate::base::notices::Notices;
use crate::capture::Place;
use crate::codec::ansi_tcap::TRANSACTION_ID;
use crate::codec::diameter::framing::FIRST_OCTET;
use crate::codec::start::Start;
use crate::net::Segment;
use crate::transport::event::Side;

/// A flow joined midway has this many segments searched throughout; later ones only at their start.
const SEARCHED_SEGMENTS: u8 = 8;
/// The most octets between a package's start and its transaction ID.
const LONGEST_HEADER: usize = 6;
/// The most that is needed to decide on a package.
const LONGEST_ENVELOPE: usize = 24;

/// In rising order, so that the best evidence in a flow decides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Recognition {
    Foreign,
    Undecided,
    Link(Framing),
}

impl Recognition {
    #[inline]
    fn of_start(framing: Framing, bytes: &[u8]) -> Self {
        match framing.convincing(bytes) {
            Start::Package(_) | Start::Unfinished | Start::TooLarge => Self::Link(framing),
            Start::Undecided => Self::Undecided,
            Start::No => Self::Foreign,
        }
    }
}

/// The segments of flows that may yet prove to be links, as when a message comes a byte at a time.
#[derive(Default)]
pub struct Probes(Expiring<FlowKey, Vec<StoredSegment>>);

impl Probes {
    /// Keeps the segment if the flow is still `Undecided`.
    #[inline]
    pub fn examine(
        &mut self,
        key: FlowKey,
        flow: &mut Flow,
        side: Side,
        segment: &Segment<'_>,
        place: Place,
        notices: &Notices,
    ) -> Recognition {
        if segment.length() == 0 && !flow.is_probed {
            return Recognition::Foreign;
        }
        for framing in Framing::ALL {
            if let link @ Recognition::Link(_) = Recognition::of_start(framing, segment.payload) {
                return link;
            }
        }
        if flow.passed_over && (flow.opener.is_some() || flow.searched >= SEARCHED_SEGMENTS) {
            return Recognition::Foreign;
        }
        let mut stored = self.take(&key);
        // Its earlier segments are gone if they gave way at the limit, or expired.
        flow.passed_over |= flow.is_probed && stored.is_empty();
        stored.push(StoredSegment::new(side, segment, place));
        let [a, b] = Side::BOTH.map(|side| examine_side(&stored, side, flow.starts[side]));
        let bytes: usize = stored.iter().map(|stored| stored.payload.len()).sum();
        let reached = (stored.len() >= PROBE_SEGMENTS.max).then_some(ProbeBound::Segments);
        let reached = reached.or((bytes >= PROBE_BYTES.max).then_some(ProbeBound::Bytes));
        let recognition = match a.max(b) {
            Recognition::Undecided if reached.is_some() => {
                flow.outgrew_probe = reached;
                Recognition::Foreign
            }
            best => best,
        };
        flow.is_probed = recognition == Recognition::Undecided;
        if recognition == Recognition::Foreign {
            flow.passed_over = true;
            flow.searched += 1;
            return recognition;
        }
        if let Recognition::Link(_) = recognition {
            // The caller passes the present segment on itself.
            stored.pop();
        }
        self.0.insert(key, stored, place.time, &PROBES, notices);
        recognition
    }

    pub fn sweep(&mut self, sweeps: &Sweeps) {
        self.0.expire(sweeps.cutoff(&UNDECIDED_FLOW));
    }

    pub fn held(&self, key: &FlowKey) -> &[StoredSegment] {
        self.0.get(key).map_or(&[], Vec::as_slice)
    }

    pub fn take(&mut self, key: &FlowKey) -> Vec<StoredSegment> {
        self.0.remove(key).unwrap_or_default()
    }
}

struct ContiguousBytes {
    start: i64,
    bytes: Vec<u8>,
}

impl ContiguousBytes {
    fn end(&self) -> i64 {
        self.start + self.bytes.len() as i64
    }
}

/// Joins one side's segments into runs, and looks at each.
fn examine_side(stored: &[StoredSegment], side: Side, start: Option<u32>) -> Recognition {
    let mut parts: Vec<_> =
        stored.iter().filter(|stored| stored.side == side && !stored.payload.is_empty()).collect();
    let Some(origin) = start.or(parts.first().map(|part| part.header.data_seq())) else {
        return Recognition::Foreign;
    };
    let offset = |part: &StoredSegment| i64::from(part.header.data_seq().wrapping_sub(origin) as i32);
    parts.sort_by_key(|part| offset(part));
    let mut runs: Vec<ContiguousBytes> = Vec::new();
    for part in parts {
        let start = offset(part);
        match runs.last_mut() {
            Some(run) if start <= run.end() => {
                let overlap = (run.end() - start) as usize;
                run.bytes.extend(part.payload.iter().skip(overlap));
            }
            _ => runs.push(ContiguousBytes { start, bytes: part.payload.clone() }),
        }
    }
    let found = runs.iter().map(|run| search(&run.bytes)).max().unwrap_or(Recognition::Foreign);
    match (start, runs.first()) {
        (Some(_), Some(run)) if run.start == 0 && !may_begin_stream(&run.bytes) => Recognition::Foreign,
        (Some(_), Some(_)) => found.max(Recognition::Undecided),
        _ => found,
    }
}

/// From its first byte on, a stream must at least look like TCAP, or be sound Diameter.
fn may_begin_stream(bytes: &[u8]) -> bool {
    Framing::AnsiTcap.expected(bytes) != Start::No || Framing::Diameter.convincing(bytes) != Start::No
}

fn search(run: &[u8]) -> Recognition {
    let starts =
        memchr::memchr_iter(TRANSACTION_ID, run).flat_map(|id| id.saturating_sub(LONGEST_HEADER)..id);
    let tail = run.len().saturating_sub(LONGEST_ENVELOPE)..run.len();
    let tcap = starts.chain(tail).map(|at| Recognition::of_start(Framing::AnsiTcap, &run[at..]));
    let diameter =
        memchr::memchr_iter(FIRST_OCTET, run).map(|at| Recognition::of_start(Framing::Diameter, &run[at..]));
    tcap.chain(diameter).max().unwrap_or(Recognition::Foreign)
}
