//! The ANSI-41 emergency operations (J-STD-036-A chapter 8): E3. A tag means the same everywhere.

use super::operation::{Answer, CallRole, Operation, ParameterLayout, Protocol};
use super::parameters::Parameter::{self, *};
use crate::base::time::Elapsed;

const SLOTS: &[(u32, Parameter)] = &[
    (1, BillingId),
    (2, ServingCell),
    (4, DialedDigits),
    (8, BareMin),
    (9, Esn),
    (21, Mscid),
    (87, DestinationDigits),
    (91, Termination),
    (93, Callback),
    (95, Termination),
    (105, SmsBearerData),
    (120, TerminationList),
    (142, BillingDigits),
    (153, SmsCause),
    (193, ServiceIndicator),
    (233, Tmsi),
    (240, Esrd),
    (242, BareImsi),
    (331, PositionTime),
    (332, GenericDigits),
    (333, Position),
    (334, CallStatus),
    (335, PositionCapability),
    (336, PositionInformation),
    (337, RequestType),
    (338, PositionResult),
    (339, PositionSource),
];

const fn needs(mandatory: &'static [&'static [Parameter]]) -> ParameterLayout {
    ParameterLayout { slots: SLOTS, mandatory }
}

const fn operation(specifier: u8, name: &'static str, title: &'static str, role: CallRole) -> Operation {
    Operation { specifier, name: Some(name), title, role, ..UNLISTED }
}

const fn within(seconds: i64) -> Answer {
    Answer::Within(Elapsed::seconds(seconds))
}

const fn one_way(specifier: u8) -> Operation {
    Operation { specifier, answer: Answer::NotDue, ..UNLISTED }
}

pub const UNLISTED: Operation = Operation {
    protocol: Protocol::Ansi41,
    request: needs(&[]),
    result: needs(&[]),
    position: &needs(&[&[PositionTime], &[Position]]),
    ..Operation::OTHER
};

pub const OPERATIONS: &[Operation] = &[
    operation(26, "flashreq", "Flash Request", CallRole::Accompanies),
    Operation {
        answer: within(16),
        request: needs(&[&[BillingId], &[DialedDigits], &[Esn], &[BareMin, BareImsi], &[Mscid]]),
        ..operation(47, "orreq", "Origination Request", CallRole::Originates)
    },
    Operation {
        request: needs(&[&[SmsBearerData]]),
        ..operation(51, "smdback", "SMS Delivery Backward", CallRole::Accompanies)
    },
    Operation {
        request: needs(&[&[SmsBearerData]]),
        ..operation(52, "smdfwd", "SMS Delivery Forward", CallRole::Accompanies)
    },
    Operation {
        request: needs(&[&[SmsBearerData]]),
        ..operation(53, "smdpp", "SMS Delivery Point To Point", CallRole::Accompanies)
    },
    Operation {
        answer: within(6),
        request: needs(&[&[BillingId]]),
        ..operation(92, "ctrpt", "Call Termination Report", CallRole::Ends)
    },
    Operation {
        answer: within(6),
        request: needs(&[&[PositionInformation]]),
        ..operation(93, "gposdir", "Geo Position Directive", CallRole::Locates)
    },
    Operation {
        request: needs(&[&[RequestType]]),
        result: needs(&[&[PositionResult]]),
        ..operation(94, "gposreq", "Geo Position Request", CallRole::Locates)
    },
    Operation {
        answer: within(30),
        request: needs(&[&[RequestType]]),
        result: needs(&[&[PositionResult]]),
        ..operation(95, "isposreq", "Inter-System Position Request", CallRole::Locates)
    },
    Operation {
        answer: within(25),
        request: needs(&[&[RequestType], &[Esn]]),
        ..operation(96, "isposreqfwd", "Inter-System Position Request Forward", CallRole::Locates)
    },
    // MobileOnChannel, ConnectionFailureReport, ConnectResource, DisconnectResource, ResetTimer,
    // OAnswer and TAnswer.
    one_way(4),
    one_way(65),
    one_way(66),
    one_way(67),
    one_way(71),
    one_way(82),
    one_way(85),
];
