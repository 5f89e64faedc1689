//! What a ladder says of the messages on a trunk, and of location reports and requests to a switch or MME.

use super::describe::{error_name, position};
use super::text_style::unbroken;
use super::words::{joined, optional};
use crate::codec::digits::Digits;
use crate::codec::lcs::LcsEvent;
use crate::codec::operation::CallRole;
use crate::codec::parameters::Parameters;
use crate::codec::trunk::ReleaseCause;
use crate::pairing::{CircuitMessage, Outcome, Transaction};

pub fn cause_name(cause: ReleaseCause) -> String {
    cause.name.map_or_else(|| format!("cause {}", cause.code), |name| name.to_string())
}

/// `tid 00000101`, or `circuit 7` on a trunk.
pub fn exchange_id(leg: &Transaction) -> String {
    match leg.parameters.trunk().and_then(|trunk| trunk.cic) {
        Some(cic) => format!("circuit {cic}"),
        None => format!("tid {}", leg.tid),
    }
}

fn keys(esrk: Option<Digits>, esrd: Option<Digits>) -> String {
    let named = |name, key: Option<Digits>| key.map(|key| unbroken(&format!("{name} {key}")));
    joined([named("ESRK", esrk), named("ESRD", esrd)], ", ")
}

/// What an IAM or a report tells, but for its position.
pub fn request_details(leg: &Transaction) -> Option<String> {
    let values = &leg.parameters;
    if let Some(mode) = values.trunk().and_then(|trunk| trunk.mode) {
        return Some(joined([Some(mode.to_string()), Some(keys(values.esrk, values.esrd))], ", "));
    }
    let lcs = values.lcs()?;
    let event = lcs.event?;
    let is_release = event == LcsEvent::Release;
    // A key in the result has replaced the report's own.
    let own_esrk = values.esrk.filter(|_| lcs.assigned_esrk.is_none() && !is_release);
    let parts = [
        Some(event.to_string().replace("emergency-call-", "")),
        Some(keys(own_esrk, None)),
        lcs.asks_for_key.then(|| "asks for a key".into()),
        (!is_release && values.area().is_none()).then(|| "no estimate".into()),
    ];
    Some(joined(parts, ", "))
}

/// None for a transaction of any other kind.
pub fn answer(leg: &Transaction) -> Option<String> {
    let name = optional(leg.operation.name);
    let said = match leg.operation.role {
        CallRole::Seizes => trunk_answer(leg),
        CallRole::Reports | CallRole::LocatesForClient => location_answer(leg),
        CallRole::Originates
        | CallRole::Locates
        | CallRole::Accompanies
        | CallRole::Ends
        | CallRole::Unrelated => return None,
    };
    Some(format!("{name} {said}"))
}

fn release_cause(values: &Parameters) -> Option<ReleaseCause> {
    values.trunk()?.release_cause
}

fn trunk_answer(iam: &Transaction) -> String {
    let cause = release_cause(&iam.parameters).map(cause_name);
    let act = match iam.outcome {
        Outcome::Result => "accepted",
        Outcome::Error => "refused",
        _ if cause.is_some() => "withdrawn",
        _ => "ended by a reset",
    };
    joined([Some(act.into()), cause], ": ")
}

fn location_answer(leg: &Transaction) -> String {
    let values = &leg.parameters;
    let lcs = values.lcs().copied().unwrap_or_default();
    // The transaction's own copies are redacted as the rest of the call's are.
    let assigned = keys(lcs.assigned_esrk.and(values.esrk), lcs.assigned_esrd.and(values.esrd));
    let details = [
        leg.error.map(error_name),
        lcs.diagnostic.map(|detail| format!("({detail})")),
        leg.problem.map(|problem| problem.to_string()),
        (!assigned.is_empty()).then(|| format!("assigns {assigned}")),
        position(values).filter(|_| !leg.request_has_position),
    ];
    joined([Some(leg.outcome.to_string()), Some(joined(details, " "))], ": ")
}

pub fn circuit_message(message: &CircuitMessage) -> String {
    let name =
        message.operation.name.map_or_else(|| format!("ISUP type {}", optional(message.code)), Into::into);
    joined([Some(name), message.release_cause.map(cause_name)], " ")
}
