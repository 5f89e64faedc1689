//! The Location Services Protocol (J-STD-036-A chapter 9): E5 and E11.

use super::operation::{Answer, CallRole, Operation, ParameterLayout, Protocol};
use super::parameters::Parameter::{self, *};
use crate::base::time::Elapsed;

const SUBSCRIBER: &[Parameter] = &[Min, Imsi, Tmsi];

pub const UNLISTED: Operation = Operation { protocol: Protocol::Lsp, ..Operation::OTHER };

pub const OPERATIONS: &[Operation] = &[
    Operation {
        specifier: 1,
        name: Some("gposreq"),
        title: "Geo Position Request",
        role: CallRole::Locates,
        request: ParameterLayout {
            slots: &[
                (0, RequestType),
                (1, Min),
                (2, Imsi),
                (3, Tmsi),
                (4, Esn),
                (5, MobileInformation),
                (6, PositionCapability),
                (7, Mscid),
                (8, ServingCell),
                (9, Priority),
                (10, BillingId),
            ],
            mandatory: &[&[RequestType], SUBSCRIBER],
        },
        result: ParameterLayout {
            slots: &[(0, PositionInformation), (1, PositionResult)],
            mandatory: &[&[PositionResult]],
        },
        ..UNLISTED
    },
    Operation {
        specifier: 2,
        name: Some("gposdir"),
        title: "Geo Position Directive",
        answer: Answer::Within(Elapsed::seconds(6)),
        role: CallRole::Locates,
        request: ParameterLayout {
            slots: &[(1, Min), (2, Imsi), (3, Tmsi), (4, PositionInformation), (5, Esn)],
            mandatory: &[SUBSCRIBER, &[PositionInformation]],
        },
        result: ParameterLayout { slots: &[(1, BillingId)], mandatory: &[] },
        ..UNLISTED
    },
    Operation {
        specifier: 3,
        name: Some("posroutreq"),
        title: "Position Route Request",
        answer: Answer::Within(Elapsed::seconds(2)),
        role: CallRole::Accompanies,
        request: ParameterLayout { slots: &[(0, Position)], mandatory: &[&[Position]] },
        result: ParameterLayout { slots: &[(0, DestinationDigits)], mandatory: &[] },
        ..UNLISTED
    },
    Operation {
        specifier: 4,
        name: Some("smdpp"),
        title: "SMS Delivery Point To Point",
        role: CallRole::Accompanies,
        request: ParameterLayout {
            slots: &[
                (0, Min),
                (1, Imsi),
                (2, ServiceIndicator),
                (3, ActionCode),
                (4, SmsBearerData),
                (5, OneWayDelay),
                (6, ServingCell),
                (7, Teleservice),
                (8, Priority),
                (9, Esn),
            ],
            mandatory: &[&[Min, Imsi]],
        },
        result: ParameterLayout {
            slots: &[(0, SmsCause), (1, SmsBearerData), (2, OneWayDelay), (3, ServingCell)],
            mandatory: &[],
        },
        ..UNLISTED
    },
    Operation {
        specifier: 5,
        name: Some("isposreq"),
        title: "Inter-System Position Request",
        answer: Answer::Within(Elapsed::seconds(30)),
        role: CallRole::Locates,
        request: ParameterLayout {
            slots: &[
                (0, RequestType),
                (1, Min),
                (2, Imsi),
                (3, Tmsi),
                (4, Esn),
                (5, Mscid),
                (6, PsmmCount),
                (7, ServingCell),
                (8, MahoRequest),
            ],
            mandatory: &[&[RequestType], SUBSCRIBER, &[PsmmCount]],
        },
        result: ParameterLayout {
            slots: &[
                (0, PositionResult),
                (1, PositionCapability),
                (2, MobileInformation),
                (3, Mscid),
                (4, ServingCell),
                (5, PositionInformation),
            ],
            mandatory: &[&[MobileInformation], &[ServingCell]],
        },
        ..UNLISTED
    },
    Operation {
        specifier: 6,
        name: Some("ctrpt"),
        title: "Call Termination Report",
        answer: Answer::Within(Elapsed::seconds(6)),
        role: CallRole::Ends,
        request: ParameterLayout {
            slots: &[(1, BillingId), (2, Esn), (3, Imsi), (4, Min), (5, Tmsi)],
            mandatory: &[],
        },
        ..UNLISTED
    },
];
