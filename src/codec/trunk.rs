//! What an ISUP message says of a call on a trunk.

use super::codes::coded;
use super::digits::Digits;
use crate::base::named::named;

named! {
    /// How an emergency IAM carries the call's key (J-STD-036-A annex D.1).
    pub enum TrunkMode {
        Wireline = "wireline",
        Ncas = "ncas",
        Cas = "cas",
    }
}

coded! {
    /// Q.850's, in the ITU coding.
    pub enum CauseName {
        UnallocatedNumber = 1 "unallocated-number" "Unallocated number",
        NoRouteToDestination = 3 "no-route-to-destination" "No route to destination",
        NormalClearing = 16 "normal-clearing" "Normal clearing",
        UserBusy = 17 "user-busy" "User busy",
        NoUserResponding = 18 "no-user-responding" "No user responding",
        NoAnswer = 19 "no-answer" "No answer",
        CallRejected = 21 "call-rejected" "Call rejected",
        DestinationOutOfOrder = 27 "destination-out-of-order" "Destination out of order",
        InvalidNumberFormat = 28 "invalid-number-format" "Invalid number format",
        NormalUnspecified = 31 "normal-unspecified" "Normal unspecified",
        NoCircuitAvailable = 34 "no-circuit-available" "No circuit available",
        NetworkOutOfOrder = 38 "network-out-of-order" "Network out of order",
        TemporaryFailure = 41 "temporary-failure" "Temporary failure",
        SwitchCongestion = 42 "switch-congestion" "Switch congestion",
        CircuitNotAvailable = 44 "circuit-not-available" "Circuit not available",
        ResourceUnavailable = 47 "resource-unavailable" "Resource unavailable",
        TimerExpiry = 102 "timer-expiry" "Timer expiry",
        ProtocolError = 111 "protocol-error" "Protocol error",
        Interworking = 127 "interworking" "Interworking",
    }
}

coded! {
    /// The event that a CPG tells of.
    pub enum Progress {
        Alerting = 1 "alerting" "Alerting",
        Proceeding = 2 "progress" "Progress",
        InBand = 3 "in-band-information" "In-band information",
        ForwardedOnBusy = 4 "forwarded-on-busy" "Forwarded on busy",
        ForwardedOnNoReply = 5 "forwarded-on-no-reply" "Forwarded on no reply",
        Forwarded = 6 "forwarded" "Forwarded unconditionally",
    }
}

/// The originating line information of a wireless call.
pub const WIRELESS_LINES: [u8; 2] = [61, 62];

/// The type of Generic Digits that holds the ESRD (J-STD-036-A annex E).
pub const LOCATION_IDENTIFICATION: u8 = 13;

/// Why a circuit was released.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReleaseCause {
    pub code: u8,
    /// Absent for an unlisted code, and in any coding but ITU's.
    pub name: Option<CauseName>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TrunkValues {
    pub cic: Option<u16>,
    /// As sent.
    pub calling_number: Option<Digits>,
    pub category: Option<u8>,
    /// The originating line information.
    pub oli: Option<u8>,
    /// Only an emergency IAM has one.
    pub mode: Option<TrunkMode>,
    /// The type of the Generic Digits that gave the ESRD.
    pub esrd_digits_type: Option<u8>,
    pub release_cause: Option<ReleaseCause>,
    pub progress: Option<Progress>,
}
