//! One Invoke and its answer, or why it had none.

use super::Timers;
use crate::base::named::named;
use crate::base::ordered::Rank;
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::codec::digits::Digits;
use crate::codec::operation::{Answer, Operation, OperationCode, Protocol};
use crate::codec::parameters::Parameters;
use crate::codec::tcap::{ErrorCode, Problem, Tid};
use crate::redact::{Redact, Redactor};
use crate::transport::{End, LinkId, MessageNumber, Side};

named! {
    pub enum Kind {
        Position = "position",
        Test = "test",
        Heartbeat = "heartbeat",
    }
}

named! {
    pub enum Outcome {
        Result = "result",
        Error = "error",
        Reject = "reject",
        Abort = "abort",
        Unanswered = "unanswered",
        Unknown = "unknown",
        Orphan = "orphan",
    }
}

named! {
    pub enum Cause {
        CaptureGap = "capture-gap",
        LinkClosed = "link-closed",
        CaptureEnded = "capture-ended",
        NotDelivered = "not-delivered",
        PeerSilent = "peer-silent",
        NoAnswer = "no-answer",
        /// An operation or a Conversation that need not be answered.
        NoneDue = "none-due",
    }
}

impl Cause {
    pub fn outcome(self) -> Outcome {
        match self {
            Self::CaptureGap | Self::CaptureEnded | Self::NoneDue => Outcome::Unknown,
            Self::LinkClosed | Self::NotDelivered | Self::PeerSilent | Self::NoAnswer => Outcome::Unanswered,
        }
    }
}

named! {
    /// The last two are the sides of LSP and ANSI-41.
    pub enum Party {
        Esme = "esme",
        Mpc = "mpc",
        Network = "network",
        Capture = "capture",
        Requester = "requester",
        Responder = "responder",
    }
}

impl Party {
    pub fn title(self) -> &'static str {
        ["ESME", "MPC", "network", "capture", "requester", "responder"][self as usize]
    }
}

/// Why an answer has no request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orphan {
    /// The capture may have missed it.
    Excused,
    Unasked,
    Duplicate,
    /// It was asked on this other link.
    WrongLink(LinkId),
}

/// What the packets showed while the request was open.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evidence {
    pub acked: Option<Time>,
    pub retransmissions: u16,
    pub closed_by: Option<Party>,
    /// SCCP sent the request back.
    pub returned: bool,
    /// Packets were missed both ways, so the answer may be to a request that was not seen.
    pub doubtful: bool,
    /// Its ID was in use twice, so the answer may be another request's.
    pub ambiguous: bool,
    pub answered_elsewhere: bool,
    /// The listener was told of it as overdue.
    pub was_overdue: bool,
    /// No later packet on its link confirms that the capture missed nothing.
    pub unconfirmed: bool,
    /// Gaps in the whole capture before it: two transactions with the same count have none between.
    pub gaps_before: u32,
}

#[derive(Clone, Debug)]
pub struct Transaction {
    pub serial: u64,
    pub link: LinkId,
    pub requester: End,
    pub responder: End,
    /// On E2, the MPC asked.
    pub is_reversed: bool,
    pub operation: &'static Operation,
    pub operation_code: Option<OperationCode>,
    pub tid: Tid,
    pub invoke_id: Option<u8>,
    /// On E2 only.
    pub kind: Option<Kind>,
    pub outcome: Outcome,
    pub cause: Option<Cause>,
    pub orphan: Option<Orphan>,
    pub request: Option<Place>,
    pub response: Option<Place>,
    /// The request's and the answer's; the default where there is none.
    pub messages: [MessageNumber; 2],
    /// When the requester stops waiting.
    pub deadline: Time,
    /// Past the response timer, or the operation's own.
    pub is_slow: bool,
    pub error: Option<ErrorCode>,
    pub problem: Option<Problem>,
    /// The request's, and once it is settled the answer's as well.
    pub parameters: Parameters,
    /// The request named the caller by callback number.
    pub asked_by_callback: bool,
    pub asked_with_esrd: bool,
    pub evidence: Evidence,
    pub(super) watch: Watch,
}

/// The tracker's notes on an open request.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Watch {
    pub side: Side,
    pub asker: u32,
    /// The link's gap counts when it was sent.
    pub gaps: [u32; 2],
    pub is_obscured: bool,
    pub is_unwatched: bool,
    pub is_due: bool,
}

impl Transaction {
    pub fn place(&self) -> Place {
        self.request.or(self.response).unwrap_or_default()
    }

    #[inline]
    pub fn time(&self) -> Time {
        self.request.as_ref().or(self.response.as_ref()).map_or(Time::default(), |place| place.time)
    }

    /// The last instant at which something of it was seen.
    pub fn end(&self) -> Time {
        self.response.map_or(self.time(), |response| response.time.max(self.time()))
    }

    pub fn rank(&self) -> Rank {
        (self.time(), self.serial)
    }

    pub fn is_e2(&self) -> bool {
        self.operation.protocol == Protocol::Esp
    }

    /// The ESME and the MPC.
    pub fn e2_ends(&self) -> Option<[End; 2]> {
        let ends = if self.is_reversed {
            [self.responder, self.requester]
        } else {
            [self.requester, self.responder]
        };
        self.is_e2().then_some(ends)
    }

    /// Who asked and who was to answer.
    pub fn parties(&self) -> [Party; 2] {
        match (self.is_e2(), self.is_reversed) {
            (false, _) => [Party::Requester, Party::Responder],
            (true, false) => [Party::Esme, Party::Mpc],
            (true, true) => [Party::Mpc, Party::Esme],
        }
    }

    fn since_request(&self, time: Time) -> Option<Elapsed> {
        let request = self.request.filter(|request| !request.untimed)?;
        Some(time - request.time).filter(|elapsed| *elapsed >= Elapsed::ZERO)
    }

    /// Absent where the clocks cannot give one: no timestamps, or an answer before its request.
    pub fn latency(&self) -> Option<Elapsed> {
        self.since_request(self.response.filter(|response| !response.untimed)?.time)
    }

    pub fn ack_time(&self) -> Option<Elapsed> {
        self.since_request(self.evidence.acked?)
    }

    /// Answered after the requester had stopped waiting.
    pub fn is_late(&self) -> bool {
        self.latency().is_some() && self.end() > self.deadline
    }

    /// The time after which an answer is slow: the operation's own, or else E2's.
    #[inline]
    pub fn response_timer(&self, timers: &Timers) -> Option<Elapsed> {
        match self.operation.answer {
            Answer::Within(timer) => Some(timer),
            _ => self.is_e2().then_some(timers.response),
        }
    }

    /// What the request asked about.
    pub fn key(&self) -> Option<Digits> {
        let Parameters { esrk, callback, .. } = self.parameters;
        esrk.or(callback.filter(|_| self.asked_by_callback))
    }

    /// Who kept an answer from coming, or from coming in time, where the packets show it.
    pub fn delayer(&self) -> Option<Party> {
        let Evidence { acked, retransmissions, closed_by, .. } = self.evidence;
        let held_up =
            retransmissions > 0 && self.ack_time().is_none_or(|ack| ack + ack > self.end() - self.time());
        match self.cause {
            Some(Cause::NotDelivered) => Some(Party::Network),
            Some(Cause::LinkClosed) if acked.is_none() && retransmissions > 0 => Some(Party::Network),
            Some(Cause::LinkClosed) => closed_by,
            None if held_up && acked.is_some() => Some(Party::Network),
            Some(Cause::PeerSilent) | None => Some(self.parties()[1]),
            Some(Cause::NoAnswer | Cause::CaptureGap | Cause::CaptureEnded | Cause::NoneDue) => None,
        }
    }
}

impl Redact for Transaction {
    fn redact(&mut self, redactor: &Redactor) {
        self.parameters.redact(redactor);
    }
}
