//! What taps and middleboxes do to the frames of TCP links.

use etherparse::{Ipv4Header, TcpHeader};

use super::capture::{Capture, Frame};
use super::time::Duration;

const ETHERNET_BYTES: usize = 14;
/// The first three octets of every dialler's address.
const CARRIER_NETWORK: [u8; 3] = [198, 51, 100];

/// A frame taken apart, to be changed and put together again with good checksums.
pub struct TcpPacket {
    pub ip: Ipv4Header,
    pub tcp: TcpHeader,
    pub data: Vec<u8>,
}

impl Frame {
    pub fn tcp_packet(&self) -> TcpPacket {
        let (ip, rest) = Ipv4Header::from_slice(&self.bytes[ETHERNET_BYTES..]).unwrap();
        let (tcp, data) = TcpHeader::from_slice(rest).unwrap();
        TcpPacket { ip, tcp, data: data.to_vec() }
    }

    pub fn rewritten(&self, change: impl FnOnce(&mut TcpPacket)) -> Self {
        let mut packet = self.tcp_packet();
        change(&mut packet);
        let TcpPacket { ip, mut tcp, data } = packet;
        tcp.checksum = tcp.calc_checksum_ipv4(&ip, &data).unwrap();
        let mut bytes = self.bytes[..ETHERNET_BYTES].to_vec();
        ip.write(&mut bytes).unwrap();
        tcp.write(&mut bytes).unwrap();
        bytes.extend(data);
        Self { at: self.at, bytes }
    }
}

impl Capture {
    /// The first frame at that time.
    pub fn frame_at(&mut self, time: Duration) -> &mut Frame {
        self.frames.iter_mut().find(|frame| frame.at == time).unwrap()
    }

    /// Gives each packet an IPv4 identification of its own, as a real sender does.
    pub fn with_identifications(self) -> Self {
        let numbered = self.frames.iter().zip(1..);
        Self::ethernet(
            numbered.map(|(frame, id)| frame.rewritten(|packet| packet.ip.identification = id)).collect(),
        )
    }

    /// The same packets as another tap sees them, `delay` later.
    pub fn seen_by(&self, tap: Tap, delay: Duration) -> Vec<Frame> {
        self.frames.iter().map(|frame| Frame { at: frame.at + delay, ..tap.view(frame) }).collect()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Tap {
    Mirror,
    /// Keeps so many bytes of each frame.
    SnapLength(usize),
    /// Damages the last byte of any data.
    Corrupting,
    /// Beyond a translator that gives the diallers other addresses and ports.
    Translated,
    /// Beyond a firewall that adds these to the sequence numbers.
    Shifted {
        dialler: u32,
        listener: u32,
    },
}

impl Tap {
    pub fn view(self, frame: &Frame) -> Frame {
        let mut seen = frame.clone();
        match self {
            Self::Mirror => {}
            Self::SnapLength(length) => seen.bytes.truncate(length),
            Self::Corrupting if frame.tcp_packet().data.is_empty() => {}
            Self::Corrupting => *seen.bytes.last_mut().unwrap() ^= 0x11,
            Self::Translated => seen = frame.rewritten(TcpPacket::translate),
            Self::Shifted { dialler, listener } => {
                seen = frame.rewritten(|packet| packet.shift(dialler, listener))
            }
        }
        seen
    }
}

impl TcpPacket {
    fn is_from_dialler(&self) -> bool {
        self.ip.source.starts_with(&CARRIER_NETWORK)
    }

    /// The new address sorts before the listener's, where the old one sorted after it.
    fn translate(&mut self) {
        let (address, port) = if self.is_from_dialler() {
            (&mut self.ip.source, &mut self.tcp.source_port)
        } else {
            (&mut self.ip.destination, &mut self.tcp.destination_port)
        };
        *address = [192, 0, 2, address[3]];
        *port += 10_000;
        self.ip.time_to_live -= 1;
    }

    fn shift(&mut self, dialler: u32, listener: u32) {
        let (own, peer) = if self.is_from_dialler() { (dialler, listener) } else { (listener, dialler) };
        self.tcp.sequence_number = self.tcp.sequence_number.wrapping_add(own);
        self.tcp.acknowledgment_number = self.tcp.acknowledgment_number.wrapping_add(peer);
        self.ip.time_to_live -= 1;
    }
}
