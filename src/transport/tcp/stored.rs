//! A copy of a segment, kept for later.

use super::shift::beyond;
use crate::capture::Place;
use crate::net::Segment;
use crate::transport::event::Side;

pub struct StoredSegment {
    pub side: Side,
    pub place: Place,
    pub header: Segment<'static>,
    pub payload: Vec<u8>,
}

impl StoredSegment {
    pub fn new(side: Side, segment: &Segment<'_>, place: Place) -> Self {
        Self { side, place, header: Segment { payload: &[], ..*segment }, payload: segment.payload.to_vec() }
    }

    /// The sequence number after its data and any FIN.
    pub fn end(&self) -> u32 {
        let length = self.segment().length() as u32 + u32::from(self.header.fin);
        self.header.data_seq().wrapping_add(length)
    }

    pub fn acknowledges(&self, other: &Self) -> bool {
        self.side != other.side && self.header.ack.is_some_and(|ack| beyond(ack, other.end()) >= 0)
    }

    pub fn segment(&self) -> Segment<'_> {
        Segment { payload: &self.payload, ..self.header }
    }
}
