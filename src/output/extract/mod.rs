//! The packets of chosen messages, as a pcapng with a comment on each message.

mod choice;
mod pcapng;

use std::io::{self, Write};
use std::ops::ControlFlow;

use crate::base::notices::Notices;
use crate::capture::{Frame, FrameSink, Tap, link_type};
use crate::net::{self, Decapsulator};

pub use choice::Choice;
use pcapng::{Writer, Written};

/// Writes the chosen packets as the frames go by.
pub struct Extractor<W> {
    choice: Choice,
    network: Decapsulator,
    redacts: bool,
    writer: Writer<W>,
    state: io::Result<()>,
}

impl<W: Write> Extractor<W> {
    pub fn new(mut choice: Choice, redacts: bool, out: W) -> io::Result<Self> {
        choice.sort();
        Ok(Self {
            choice,
            network: Decapsulator::new(&Notices::default()),
            redacts,
            writer: Writer::new(out)?,
            state: Ok(()),
        })
    }

    /// Returns the output and the number of packets written.
    pub fn finish(self) -> io::Result<(W, u64)> {
        self.state.map(|()| (self.writer.out, self.writer.packets))
    }
}

impl<W: Write> FrameSink for Extractor<W> {
    fn frame(&mut self, frame: &Frame<'_>, _: Tap) -> ControlFlow<()> {
        let Ok(Some(packet)) = self.network.unwrap(frame) else { return ControlFlow::Continue(()) };
        let Some((mut transport, wanted)) = self.choice.judge(&packet, frame) else {
            return ControlFlow::Continue(());
        };
        if self.redacts {
            net::fix_checksum(&packet, &mut transport);
        } else {
            transport.copy_from_slice(packet.bytes);
        }
        // A reassembled packet lies in no one frame, and a tunnel's checksums tell of what was redacted.
        let start = packet
            .bytes
            .first()
            .and_then(|first| frame.bytes.element_offset(first))
            .filter(|_| !(packet.wrapped && self.redacts));
        let (link_type, mut bytes) = match start {
            Some(_) if !self.redacts && wanted == transport.len() => {
                (frame.place.link_type, frame.bytes.to_vec())
            }
            Some(start) => (frame.place.link_type, [&frame.bytes[..start], &transport].concat()),
            None => (link_type::RAW, net::raw_ip_packet(&packet, &transport)),
        };
        let (cut, missing) = (transport.len() - wanted, packet.missing);
        bytes.truncate(bytes.len() - cut);
        let (time, comment) = (frame.place.time, &self.choice.take_comment(frame.place));
        self.state =
            self.writer.write(Written { time, link_type, bytes: &bytes, missing: cut + missing, comment });
        if self.state.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
