//! Links and transactions for the unit tests of later stages.

use std::net::Ipv4Addr;

use super::cause::Cause;
use super::keys::TidScope;
use super::link::{Close, CloseKind, Link};
use super::link_state::LinkState;
use super::transaction::{Kind, Outcome, Transaction};
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::codec::WireFormat;
use crate::codec::codes::{
    Coded, PositionResult, PositionSource, Presentation, RequestType, Screening, Shape,
};
use crate::codec::digits::Digits;
use crate::codec::message::Tid;
use crate::codec::operation::Operation;
use crate::codec::position::{Area, Point, Position, Uncertainty};
use crate::codec::stamp::Stamp;
use crate::transport::{End, LinkId, Medium, Node, Opening, Side};

pub fn at(second: i64) -> Time {
    Time::default() + Elapsed::seconds(second)
}

fn place(second: i64) -> Place {
    Place { time: at(second), ..Place::default() }
}

pub fn number(digits: &str) -> Option<Digits> {
    Digits::from_text(digits.as_bytes())
}

pub fn esme(number: u8) -> Node {
    Node::Ip(Ipv4Addr::new(192, 0, 2, number).into())
}

pub fn mpc(number: u8) -> Node {
    Node::Ip(Ipv4Addr::new(198, 51, 100, number).into())
}

fn opening(esme_number: u8, mpc_number: u8, second: i64) -> Opening {
    Opening {
        id: LinkId(u32::from(esme_number) * 10 + u32::from(mpc_number)),
        medium: Medium::Tcp,
        format: Default::default(),
        ends: [esme(esme_number), mpc(mpc_number)].map(|node| End { node, port: Some(9200) }),
        first: place(second),
        opener: Some(Side::B),
        from_start: true,
        heard: [true; 2],
        forced: true,
    }
}

/// An E2 connection that the MPC opens and closes, at these seconds, and that carries a request.
pub fn link(esme: u8, mpc: u8, opened: i64, closed: Option<i64>) -> Link {
    let close = closed.map(|second| Close { kind: CloseKind::Fin, by: Some(Side::B), place: place(second) });
    Link { close, messages: 2, requester: Some(Side::A), ..Link::new(&opening(esme, mpc, opened)) }
}

/// A position request from ESME 1 to MPC 1 that was acknowledged and never answered.
pub fn request(second: i64, kind: RequestType, esrk: &str) -> Transaction {
    let state = LinkState::new(&opening(1, 1, 0), [TidScope(1), TidScope(2)], TidScope(0));
    let mut request = *state.new_transaction(
        Side::A,
        Tid::new(WireFormat::AnsiTcap, &[0; 4]),
        Operation::ESPOSREQ,
        &Default::default(),
    );
    request.request = Some(place(second));
    request.deadline = at(second + 15);
    request.kind = Some(Kind::Position);
    request.evidence.acked = Some(at(second));
    request.parameters.request_type = Some(Coded::new(0, Some(kind), kind));
    request.parameters.esrk = number(esrk);
    request.unanswered(Cause::PeerSilent)
}

impl Transaction {
    pub fn unanswered(self, cause: Cause) -> Self {
        Self { cause: Some(cause), outcome: cause.into(), ..self }
    }

    /// Asked by the mate ESME, on its own link.
    pub fn by_mate(self) -> Self {
        Self { link: LinkId(21), requester: End { node: esme(2), ..self.requester }, ..self }
    }

    /// With a result, a second after the request.
    pub fn told(mut self, result: PositionResult) -> Self {
        self.parameters.position_result = Some(Coded::new(0, Some(result), result));
        Self { cause: None, outcome: Outcome::Result, ..self }.after(1)
    }

    /// Answered this many seconds after the request.
    pub fn after(self, seconds: i64) -> Self {
        let response = Place { time: self.time() + Elapsed::seconds(seconds), ..Place::default() };
        Self { response: Some(response), ..self }
    }

    /// With a position from this source, and an uncertainty of this code.
    pub fn located(mut self, source: PositionSource, uncertainty: u8) -> Self {
        let centre = Point { latitude: 40_000_000, longitude: -105_000_000 };
        self.parameters.position_source = Some(Coded::new(0, Some(source), source));
        self.parameters.position = Some(Position {
            presentation: Some(Presentation::Allowed),
            screening: Some(Screening::Network),
            shape: Some(Shape::Circle),
            area: Some(Area::Circle(centre, Uncertainty::coded(uncertainty), None)),
            confidence: Some(90),
            is_coarsened: false,
        });
        self.told(PositionResult::Initial)
    }

    /// The answer names this callback number.
    pub fn naming(mut self, callback: &str) -> Self {
        self.parameters.callback = number(callback);
        Self { answered_callback: number(callback), ..self }
    }

    pub fn taken_at(mut self, second: i64) -> Self {
        self.parameters.position_time = Some(Stamp::Text(at(second)));
        self
    }
}
