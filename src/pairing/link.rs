//! One connection, or one pair of SCCP parties, with all that was seen on it.

use super::party::Party;
use super::transaction::{Kind, Outcome, Transaction};
use crate::base::named::named;
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::codec::WireFormat;
use crate::codec::operation::Protocol;
use crate::transport::{End, Health, Hosts, LinkId, Medium, Opening, Side};

named! {
    pub enum CloseKind {
        Fin = "fin",
        Reset = "reset",
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Close {
    pub kind: CloseKind,
    /// `None` if something between the ends closed it.
    pub by: Option<Side>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RoundTrips {
    count: i64,
    total: Elapsed,
    pub longest: Option<Elapsed>,
}

impl RoundTrips {
    fn add(&mut self, round_trip: Elapsed) {
        self.count += 1;
        self.total = self.total + round_trip;
        self.longest = self.longest.max(Some(round_trip));
    }

    pub fn mean(&self) -> Option<Elapsed> {
        self.total.0.checked_div(self.count).map(Elapsed)
    }
}

#[derive(Clone, Debug)]
pub struct Link {
    pub id: LinkId,
    pub medium: Medium,
    /// By [`Side`].
    pub ends: [End; 2],
    pub first: Place,
    /// Who sent the SYN, if the capture has the handshake.
    pub opener: Option<Side>,
    /// ESP once it has carried any, else the first that it carried.
    pub protocol: Option<Protocol>,
    /// The side that asks: on E2, the ESME.
    pub requester: Option<Side>,
    pub close: Option<Close>,
    /// On SS7, when its first association came up, if the capture has that.
    pub up_since: Option<Time>,
    /// Its responder is a global title that several nodes have answered for.
    pub is_to_shared_title: bool,
    /// On SS7 over IP, the addresses of its first packet.
    pub hosts: Option<Hosts>,
    /// When the file that held it ended.
    pub capture_ended: Option<Time>,
    /// Until when the capture would have shown a packet of it.
    pub watched_until: Time,
    pub first_message: Option<Time>,
    pub last_request: Option<Time>,
    pub messages: u64,
    pub transactions: u64,
    pub unanswered: u64,
    pub heartbeats: u64,
    pub heartbeat_round_trips: RoundTrips,
    pub health: Health,
    pub missed_bytes: u64,
    pub gaps: u64,
    /// From its last message to its last packet or its close, if no message can have been missed.
    pub final_silence: Option<Elapsed>,
}

impl Link {
    pub fn new(opening: &Opening) -> Self {
        Self {
            id: opening.id,
            medium: opening.medium,
            ends: opening.ends,
            first: opening.first,
            opener: opening.opener,
            protocol: match opening.format {
                WireFormat::Diameter => Some(Protocol::Diameter),
                _ => opening.forced.then_some(Protocol::Esp),
            },
            requester: None,
            close: None,
            up_since: None,
            is_to_shared_title: false,
            hosts: None,
            capture_ended: None,
            watched_until: opening.first.time,
            first_message: None,
            last_request: None,
            messages: 0,
            transactions: 0,
            unanswered: 0,
            heartbeats: 0,
            heartbeat_round_trips: RoundTrips::default(),
            health: Health { last_packet: opening.first.time, ..Health::default() },
            missed_bytes: 0,
            gaps: 0,
            final_silence: None,
        }
    }

    pub fn is_e2(&self) -> bool {
        self.protocol == Some(Protocol::Esp)
    }

    pub fn opened(&self) -> Option<Time> {
        self.opener.map(|_| self.first.time)
    }

    pub fn closed(&self) -> Option<Time> {
        self.close.map(|close| close.place.time)
    }

    pub fn closer(&self, close: Close) -> Party {
        close.by.map_or(Party::Network, |side| self.party(side))
    }

    /// Its close, or else as long as it was watched.
    pub fn until(&self) -> Time {
        self.closed().unwrap_or(self.watched_until)
    }

    /// Its close, or else its last packet.
    pub fn last_seen(&self) -> Time {
        self.closed().unwrap_or(self.health.last_packet)
    }

    /// Without a message, the listener is taken to ask.
    pub fn requester_side(&self) -> Side {
        self.requester.or(self.opener.map(Side::other)).unwrap_or_default()
    }

    /// On E2, the ESME.
    pub fn requester_end(&self) -> End {
        self.ends[self.requester_side()]
    }

    /// On E2, the MPC.
    pub fn responder_end(&self) -> End {
        self.ends[self.requester_side().other()]
    }

    pub fn party(&self, side: Side) -> Party {
        let asks = side == self.requester_side();
        match (self.is_e2(), asks) {
            (true, true) => Party::Esme,
            (true, false) => Party::Mpc,
            (false, true) => Party::Requester,
            (false, false) => Party::Responder,
        }
    }

    pub(super) fn count(&mut self, transaction: &Transaction) {
        self.transactions += 1;
        self.unanswered += u64::from(transaction.outcome == Outcome::Unanswered);
        if transaction.kind == Some(Kind::Heartbeat) {
            self.heartbeats += 1;
            if let Some(latency) = transaction.latency() {
                self.heartbeat_round_trips.add(latency);
            }
        }
    }
}
