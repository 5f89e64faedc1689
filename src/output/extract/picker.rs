//! Decides for each packet whether the extract wants it, and which of its bytes.

use std::net::SocketAddr;

use super::choice::{Choice, Connection};
use super::picked::PickedPacket;
use super::segment_cutter::SegmentCutter;
use crate::base::Set;
use crate::base::time::Time;
use crate::capture::Place;
use crate::net::{Bearer, Packet, Segment};
use crate::transport::Unit;
use crate::transport::sctp::{Chunk, PacketBuilder, SctpPacket};

pub struct PacketPicker {
    pub choice: Choice,
    /// Directions whose next packet completes a handshake.
    handshakes: Set<[SocketAddr; 2]>,
    /// The ports, the lower first, between which a chosen chunk has gone.
    associations: Set<[u16; 2]>,
}

impl PacketPicker {
    pub fn new(mut choice: Choice) -> Self {
        choice.wanted.sort();
        Self { choice, handshakes: Set::default(), associations: Set::default() }
    }

    pub fn pick(&mut self, packet: &Packet<'_>, place: Place) -> Vec<PickedPacket> {
        match packet.bearer {
            Bearer::Tcp => self.tcp(packet, place.time),
            Bearer::Sctp => self.sctp(packet, place.time).into_iter().collect(),
            _ => self.whole_frame(packet, place).into_iter().collect(),
        }
    }

    /// A segment for each run of chosen bytes.
    fn tcp(&mut self, packet: &Packet<'_>, time: Time) -> Vec<PickedPacket> {
        let Ok(segment) = Segment::parse(packet) else { return Vec::new() };
        let ends @ [source, destination] = segment.ends(packet);
        let Some(segment) = self.shown_part(ends, &segment, time) else { return Vec::new() };
        let forward = Unit::Stream { source, destination };
        let reverse = Unit::Stream { source: destination, destination: source };
        let mut payload = segment.payload.to_vec();
        let runs = self.choice.wanted.rewrite(forward, segment.data_seq(), &mut payload, time);
        let acks_data = segment.ack.is_some_and(|ack| self.choice.wanted.acknowledge(reverse, ack, time));
        let shows_hole = self.choice.safeguards.holes.is_shown_by(ends, &segment, time);
        let is_needed_ack = self.choice.acks.remove(&time) && segment.ack.is_some()
            || self.completes_handshake(ends, &segment)
            || acks_data && segment.length() == 0;
        let cutter = SegmentCutter::new(packet, &segment, &payload);
        if runs.is_empty() && !(segment.syn || segment.fin || segment.rst || is_needed_ack || shows_hole) {
            return Vec::new();
        }
        self.choice.safeguards.holes.note_written(ends, &segment, runs.last().map_or(0, |run| run.end));
        if runs.is_empty() { vec![cutter.header_alone()] } else { cutter.pieces(&runs) }
    }

    /// The segment without the flags that would be misread, if its connection was chosen.
    fn shown_part<'a>(
        &self,
        ends: [SocketAddr; 2],
        segment: &Segment<'a>,
        time: Time,
    ) -> Option<Segment<'a>> {
        let safeguards = &self.choice.safeguards;
        match self.choice.connection_at(ends, time)? {
            // Only other callers' data may show that the link outlived a reset.
            Connection::Link { closed, .. } => {
                (!segment.rst || closed.is_some_and(|closed| closed <= time)).then_some(*segment)
            }
            Connection::M3ua => {
                let shows_close = safeguards.shows_ss7_close_at(time);
                Some(Segment {
                    ack: segment.ack.filter(|_| segment.syn || !safeguards.acks.withholds_from(ends)),
                    fin: segment.fin && shows_close,
                    rst: segment.rst && shows_close,
                    ..*segment
                })
            }
        }
    }

    /// Whether this is the third packet of a handshake. A SYN-ACK leaves a note for it.
    fn completes_handshake(&mut self, [source, destination]: [SocketAddr; 2], segment: &Segment<'_>) -> bool {
        if segment.syn && segment.ack.is_some() {
            self.handshakes.insert([destination, source]);
        }
        !segment.syn && self.handshakes.remove(&[source, destination]) && segment.length() == 0
    }

    /// The chosen DATA chunks, the SACKs, and the close of an association that carried any of them.
    fn sctp(&mut self, packet: &Packet<'_>, time: Time) -> Option<PickedPacket> {
        let sctp = SctpPacket::parse(packet.bytes)?;
        let mut kept = PacketBuilder::new(sctp);
        let hosts = [packet.source.ip(), packet.destination.ip()];
        let mut ports = sctp.ports;
        ports.sort_unstable();
        let mut is_wanted = false;
        let mut missing = 0;
        let shows_close = self.choice.safeguards.shows_ss7_close_at(time);
        let acks = &mut self.choice.safeguards.acks;
        for (span, chunk) in sctp.chunks() {
            match chunk {
                Chunk::Data(data) => {
                    acks.note_data(&sctp, data.tsn);
                    let mut payload = data.bytes.to_vec();
                    let runs = self.choice.wanted.rewrite(sctp.unit(data.tsn), 0, &mut payload, time);
                    self.choice.renumbering.note_data(&sctp, hosts, data.tsn, !runs.is_empty());
                    if runs.is_empty() {
                        continue;
                    }
                    kept.copy_data(span, &data, &payload);
                    self.associations.insert(ports);
                    is_wanted = true;
                    missing = if data.is_cut { packet.missing } else { 0 };
                }
                Chunk::Sack(sack) | Chunk::Shutdown(sack) if acks.withholds(&sctp, &sack) => {}
                Chunk::Sack(sack) => {
                    kept.copy(span);
                    is_wanted |= acks.acknowledge(&sctp, &sack) || self.choice.acks.contains(&time);
                }
                Chunk::Shutdown(_) if shows_close => {
                    kept.copy(span);
                    is_wanted |= self.associations.contains(&ports);
                }
                Chunk::Abort { .. } if shows_close => {
                    // Its causes may quote any caller's data.
                    kept.copy_emptied(span);
                    is_wanted |= self.associations.contains(&ports);
                }
                _ => {}
            }
        }
        is_wanted
            .then(|| PickedPacket { transport: self.choice.renumbering.apply(kept.finish(), hosts), missing })
    }

    /// SS7 without IP has one message to a frame.
    fn whole_frame(&mut self, packet: &Packet<'_>, place: Place) -> Option<PickedPacket> {
        let mut transport = packet.bytes.to_vec();
        let unit = Unit::Frame { file: place.file, frame: place.frame };
        let runs = self.choice.wanted.rewrite(unit, 0, &mut transport, place.time);
        (!runs.is_empty()).then_some(PickedPacket { transport, missing: packet.missing })
    }
}
