//! Writes the chosen packets as the frames go by.

use std::io::{self, Write};
use std::ops::ControlFlow;

use super::choice::Choice;
use super::pcapng::{PacketBlock, PcapngWriter};
use super::picker::{PacketPicker, PickedPacket};
use crate::base::notices::Notices;
use crate::capture::{Frame, FrameSink, Tap, link_type};
use crate::net::{self, Decapsulator};

pub struct Extractor<W> {
    picker: PacketPicker,
    network: Decapsulator,
    redacts: bool,
    writer: PcapngWriter<W>,
    written: io::Result<()>,
}

impl<W: Write> Extractor<W> {
    pub fn new(choice: Choice, redacts: bool, out: W) -> io::Result<Self> {
        Ok(Self {
            picker: PacketPicker::new(choice),
            network: Decapsulator::new(&Notices::default()),
            redacts,
            writer: PcapngWriter::new(out)?,
            written: Ok(()),
        })
    }

    /// Returns the output and the number of packets written.
    pub fn finish(self) -> io::Result<(W, u64)> {
        self.written.map(|()| (self.writer.out, self.writer.packets))
    }
}

impl<W: Write> FrameSink for Extractor<W> {
    fn frame(&mut self, frame: &Frame<'_>, _: Tap) -> ControlFlow<()> {
        let Ok(Some(packet)) = self.network.unwrap(frame) else { return ControlFlow::Continue(()) };
        let Some(PickedPacket { mut transport, cut }) = self.picker.pick(&packet, frame.place) else {
            return ControlFlow::Continue(());
        };
        if self.redacts {
            net::fix_checksum(&packet, &mut transport);
        } else {
            transport.copy_from_slice(packet.bytes);
        }
        // A reassembled packet lies in no one frame, and a tunnel's checksums could give away what was
        // redacted. Both get a plain IP header in place of the frame's own.
        let start = packet.bytes.first().and_then(|first| frame.bytes.element_offset(first));
        let start = start.filter(|_| !(packet.wrapped && self.redacts));
        let link_type = if start.is_some() { frame.place.link_type } else { link_type::RAW };
        let bytes = match start {
            Some(_) if !self.redacts && cut == 0 => frame.bytes.to_vec(),
            Some(start) => [&frame.bytes[..start], &transport].concat(),
            None => net::raw_ip_packet(&packet, &transport),
        };
        self.written = self.writer.write(&PacketBlock {
            time: frame.place.time,
            link_type,
            bytes: &bytes[..bytes.len() - cut],
            missing: cut + packet.missing,
            comment: &self.picker.choice.take_comment(frame.place),
        });
        if self.written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
