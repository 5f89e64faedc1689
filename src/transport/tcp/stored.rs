//! A copy of a segment, kept for later.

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

    pub fn segment(&self) -> Segment<'_> {
        Segment { payload: &self.payload, ..self.header }
    }
}
