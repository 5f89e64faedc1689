//! The Emergency Services Protocol: E2's one operation. Both tag dialects use these numbers.

use crate::codec::operation::{CallRole, NodeRole, Operation, ParameterLayout, Protocol, always, tagged};
use crate::codec::parameters::Parameter::*;

/// Private tag 0, which starts a request or result in the NENA dialect and in no other protocol.
pub const FIRST_PRIVATE_TAG: u8 = 0xC0;

const REQUEST: ParameterLayout = ParameterLayout {
    tags: &[tagged(0, EsmeId), tagged(1, RequestType), tagged(2, Esrk), tagged(3, Callback), tagged(4, Esrd)],
    mandatory: &[&[EsmeId], &[RequestType]],
};

pub const RESULT: ParameterLayout = ParameterLayout {
    tags: &[
        tagged(0, PositionResult),
        tagged(1, PositionInformation),
        tagged(2, Callback),
        tagged(3, Esrd),
        tagged(4, EsrkTime),
        tagged(5, Min),
        tagged(6, Imsi),
        tagged(7, CallStatus),
        tagged(8, CompanyId),
        tagged(14, Location),
    ],
    mandatory: &[&[PositionResult]],
};

pub const POSITION_INFORMATION: ParameterLayout = ParameterLayout {
    tags: &[tagged(0, PositionTime), tagged(1, Position), tagged(2, PositionSource)],
    mandatory: &[&[PositionTime], &[Position]],
};

/// A wrong operation code on E2 most likely still comes with ESP's parameters.
pub const UNLISTED: Operation = Operation {
    protocol: Protocol::Esp,
    role: CallRole::Locates,
    nodes: always(NodeRole::Esme, NodeRole::Mpc),
    request: ParameterLayout { mandatory: &[], ..REQUEST },
    result: ParameterLayout { mandatory: &[], ..RESULT },
    position: &POSITION_INFORMATION,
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
