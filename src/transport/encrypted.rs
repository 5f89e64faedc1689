//! Diameter under TLS or DTLS, which can be counted but not read.

use super::collector::Collector;
use super::sctp::DataChunk;
use crate::net::Skip;

const SECURE_PORT: u16 = 5868;
const DIAMETER_IN_DTLS: u32 = 47;

const TLS_VERSION: u8 = 3;
const DTLS_VERSION: u8 = 0xFE;

/// A change of cipher, an alert, a handshake or data.
fn begins_record(bytes: &[u8], version: u8) -> bool {
    matches!(bytes, [20..=23, major, ..] if *major == version)
}

pub fn is_tls_diameter(listener_port: u16, payload: &[u8]) -> bool {
    listener_port == SECURE_PORT && begins_record(payload, TLS_VERSION)
}

pub fn is_dtls_diameter(ports: [u16; 2], data: &DataChunk<'_>) -> bool {
    data.protocol == DIAMETER_IN_DTLS
        || ports.contains(&SECURE_PORT) && begins_record(data.bytes, DTLS_VERSION)
}

/// Warns once in a pass, and gives the reason to count a packet under.
pub fn pass_over(out: &Collector) -> Skip {
    if out.census.skipped[Skip::EncryptedDiameter as usize] == 0 {
        out.notices.warn(
            "some Diameter is under TLS or DTLS, which e2shark cannot read, so its calls lack that leg; \
             capture it where it is not encrypted"
                .into(),
        );
    }
    Skip::EncryptedDiameter
}
