//! Cuts a TCP segment into smaller ones, to leave out other callers' bytes.

use std::ops::Range;

use super::picked::PickedPacket;
use crate::net::{ACK, FIN, Packet, RST, SYN, Segment};

const SEQUENCE_NUMBER: Range<usize> = 4..8;
const ACKNOWLEDGEMENT_NUMBER: Range<usize> = 8..12;
const FLAGS_AT: usize = 13;

pub struct SegmentCutter<'a> {
    header: &'a [u8],
    segment: &'a Segment<'a>,
    payload: &'a [u8],
}

impl<'a> SegmentCutter<'a> {
    /// `payload` stands in for the segment's own, and is as long. `segment` may lack flags that the packet has.
    pub fn new(packet: &Packet<'a>, segment: &'a Segment<'a>, payload: &'a [u8]) -> Self {
        Self { header: &packet.bytes[..packet.bytes.len() - payload.len()], segment, payload }
    }

    /// A segment for each run of the payload, and one more for a FIN that none of them reaches.
    pub fn pieces(&self, runs: &[Range<usize>]) -> Vec<PickedPacket> {
        let mut pieces: Vec<_> = runs.iter().map(|run| self.piece(run.clone())).collect();
        if self.segment.fin && runs.last().is_some_and(|run| run.end < self.payload.len()) {
            pieces.push(self.header_alone());
        }
        pieces
    }

    pub fn header_alone(&self) -> PickedPacket {
        // A FIN comes after the data.
        let offset = if self.segment.fin { self.segment.length() } else { 0 };
        PickedPacket { transport: self.header_at(offset), missing: 0 }
    }

    fn piece(&self, run: Range<usize>) -> PickedPacket {
        let mut transport = self.header_at(run.start);
        let is_last = run.end == self.payload.len();
        if !is_last {
            transport[FLAGS_AT] &= !FIN;
        }
        transport.extend(&self.payload[run]);
        PickedPacket { transport, missing: if is_last { self.segment.missing } else { 0 } }
    }

    fn header_at(&self, offset: usize) -> Vec<u8> {
        let mut header = self.header.to_vec();
        let Segment { ack, fin, rst, .. } = *self.segment;
        for (flag, is_kept) in [(ACK, ack.is_some()), (FIN, fin), (RST, rst)] {
            if !is_kept {
                header[FLAGS_AT] &= !flag;
            }
        }
        header[ACKNOWLEDGEMENT_NUMBER].copy_from_slice(&ack.unwrap_or(0).to_be_bytes());
        if offset > 0 {
            let seq = self.segment.data_seq().wrapping_add(offset as u32);
            header[SEQUENCE_NUMBER].copy_from_slice(&seq.to_be_bytes());
            header[FLAGS_AT] &= !SYN;
        }
        header
    }
}
