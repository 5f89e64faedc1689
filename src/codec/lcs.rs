//! What the location services of GSM (MAP) and of LTE (Diameter) both say.

use std::fmt;

use super::codes::{Coded, RequestType, coded, labelled};
use super::digits::{Digits, FILLER};
use crate::base::named::named;

labelled! {
    /// Why a report was sent. MAP and Diameter number these differently.
    pub enum LcsEvent {
        Origination = "emergency-call-origination" "Emergency call origination",
        Release = "emergency-call-release" "Emergency call release",
        Handover = "emergency-call-handover" "Emergency call handover",
        MobileOriginated = "mo-lr" "Mobile originated request",
        DeferredResponse = "deferred-mt-lr-response" "Deferred response",
        DeferredTransfer = "deferred-mo-lr-tttp-initiation" "Deferred transfer to a third party",
        Delayed = "delayed-location-reporting" "Delayed report",
        HandoverTo5g = "handover-to-5gc" "Handover to the 5G core",
    }
}

impl LcsEvent {
    pub fn is_emergency(self) -> bool {
        matches!(self, Self::Origination | Self::Release | Self::Handover)
    }
}

coded! {
    /// Who wants the position.
    pub enum LcsClient {
        Emergency = 0 "emergency-services" "Emergency services",
        ValueAdded = 1 "value-added-services" "Value-added services",
        Operator = 2 "plmn-operator-services" "Operator services",
        LawfulIntercept = 3 "lawful-intercept-services" "Lawful intercept",
    }
}

named! {
    /// The detail of a MAP error.
    pub enum Diagnostic {
        ImsiDetach = "imsi-detach",
        RestrictedArea = "restricted-area",
        NoPageResponse = "no-page-response",
        PurgedMs = "purged-ms",
        MtRoamingRetry = "mt-roaming-retry",
        BusySubscriber = "busy-subscriber",
        NoAdditionalInformation = "no-additional-information",
        ClientNotInMsPrivacyExceptionList = "client-not-in-ms-privacy-exception-list",
        CallToClientNotSetup = "call-to-client-not-setup",
        PrivacyOverrideNotApplicable = "privacy-override-not-applicable",
        DisallowedByLocalRegulatoryRequirements = "disallowed-by-local-regulatory-requirements",
        UnauthorizedPrivacyClass = "unauthorized-privacy-class",
        UnauthorizedCallSessionUnrelatedExternalClient = "unauthorized-call-session-unrelated-external-client",
        UnauthorizedCallSessionRelatedExternalClient = "unauthorized-call-session-related-external-client",
        Congestion = "congestion",
        InsufficientResources = "insufficient-resources",
        InsufficientMeasurementData = "insufficient-measurement-data",
        InconsistentMeasurementData = "inconsistent-measurement-data",
        LocationProcedureNotCompleted = "location-procedure-not-completed",
        LocationProcedureNotSupportedByTargetMs = "location-procedure-not-supported-by-target-ms",
        QosNotAttainable = "qos-not-attainable",
        PositionMethodNotAvailableInNetwork = "position-method-not-available-in-network",
        PositionMethodNotAvailableInLocationArea = "position-method-not-available-in-location-area",
    }
}

/// The location type in E2's words (J-STD-036-A table 5-3). The others have none.
pub fn request_type(code: u8) -> Option<Coded<RequestType>> {
    let value = [RequestType::Updated, RequestType::UpdatedOrLastKnown, RequestType::Initial];
    Some(Coded { value: *value.get(usize::from(code))?, code, is_defined: true })
}

/// A cell, named so that no other network has the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellGlobalId {
    /// As sent. Its nibbles, the low one first, are MCC 1 2 3, MNC 3, and MNC 1 2.
    pub network: [u8; 3],
    /// LTE has none.
    pub area: Option<u16>,
    pub cell: Option<u32>,
}

/// `310-150-4660-412`
impl fmt::Display for CellGlobalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [[mcc1, mcc2], [mcc3, mnc3], [mnc1, mnc2]] = self.network.map(|octet| [octet & 0x0F, octet >> 4]);
        write!(f, "{mcc1:x}{mcc2:x}{mcc3:x}-{mnc1:x}{mnc2:x}")?;
        if mnc3 != FILLER {
            write!(f, "{mnc3:x}")?;
        }
        self.area.map(u32::from).into_iter().chain(self.cell).try_for_each(|part| write!(f, "-{part}"))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LcsValues {
    pub imei: Option<Digits>,
    pub event: Option<LcsEvent>,
    pub client: Option<LcsClient>,
    /// As sent, even where it has no request type.
    pub location_type: Option<u8>,
    /// 0 is the highest.
    pub priority: Option<u8>,
    pub estimate_age_min: Option<u32>,
    pub cell: Option<CellGlobalId>,
    pub diagnostic: Option<Diagnostic>,
    /// A report asks the GMLC to assign the call's key.
    pub asks_for_key: bool,
    /// Those in a report's result, which replace the report's own. Only a transaction has these two.
    pub assigned_esrk: Option<Digits>,
    pub assigned_esrd: Option<Digits>,
}
