//! The legs behind the MPC: what each does for its call, whichever protocol carries it.

use super::failure::{CoreFault, FailureReason};
use super::keys::{AssignedKeys, CarriedKeys, Citation, GivenKey, KeyCheck, KeyDuty, KeyEvidence, Keys};
use super::located::Fix;
use super::reception::Reception;
use super::report::Report;
use super::roles::Exchange;
use super::settings::Settings;
use super::trunk::Trunk;
use crate::base::time::Time;
use crate::codec::digits::Digits;
use crate::codec::lcs::LcsEvent;
use crate::codec::operation::{CallRole, Protocol};
use crate::codec::position::{Area, Point};
use crate::codec::trunk::TrunkMode;
use crate::pairing::{Outcome, Transaction};

#[derive(Clone, Copy, Debug)]
pub(super) enum CoreAct {
    /// These four are those of ANSI-41 and LSP, and mean what a [`CallRole`] does.
    Originates,
    Locates,
    Accompanies,
    Ends,
    Seizes(Trunk),
    Reports(Report),
    ReportsRelease,
    /// The GMLC asks the switch or MME where the caller is.
    LocatesForGmlc,
}

impl CoreAct {
    fn of(transaction: &Transaction) -> Option<Self> {
        if transaction.is_ordinary() {
            return None;
        }
        Some(match transaction.operation.role {
            CallRole::Originates => Self::Originates,
            CallRole::Locates => Self::Locates,
            CallRole::Accompanies => Self::Accompanies,
            CallRole::Ends => Self::Ends,
            CallRole::Seizes => Self::Seizes(Trunk::of(transaction)?),
            CallRole::Reports if event_of(transaction) == Some(LcsEvent::Release) => Self::ReportsRelease,
            CallRole::Reports => Self::Reports(Report::of(transaction)),
            CallRole::LocatesForClient => Self::LocatesForGmlc,
            CallRole::Unrelated => return None,
        })
    }

    pub fn reports_end(self) -> bool {
        matches!(self, Self::Ends | Self::ReportsRelease)
    }

    pub fn is_of_ansi_network(self) -> bool {
        matches!(self, Self::Originates | Self::Locates | Self::Accompanies | Self::Ends)
    }
}

/// A position that is to go along with the call.
#[derive(Clone)]
pub(super) struct SetupFix {
    pub fix: Fix,
    pub handed_over: Time,
}

pub(super) struct CoreLeg {
    pub act: CoreAct,
    pub exchange: Exchange,
    pub operation: &'static str,
    pub shows_emergency: bool,
    pub asks_for_position: bool,
    /// Why it gave no position, if its responder failed.
    pub fault: Option<CoreFault>,
    /// Its answer tells of the phone, a relay or a refusal, so its delay is not laid on the responder.
    pub is_excused: bool,
    pub centre: Option<Point>,
    pub setup_fix: Option<SetupFix>,
    /// Where the call is to be routed. Each may be its ESRK, an ESRD or a PSAP's number.
    pub candidate_keys: [Option<Digits>; 2],
    pub keys: KeyEvidence,
    /// As sent.
    pub imei: Option<Digits>,
}

impl CoreLeg {
    /// None for a transaction that no emergency call made.
    pub fn of(transaction: &Transaction, settings: &Settings) -> Option<Box<Self>> {
        let act = CoreAct::of(transaction)?;
        let values = &transaction.parameters;
        let core = values.core.as_deref();
        let dialled = core.and_then(|core| core.dialed_digits);
        let may_be_key = |number: &Digits| {
            matches!(act, CoreAct::Originates)
                && values.esrk.is_none()
                && !number.is_emergency_number()
                && Some(*number) != values.esrd
        };
        let routes =
            [core.and_then(|core| core.routing_digits), core.and_then(|core| core.destination_digits)];
        let is_for_gmlc = matches!(act, CoreAct::LocatesForGmlc);
        Some(Box::new(Self {
            act,
            exchange: Exchange::of(transaction),
            operation: transaction.operation.name.unwrap_or_default(),
            shows_emergency: values.esrd.is_some() || dialled.is_some_and(Digits::is_emergency_number),
            asks_for_position: is_for_gmlc || act.is_of_ansi_network() && values.request_type.is_some(),
            fault: CoreFault::of(transaction),
            is_excused: is_for_gmlc && transaction.outcome != Outcome::Result,
            centre: values.area().and_then(Area::centre),
            setup_fix: setup_fix(transaction, act, settings),
            candidate_keys: routes.map(|number| number.filter(may_be_key)),
            keys: key_evidence(transaction, act),
            imei: values.lcs().and_then(|lcs| lcs.imei),
        }))
    }
}

fn event_of(report: &Transaction) -> Option<LcsEvent> {
    report.parameters.lcs()?.event
}

fn setup_fix(transaction: &Transaction, act: CoreAct, settings: &Settings) -> Option<SetupFix> {
    let handed_over = if let CoreAct::Seizes(trunk) = act {
        (trunk.reception == Reception::Accepted).then_some(transaction.time())
    } else {
        let is_in_answer = !transaction.request_has_position && FailureReason::of(transaction).is_none();
        (matches!(act, CoreAct::Originates) && is_in_answer).then_some(transaction.end())
    }?;
    Some(SetupFix { fix: Fix::of_position(&transaction.parameters, settings.phase_rule)?, handed_over })
}

fn key_evidence(transaction: &Transaction, act: CoreAct) -> KeyEvidence {
    let values = &transaction.parameters;
    let request = Citation::of(transaction);
    if let CoreAct::Seizes(trunk) = act {
        return KeyEvidence {
            carried: Some(CarriedKeys { keys: Keys { esrk: values.esrk, esrd: values.esrd }, iam: request }),
            is_wireline: trunk.mode == TrunkMode::Wireline,
            ..KeyEvidence::default()
        };
    }
    // Diameter's report has no place for a key.
    let (CoreAct::Reports(report), Protocol::Map, Some(lcs)) = (act, request.protocol, values.lcs()) else {
        return KeyEvidence::default();
    };
    let has_esrk = values.esrk.is_some();
    let is_answer_known = report.reception != Reception::Unknown && !transaction.evidence.ambiguous;
    let is_accepted = is_answer_known && report.reception == Reception::Accepted;
    let assigned = Keys { esrk: lcs.assigned_esrk, esrd: lcs.assigned_esrd };
    let time = transaction.end();
    KeyEvidence {
        assigned: (is_accepted && !assigned.is_empty()).then_some(AssignedKeys { keys: assigned, time }),
        origination: (lcs.event == Some(LcsEvent::Origination) && (has_esrk || is_answer_known))
            .then_some(KeyCheck { duty: KeyDuty::ReportEsrk, is_met: has_esrk, request }),
        given: (is_accepted && has_esrk)
            .then_some(GivenKey { time, gaps_before: transaction.evidence.gaps_before }),
        ..KeyEvidence::default()
    }
}
