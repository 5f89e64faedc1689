//! The tags of ITU TCAP, as whole first octets.

use crate::codec::message::{ComponentType, PackageType};

pub const OWN_ID: u8 = 0x48;
pub const PEER_ID: u8 = 0x49;
pub const ABORT_CAUSE: u8 = 0x4A;
pub const DIALOGUE_PORTION: u8 = 0x6B;
pub const COMPONENT_PORTION: u8 = 0x6C;

// Within the dialogue portion, from the outside in.
pub const EXTERNAL: u8 = 0x28;
pub const SINGLE_TYPE: u8 = 0xA0;
pub const DIALOGUE_REQUEST: u8 = 0x60;
pub const DIALOGUE_RESPONSE: u8 = 0x61;
pub const DIALOGUE_ABORT: u8 = 0x64;
pub const CONTEXT: u8 = 0xA1;

// Within a component.
pub const LINKED_ID: u8 = 0x80;
pub const GENERAL_PROBLEM: u8 = 0x80;
pub const ERROR_PROBLEM: u8 = 0x83;

pub fn package_type(octet: u8) -> Option<PackageType> {
    match octet {
        0x61 => Some(PackageType::Unidirectional),
        0x62 => Some(PackageType::Begin),
        0x64 => Some(PackageType::End),
        0x65 => Some(PackageType::Continue),
        0x67 => Some(PackageType::Abort),
        _ => None,
    }
}

pub fn component_type(octet: u8) -> Option<ComponentType> {
    match octet {
        0xA1 => Some(ComponentType::Invoke),
        0xA2 => Some(ComponentType::Result),
        0xA3 => Some(ComponentType::Error),
        0xA4 => Some(ComponentType::Reject),
        0xA7 => Some(ComponentType::ResultNotLast),
        _ => None,
    }
}
