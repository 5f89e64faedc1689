//! Decides for each packet whether the extract wants it, and which of its bytes.

use std::net::SocketAddr;

use super::choice::Choice;
use crate::base::Set;
use crate::base::time::Time;
use crate::capture::Place;
use crate::net::{Bearer, Packet, Segment};
use crate::transport::Unit;
use crate::transport::sctp::{CHUNK_HEADER, COMMON_HEADER, Chunk, DATA_HEADER, SctpPacket};

pub struct PickedPacket {
    /// All of its transport bytes, with what was not chosen blanked and the rest redacted.
    pub transport: Vec<u8>,
    /// How many at the end are to be cut off.
    pub cut: usize,
}

pub struct PacketPicker {
    pub choice: Choice,
    /// Directions whose next packet completes a handshake.
    handshakes: Set<[SocketAddr; 2]>,
}

impl PacketPicker {
    pub fn new(mut choice: Choice) -> Self {
        choice.wanted.sort();
        Self { choice, handshakes: Set::default() }
    }

    pub fn pick(&mut self, packet: &Packet<'_>, place: Place) -> Option<PickedPacket> {
        match packet.bearer {
            Bearer::Tcp => self.tcp(packet, place.time),
            Bearer::Sctp => self.sctp(packet, place.time),
            Bearer::Mtp2 | Bearer::Mtp3 => self.mtp(packet, place),
        }
    }

    fn tcp(&mut self, packet: &Packet<'_>, time: Time) -> Option<PickedPacket> {
        let segment = Segment::parse(packet).ok()?;
        let ends @ [source, destination] = segment.ends(packet);
        if !self.choice.has_connection(ends, time) {
            return None;
        }
        let forward = Unit::Stream { source, destination };
        let reverse = Unit::Stream { source: destination, destination: source };
        let mut transport = packet.bytes.to_vec();
        let payload = &mut transport[packet.bytes.len() - segment.payload.len()..];
        let has_data = self.choice.wanted.rewrite(forward, segment.data_seq(), payload, time);
        let acks_data = segment.ack.is_some_and(|ack| self.choice.wanted.acknowledge(reverse, ack, time));
        let is_needed_ack = self.choice.acks.remove(&time)
            || self.completes_handshake(ends, &segment)
            || acks_data && segment.length() == 0;
        if has_data {
            Some(PickedPacket { transport, cut: 0 })
        } else if segment.syn || segment.fin || segment.rst || is_needed_ack {
            // It is wanted only for its header, and its data is another caller's.
            Some(PickedPacket { transport, cut: segment.payload.len() })
        } else {
            None
        }
    }

    /// Whether this is the third packet of a handshake. A SYN-ACK leaves a note for it.
    fn completes_handshake(&mut self, [source, destination]: [SocketAddr; 2], segment: &Segment<'_>) -> bool {
        if segment.syn && segment.ack.is_some() {
            self.handshakes.insert([destination, source]);
        }
        !segment.syn && self.handshakes.remove(&[source, destination]) && segment.length() == 0
    }

    fn sctp(&mut self, packet: &Packet<'_>, time: Time) -> Option<PickedPacket> {
        let sctp = SctpPacket::parse(packet.bytes)?;
        let mut transport = packet.bytes.to_vec();
        transport[COMMON_HEADER..].fill(0);
        let mut is_wanted = false;
        for (span, chunk) in sctp.chunks() {
            let kept = match chunk {
                Chunk::Data(_) | Chunk::Sack(_) => span.clone(),
                Chunk::Init { .. } | Chunk::Other => span.start..span.start + CHUNK_HEADER,
            };
            transport[kept.clone()].copy_from_slice(&packet.bytes[kept]);
            is_wanted |= match chunk {
                Chunk::Data(data) => {
                    let payload = &mut transport[span.start + DATA_HEADER..span.end];
                    self.choice.wanted.rewrite(sctp.unit(data.tsn), 0, payload, time)
                }
                Chunk::Sack(_) => self.choice.acks.contains(&time),
                Chunk::Init { .. } | Chunk::Other => false,
            };
        }
        is_wanted.then_some(PickedPacket { transport, cut: 0 })
    }

    fn mtp(&mut self, packet: &Packet<'_>, place: Place) -> Option<PickedPacket> {
        let mut transport = packet.bytes.to_vec();
        let unit = Unit::Frame { file: place.file, frame: place.frame };
        let is_wanted = self.choice.wanted.rewrite(unit, 0, &mut transport, place.time);
        is_wanted.then_some(PickedPacket { transport, cut: 0 })
    }
}
