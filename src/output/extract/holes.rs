//! Finds a TCP header that shows an extract to lack bytes where a missed answer may lie.

use std::net::SocketAddr;

use crate::base::Map;
use crate::base::time::Time;
use crate::net::Segment;
use crate::pairing::PAIRING_TIME;

/// One direction of a connection.
#[derive(Default)]
struct Answers {
    /// When the requests were sent that still need a hole.
    asked: Vec<Time>,
    /// The furthest sequence number that the extract has shown.
    shown: Option<u32>,
}

impl Answers {
    fn beyond_shown(&self, seq: u32) -> Option<i32> {
        Some(seq.wrapping_sub(self.shown?) as i32)
    }

    /// True once for the requests that wait at `time`.
    fn shows_hole(&mut self, seq: u32, time: Time) -> bool {
        // One number may be a FIN's.
        let is_past_hole = self.beyond_shown(seq).is_some_and(|distance| distance > 1);
        let is_waiting = |asked: &mut Time| *asked < time && time - *asked <= PAIRING_TIME;
        is_past_hole && self.asked.extract_if(.., is_waiting).count() > 0
    }
}

/// By source and destination.
#[derive(Default)]
pub struct Holes(Map<[SocketAddr; 2], Answers>);

impl Holes {
    pub fn show_after(&mut self, asked: Time, answers: [SocketAddr; 2]) {
        self.0.entry(answers).or_default().asked.push(asked);
    }

    pub fn is_shown_by(&mut self, ends: [SocketAddr; 2], segment: &Segment<'_>, time: Time) -> bool {
        let mut is_shown = false;
        self.each_number(ends, segment, |answers, seq| is_shown |= answers.shows_hole(seq, time));
        is_shown
    }

    /// Takes a segment that is written, as far as `length` bytes of its data.
    pub fn note_written(&mut self, ends: [SocketAddr; 2], segment: &Segment<'_>, length: usize) {
        let past_data = Segment { seq: segment.data_seq().wrapping_add(length as u32), ..*segment };
        self.each_number(ends, &past_data, |answers, seq| {
            if segment.syn || answers.beyond_shown(seq).is_none_or(|distance| distance > 0) {
                answers.shown = Some(seq);
            }
        });
    }

    /// A segment tells where both directions stand.
    fn each_number(
        &mut self,
        [source, destination]: [SocketAddr; 2],
        segment: &Segment<'_>,
        mut take: impl FnMut(&mut Answers, u32),
    ) {
        for (ends, seq) in [([source, destination], Some(segment.seq)), ([destination, source], segment.ack)]
        {
            if let (Some(answers), Some(seq)) = (self.0.get_mut(&ends), seq) {
                take(answers, seq);
            }
        }
    }
}
