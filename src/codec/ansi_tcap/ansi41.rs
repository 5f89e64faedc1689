//! The ANSI-41 emergency operations (J-STD-036-A chapter 8): E3. A tag means the same everywhere.

use crate::base::time::Elapsed;
use crate::codec::operation::NodeRole::{Mpc, Msc, Pde};
use crate::codec::operation::{
    Answer, CallRole, Operation, ParameterLayout, Protocol, TaggedParameter, always, sometimes, tagged,
    usually,
};
use crate::codec::parameters::Parameter::{self, *};

pub const POSITION_TIME: TaggedParameter = tagged(331, PositionTime);
pub const POSITION: TaggedParameter = tagged(333, Position);
pub const POSITION_SOURCE: TaggedParameter = tagged(339, PositionSource);

const TAGS: &[TaggedParameter] = &[
    tagged(1, BillingId),
    tagged(2, ServingCell),
    tagged(4, DialedDigits),
    tagged(6, InterMscCircuit),
    tagged(8, BareMin),
    tagged(9, Esn),
    tagged(21, Mscid),
    tagged(87, DestinationDigits),
    tagged(91, Termination),
    tagged(93, Callback),
    tagged(95, Termination),
    tagged(98, OriginationTriggers),
    tagged(105, SmsBearerData),
    tagged(116, Teleservice),
    tagged(120, TerminationList),
    tagged(123, TransactionCapability),
    tagged(142, BillingDigits),
    tagged(153, SmsCause),
    tagged(193, ServiceIndicator),
    tagged(233, Tmsi),
    tagged(240, Esrd),
    tagged(242, BareImsi),
    POSITION_TIME,
    tagged(332, GenericDigits),
    POSITION,
    tagged(334, CallStatus),
    tagged(335, PositionCapability),
    tagged(336, PositionInformation),
    tagged(337, RequestType),
    tagged(338, PositionResult),
    POSITION_SOURCE,
];

const fn needs(mandatory: &'static [&'static [Parameter]]) -> ParameterLayout {
    ParameterLayout { tags: TAGS, mandatory }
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
    Operation {
        nodes: usually(Msc, Msc),
        ..operation(26, "flashreq", "Flash Request", CallRole::Accompanies)
    },
    Operation {
        answer: within(16),
        request: needs(&[
            &[BillingId],
            &[DialedDigits],
            &[Esn],
            &[BareMin, BareImsi],
            &[Mscid],
            &[OriginationTriggers],
            &[TransactionCapability],
        ]),
        nodes: always(Msc, Mpc),
        source: Some("J-STD-036-A 8.2.2.1.8"),
        ..operation(47, "orreq", "Origination Request", CallRole::Originates)
    },
    Operation {
        request: needs(&[&[SmsBearerData]]),
        nodes: always(Msc, Msc),
        source: Some("J-STD-036-A 8.2.2.1.9"),
        ..operation(51, "smdback", "SMS Delivery Backward", CallRole::Accompanies)
    },
    Operation {
        request: needs(&[&[SmsBearerData]]),
        nodes: always(Msc, Msc),
        source: Some("J-STD-036-A 8.2.2.1.10"),
        ..operation(52, "smdfwd", "SMS Delivery Forward", CallRole::Accompanies)
    },
    Operation {
        request: needs(&[&[SmsBearerData], &[Teleservice]]),
        nodes: sometimes(Mpc, Msc),
        source: Some("J-STD-036-A 8.2.2.1.11"),
        ..operation(53, "smdpp", "SMS Delivery Point To Point", CallRole::Accompanies)
    },
    Operation {
        answer: within(6),
        request: needs(&[&[BillingId]]),
        nodes: usually(Msc, Mpc),
        source: Some("J-STD-036-A 8.2.2.1.3"),
        ..operation(92, "ctrpt", "Call Termination Report", CallRole::Ends)
    },
    Operation {
        answer: within(6),
        request: needs(&[&[PositionInformation]]),
        nodes: usually(Pde, Mpc),
        source: Some("J-STD-036-A 8.2.2.1.4"),
        ..operation(93, "gposdir", "Geo Position Directive", CallRole::Locates)
    },
    Operation {
        request: needs(&[&[RequestType]]),
        result: needs(&[&[PositionResult]]),
        nodes: always(Mpc, Pde),
        source: Some("J-STD-036-A 8.2.2.1.5"),
        ..operation(94, "gposreq", "Geo Position Request", CallRole::Locates)
    },
    Operation {
        answer: within(30),
        request: needs(&[&[RequestType]]),
        result: needs(&[&[PositionResult]]),
        nodes: usually(Mpc, Msc),
        source: Some("J-STD-036-A 8.2.2.1.6"),
        ..operation(95, "isposreq", "Inter-System Position Request", CallRole::Locates)
    },
    Operation {
        answer: within(25),
        request: needs(&[&[RequestType], &[Esn], &[InterMscCircuit]]),
        result: needs(&[&[PositionResult], &[Mscid]]),
        nodes: always(Msc, Msc),
        source: Some("J-STD-036-A 8.2.2.1.7"),
        ..operation(96, "isposreqfwd", "Inter-System Position Request Forward", CallRole::Locates)
    },
    one_way(3),  // MobileOnChannel
    one_way(65), // ConnectionFailureReport
    one_way(66), // ConnectResource
    one_way(67), // DisconnectResource
    one_way(71), // ResetTimer
    one_way(82), // OAnswer
    one_way(85), // TAnswer
];
