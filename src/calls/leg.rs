//! What a call needs to know of a transaction, in terms that owe nothing to its wire format.

use super::core_leg::{CoreAct, CoreLeg};
use super::failure::FailureReason;
use super::given_fixes::FixMark;
use super::located::Fix;
use super::names::{Identities, Identity, Names};
use super::settings::Settings;
use super::twins::may_be_duplicate;
use crate::base::time::{Elapsed, Span, Time};
use crate::codec::codes::{PositionResult, RequestType};
use crate::codec::digits::Digits;
use crate::codec::operation::CallRole;
use crate::pairing::{KeyForm, Kind, Transaction};
use crate::transport::{Hosts, LinkId, Node};

pub(super) struct Leg {
    pub serial: u64,
    pub start: Time,
    /// Its last message.
    pub end: Time,
    /// For as long as its requester waited.
    pub wait: Span,
    pub names: Names,
    /// The count of gaps in the capture before it.
    pub gaps_before: u32,
    pub kind: LegKind,
}

#[expect(
    clippy::large_enum_variant,
    reason = "nearly every leg is a request, which should cost no allocation"
)]
pub(super) enum LegKind {
    /// An ESME asks where the caller is.
    Request(PositionRequest),
    /// Any exchange in the carrier's core network.
    Core(Box<CoreLeg>),
}

pub(super) struct PositionRequest {
    pub link: LinkId,
    pub esme: Node,
    pub mpc: Node,
    pub hosts: Option<Hosts>,
    /// The MPC asked, and the ESME was to answer.
    pub is_reversed: bool,
    pub is_initial: bool,
    pub asked_by: KeyForm,
    /// The callback number in its answer.
    pub answered_callback: Option<Digits>,
    pub was_told_disconnected: bool,
    pub may_be_duplicate: bool,
    /// Its answer may be to a request that the capture missed.
    pub may_lack_request: bool,
    pub latency: Option<Elapsed>,
    /// Why its answer passed the response timer, if it did.
    pub slowness: Option<FailureReason>,
    /// The fix in its answer, whether or not that came in time.
    pub fix_mark: Option<FixMark>,
    pub answer: Result<Fix, FailureReason>,
}

impl Leg {
    /// None for a transaction that can belong to no call.
    pub fn of(transaction: &Transaction, settings: &Settings) -> Option<Self> {
        if transaction.request.is_none() || transaction.operation.role == CallRole::Unrelated {
            return None;
        }
        let kind = match transaction.kind {
            None => LegKind::Core(CoreLeg::of(transaction, settings)?),
            Some(Kind::Position) => LegKind::Request(PositionRequest::of(transaction, settings)?),
            Some(Kind::Test | Kind::Heartbeat) => return None,
        };
        let gave_up = transaction.response.map_or(transaction.deadline, |_| transaction.end());
        Some(Self {
            serial: transaction.serial,
            start: transaction.time(),
            end: transaction.end(),
            wait: Span { start: transaction.time(), end: gave_up.min(transaction.deadline) },
            names: trusted_names(transaction),
            gaps_before: transaction.evidence.gaps_before,
            kind,
        })
    }

    /// What to look its call up by, the surest first.
    pub fn identities(&self) -> Identities {
        let mut identities = self.names.identities();
        let Some(core) = self.core() else { return identities };
        if core.act.is_of_ansi_network() {
            identities.extend(core.centre.map(Identity::Position));
        }
        // By the time of a release report, its key may be the next caller's.
        if matches!(core.act, CoreAct::ReportsRelease) && self.names.esrk.is_some() {
            identities.rotate_left(1);
        }
        identities
    }

    pub fn core(&self) -> Option<&CoreLeg> {
        match &self.kind {
            LegKind::Core(core) => Some(core),
            LegKind::Request(_) => None,
        }
    }

    /// The key of an E2 request that asks by ESRK.
    pub fn asked_key(&self) -> Option<Digits> {
        self.names.esrk.filter(|_| self.core().is_none())
    }

    /// Nothing in the answer to this request is its own caller's.
    pub fn disown_answer(&mut self) {
        let LegKind::Request(request) = &mut self.kind else { return };
        self.names = Names { esrk: self.names.esrk, ..Names::default() };
        request.answered_callback = None;
        request.was_told_disconnected = false;
        request.fix_mark = None;
        if matches!(request.answer, Ok(_) | Err(FailureReason::HeldForRebid)) {
            request.answer = Err(FailureReason::StaleCaller);
        }
    }
}

/// An answer that may be another request's names nobody.
fn trusted_names(transaction: &Transaction) -> Names {
    let names = Names::of(&transaction.parameters);
    if !transaction.evidence.ambiguous || !transaction.is_e2() {
        return names;
    }
    Names {
        esrk: names.esrk,
        callback: names.callback.filter(|_| transaction.asked_by != KeyForm::Esrk),
        esrd: names.esrd.filter(|_| transaction.asked_by == KeyForm::CallbackAndEsrd),
        ..Names::default()
    }
}

impl PositionRequest {
    fn of(request: &Transaction, settings: &Settings) -> Option<Self> {
        let values = &request.parameters;
        let is_own_answer = !request.evidence.ambiguous;
        let result = values.position_result.map(|result| result.value).filter(|_| is_own_answer);
        Some(Self {
            link: request.link,
            esme: request.esme()?.node,
            mpc: request.mpc()?.node,
            hosts: request.hosts.as_deref().copied(),
            is_reversed: request.is_reversed,
            is_initial: values.request_type.is_none_or(|kind| kind.value == RequestType::Initial),
            asked_by: request.asked_by,
            answered_callback: request.answered_callback.filter(|_| is_own_answer),
            was_told_disconnected: result == Some(PositionResult::CallerDisconnected),
            may_be_duplicate: may_be_duplicate(request),
            may_lack_request: request.may_lack_request(),
            latency: request.latency(),
            slowness: (request.is_slow && is_own_answer).then(|| FailureReason::of_wait(request)),
            fix_mark: FixMark::of(values).filter(|_| is_own_answer),
            answer: located(request, settings),
        })
    }
}

pub fn gives_position(request: &Transaction, settings: &Settings) -> bool {
    located(request, settings).is_ok()
}

/// What the PSAP got from one request.
fn located(request: &Transaction, settings: &Settings) -> Result<Fix, FailureReason> {
    let values = &request.parameters;
    match FailureReason::of(request) {
        None if settings.is_sr_ali && request.is_slow => Err(FailureReason::HeldForRebid),
        None => Fix::of_position(values, settings.phase_rule).ok_or(FailureReason::Unusable),
        Some(reason) if reason.allows_description() && !settings.is_sr_ali => {
            Fix::of_description(values).ok_or(reason)
        }
        Some(reason) => Err(reason),
    }
}
