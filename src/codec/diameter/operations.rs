//! The location commands. A parameter's tag is its AVP's code.

use super::avp::AvpId;
use super::dictionary as avp;
use crate::base::time::Elapsed;
use crate::codec::operation::NodeRole::{Hss, Mme, Mpc};
use crate::codec::operation::{
    Answer, CallRole, Operation, ParameterLayout, Protocol, TaggedParameter, always, tagged,
};
use crate::codec::parameters::Parameter;

const SLG: u32 = 16_777_255;
const SLH: u32 = 16_777_291;

/// The commands that keep a connection up.
const CAPABILITIES: u32 = 257;
const WATCHDOG: u32 = 280;
const DISCONNECT: u32 = 282;

const PROVIDE_LOCATION: u32 = 8_388_620;
const LOCATION_REPORT: u32 = 8_388_621;
const ROUTING_INFO: u32 = 8_388_622;

const fn holds(id: AvpId, parameter: Parameter) -> TaggedParameter {
    tagged(id.code, parameter)
}

const IMSI: TaggedParameter = holds(avp::USER_NAME, Parameter::BareImsi);
const MSISDN: TaggedParameter = holds(avp::MSISDN, Parameter::Msisdn);
const IMEI: TaggedParameter = holds(avp::IMEI, Parameter::Imei);
const ESTIMATE: TaggedParameter = holds(avp::ESTIMATE, Parameter::Estimate);
const AGE: TaggedParameter = holds(avp::ESTIMATE_AGE, Parameter::EstimateAge);
const LTE_CELL: TaggedParameter = holds(avp::LTE_CELL, Parameter::Cell);
const GSM_CELL: TaggedParameter = holds(avp::GSM_CELL, Parameter::Cell);
const SERVICE_AREA: TaggedParameter = holds(avp::SERVICE_AREA, Parameter::Cell);

pub const UNLISTED: Operation = Operation {
    protocol: Protocol::Diameter,
    answer: Answer::Awaited(Elapsed::seconds(30)),
    ..Operation::OTHER
};

const LRR: Operation = Operation {
    name: Some("lrr"),
    title: "Location-Report",
    source: Some("3GPP TS 29.172"),
    role: CallRole::Reports,
    nodes: always(Mme, Mpc),
    request: ParameterLayout {
        tags: &[
            holds(avp::EVENT, Parameter::LcsEvent),
            IMSI,
            MSISDN,
            IMEI,
            ESTIMATE,
            AGE,
            LTE_CELL,
            GSM_CELL,
            SERVICE_AREA,
        ],
        mandatory: &[&[Parameter::LcsEvent]],
    },
    ..UNLISTED
};

const PLR: Operation = Operation {
    name: Some("plr"),
    title: "Provide-Location",
    source: Some("3GPP TS 29.172"),
    answer: Answer::Awaited(Elapsed::seconds(60)),
    role: CallRole::LocatesForClient,
    nodes: always(Mpc, Mme),
    request: ParameterLayout {
        tags: &[
            holds(avp::LOCATION_TYPE, Parameter::LocationType),
            holds(avp::CLIENT_TYPE, Parameter::LcsClient),
            holds(avp::PRIORITY, Parameter::LcsPriority),
            IMSI,
            MSISDN,
            IMEI,
        ],
        mandatory: &[&[Parameter::LocationType], &[Parameter::LcsClient]],
    },
    result: ParameterLayout { tags: &[ESTIMATE, AGE, LTE_CELL, GSM_CELL, SERVICE_AREA], mandatory: &[] },
    ..UNLISTED
};

const RIR: Operation = Operation {
    name: Some("rir"),
    title: "LCS-Routing-Info",
    source: Some("3GPP TS 29.173"),
    nodes: always(Mpc, Hss),
    request: ParameterLayout { tags: &[IMSI, MSISDN], mandatory: &[] },
    result: ParameterLayout { tags: &[IMSI, MSISDN], mandatory: &[] },
    ..UNLISTED
};

pub const OPERATIONS: &[Operation] = &[LRR, PLR, RIR];

#[inline]
pub fn find(application: u32, command: u32) -> &'static Operation {
    match (application, command) {
        (SLG, LOCATION_REPORT) => &LRR,
        (SLG, PROVIDE_LOCATION) => &PLR,
        (SLH, ROUTING_INFO) => &RIR,
        _ => &UNLISTED,
    }
}

pub fn title(application: u32, command: u32) -> &'static str {
    match command {
        CAPABILITIES => "Capabilities-Exchange",
        WATCHDOG => "Device-Watchdog",
        DISCONNECT => "Disconnect-Peer",
        _ => find(application, command).title,
    }
}
