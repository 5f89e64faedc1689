//! Requests and answers, on a link of any transport.

use super::esp::*;
use super::scenario::Moment;
use super::tcap::{Tid, query, response};
use super::time::{Duration, Units};

/// On a leg behind the MPC, the switch or the position equipment stands where the ESME does.
#[derive(Clone, Copy)]
pub enum Side {
    Esme,
    Mpc,
}

impl Side {
    pub(super) fn peer(self) -> Self {
        match self {
            Self::Esme => Self::Mpc,
            Self::Mpc => Self::Esme,
        }
    }
}

pub trait Link: Sized {
    /// Delivers a package in the transport's usual way.
    fn deliver(&self, time: Duration, from: Side, package: Vec<u8>);

    fn at(&self, time: Duration) -> Moment<'_, Self> {
        Moment { place: self, time }
    }
}

/// Where a story names no transaction ID, it is the time in milliseconds.
impl<'a, L: Link> Moment<'a, L> {
    pub fn send(self, from: Side, bytes: &[u8]) {
        self.place.deliver(self.time, from, bytes.to_vec());
    }

    pub fn ask(self, request_type: RequestType, esrk: Esrk) -> PendingRequest<'a, L> {
        self.with_default_tid().ask(request_type, esrk)
    }

    /// An Initial request.
    pub fn ask_by_callback(self, caller: Callback, esrd: &str) -> PendingRequest<'a, L> {
        self.query(Side::Esme, &esposreq(&request_by_callback_and_esrd(caller, esrd)))
    }

    pub fn query(self, from: Side, invoke: &[u8]) -> PendingRequest<'a, L> {
        self.with_default_tid().query(from, invoke)
    }

    pub fn heartbeat(self) {
        self.with_default_tid().heartbeat();
    }

    pub fn with(self, tid: Tid) -> Transaction<'a, L> {
        Transaction { link: self.place, time: self.time, tid }
    }

    fn with_default_tid(self) -> Transaction<'a, L> {
        let tid = Tid(self.time.as_millis() as u32);
        self.with(tid)
    }
}

/// A transaction on a link, at the time of its next package.
pub struct Transaction<'a, L> {
    link: &'a L,
    time: Duration,
    tid: Tid,
}

impl<'a, L: Link> Transaction<'a, L> {
    pub fn ask(self, request_type: RequestType, esrk: Esrk) -> PendingRequest<'a, L> {
        self.query(Side::Esme, &esposreq(&request(request_type, esrk)))
    }

    pub fn query(self, from: Side, invoke: &[u8]) -> PendingRequest<'a, L> {
        self.link.deliver(self.time, from, query(self.tid, invoke));
        PendingRequest { asked: self, responder: from.peer() }
    }

    /// A heartbeat, and its answer 9 ms later.
    pub fn heartbeat(self) {
        self.query(Side::Esme, &heartbeat()).answer_after(9.ms(), PositionResult::Test);
    }

    /// The MPC answers, whether or not it was asked on this link.
    pub fn answer(self, answer: impl Answer) {
        self.link.deliver(self.time, Side::Mpc, response(self.tid, &answer.component(self.time)));
    }
}

/// Dropping it leaves the request unanswered.
pub struct PendingRequest<'a, L> {
    asked: Transaction<'a, L>,
    responder: Side,
}

impl<L: Link> PendingRequest<'_, L> {
    pub fn answer_after(self, latency: Duration, answer: impl Answer) {
        let Transaction { link, time, tid } = self.asked;
        link.deliver(time + latency, self.responder, response(tid, &answer.component(time)));
    }
}
