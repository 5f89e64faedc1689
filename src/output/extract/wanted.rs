//! The transport bytes that an extract wants, found again in every copy of their packets.

use std::ops::Range;

use crate::base::Map;
use crate::base::time::{Elapsed, Time};
use crate::transport::{Carried, Unit};

/// Within this time, the same numbers mean the same bytes. Later they may be a new connection's.
const NUMBERING_TIME: Elapsed = Elapsed::seconds(300);
/// How far behind an acknowledgement the bytes that it is kept for may lie.
const ACK_REACH: u32 = 1 << 16;

pub struct WantedSpan {
    pub carried: Carried,
    /// The redacted bytes; absent for those that are kept as they are.
    pub replacement: Option<Vec<u8>>,
    pub is_acked: bool,
}

impl WantedSpan {
    /// Where it lies, counted from `position`.
    fn relative_to(&self, position: u32) -> Range<i64> {
        let start = i64::from(self.carried.position.wrapping_sub(position) as i32);
        start..start + i64::from(self.carried.length)
    }
}

#[derive(Default)]
pub struct WantedBytes {
    /// Sorted by position before use.
    spans: Map<Unit, Vec<WantedSpan>>,
    longest: u32,
}

impl WantedBytes {
    pub fn add(&mut self, span: WantedSpan) {
        self.longest = self.longest.max(span.carried.length);
        self.spans.entry(span.carried.unit).or_default().push(span);
    }

    /// To be called once all is added.
    pub fn sort(&mut self) {
        for spans in self.spans.values_mut() {
            spans.sort_by_key(|span| span.carried.position);
        }
    }

    /// The spans of `unit` near `time` that overlap `length` bytes from `position`.
    fn overlapping(
        &mut self,
        unit: Unit,
        position: u32,
        length: usize,
        time: Time,
    ) -> impl Iterator<Item = &mut WantedSpan> {
        let from = position.wrapping_sub(self.longest);
        let reach = self.longest as usize + length;
        let spans = self.spans.get_mut(&unit).map_or(&mut [][..], |spans| spans);
        // Sequence numbers wrap, so the search goes on from the start of the list.
        let (before, after) = spans.split_at_mut(spans.partition_point(|span| span.carried.position < from));
        after
            .iter_mut()
            .chain(before)
            .take_while(move |span| (span.carried.position.wrapping_sub(from) as usize) < reach)
            .filter(move |span| {
                span.relative_to(position).end > 0 && (span.carried.place.time - time).abs() <= NUMBERING_TIME
            })
    }

    /// Blanks `payload` but for what is wanted of it, and returns each run of wanted bytes, in order.
    pub fn rewrite(
        &mut self,
        unit: Unit,
        position: u32,
        payload: &mut [u8],
        time: Time,
    ) -> Vec<Range<usize>> {
        let original = payload.to_vec();
        payload.fill(0);
        let mut runs: Vec<Range<usize>> = Vec::new();
        for span in self.overlapping(unit, position, original.len(), time) {
            let Range { start, end } = span.relative_to(position);
            let inside = start.max(0) as usize..original.len().min(end as usize);
            for index in inside.clone() {
                let wanted = match &span.replacement {
                    Some(replacement) => replacement.get((index as i64 - start) as usize),
                    None => original.get(index),
                };
                payload[index] = wanted.copied().unwrap_or(payload[index]);
            }
            match runs.last_mut() {
                Some(run) if run.end >= inside.start => run.end = run.end.max(inside.end),
                _ => runs.push(inside),
            }
        }
        runs
    }

    /// Notes an acknowledgement of `unit`. True if it is the first to cover some wanted span.
    pub fn acknowledge(&mut self, unit: Unit, ack: u32, time: Time) -> bool {
        let position = ack.wrapping_sub(ACK_REACH);
        let mut is_first = false;
        for span in self.overlapping(unit, position, ACK_REACH as usize, time) {
            if !span.is_acked && span.relative_to(position).end <= i64::from(ACK_REACH) {
                span.is_acked = true;
                is_first = true;
            }
        }
        is_first
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::capture::Place;

    const UNIT: Unit = Unit::Frame { file: 0, frame: 1 };

    fn wanting(position: u32, length: u32, replacement: Option<&[u8]>) -> WantedBytes {
        let carried =
            Carried { place: Place::default(), unit: UNIT, position, length, offset: None, stand_in: None };
        let mut wanted = WantedBytes::default();
        wanted.add(WantedSpan { carried, replacement: replacement.map(Vec::from), is_acked: false });
        wanted
    }

    #[test]
    fn blanks_all_but_the_wanted_bytes_even_where_positions_wrap() {
        let mut payload = *b"abcde";
        let runs = wanting(u32::MAX, 2, None).rewrite(UNIT, u32::MAX - 1, &mut payload, Time::default());
        assert_eq!(runs, [Range { start: 1, end: 3 }]);
        assert_eq!(&payload, b"\0bc\0\0");
        wanting(9, 3, Some(b"XYZ")).rewrite(UNIT, 10, &mut payload, Time::default());
        assert_eq!(&payload, b"YZ\0\0\0");
    }

    #[test]
    fn only_the_first_whole_acknowledgement_is_wanted() {
        let mut wanted = wanting(10, 5, None);
        let firsts = [14, 15, 16].map(|ack| wanted.acknowledge(UNIT, ack, Time::default()));
        assert_eq!(firsts, [false, true, false]);
    }
}
