//! What an extract is to hold: messages, their connections and their acknowledgements.

use std::net::SocketAddr;
use std::ops::Range;

use super::renumbering::Renumbering;
use super::safeguards::Safeguards;
use super::wanted::{WantedBytes, WantedSpan};
use crate::base::time::Time;
use crate::base::{Map, Set};
use crate::capture::Place;
use crate::transport::{Carried, Trace, Unit};

#[derive(PartialEq, Eq, Hash)]
struct FrameId {
    file: u32,
    frame: u64,
}

#[derive(Clone)]
pub enum Connection {
    /// One of E2, LSP or Diameter, which is a link of its own.
    Link { life: Range<Time>, closed: Option<Time> },
    /// An SS7 link does not say when the connections that carry it began and ended.
    M3ua,
}

#[derive(Default)]
pub struct Choice {
    pub(super) safeguards: Safeguards,
    pub(super) renumbering: Renumbering,
    pub(super) wanted: WantedBytes,
    /// Frames wanted for their acknowledgement, by time.
    pub(super) acks: Set<Time>,
    comments: Map<FrameId, Vec<String>>,
    /// The chosen connections, by source and destination.
    connections: Map<[SocketAddr; 2], Vec<Connection>>,
}

impl Choice {
    pub fn message(
        &mut self,
        trace: &Trace,
        Place { file, frame, .. }: Place,
        comment: String,
        redacted: Option<&[u8]>,
    ) {
        self.comments.entry(FrameId { file, frame }).or_default().push(comment);
        for carried in &trace.carried {
            let replacement = redacted.zip(carried.offset).map(|(bytes, offset)| {
                bytes.iter().skip(offset as usize).take(carried.length as usize).copied().collect()
            });
            let replacement = replacement.or_else(|| carried.stand_in.clone());
            self.renumbering.note_chosen(carried.unit);
            self.wanted.add(WantedSpan { carried: carried.clone(), replacement, is_acked: false });
            if let Unit::Stream { source, destination } = carried.unit
                && trace.ss7.is_some()
                && self.connection_at([source, destination], carried.place.time).is_none()
            {
                self.connection([source, destination], Connection::M3ua);
            }
        }
        // A message that waited behind a hole reads back with the same time only if the segments
        // from the one that filled the hole come along. Their bytes are blanked.
        let is_in_releasing_frame =
            trace.carried.iter().any(|part| part.place.file == file && part.place.frame == frame);
        if !is_in_releasing_frame
            && let (Some(position), Some(first)) = (trace.released_by, trace.carried.first())
        {
            let length = first.position.wrapping_sub(position);
            if (length as i32) > 0 {
                let carried = Carried { position, length, ..first.clone() };
                self.wanted.add(WantedSpan { carried, replacement: Some(Vec::new()), is_acked: true });
            }
        }
    }

    pub fn acknowledgement(&mut self, time: Time) {
        self.acks.insert(time);
    }

    pub fn connection(&mut self, [a, b]: [SocketAddr; 2], connection: Connection) {
        for ends in [[a, b], [b, a]] {
            self.connections.entry(ends).or_default().push(connection.clone());
        }
    }

    pub(super) fn connection_at(&self, ends: [SocketAddr; 2], time: Time) -> Option<&Connection> {
        self.connections.get(&ends)?.iter().find(|connection| match connection {
            Connection::Link { life, .. } => life.contains(&time),
            Connection::M3ua => true,
        })
    }

    pub(super) fn take_comment(&mut self, place: Place) -> String {
        self.comments.remove(&FrameId { file: place.file, frame: place.frame }).unwrap_or_default().join("; ")
    }
}
