//! One direction of M3UA over TCP: segments into whole messages and losses.

use std::collections::{BTreeMap, VecDeque};

use super::header;
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::net::Segment;
use crate::transport::pdu::PduSource;
use crate::transport::tcp::reset;
use crate::transport::tcp::shift::beyond;
use crate::transport::timers::{REORDER_WAIT, RETRANSMIT_WAIT};
use crate::transport::trace::Unit;

/// Charged for each held segment besides its bytes.
const HELD_OVERHEAD: usize = 128;

pub enum Found {
    Message {
        bytes: Vec<u8>,
        sources: Vec<PduSource>,
        /// The sequence number after it.
        end: u32,
        place: Place,
    },
    /// The capture lacks bytes that were sent from `since` on.
    Loss { since: Time, place: Place },
    /// Bytes that begin no message were passed over.
    Remnant { place: Place },
}

struct HeldSegment {
    bytes: Vec<u8>,
    place: Place,
}

#[derive(Clone, Copy)]
struct Hole {
    /// The packet that first showed it.
    evidence: Place,
    /// How far the sender had got by then.
    end: i64,
}

/// Positions are offsets from the first byte seen, so they never wrap.
pub struct M3uaStream {
    unit: Unit,
    /// The sequence number at offset 0, once a packet has given one.
    base: Option<u32>,
    /// All before this was framed or given up.
    next: i64,
    /// The furthest that the sender is known to have got.
    sent: i64,
    acked: i64,
    has_fin: bool,
    held: BTreeMap<i64, HeldSegment>,
    held_bytes: usize,
    hole: Option<Hole>,
    whole_at: Time,
    /// The beginning of the next message, and the packets that it came in.
    buffer: Vec<u8>,
    sources: VecDeque<PduSource>,
}

impl M3uaStream {
    pub fn new(unit: Unit, now: Time) -> Self {
        Self {
            unit,
            base: None,
            next: 0,
            sent: 0,
            acked: 0,
            has_fin: false,
            held: BTreeMap::new(),
            held_bytes: 0,
            hole: None,
            whole_at: now,
            buffer: Vec::new(),
            sources: VecDeque::new(),
        }
    }

    /// How far `seq` lies from the next byte that is due.
    pub fn distance(&self, seq: u32) -> i64 {
        self.base.map_or(0, |base| beyond(seq, base.wrapping_add(self.next as u32)))
    }

    fn seq(&self, offset: i64) -> u32 {
        self.base.unwrap_or_default().wrapping_add(offset as u32)
    }

    /// The sequence number after the furthest data.
    pub fn sent_seq(&self) -> u32 {
        self.seq(self.sent)
    }

    /// Whether the receiver could take a reset with this sequence number.
    pub fn fits_reset(&self, seq: u32) -> bool {
        self.base.is_none() || reset::is_in_sequence(seq, self.seq(self.acked), self.sent_seq())
    }

    /// The stream begins at the first sequence number that anyone mentions.
    pub fn anchor(&mut self, seq: u32) {
        self.base.get_or_insert(seq);
    }

    fn offset(&mut self, seq: u32) -> i64 {
        self.anchor(seq);
        self.next + self.distance(seq)
    }

    pub fn buffered(&self) -> usize {
        self.held_bytes + self.buffer.len() + self.sources.len() * size_of::<PduSource>()
    }

    pub fn hole_since(&self) -> Option<Time> {
        self.hole.map(|hole| hole.evidence.time)
    }

    /// Whether the receiver has bytes that the capture does not have, or not yet.
    pub fn lacks_acknowledged(&self) -> bool {
        self.hole.is_some() && self.acked > self.next
    }

    /// Whether the receiver has bytes that wait here behind a hole, and so may answer them.
    pub fn holds_acknowledged(&self) -> bool {
        self.held.first_key_value().is_some_and(|(start, _)| self.acked >= *start)
    }

    pub fn segment(&mut self, segment: &Segment<'_>, place: Place, found: &mut Vec<Found>) {
        let start = self.offset(segment.data_seq());
        self.has_fin |= segment.fin;
        self.sent = self.sent.max(start + segment.length() as i64);
        if start <= self.next {
            self.append(start, segment.payload, place, place, found);
            self.drain(place, found);
        } else if self.held.get(&start).map_or(0, |held| held.bytes.len()) < segment.payload.len() {
            self.held_bytes += segment.payload.len() + HELD_OVERHEAD;
            let shorter = self.held.insert(start, HeldSegment { bytes: segment.payload.to_vec(), place });
            self.held_bytes -= shorter.map_or(0, |held| held.bytes.len() + HELD_OVERHEAD);
        }
        self.review(place);
    }

    pub fn acknowledged(&mut self, ack: u32, place: Place) {
        let offset = self.offset(ack);
        self.acked = self.acked.max(offset);
        self.sent = self.sent.max(offset);
        self.review(place);
    }

    fn review(&mut self, place: Place) {
        // While acknowledgements run ahead of their data some hole is always open, so each has its own age.
        if let Some(filled) = self.hole.take_if(|hole| hole.end <= self.next) {
            self.whole_at = filled.evidence.time;
        }
        // A FIN takes a sequence number but is no data.
        if self.sent > self.next + i64::from(self.has_fin) {
            self.hole.get_or_insert(Hole { evidence: place, end: self.sent });
        } else {
            self.hole = None;
            self.whole_at = place.time;
        }
    }

    /// Bytes that the peer has acknowledged will not be sent again.
    fn patience(&self) -> Elapsed {
        if self.acked > self.next { REORDER_WAIT } else { RETRANSMIT_WAIT }
    }

    /// Gives up on the holes that have been open too long at `now`.
    pub fn expire(&mut self, now: Time, found: &mut Vec<Found>) {
        while let Some(Hole { evidence, .. }) = self.hole
            && (now == Time::MAX || (now - evidence.time).abs() > self.patience())
        {
            self.skip_hole(evidence, found);
        }
    }

    /// Reads what the peer has acknowledged behind holes, so that its answer comes after what it answers.
    /// A hole with nothing behind it may be only an acknowledgement that is stamped before its data.
    pub fn release_acknowledged(&mut self, found: &mut Vec<Found>) {
        while let Some(Hole { evidence, .. }) = self.hole
            && self.holds_acknowledged()
        {
            self.skip_hole(evidence, found);
        }
    }

    fn skip_hole(&mut self, evidence: Place, found: &mut Vec<Found>) {
        let after = self.held.first_key_value();
        let (end, place) = after.map_or((self.sent, evidence), |(start, held)| (*start, held.place));
        found.push(Found::Loss { since: self.whole_at, place });
        self.buffer.clear();
        self.sources.clear();
        self.next = end;
        self.drain(place, found);
        self.hole = None;
        self.review(self.held.values().next().map_or(place, |held| held.place));
    }

    fn drain(&mut self, mut release: Place, found: &mut Vec<Found>) {
        while let Some(first) = self.held.first_entry()
            && *first.key() <= self.next
        {
            let (start, held) = first.remove_entry();
            self.held_bytes -= held.bytes.len() + HELD_OVERHEAD;
            if held.place.time > release.time {
                release = held.place;
            }
            self.append(start, &held.bytes, held.place, release, found);
        }
    }

    /// `own` is the packet that the bytes came in, and `release` the one that let them be read.
    fn append(&mut self, start: i64, bytes: &[u8], own: Place, release: Place, found: &mut Vec<Found>) {
        let Some(new) = bytes.get((self.next - start) as usize..).filter(|new| !new.is_empty()) else {
            return;
        };
        let position = self.seq(self.next);
        self.sources.push_back(PduSource { place: own, unit: self.unit, position, length: new.len() });
        self.buffer.extend_from_slice(new);
        self.next += new.len() as i64;
        self.frame(release, found);
    }

    fn frame(&mut self, place: Place, found: &mut Vec<Found>) {
        let mut used = 0;
        loop {
            let rest = &self.buffer[used..];
            if !rest.is_empty() && !header::may_begin(rest) {
                let passed = header::find_data(rest).unwrap_or(rest.len());
                found.push(Found::Remnant { place });
                take_sources(&mut self.sources, passed);
                used += passed;
                continue;
            }
            let Some(bytes) = header::message_length(rest).and_then(|length| rest.get(..length)) else {
                break;
            };
            let sources = take_sources(&mut self.sources, bytes.len());
            let end = self.seq(self.next - (rest.len() - bytes.len()) as i64);
            found.push(Found::Message { bytes: bytes.to_vec(), sources, end, place });
            used += bytes.len();
        }
        self.buffer.drain(..used);
    }
}

/// Splits off the sources of the first `count` bytes.
fn take_sources(sources: &mut VecDeque<PduSource>, mut count: usize) -> Vec<PduSource> {
    let mut taken = Vec::new();
    while count > 0
        && let Some(first) = sources.front_mut()
    {
        let length = first.length.min(count);
        taken.push(PduSource { length, ..*first });
        first.length -= length;
        first.position = first.position.wrapping_add(length as u32);
        count -= length;
        sources.pop_front_if(|first| first.length == 0);
    }
    taken
}
