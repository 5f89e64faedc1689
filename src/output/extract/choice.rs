//! Which packets, and which of their bytes, an extract wants.

use std::net::SocketAddr;
use std::ops::Range;

use crate::base::time::{Elapsed, Time};
use crate::base::{Map, Set};
use crate::capture::{Frame, Place};
use crate::net::{Bearer, Packet, Segment};
use crate::transport::sctp::{CHUNK_HEADER, COMMON_HEADER, Chunk, DATA_HEADER, SctpPacket};
use crate::transport::{Carried, Trace, Unit};

/// A copy of some bytes comes within this time of them; later, the numbers are a new connection's.
const COPY_TIME: Elapsed = Elapsed::seconds(300);

struct Wanted {
    carried: Carried,
    /// The redacted bytes; absent for routing headers, which are kept as they are.
    replacement: Option<Vec<u8>>,
    is_acked: bool,
}

#[derive(Default)]
pub struct Choice {
    /// Sorted by position before use.
    wanted: Map<Unit, Vec<Wanted>>,
    comments: Map<(u32, u64), Vec<String>>,
    /// The life spans of the chosen connections, by source and destination.
    connections: Map<[SocketAddr; 2], Vec<Range<Time>>>,
    /// Frames wanted for their acknowledgement, by time.
    acks: Set<Time>,
    /// Directions whose next packet completes a handshake.
    handshakes: Set<[SocketAddr; 2]>,
    longest: u32,
}

impl Choice {
    pub fn message(&mut self, trace: &Trace, frame: (u32, u64), comment: String, redacted: Option<&[u8]>) {
        self.comments.entry(frame).or_default().push(comment);
        for carried in &trace.carried {
            let part = |(bytes, at): (&[u8], u32)| {
                bytes.iter().skip(at as usize).take(carried.length as usize).copied().collect()
            };
            self.longest = self.longest.max(carried.length);
            self.wanted.entry(carried.unit).or_default().push(Wanted {
                carried: carried.clone(),
                replacement: redacted.zip(carried.offset).map(part),
                is_acked: false,
            });
        }
        // The segments from the one that released it on, so that it reads back with the same time.
        if let (Some(position), Some(last)) = (trace.released_by, trace.carried.first()) {
            let length = last.position.wrapping_sub(position);
            if (length as i32) > 0 {
                self.longest = self.longest.max(length);
                let carried = Carried { position, length, ..last.clone() };
                self.wanted.entry(last.unit).or_default().push(Wanted {
                    carried,
                    replacement: Some(Vec::new()),
                    is_acked: true,
                });
            }
        }
    }

    pub fn acknowledgement(&mut self, time: Time) {
        self.acks.insert(time);
    }

    pub fn connection(&mut self, [a, b]: [SocketAddr; 2], life: Range<Time>) {
        for ends in [[a, b], [b, a]] {
            self.connections.entry(ends).or_default().push(life.clone());
        }
    }

    /// To be called once all is chosen.
    pub(super) fn sort(&mut self) {
        self.wanted.values_mut().for_each(|wanted| wanted.sort_by_key(|wanted| wanted.carried.position));
    }

    pub(super) fn take_comment(&mut self, place: Place) -> String {
        self.comments.remove(&(place.file, place.frame)).unwrap_or_default().join("; ")
    }

    /// What is wanted of `unit` near `time` that overlaps `length` bytes from `position`, with its offset from there.
    fn overlapping(
        &mut self,
        unit: Unit,
        position: u32,
        length: usize,
        time: Time,
    ) -> impl Iterator<Item = (i64, &mut Wanted)> {
        let (from, wanted) = (
            position.wrapping_sub(self.longest),
            self.wanted.get_mut(&unit).map_or(&mut [][..], |wanted| wanted),
        );
        let (before, after) =
            wanted.split_at_mut(wanted.partition_point(|wanted| wanted.carried.position < from));
        let reach = self.longest as usize + length;
        let near = after
            .iter_mut()
            .chain(before)
            .take_while(move |wanted| (wanted.carried.position.wrapping_sub(from) as usize) < reach);
        let placed = near
            .map(move |wanted| (i64::from(wanted.carried.position.wrapping_sub(position) as i32), wanted));
        placed.filter(move |(at, wanted)| {
            at + i64::from(wanted.carried.length) > 0 && (wanted.carried.place.time - time).abs() <= COPY_TIME
        })
    }

    /// Blanks `payload` but for what is wanted of it. True if anything is.
    fn rewrite(&mut self, unit: Unit, position: u32, payload: &mut [u8], time: Time) -> bool {
        let (original, mut is_wanted) = (payload.to_vec(), false);
        payload.fill(0);
        for (at, wanted) in self.overlapping(unit, position, original.len(), time) {
            is_wanted = true;
            for index in
                at.max(0) as usize..original.len().min((at + i64::from(wanted.carried.length)) as usize)
            {
                let replaced = |bytes: &Vec<u8>| {
                    bytes.get((index as i64 - at) as usize).copied().unwrap_or(payload[index])
                };
                payload[index] = wanted.replacement.as_ref().map_or(original[index], replaced);
            }
        }
        is_wanted
    }

    /// The packet's transport bytes, redacted, and how many of them are wanted.
    pub(super) fn judge(&mut self, packet: &Packet<'_>, frame: &Frame<'_>) -> Option<(Vec<u8>, usize)> {
        let (place, mut bytes) = (frame.place, packet.bytes.to_vec());
        let (time, whole) = (place.time, bytes.len());
        let is_wanted = match packet.bearer {
            Bearer::Tcp => {
                let segment = Segment::parse(packet).ok()?;
                let ends @ [source, destination] = segment.ends(packet);
                self.connections.get(&ends)?.iter().find(|life| life.contains(&time))?;
                let header = whole - segment.payload.len();
                let has_data = self.rewrite(
                    Unit::Stream { source, destination },
                    segment.data_seq(),
                    &mut bytes[header..],
                    time,
                );
                let back = Unit::Stream { source: destination, destination: source };
                let covered =
                    segment.ack.map(|ack| self.overlapping(back, ack.wrapping_sub(1 << 16), 1 << 16, time));
                let covered = covered
                    .into_iter()
                    .flatten()
                    .filter(|(at, wanted)| at + i64::from(wanted.carried.length) <= 1 << 16);
                let acks = covered
                    .fold(false, |any, (_, wanted)| !std::mem::replace(&mut wanted.is_acked, true) || any);
                let completes_handshake = self.acks.remove(&time) || self.is_after_syn(ends, &segment);
                let frames_link = segment.syn
                    || segment.fin
                    || segment.rst
                    || completes_handshake
                    || acks && segment.length() == 0;
                // Other callers' data is cut off a packet that is wanted only for its header.
                return (has_data || frames_link).then_some((bytes, if has_data { whole } else { header }));
            }
            Bearer::Sctp => {
                let sctp = SctpPacket::parse(packet.bytes)?;
                let mut is_wanted = false;
                bytes[COMMON_HEADER..].fill(0);
                for (span, chunk) in sctp.chunks() {
                    let kept = if matches!(chunk, Chunk::Other | Chunk::Init { .. }) {
                        span.start..span.start + CHUNK_HEADER
                    } else {
                        span.clone()
                    };
                    bytes[kept.clone()].copy_from_slice(&packet.bytes[kept]);
                    is_wanted |= match chunk {
                        Chunk::Data(data) => self.rewrite(
                            sctp.unit(data.tsn),
                            0,
                            &mut bytes[span.start + DATA_HEADER..span.end],
                            time,
                        ),
                        Chunk::Sack(_) => self.acks.contains(&time),
                        _ => false,
                    };
                }
                is_wanted
            }
            Bearer::Mtp2 | Bearer::Mtp3 => {
                self.rewrite(Unit::Frame { file: place.file, frame: place.frame }, 0, &mut bytes, time)
            }
        };
        is_wanted.then_some((bytes, whole))
    }

    /// Whether this is the third packet of a handshake. A SYN-ACK leaves a note for it.
    fn is_after_syn(&mut self, [source, destination]: [SocketAddr; 2], segment: &Segment<'_>) -> bool {
        if segment.syn && segment.ack.is_some() {
            self.handshakes.insert([destination, source]);
        }
        !segment.syn && self.handshakes.remove(&[source, destination]) && segment.length() == 0
    }
}
