//! Which requests on ISUP, MAP and Diameter are judged: those of emergency calls, and no others.

use crate::codec::lcs::{LcsClient, LcsEvent};
use crate::codec::message::{Component, Package};
use crate::codec::operation::{CallRole, Operation};
use crate::codec::parameters::{Parameter, Parameters};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// It joins or begins a call.
    Emergency,
    /// The report of a call's end, which only the rules that name it judge.
    Release,
    /// The fault itself hides whether it is an emergency's, so only its form is judged.
    Hidden,
    Ordinary,
}

impl Standing {
    #[inline]
    pub fn of(operation: &Operation, request: &Parameters) -> Self {
        if operation.is_ordinary(request) {
            Self::Ordinary
        } else if request.lcs().and_then(|lcs| lcs.event) == Some(LcsEvent::Release) {
            Self::Release
        } else {
            Self::Emergency
        }
    }

    #[inline]
    pub fn of_request(request: &Component, package: &Package) -> Self {
        match Self::of(request.operation, &request.parameters) {
            Self::Ordinary if is_hidden(request, package) => Self::Hidden,
            standing => standing,
        }
    }
}

fn is_hidden(request: &Component, package: &Package) -> bool {
    let deciding = match request.operation.role {
        CallRole::Reports => Parameter::LcsEvent,
        CallRole::LocatesForClient => Parameter::LcsClient,
        _ => return false,
    };
    let client = request.parameters.lcs().and_then(|lcs| lcs.client);
    let is_mandatory = || request.operation.request.mandatory.iter().any(|group| *group == [deciding]);
    !request.has(deciding)
        && client.is_none_or(|client| client == LcsClient::Emergency)
        && (is_mandatory() || package.is_malformed())
}
