//! The hops that SS7 messages take between their parties, and what the network says of them.

use std::net::IpAddr;

use super::event::{LinkId, MessageNumber, Origin};
use super::node::Node;
use super::pdu::DirectionId;
use crate::base::time::{Elapsed, Time};
use crate::capture::Tap;

/// How far apart one message may be stamped on two hops. A transfer point may hold it for 5 s while
/// a link changes over, and the two taps' clocks may differ by 5 s more.
pub const HOP_TIME: Elapsed = Elapsed::seconds(10);

/// One step of a message's way, as one packet shows it.
#[derive(Clone, Copy, Debug)]
pub struct Hop {
    /// The label's OPC. SUA has no label, so there it is the calling point code, or else the host.
    pub origin: Node,
    /// The label's DPC, with the same stand-ins.
    pub destination: Node,
    pub calling: Node,
    pub called: Node,
    /// Absent for an MTP frame, as are the hosts.
    pub direction: Option<DirectionId>,
    pub hosts: Option<Hosts>,
    /// The capture lacks something that was sent before it on its association.
    pub follows_hole: bool,
    pub tap: Tap,
}

impl Hop {
    pub fn source_host(&self) -> Option<IpAddr> {
        self.hosts.map(|hosts| hosts.source)
    }

    /// Whether a transfer point can have made `later` of this.
    pub fn leads_to(&self, later: &Self) -> bool {
        let leaves_next_host = self.hosts.zip(later.hosts).is_some_and(|(earlier, later)| {
            later.source == earlier.destination && later.source != earlier.source
        });
        let is_relabelled = later.origin != self.origin;
        let leaves_next_node = is_relabelled && later.origin == self.destination;
        // An address that names no one takes the label's point code, which changes from hop to hop.
        let keeps_calling = later.calling == self.calling
            || leaves_next_node && self.calling == self.origin && later.calling == later.origin;
        let is_title = matches!(self.called, Node::Title(_));
        let keeps_called =
            later.called == self.called || is_title || leaves_next_node && self.called == later.origin;
        let is_further = leaves_next_host
            || leaves_next_node
            || is_relabelled && is_title && later.origin != later.calling && later.called != self.called;
        keeps_calling && keeps_called && is_further
    }

    /// Whether the addresses put it before `other`, whatever the stamps say.
    pub fn is_before(&self, other: &Self) -> bool {
        self.leads_to(other) && !other.leads_to(self)
    }
}

/// The addresses of an IP packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hosts {
    pub source: IpAddr,
    pub destination: IpAddr,
}

/// What the capture shows of the end that receives on one direction of an association.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FarEnd {
    pub sent_under: Names,
    pub acknowledges: bool,
    /// The capture has its part of the handshake, so it would have its acknowledgements.
    pub shook_hands: bool,
}

/// The nodes that something was seen to stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Names {
    #[default]
    None,
    One(Node),
    Several,
}

impl Names {
    #[must_use]
    pub fn with(self, node: Node) -> Self {
        if self.has_none_but(node) { Self::One(node) } else { Self::Several }
    }

    pub fn has_none_but(self, node: Node) -> bool {
        self == Self::None || self == Self::One(node)
    }
}

/// Point codes that cannot be reached.
#[derive(Clone, Copy, Debug)]
pub struct Unavailable {
    pub code: u32,
    /// How many of the code's low bits may have any value.
    pub wild_bits: u8,
    pub time: Time,
}

impl Unavailable {
    pub fn covers(&self, node: Node) -> bool {
        let Node::PointCode(code, _) = node else { return false };
        (code ^ self.code).checked_shr(self.wild_bits.into()).unwrap_or(0) == 0
    }
}

/// A SACK for a direction of which the capture has no data yet.
#[derive(Clone, Copy, Debug)]
pub struct UnseenAck {
    pub tsn: u32,
    pub time: Time,
}

pub enum RouteEvent {
    /// A message that was already reported is seen on another hop or association, which may be an earlier one.
    NextHop {
        link: LinkId,
        message: MessageNumber,
        hop: Box<Hop>,
    },
    Acked {
        origin: Origin,
        message: MessageNumber,
        direction: DirectionId,
    },
    /// By the end that sends on this direction.
    AckedUnseen {
        direction: DirectionId,
        ack: UnseenAck,
    },
    /// More is known of it.
    FarEnd(DirectionId, FarEnd),
    Forgotten(DirectionId),
    /// The end that sends on this direction has closed the association.
    ClosedBySender {
        direction: DirectionId,
        time: Time,
    },
    /// The tap's last frame was at this time.
    TapEnded {
        tap: Tap,
        time: Time,
    },
    Unavailable(Unavailable),
    /// The capture has the beginning of the link's first association.
    Up {
        link: LinkId,
        since: Time,
    },
    /// The link that seemed closed has gone on over a standby association.
    FailedOver(LinkId),
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::transport::Variant;

    #[test]
    fn a_mask_widens_a_destination_to_its_cluster() {
        let covers = |wild_bits, code| {
            let unavailable = Unavailable { code: 0x04_0506, wild_bits, time: Time::default() };
            unavailable.covers(Node::PointCode(code, Variant::Ansi))
        };
        assert!(covers(0, 0x04_0506) && !covers(0, 0x04_0507));
        assert!(covers(8, 0x04_05FF) && !covers(8, 0x04_0606));
        assert!(covers(255, 1));
    }
}
