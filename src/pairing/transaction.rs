//! One Invoke and its answer, or why it had none.

use super::carrier::Carrier;
use super::cause::Cause;
use super::missed::Missed;
use super::party::Party;
use super::timers::Timers;
use crate::base::named::named;
use crate::base::ordered::Rank;
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::codec::codes::RequestType;
use crate::codec::digits::Digits;
use crate::codec::message::{ErrorCode, InvokeId, OperationCode, Problem, Tid};
use crate::codec::operation::{Answer, Operation, Protocol};
use crate::codec::parameters::Parameters;
use crate::transport::{End, Hosts, LinkId, Medium, MessageNumber};

named! {
    /// What an E2 request is for.
    pub enum Kind {
        Position = "position",
        Test = "test",
        Heartbeat = "heartbeat",
    }
}

impl Kind {
    pub(super) fn of_request(request: &Parameters) -> Self {
        let is_test = request.request_type.is_some_and(|kind| kind.value == RequestType::Test);
        let has_key = request.esrk.is_some() || request.callback.is_some();
        match (is_test, has_key) {
            (false, _) => Self::Position,
            (true, true) => Self::Test,
            (true, false) => Self::Heartbeat,
        }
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

impl From<Cause> for Outcome {
    fn from(cause: Cause) -> Self {
        match cause {
            Cause::CaptureGap | Cause::CaptureEnded | Cause::NoneDue => Self::Unknown,
            Cause::LinkClosed
            | Cause::NotDelivered
            | Cause::PeerSilent
            | Cause::NoAnswer
            | Cause::AnswerLost => Self::Unanswered,
        }
    }
}

named! {
    /// How a request names its caller.
    pub enum KeyForm {
        Esrk = "esrk",
        Callback = "callback",
        CallbackAndEsrd = "callback-and-esrd",
    }
}

impl KeyForm {
    pub(super) fn of(request: &Parameters) -> Self {
        match (request.callback, request.esrd) {
            (None, _) => Self::Esrk,
            (Some(_), None) => Self::Callback,
            (Some(_), Some(_)) => Self::CallbackAndEsrd,
        }
    }
}

/// Why an answer has no request, where the capture cannot have missed it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orphan {
    Unasked,
    SecondAnswer,
    /// It was asked on this other link.
    WrongLink(LinkId),
}

/// For a request that was ignored, rejected or told Inactive: what a request of the same call on
/// another link got, within the accept timer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Twin {
    /// The capture may have missed that request or its answer.
    Unknown,
    /// A position, which makes this request a duplicate.
    Located,
}

/// Calls are numbered from 0, in order of their start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CallNumber(pub u64);

/// What the packets showed while the request was open.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evidence {
    pub acked: Option<Time>,
    pub retransmissions: u16,
    pub closed_by: Option<Party>,
    /// SCCP sent the request back.
    pub returned: bool,
    /// The SS7 network said that its destination could not be reached.
    pub unavailable: bool,
    pub missed: Option<Missed>,
    /// Its ID was in use twice, so the answer may be another request's.
    pub ambiguous: bool,
    pub answered_elsewhere: bool,
    /// The response message was captured on its way, and never reached the requester.
    pub answer_undelivered: bool,
    /// Its link had been silent for long enough that a firewall may have forgotten it.
    pub follows_idleness: bool,
    /// Gaps before it, on any link but those of Diameter, which carry no key. Two transactions with the same
    /// count have none between.
    pub gaps_before: u32,
}

#[derive(Clone, Debug)]
pub struct Transaction {
    pub serial: u64,
    pub link: LinkId,
    pub medium: Medium,
    pub requester: End,
    pub responder: End,
    /// On SS7 over IP, the addresses of the packet that first carried the request.
    pub hosts: Option<Box<Hosts>>,
    /// On E2, the MPC asked.
    pub is_reversed: bool,
    pub operation: &'static Operation,
    pub operation_code: Option<OperationCode>,
    pub tid: Tid,
    pub invoke_id: Option<InvokeId>,
    /// On E2 only.
    pub kind: Option<Kind>,
    pub outcome: Outcome,
    pub cause: Option<Cause>,
    pub orphan: Option<Orphan>,
    pub request: Option<Place>,
    pub response: Option<Place>,
    pub request_message: Option<MessageNumber>,
    pub response_message: Option<MessageNumber>,
    /// When the requester stops waiting.
    pub deadline: Time,
    /// Past the response timer, or the operation's own.
    pub is_slow: bool,
    pub error: Option<ErrorCode>,
    pub problem: Option<Problem>,
    /// The request's, and once it is settled the answer's as well.
    pub parameters: Parameters,
    pub asked_by: KeyForm,
    pub request_has_position: bool,
    /// The callback number in the answer, even where the request had one.
    pub answered_callback: Option<Digits>,
    pub evidence: Evidence,
    /// This and the rest need the transactions around it, so they are set only where calls are assembled.
    pub twin: Option<Twin>,
    /// An earlier caller on its ESRK was given the very same fix.
    pub is_fix_reused: bool,
    pub carrier: Option<Carrier>,
    pub call: Option<CallNumber>,
}

// Tens of thousands wait behind an unanswered request. One octet more, and the allocator gives each 640.
const _: () = assert!(size_of::<Transaction>() <= 512);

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
        Rank { time: self.time(), serial: self.serial }
    }

    pub fn messages(&self) -> impl Iterator<Item = MessageNumber> + use<> {
        self.request_message.into_iter().chain(self.response_message)
    }

    /// Its acknowledgement came from the next hop, which need not be the responder.
    pub fn is_on_ss7(&self) -> bool {
        self.requester.port.is_none()
    }

    pub fn is_e2(&self) -> bool {
        self.operation.protocol == Protocol::Esp
    }

    pub fn is_ordinary(&self) -> bool {
        self.operation.is_ordinary(&self.parameters)
    }

    pub fn esme(&self) -> Option<End> {
        self.is_e2().then_some(if self.is_reversed { self.responder } else { self.requester })
    }

    pub fn mpc(&self) -> Option<End> {
        self.is_e2().then_some(if self.is_reversed { self.requester } else { self.responder })
    }

    pub fn requester_party(&self) -> Party {
        match (self.is_e2(), self.is_reversed) {
            (false, _) => Party::Requester,
            (true, false) => Party::Esme,
            (true, true) => Party::Mpc,
        }
    }

    pub fn responder_party(&self) -> Party {
        match self.requester_party() {
            Party::Esme => Party::Mpc,
            Party::Mpc => Party::Esme,
            _ => Party::Responder,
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
        let has_timer = self.is_e2() || matches!(self.operation.answer, Answer::Within(_));
        has_timer && self.latency().is_some() && self.end() > self.deadline
    }

    /// The answer is for another number than the request asked by.
    pub fn names_another_callback(&self) -> bool {
        let numbers = self.parameters.callback.zip(self.answered_callback);
        numbers.is_some_and(|(asked, answered)| !answered.is_zero() && !asked.may_be_same_number(answered))
    }

    pub fn is_duplicate(&self) -> bool {
        self.twin == Some(Twin::Located)
    }

    /// The answer may belong to a request that the capture missed.
    pub fn may_lack_request(&self) -> bool {
        self.evidence.missed == Some(Missed::Request)
    }

    /// The time after which an answer is slow: the operation's own, or else E2's.
    pub fn response_timer(&self, timers: &Timers) -> Option<Elapsed> {
        match self.operation.answer {
            Answer::Within(timer) => Some(timer),
            Answer::Awaited(_) | Answer::Due | Answer::NotDue => self.is_e2().then_some(timers.response),
        }
    }

    /// What the request asked about.
    pub fn key(&self) -> Option<Digits> {
        let Parameters { esrk, callback, .. } = self.parameters;
        esrk.or(callback.filter(|_| self.asked_by != KeyForm::Esrk))
    }
}
