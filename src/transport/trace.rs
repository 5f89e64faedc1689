//! Which packets a message was built from, for the tree and for `extract`.

use std::net::SocketAddr;

use super::node::Node;
use crate::base::named::named;
use crate::capture::Place;
use crate::codec::Variant;

/// What identifies some transport bytes in every copy of a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    /// One direction of TCP; positions are sequence numbers.
    Stream { source: SocketAddr, destination: SocketAddr },
    /// An SCTP DATA chunk; positions count from its user data.
    Chunk { ports: [u16; 2], tag: u32, tsn: u32 },
    /// An MTP frame, whole.
    Frame { file: u32, frame: u64 },
}

#[derive(Clone, Debug)]
pub struct Carried {
    pub place: Place,
    pub unit: Unit,
    pub position: u32,
    pub length: u32,
    /// Where these bytes lie in the message; absent for the routing headers around it.
    pub offset: Option<u32>,
    /// What an extract writes in their place, for a header that may have been redacted.
    pub stand_in: Option<Vec<u8>>,
}

#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub carried: Vec<Carried>,
    /// On TCP, where the segment that let the receiver read the message begins.
    pub released_by: Option<u32>,
    pub ss7: Option<Ss7Path>,
}

#[derive(Clone, Debug)]
pub struct Ss7Path {
    /// The association's addresses, where there is one.
    pub sctp: Option<[SocketAddr; 2]>,
    pub adaptation: Adaptation,
    pub variant: Variant,
    /// The routing label's origin and destination.
    pub label: [Node; 2],
    /// ISUP has none.
    pub sccp: Option<SccpPath>,
}

#[derive(Clone, Debug)]
pub struct SccpPath {
    pub kind: SccpType,
    /// Calling and called.
    pub subsystems: [Option<u8>; 2],
}

named! {
    /// The lowest SS7 layer that the capture has.
    pub enum Adaptation {
        Mtp2 = "MTP2",
        Mtp3 = "MTP3",
        M2pa = "M2PA",
        M2ua = "M2UA",
        M3ua = "M3UA",
        Sua = "SUA",
    }
}

named! {
    /// The connectionless messages of SCCP, and SUA's two that stand for them.
    pub enum SccpType {
        Udt = "UDT",
        Udts = "UDTS",
        Xudt = "XUDT",
        Xudts = "XUDTS",
        Ludt = "LUDT",
        Ludts = "LUDTS",
        Cldt = "CLDT",
        Cldr = "CLDR",
    }
}

impl SccpType {
    /// Whether it carries data back that could not be delivered.
    pub fn is_returned(self) -> bool {
        matches!(self, Self::Udts | Self::Xudts | Self::Ludts | Self::Cldr)
    }
}
