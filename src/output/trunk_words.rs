//! ISUP messages and their transactions in a few words.

use super::words::{joined, optional};
use crate::codec::message::{CircuitAct, CircuitSignal, Component};
use crate::codec::parameters::Parameters;
use crate::codec::trunk::ReleaseCause;
use crate::pairing::{Outcome, Transaction};

pub fn circuit(cic: u16) -> String {
    format!("CIC {cic}")
}

/// `normal-clearing`, or `cause 88` for one with no name.
pub fn release_cause(cause: ReleaseCause) -> String {
    cause.name.map_or_else(|| format!("cause {}", cause.code), |name| name.to_string())
}

/// `ncas 3035550142` for an emergency, and `3035550121 to 3035550122` for any other call.
pub fn initial_address(values: &Parameters) -> Option<String> {
    let core = values.core.as_deref()?;
    let parts = match core.trunk.mode {
        Some(mode) => [Some(mode.to_string()), values.esrk.or(values.callback).map(|key| key.to_string())],
        None => [
            core.trunk.calling_number.map(|calling| calling.to_string()),
            core.dialed_digits.map(|called| format!("to {called}")),
        ],
    };
    Some(joined(parts, " "))
}

/// `rel CIC 7 normal-clearing`
pub fn message(component: &Component, signal: CircuitSignal) -> String {
    let unlisted = || format!("type {}", optional(component.operation_code));
    let name = component.operation.name.map_or_else(unlisted, Into::into);
    let trunk = component.parameters.trunk();
    let detail = match signal.act {
        CircuitAct::Seize => initial_address(&component.parameters),
        CircuitAct::Release => trunk.and_then(|trunk| trunk.release_cause).map(release_cause),
        CircuitAct::Reset { further } => {
            (further > 0).then(|| format!("to {}", signal.cic + u16::from(further)))
        }
        CircuitAct::Accept | CircuitAct::Other => {
            trunk.and_then(|trunk| trunk.progress).map(|event| event.to_string())
        }
    };
    joined([Some(name), Some(circuit(signal.cic)), detail], " ")
}

/// What settled an IAM that did not go unanswered.
pub fn ending(iam: &Transaction) -> String {
    let cause = iam.parameters.trunk().and_then(|trunk| trunk.release_cause).map(release_cause);
    match (iam.outcome, cause) {
        (Outcome::Result, _) => "accepted".into(),
        (Outcome::Error, cause) => joined([Some("refused".into()), cause], ": "),
        (Outcome::Abort, Some(cause)) => format!("abandoned: {cause}"),
        (Outcome::Abort, None) => "circuit freed".into(),
        _ => String::new(),
    }
}
