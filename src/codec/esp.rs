//! The Emergency Services Protocol: E2's one operation. Both tag dialects use these numbers.

use super::operation::{CallRole, Operation, ParameterLayout, Protocol};
use super::parameters::Parameter::*;

const REQUEST: ParameterLayout = ParameterLayout {
    slots: &[(0, EsmeId), (1, RequestType), (2, Esrk), (3, Callback), (4, Esrd)],
    mandatory: &[&[EsmeId], &[RequestType]],
};

const RESULT: ParameterLayout = ParameterLayout {
    slots: &[
        (0, PositionResult),
        (1, PositionInformation),
        (2, Callback),
        (3, Esrd),
        (4, EsrkTime),
        (5, Min),
        (6, Imsi),
        (7, CallStatus),
        (8, CompanyId),
        (14, Location),
    ],
    mandatory: &[&[PositionResult]],
};

pub const POSITION_INFORMATION: ParameterLayout = ParameterLayout {
    slots: &[(0, PositionTime), (1, Position), (2, PositionSource)],
    mandatory: &[&[PositionTime], &[Position]],
};

/// A wrong operation code on E2 most likely still comes with ESP's parameters.
pub const UNLISTED: Operation = Operation {
    protocol: Protocol::Esp,
    role: CallRole::Locates,
    request: ParameterLayout { mandatory: &[], ..REQUEST },
    result: ParameterLayout { mandatory: &[], ..RESULT },
    ..Operation::OTHER
};

pub const OPERATIONS: &[Operation] = &[Operation {
    specifier: 1,
    name: Some("esposreq"),
    title: "Emergency Services Position Request",
    request: REQUEST,
    result: RESULT,
    ..UNLISTED
}];
