//! The hops that SS7 messages take between their parties, and what the network says of them.

use super::event::{LinkId, MessageNumber, Origin};
use super::node::Node;
use super::pdu::DirectionId;
use crate::base::time::{Elapsed, Time};
use crate::capture::Tap;
use crate::net::{Bearer, Host};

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
    /// By that tap's clock.
    pub time: Time,
}

/// How transfer points can have made one hop of another, from the best shown to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Transfer {
    /// The hop's receiver sent it on to the same party.
    Forwarded,
    /// The hop's receiver translated its title.
    Translated,
    /// A further transfer point did, and the hops between are not seen.
    TranslatedFurtherOn,
}

impl Hop {
    pub fn source_host(&self) -> Option<Host> {
        self.hosts.map(|hosts| hosts.source)
    }

    /// How transfer points can have made `later` of this, if they can.
    pub fn transfer_to(&self, later: &Self) -> Option<Transfer> {
        if !self.keeps_calling_in(later) {
            None
        } else if !self.reaches_host_of(later) && !self.reaches_origin_of(later) {
            self.may_be_translated_further_on(later).then_some(Transfer::TranslatedFurtherOn)
        } else if self.keeps_called_in(later) {
            Some(Transfer::Forwarded)
        } else {
            self.called.is_title().then_some(Transfer::Translated)
        }
    }

    /// Whether the host that received this sent `later`.
    fn reaches_host_of(&self, later: &Self) -> bool {
        let hosts = self.hosts.zip(later.hosts);
        hosts.is_some_and(|(own, later)| later.source == own.destination && later.source != own.source)
    }

    /// Whether the node that this is labelled to sent `later`.
    fn reaches_origin_of(&self, later: &Self) -> bool {
        later.origin == self.destination && later.origin != self.origin
    }

    /// An address that names no one takes the label's point code, which changes from hop to hop.
    fn keeps_calling_in(&self, later: &Self) -> bool {
        let are_unnamed = self.calling == self.origin && later.calling == later.origin;
        later.calling == self.calling || are_unnamed && self.reaches_origin_of(later)
    }

    fn keeps_called_in(&self, later: &Self) -> bool {
        let is_unnamed = self.called == self.destination;
        later.called == self.called || is_unnamed && self.reaches_origin_of(later)
    }

    /// Mates that deliver the same bytes to two parties look much the same, so this hop must be seen
    /// to be short of its party.
    fn may_be_translated_further_on(&self, later: &Self) -> bool {
        let is_from_other_relay = later.origin != self.origin && later.origin != later.calling;
        let is_translated = self.called.is_title() && later.called != self.called;
        // Under a calling title no OPC is known for the sender's own. Only a title that is resolved shows an order.
        let is_short_of_party =
            if self.calling.is_title() { !later.called.is_title() } else { self.origin == self.calling };
        is_from_other_relay && is_translated && is_short_of_party
    }

    /// Whether the two have the same sender or the same receiver.
    pub fn shares_an_end_with(&self, other: &Self) -> bool {
        self.hosts
            .zip(other.hosts)
            .is_some_and(|(a, b)| a.source == b.source || a.destination == b.destination)
    }

    pub fn leads_to(&self, later: &Self) -> bool {
        self.transfer_to(later).is_some()
    }

    /// Whether the addresses put it before `other`, whatever the stamps say.
    pub fn is_before(&self, other: &Self) -> bool {
        self.leads_to(other) && !other.leads_to(self)
    }
}

/// The addresses of an IP packet, and its transport.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hosts {
    pub source: Host,
    pub destination: Host,
    pub bearer: Bearer,
}

/// What the capture shows of the end that receives on one direction of an association.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FarEnd {
    pub sent_under: Names,
    pub acknowledges: bool,
    /// The capture has its part of the handshake, so it would have its acknowledgements.
    pub shook_hands: bool,
    pub relaying: Relaying,
}

/// Whether an end is seen to pass messages on, which only a transfer point does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relaying {
    #[default]
    NotSeen,
    /// What it received was seen on another hop too, and nothing shows which came first.
    Possible,
    Seen,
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

    pub fn may_include(&self, node: &Node) -> bool {
        match self {
            Self::None => false,
            Self::One(only) => only == node,
            Self::Several => true,
        }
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
    /// The end that sends on this direction has closed the association. Its links may have others.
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
    use crate::codec::Variant;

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
