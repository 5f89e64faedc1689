//! Writes the chosen packets as the frames go by.

use std::io::{self, Write};
use std::ops::ControlFlow;

use super::choice::Choice;
use super::pcapng::{PacketBlock, PcapngWriter};
use super::picked::PickedPacket;
use super::picker::PacketPicker;
use crate::base::notices::Notices;
use crate::base::time::Precision;
use crate::capture::{Frame, FrameSink, Tap};
use crate::net::{self, Decapsulator, RebuiltFrame};

pub struct Extractor<W> {
    picker: PacketPicker,
    network: Decapsulator,
    redacts: bool,
    writer: PcapngWriter<W>,
    written: io::Result<()>,
}

impl<W: Write> Extractor<W> {
    pub fn new(choice: Choice, redacts: bool, precision: Precision, out: W) -> io::Result<Self> {
        Ok(Self {
            picker: PacketPicker::new(choice),
            network: Decapsulator::new(&Notices::default()),
            redacts,
            writer: PcapngWriter::new(precision, out)?,
            written: Ok(()),
        })
    }

    /// Returns the number of packets written.
    pub fn finish(self) -> io::Result<u64> {
        self.written?;
        let packets = self.writer.packets;
        self.writer.finish()?;
        Ok(packets)
    }
}

impl<W: Write> FrameSink for Extractor<W> {
    fn frame(&mut self, frame: &Frame<'_>, _: Tap) -> ControlFlow<()> {
        let Ok(Some(packet)) = self.network.unwrap(frame) else { return ControlFlow::Continue(()) };
        for PickedPacket { mut transport, missing } in self.picker.pick(&packet, frame.place) {
            if self.redacts || transport != packet.bytes {
                net::fix_checksum(&packet, &mut transport);
            }
            let RebuiltFrame { link_type, bytes } = net::rebuilt_frame(frame, &packet, &transport, missing);
            let comment = &self.picker.choice.take_comment(frame.place);
            self.written = self.writer.write(&PacketBlock {
                time: frame.place.time,
                link_type,
                bytes: &bytes,
                missing,
                comment,
                follows_drop: self.picker.choice.safeguards.passes_unseen_wait(frame.place.time),
            });
            if self.written.is_err() {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    }
}
