//! The error that an answer returns, and its name in each protocol's numbering.

use crate::base::named::named;
use crate::codec::codes::labelled;

named! {
    /// Who numbers an error.
    pub enum ErrorSpace {
        /// T1.114 itself.
        National = "national",
        /// The protocol above ANSI TCAP.
        Private = "private",
        Map = "MAP",
        /// Diameter's Result-Code.
        Diameter = "Diameter",
        /// Diameter's Experimental-Result, with 3GPP as its vendor.
        ThreeGpp = "3GPP",
        /// The same, with another vendor.
        OtherVendor = "vendor",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ErrorCode {
    pub space: ErrorSpace,
    pub code: u32,
}

impl ErrorCode {
    pub fn name(self) -> ErrorName {
        match self.space {
            ErrorSpace::Private => ErrorName::in_ansi_tcap(self.code),
            ErrorSpace::Map => ErrorName::in_map(self.code),
            ErrorSpace::Diameter => ErrorName::in_diameter(self.code),
            ErrorSpace::ThreeGpp => ErrorName::in_experimental_result(self.code),
            ErrorSpace::National | ErrorSpace::OtherVendor => ErrorName::Undefined,
        }
    }
}

labelled! {
    pub enum ErrorName {
        Undefined = "undefined" "Undefined",
        SystemFailure = "system-failure" "System failure",
        Unauthorized = "unauthorized-request" "Unauthorized request",
        UnexpectedData = "unexpected-data-value" "Unexpected data value",
        UnrecognizedKey = "unrecognized-key" "Unrecognized key",
        UnrecognizedMin = "unrecognized-min" "Unrecognized MIN",
        UnrecognizedEsn = "unrecognized-esn" "Unrecognized ESN",
        HlrMismatch = "msid-hlr-mismatch" "MSID/HLR mismatch",
        Sequence = "operation-sequence" "Operation sequence problem",
        Resources = "resource-shortage" "Resource shortage",
        NotSupported = "operation-not-supported" "Operation not supported",
        Trunk = "trunk-unavailable" "Trunk unavailable",
        Parameter = "parameter-error" "Parameter error",
        UnrecognizedValue = "unrecognized-parameter-value" "Unrecognized parameter value",
        FeatureInactive = "feature-inactive" "Feature inactive",
        MissingParameter = "missing-parameter" "Missing parameter",
        UnknownSubscriber = "unknown-subscriber" "Unknown subscriber",
        UnidentifiedSubscriber = "unidentified-subscriber" "Unidentified subscriber",
        IllegalSubscriber = "illegal-subscriber" "Illegal subscriber",
        IllegalEquipment = "illegal-equipment" "Illegal equipment",
        FacilityNotSupported = "facility-not-supported" "Facility not supported",
        AbsentSubscriber = "absent-subscriber" "Absent subscriber",
        DataMissing = "data-missing" "Data missing",
        ResourceLimitation = "resource-limitation" "Resource limitation",
        UnauthorizedRequestingNetwork = "unauthorized-requesting-network" "Unauthorized requesting network",
        UnauthorizedLcsClient = "unauthorized-lcs-client" "Unauthorized LCS client",
        PositionMethodFailure = "position-method-failure" "Position method failure",
        UnknownOrUnreachableLcsClient = "unknown-or-unreachable-lcs-client" "Unknown or unreachable LCS client",
        CommandUnsupported = "command-unsupported" "Command unsupported",
        UnableToDeliver = "unable-to-deliver" "Unable to deliver",
        RealmNotServed = "realm-not-served" "Realm not served",
        TooBusy = "too-busy" "Too busy",
        LoopDetected = "loop-detected" "Loop detected",
        ApplicationUnsupported = "application-unsupported" "Application unsupported",
        UnknownPeer = "unknown-peer" "Unknown peer",
        AvpUnsupported = "avp-unsupported" "AVP unsupported",
        InvalidAvpValue = "invalid-avp-value" "Invalid AVP value",
        MissingAvp = "missing-avp" "Missing AVP",
        UnableToComply = "unable-to-comply" "Unable to comply",
        AbsentUser = "absent-user" "Absent user",
        UnreachableUser = "unreachable-user" "Unreachable user",
        SuspendedUser = "suspended-user" "Suspended user",
        DetachedUser = "detached-user" "Detached user",
        PositioningDenied = "positioning-denied" "Positioning denied",
        PositioningFailed = "positioning-failed" "Positioning failed",
        UserUnknown = "user-unknown" "User unknown",
    }
}

impl ErrorName {
    /// 1 to 4 are ESP's and LSP's; those from 129 are ANSI-41's.
    fn in_ansi_tcap(code: u32) -> Self {
        match code {
            1 | 137 => Self::SystemFailure,
            2 => Self::Unauthorized,
            3 => Self::UnexpectedData,
            4 => Self::UnrecognizedKey,
            129 => Self::UnrecognizedMin,
            130 => Self::UnrecognizedEsn,
            131 => Self::HlrMismatch,
            132 => Self::Sequence,
            133 => Self::Resources,
            134 => Self::NotSupported,
            135 => Self::Trunk,
            136 => Self::Parameter,
            138 => Self::UnrecognizedValue,
            139 => Self::FeatureInactive,
            140 => Self::MissingParameter,
            _ => Self::Undefined,
        }
    }

    /// 3GPP TS 29.002: those that the location operations may return.
    fn in_map(code: u32) -> Self {
        match code {
            1 => Self::UnknownSubscriber,
            5 => Self::UnidentifiedSubscriber,
            9 => Self::IllegalSubscriber,
            12 => Self::IllegalEquipment,
            21 => Self::FacilityNotSupported,
            27 => Self::AbsentSubscriber,
            34 => Self::SystemFailure,
            35 => Self::DataMissing,
            36 => Self::UnexpectedData,
            51 => Self::ResourceLimitation,
            52 => Self::UnauthorizedRequestingNetwork,
            53 => Self::UnauthorizedLcsClient,
            54 => Self::PositionMethodFailure,
            58 => Self::UnknownOrUnreachableLcsClient,
            _ => Self::Undefined,
        }
    }

    /// RFC 6733 7.1.
    fn in_diameter(code: u32) -> Self {
        match code {
            3001 => Self::CommandUnsupported,
            3002 => Self::UnableToDeliver,
            3003 => Self::RealmNotServed,
            3004 => Self::TooBusy,
            3005 => Self::LoopDetected,
            3007 => Self::ApplicationUnsupported,
            3010 => Self::UnknownPeer,
            5001 => Self::AvpUnsupported,
            5004 => Self::InvalidAvpValue,
            5005 => Self::MissingAvp,
            5012 => Self::UnableToComply,
            _ => Self::Undefined,
        }
    }

    /// 3GPP TS 29.172 and 29.173.
    fn in_experimental_result(code: u32) -> Self {
        match code {
            4201 => Self::AbsentUser,
            4221 => Self::UnreachableUser,
            4222 => Self::SuspendedUser,
            4223 => Self::DetachedUser,
            4224 => Self::PositioningDenied,
            4225 => Self::PositioningFailed,
            4226 => Self::UnknownOrUnreachableLcsClient,
            5001 => Self::UserUnknown,
            5490 => Self::UnauthorizedRequestingNetwork,
            _ => Self::Undefined,
        }
    }
}
