//! The Location Services Protocol (J-STD-036-A chapter 9): E5 and E11.

use super::{ansi41, esp};
use crate::base::time::Elapsed;
use crate::codec::operation::NodeRole::{Crdb, Mpc, Pde};
use crate::codec::operation::{
    Answer, CallRole, Operation, ParameterLayout, Protocol, always, tagged, usually,
};
use crate::codec::parameters::Parameter::{self, *};

const SUBSCRIBER: &[Parameter] = &[Min, Imsi, Tmsi];

/// J-STD-036-A 9.2 both imports ESP's encoding and refers to ANSI-41's.
const POSITION_INFORMATION: ParameterLayout = ParameterLayout {
    tags: &[
        tagged(0, PositionTime),
        tagged(1, Position),
        tagged(2, PositionSource),
        ansi41::POSITION_TIME,
        ansi41::POSITION,
        ansi41::POSITION_SOURCE,
    ],
    ..esp::POSITION_INFORMATION
};

pub const UNLISTED: Operation =
    Operation { protocol: Protocol::Lsp, position: &POSITION_INFORMATION, ..Operation::OTHER };

pub const OPERATIONS: &[Operation] = &[
    Operation {
        specifier: 1,
        name: Some("gposreq"),
        nodes: always(Mpc, Pde),
        title: "Geo Position Request",
        role: CallRole::Locates,
        request: ParameterLayout {
            tags: &[
                tagged(0, RequestType),
                tagged(1, Min),
                tagged(2, Imsi),
                tagged(3, Tmsi),
                tagged(4, Esn),
                tagged(5, MobileInformation),
                tagged(6, PositionCapability),
                tagged(7, Mscid),
                tagged(8, ServingCell),
                tagged(9, Priority),
                tagged(10, BillingId),
            ],
            mandatory: &[&[RequestType], SUBSCRIBER],
        },
        result: ParameterLayout {
            tags: &[tagged(0, PositionInformation), tagged(1, PositionResult)],
            mandatory: &[&[PositionResult]],
        },
        ..UNLISTED
    },
    Operation {
        specifier: 2,
        name: Some("gposdir"),
        nodes: always(Pde, Mpc),
        title: "Geo Position Directive",
        answer: Answer::Within(Elapsed::seconds(6)),
        role: CallRole::Locates,
        request: ParameterLayout {
            tags: &[
                tagged(1, Min),
                tagged(2, Imsi),
                tagged(3, Tmsi),
                tagged(4, PositionInformation),
                tagged(5, Esn),
            ],
            mandatory: &[SUBSCRIBER, &[PositionInformation]],
        },
        result: ParameterLayout { tags: &[tagged(1, BillingId)], mandatory: &[] },
        ..UNLISTED
    },
    Operation {
        specifier: 3,
        name: Some("posroutreq"),
        nodes: always(Mpc, Crdb),
        title: "Position Route Request",
        answer: Answer::Within(Elapsed::seconds(2)),
        role: CallRole::Accompanies,
        request: ParameterLayout { tags: &[tagged(0, Position)], mandatory: &[&[Position]] },
        result: ParameterLayout { tags: &[tagged(0, DestinationDigits)], mandatory: &[] },
        ..UNLISTED
    },
    Operation {
        specifier: 4,
        name: Some("smdpp"),
        nodes: usually(Pde, Mpc),
        title: "SMS Delivery Point To Point",
        role: CallRole::Accompanies,
        request: ParameterLayout {
            tags: &[
                tagged(0, Min),
                tagged(1, Imsi),
                tagged(2, ServiceIndicator),
                tagged(3, ActionCode),
                tagged(4, SmsBearerData),
                tagged(5, OneWayDelay),
                tagged(6, ServingCell),
                tagged(7, Teleservice),
                tagged(8, Priority),
                tagged(9, Esn),
            ],
            mandatory: &[&[Min, Imsi]],
        },
        result: ParameterLayout {
            tags: &[
                tagged(0, SmsCause),
                tagged(1, SmsBearerData),
                tagged(2, OneWayDelay),
                tagged(3, ServingCell),
            ],
            mandatory: &[],
        },
        ..UNLISTED
    },
    Operation {
        specifier: 5,
        name: Some("isposreq"),
        nodes: always(Pde, Mpc),
        title: "Inter-System Position Request",
        answer: Answer::Within(Elapsed::seconds(30)),
        role: CallRole::Locates,
        request: ParameterLayout {
            tags: &[
                tagged(0, RequestType),
                tagged(1, Min),
                tagged(2, Imsi),
                tagged(3, Tmsi),
                tagged(4, Esn),
                tagged(5, Mscid),
                tagged(6, PsmmCount),
                tagged(7, ServingCell),
                tagged(8, MahoRequest),
            ],
            mandatory: &[&[RequestType], SUBSCRIBER, &[PsmmCount]],
        },
        result: ParameterLayout {
            tags: &[
                tagged(0, PositionResult),
                tagged(1, PositionCapability),
                tagged(2, MobileInformation),
                tagged(3, Mscid),
                tagged(4, ServingCell),
                tagged(5, PositionInformation),
            ],
            mandatory: &[&[MobileInformation], &[ServingCell]],
        },
        ..UNLISTED
    },
    Operation {
        specifier: 6,
        name: Some("ctrpt"),
        nodes: always(Mpc, Pde),
        title: "Call Termination Report",
        answer: Answer::Within(Elapsed::seconds(6)),
        role: CallRole::Ends,
        request: ParameterLayout {
            tags: &[tagged(1, BillingId), tagged(2, Esn), tagged(3, Imsi), tagged(4, Min), tagged(5, Tmsi)],
            mandatory: &[],
        },
        ..UNLISTED
    },
];
