//! The first octets of the parts of a package and of a component.

use crate::codec::message::{ComponentType, PackageType};

pub const TRANSACTION_ID: u8 = 0xC7;
pub const DIALOGUE_PORTION: u8 = 0xF9;
pub const COMPONENT_SEQUENCE: u8 = 0xE8;
pub const ABORT_CAUSE: u8 = 0xD7;
pub const USER_ABORT: u8 = 0xD8;
pub const CONSTRUCTED_USER_ABORT: u8 = 0xF8;

pub const COMPONENT_ID: u8 = 0xCF;
pub const NATIONAL_OPERATION: u8 = 0xD0;
pub const PRIVATE_OPERATION: u8 = 0xD1;
pub const NATIONAL_ERROR: u8 = 0xD3;
pub const PRIVATE_ERROR: u8 = 0xD4;
pub const PROBLEM: u8 = 0xD5;
/// The wrapped forms hold the error code as an INTEGER.
pub const WRAPPED_NATIONAL_ERROR: u8 = 0xF3;
pub const WRAPPED_PRIVATE_ERROR: u8 = 0xF4;
pub const PARAMETER_SET: u8 = 0xF2;
pub const PARAMETER_SEQUENCE: u8 = 0xF0;

#[inline]
pub const fn package_type(tag: u8) -> Option<PackageType> {
    Some(match tag {
        0xE1 => PackageType::Unidirectional,
        0xE2 => PackageType::Query,
        0xE3 => PackageType::QueryWithout,
        0xE4 => PackageType::Response,
        0xE5 => PackageType::Conversation,
        0xE6 => PackageType::ConversationWithout,
        0xF6 => PackageType::Abort,
        _ => return None,
    })
}

#[inline]
pub const fn component_type(tag: u8) -> Option<ComponentType> {
    Some(match tag {
        0xE9 => ComponentType::Invoke,
        0xEA => ComponentType::Result,
        0xEB => ComponentType::Error,
        0xEC => ComponentType::Reject,
        0xED => ComponentType::InvokeNotLast,
        0xEE => ComponentType::ResultNotLast,
        _ => return None,
    })
}
