//! M3UA's common header, which alone marks where messages begin in a TCP stream.

use crate::transport::octets::{u16_at, u32_at};

const LENGTH: usize = 8;
const LENGTH_AT: usize = 4;
const VERSION: u8 = 1;

const MANAGEMENT: u8 = 0;
const TRANSFER: u8 = 1;
const NETWORK_MANAGEMENT: u8 = 2;
const ASP_STATE: u8 = 3;
const ASP_TRAFFIC: u8 = 4;
const ROUTING_KEYS: u8 = 9;

const ROUTING_CONTEXT: u16 = 0x0006;
const NETWORK_APPEARANCE: u16 = 0x0200;
const PROTOCOL_DATA: u16 = 0x0210;

/// The length of the message that `bytes` begin with, if that is one of RFC 4666 and under 64 KiB.
#[inline]
pub fn message_length(bytes: &[u8]) -> Option<usize> {
    let [VERSION, 0, class, kind, 0, 0, ..] = *bytes else { return None };
    let is_defined = matches!(
        (class, kind),
        (MANAGEMENT, 0..=1)
            | (TRANSFER, 1)
            | (NETWORK_MANAGEMENT | ASP_STATE, 1..=6)
            | (ASP_TRAFFIC | ROUTING_KEYS, 1..=4)
    );
    let length = u32_at(bytes, LENGTH_AT)? as usize;
    (is_defined && length >= LENGTH).then_some(length)
}

/// Whether this is the start of a DATA message, down to its first parameter.
pub fn begins_data(bytes: &[u8]) -> bool {
    let first_tag = u16_at(bytes, LENGTH);
    matches!(bytes, [VERSION, 0, TRANSFER, ..])
        && message_length(bytes).is_some()
        && matches!(first_tag, Some(NETWORK_APPEARANCE | ROUTING_CONTEXT | PROTOCOL_DATA))
}

/// Whether a message begins here, as far as there are bytes to tell by.
pub fn may_begin(bytes: &[u8]) -> bool {
    message_length(bytes).is_some() || bytes.len() < LENGTH && matches!(bytes, [VERSION] | [VERSION, 0, ..])
}

/// Where the first DATA message begins. A bare header is too easily met by chance within a message.
pub fn find_data(bytes: &[u8]) -> Option<usize> {
    (0..bytes.len()).find(|at| begins_data(&bytes[*at..]))
}
