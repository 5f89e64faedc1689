//! The fields of each argument, result and error. One tag means different things in each.

use super::operations::{PSL, SLR, SRILCS};
use crate::base::named::Named;
use crate::codec::ber::{ENUMERATED, OCTET_STRING, SEQUENCE};
use crate::codec::itu_tcap::fields::{Field, group, raw, value};
use crate::codec::lcs::Diagnostic;
use crate::codec::message::{Component, ErrorName};
use crate::codec::parameters::Parameter::{self, *};

/// How a field's value is read.
#[derive(Clone, Copy)]
pub enum Value {
    /// One that records or rules use.
    Kept(Parameter),
    /// A report's wish to be assigned a key.
    KeyRequest,
    /// An error's detail, of which these are the names from 0.
    Diagnostic(&'static [Diagnostic]),
    // The rest are only shown.
    Flag,
    /// With its labels, from 0.
    Code(&'static [&'static str]),
    HorizontalAccuracy,
    VerticalAccuracy,
    Shapes,
    Pressure,
    CivicAddress,
}

type Layout = &'static [Field<Value>];

const fn kept(tag: u8, parameter: Parameter) -> Field<Value> {
    value(tag, Parameter::NAMES[parameter as usize], Value::Kept(parameter))
}

const CLIENT: Layout = &[kept(0x80, LcsClient)];
const SERVING_NODE: Layout = &[kept(OCTET_STRING, SwitchNumber), raw(0x80, "LMSI")];
const SUBSCRIBER: Layout = &[kept(0x80, BareImsi), kept(0x81, Msisdn)];
const CELL: Layout = &[kept(0x80, Cell), value(0x81, "Location Area", Value::Kept(Cell))];
const FULFILMENT: Value = Value::Code(&["Requested accuracy met", "Requested accuracy not met"]);

const SLR_ARGUMENT: Layout = &[
    kept(ENUMERATED, LcsEvent),
    group(SEQUENCE, "Client Identity", CLIENT),
    group(SEQUENCE, "Serving Node", SERVING_NODE),
    kept(0x80, Msisdn),
    kept(0x81, BareImsi),
    kept(0x82, Imei),
    kept(0x83, Esrd),
    kept(0x84, Esrk),
    kept(0x85, Estimate),
    kept(0x86, EstimateAge),
    group(
        0xA7,
        "Extensions",
        &[group(0xA1, "PCS Extensions", &[value(0x80, "ESRK Request", Value::KeyRequest)])],
    ),
    kept(0x88, AdditionalEstimate),
    raw(0x8B, "GSM Positioning Data"),
    raw(0x8C, "UMTS Positioning Data"),
    group(0xAD, "Cell or Service Area", CELL),
    value(0x91, "Is a Service Area", Value::Flag),
    value(0x93, "Accuracy Fulfilment", FULFILMENT),
    raw(0x94, "Velocity"),
    value(0x9C, "Barometric Pressure", Value::Pressure),
    value(0x9D, "Civic Address", Value::CivicAddress),
];

/// The two keys come in the other order than in the argument.
const SLR_RESULT: Layout = &[raw(SEQUENCE, "Extensions"), kept(0x80, Esrk), kept(0x81, Esrd)];

const PSL_ARGUMENT: Layout = &[
    group(SEQUENCE, "Location Wanted", &[kept(0x80, LocationType)]),
    kept(OCTET_STRING, GmlcNumber),
    group(0xA0, "Client Identity", CLIENT),
    kept(0x81, PrivacyOverride),
    kept(0x82, BareImsi),
    kept(0x83, Msisdn),
    raw(0x84, "LMSI"),
    kept(0x85, Imei),
    kept(0x86, LcsPriority),
    group(0xA7, "Quality of Service", QUALITY),
    value(0x89, "Supported Shapes", Value::Shapes),
];

const QUALITY: Layout = &[
    value(0x80, "Horizontal Accuracy", Value::HorizontalAccuracy),
    value(0x81, "Height Wanted", Value::Flag),
    value(0x82, "Vertical Accuracy", Value::VerticalAccuracy),
    group(
        0xA3,
        "Response Time",
        &[value(ENUMERATED, "Category", Value::Code(&["Low delay", "Delay tolerant"]))],
    ),
];

const PSL_RESULT: Layout = &[
    kept(OCTET_STRING, Estimate),
    kept(0x80, EstimateAge),
    kept(0x82, AdditionalEstimate),
    raw(0x84, "GSM Positioning Data"),
    raw(0x85, "UMTS Positioning Data"),
    group(0xA6, "Cell or Service Area", CELL),
    value(0x87, "Is a Service Area", Value::Flag),
    value(0x88, "Accuracy Fulfilment", FULFILMENT),
    raw(0x89, "Velocity"),
    value(0x8F, "Barometric Pressure", Value::Pressure),
    value(0x90, "Civic Address", Value::CivicAddress),
];

const SRILCS_ARGUMENT: Layout = &[kept(0x80, GmlcNumber), group(0xA1, "Subscriber", SUBSCRIBER)];
const SRILCS_RESULT: Layout =
    &[group(0xA0, "Subscriber", SUBSCRIBER), group(0xA1, "Serving Node", SERVING_NODE)];

const fn diagnostic(names: &'static [Diagnostic]) -> Field<Value> {
    value(0x80, "Diagnostic", Value::Diagnostic(names))
}

const ABSENT_SUBSCRIBER: Layout = &[diagnostic(&[
    Diagnostic::ImsiDetach,
    Diagnostic::RestrictedArea,
    Diagnostic::NoPageResponse,
    Diagnostic::PurgedMs,
    Diagnostic::MtRoamingRetry,
    Diagnostic::BusySubscriber,
])];

const UNAUTHORIZED_CLIENT: Layout = &[diagnostic(&[
    Diagnostic::NoAdditionalInformation,
    Diagnostic::ClientNotInMsPrivacyExceptionList,
    Diagnostic::CallToClientNotSetup,
    Diagnostic::PrivacyOverrideNotApplicable,
    Diagnostic::DisallowedByLocalRegulatoryRequirements,
    Diagnostic::UnauthorizedPrivacyClass,
    Diagnostic::UnauthorizedCallSessionUnrelatedExternalClient,
    Diagnostic::UnauthorizedCallSessionRelatedExternalClient,
])];

const METHOD_FAILURE: Layout = &[diagnostic(&[
    Diagnostic::Congestion,
    Diagnostic::InsufficientResources,
    Diagnostic::InsufficientMeasurementData,
    Diagnostic::InconsistentMeasurementData,
    Diagnostic::LocationProcedureNotCompleted,
    Diagnostic::LocationProcedureNotSupportedByTargetMs,
    Diagnostic::QosNotAttainable,
    Diagnostic::PositionMethodNotAvailableInNetwork,
    Diagnostic::PositionMethodNotAvailableInLocationArea,
])];

/// None where the component's parameter is not read.
pub fn layout_of(component: &Component) -> Option<Layout> {
    let (argument, result) = match component.operation.specifier {
        SLR => (SLR_ARGUMENT, SLR_RESULT),
        PSL => (PSL_ARGUMENT, PSL_RESULT),
        SRILCS => (SRILCS_ARGUMENT, SRILCS_RESULT),
        _ => return None,
    };
    if component.is_invoke() {
        return Some(argument);
    }
    if component.is_result() {
        return Some(result);
    }
    match component.error?.name() {
        ErrorName::AbsentSubscriber => Some(ABSENT_SUBSCRIBER),
        ErrorName::UnauthorizedLcsClient => Some(UNAUTHORIZED_CLIENT),
        ErrorName::PositionMethodFailure => Some(METHOD_FAILURE),
        _ => None,
    }
}
