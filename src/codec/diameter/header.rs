//! The twenty octets that begin every message.

use crate::codec::observer::{Content, Observer};

pub const VERSION: u8 = 1;
pub const LENGTH: usize = 20;
const FLAGS_AT: usize = 4;

const REQUEST: u8 = 0x80;
const PROXIABLE: u8 = 0x40;
const PROTOCOL_ERROR: u8 = 0x20;
const SENT_AGAIN: u8 = 0x10;
pub const RESERVED_FLAGS: u8 = 0x0F;

#[derive(Clone, Copy)]
pub struct Header {
    pub version: u8,
    /// Of the whole message.
    pub length: usize,
    pub flags: u8,
    pub command: u32,
    pub application: u32,
    pub hop_by_hop: u32,
    pub end_to_end: u32,
}

#[inline]
pub fn is_request(message: &[u8]) -> bool {
    message.get(FLAGS_AT).is_some_and(|flags| flags & REQUEST != 0)
}

/// A word that holds one octet and then a number of three.
#[inline]
pub fn octet_and_number([octet, a, b, c]: [u8; 4]) -> (u8, u32) {
    (octet, u32::from_be_bytes([0, a, b, c]))
}

impl Header {
    #[inline]
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let &[first, second, application, hop_by_hop, end_to_end] = bytes.as_chunks().0.first_chunk()?;
        let (version, length) = octet_and_number(first);
        let (flags, command) = octet_and_number(second);
        Some(Self {
            version,
            length: length as usize,
            flags,
            command,
            application: u32::from_be_bytes(application),
            hop_by_hop: u32::from_be_bytes(hop_by_hop),
            end_to_end: u32::from_be_bytes(end_to_end),
        })
    }

    pub fn is_request(self) -> bool {
        self.flags & REQUEST != 0
    }

    pub fn is_protocol_error(self) -> bool {
        self.flags & PROTOCOL_ERROR != 0
    }

    pub fn show(self, observer: &mut impl Observer) {
        observer.field(0..1, || format!("Version: {}", self.version));
        observer.field(1..4, || format!("Length: {}", self.length));
        let flags = [
            (REQUEST, "Request"),
            (PROXIABLE, "Proxiable"),
            (PROTOCOL_ERROR, "Protocol error"),
            (SENT_AGAIN, "Possibly sent again"),
        ];
        show_flags(FLAGS_AT, self.flags, &flags, observer);
        observer.field(5..8, || format!("Command Code: {}", self.command));
        observer.field(8..12, || format!("Application ID: {}", self.application));
        observer.field(12..16, || format!("Hop-by-Hop ID: 0x{:08x}", self.hop_by_hop));
        observer.field(16..20, || format!("End-to-End ID: 0x{:08x}", self.end_to_end));
        // With another version, these may be any bytes at all.
        if self.version == VERSION {
            observer.content(0..LENGTH, Content::Public);
        }
    }
}

/// A line for each named bit, and one for the rest if any is set.
pub fn show_flags(at: usize, flags: u8, named: &[(u8, &str)], observer: &mut impl Observer) {
    let mut reserved = u8::MAX;
    for &(bit, name) in named {
        reserved &= !bit;
        let state = if flags & bit == 0 { "No" } else { "Yes" };
        observer.bits(at..at + 1, bit.into(), || format!("{name}: {state}"));
    }
    if flags & reserved != 0 {
        observer.bits(at..at + 1, reserved.into(), || "Reserved".into());
    }
}
