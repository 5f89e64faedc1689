//! The code and title of each parameter. A mandatory one has a code too, although it is not sent.

use crate::base::named::Named;
use crate::codec::parameters::Parameter;

pub const MEDIUM: u8 = 0x02;
pub const CALLED_NUMBER: u8 = 0x04;
pub const CONNECTION: u8 = 0x06;
pub const FORWARD_INDICATORS: u8 = 0x07;
pub const CATEGORY: u8 = 0x09;
pub const CALLING_NUMBER: u8 = 0x0A;
pub const CONTINUITY_INDICATORS: u8 = 0x10;
pub const BACKWARD_INDICATORS: u8 = 0x11;
pub const CAUSE: u8 = 0x12;
pub const GROUP_SUPERVISION: u8 = 0x15;
pub const RANGE: u8 = 0x16;
pub const USER_SERVICE: u8 = 0x1D;
pub const SUSPENSION_INDICATORS: u8 = 0x22;
pub const EVENT: u8 = 0x24;
pub const HOP_COUNTER: u8 = 0x3D;
pub const GEODETIC_LOCATION: u8 = 0x81;
pub const GENERIC_DIGITS: u8 = 0xC1;
pub const ORIGINATING_LINE: u8 = 0xEA;
pub const CHARGE_NUMBER: u8 = 0xEB;

/// Those that the rest of the program knows.
#[inline]
pub fn parameter(code: u8) -> Option<Parameter> {
    Some(match code {
        CALLED_NUMBER => Parameter::CalledNumber,
        CALLING_NUMBER => Parameter::CallingNumber,
        CAUSE => Parameter::Cause,
        GEODETIC_LOCATION => Parameter::GeodeticLocation,
        GENERIC_DIGITS => Parameter::GenericDigits,
        ORIGINATING_LINE => Parameter::OriginatingLine,
        CHARGE_NUMBER => Parameter::ChargeNumber,
        _ => return None,
    })
}

pub fn title(code: u8) -> Option<&'static str> {
    Some(match code {
        MEDIUM => "Transmission Medium Requirement",
        0x03 => "Access Transport",
        CONNECTION => "Nature of Connection Indicators",
        FORWARD_INDICATORS => "Forward Call Indicators",
        0x08 => "Optional Forward Call Indicators",
        CATEGORY => "Calling Party's Category",
        0x0B => "Redirecting Number",
        BACKWARD_INDICATORS => "Backward Call Indicators",
        0x13 => "Redirection Information",
        RANGE => "Range",
        USER_SERVICE => "User Service Information",
        0x20 => "User-to-User Information",
        0x21 => "Connected Number",
        EVENT => "Event Information",
        0x28 => "Original Called Number",
        0x29 => "Optional Backward Call Indicators",
        0x31 => "Propagation Delay Counter",
        0x39 => "Parameter Compatibility Information",
        HOP_COUNTER => "Hop Counter",
        0x3F => "Location Number",
        0xC0 => "Generic Address",
        0xC4 => "Jurisdiction Information",
        _ => return parameter(code).map(Named::name),
    })
}
