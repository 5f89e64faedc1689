//! Tells the layers below SCCP apart, and peels those that only wrap MTP3: MTP2, M2PA, M2UA, M3UA.

use std::ops::RangeInclusive;

use super::mtp::{self, LARGEST_ITU_CODE, Service};
use super::routed::{Routed, VariantHint};
use super::sigtran::{COMMON_HEADER, POINT_CODE_MASK, VERSION, parameter};
use super::sua;
use crate::codec::Variant;
use crate::net::{Bearer, Skip};
use crate::transport::node::Node;
use crate::transport::octets::u32_at;
use crate::transport::pdu::Pdu;
use crate::transport::route::Unavailable;
use crate::transport::sctp::DataChunk;
use crate::transport::trace::{Adaptation, SccpType};

/// SCTP's payload protocol identifiers of M2UA, M3UA, SUA and M2PA.
const PAYLOAD_PROTOCOLS: RangeInclusive<u32> = 2..=5;

const CLASS_M3UA_TRANSFER: u8 = 1;
const CLASS_NETWORK_MANAGEMENT: u8 = 2;
const CLASS_M2UA: u8 = 6;
const CLASS_SUA_CONNECTIONLESS: u8 = 7;
const CLASS_M2PA: u8 = 11;
const TYPE_DATA: u8 = 1;
const TYPE_DUNA: u8 = 1;
const TYPE_CLDT: u8 = 1;
const TYPE_CLDR: u8 = 2;

const AFFECTED_POINT_CODES: u16 = 0x0012;
const M3UA_PROTOCOL_DATA: u16 = 0x0210;
/// M3UA from before its RFC has a whole MTP3 message in this one.
const DRAFT_M3UA_PROTOCOL_DATA: u16 = 0x0002;
const M2UA_PROTOCOL_DATA: u16 = 0x0300;
/// This form starts with a priority octet.
const M2UA_PROTOCOL_DATA_2: u16 = 0x0301;

pub const MTP2_HEADER: usize = 3;
const MTP2_EXTENDED_HEADER: usize = 6;
/// A smaller length indicator means fill-in or link status.
const MTP2_SHORTEST_MESSAGE: u8 = 3;
/// With two sequence numbers and a priority octet. A message that ends there only acknowledges.
const M2PA_HEADER: usize = COMMON_HEADER + 9;
/// Two point codes, the service indicator and three more octets.
const M3UA_LABEL: usize = 12;
const M3UA_SERVICE_AT: usize = 8;

/// By the payload protocol, or where that is unset, by the common header.
pub fn is_sigtran(data: &DataChunk<'_>) -> bool {
    PAYLOAD_PROTOCOLS.contains(&data.protocol)
        || data.begins && matches!(data.bytes, [VERSION, 0, 0..=CLASS_M2PA, _, 0, 0, ..])
}

pub fn parse(pdu: &Pdu<'_>, hint: VariantHint<'_>) -> Result<Routed, Skip> {
    let bytes = pdu.bytes;
    match (pdu.bearer, bytes) {
        (Bearer::Mtp3, _) => mtp::parse(bytes, 0..bytes.len(), Adaptation::Mtp3, hint),
        (Bearer::Mtp2, [_, _, length, ..]) if length & 0x3F >= MTP2_SHORTEST_MESSAGE => {
            mtp::parse(bytes, MTP2_HEADER..bytes.len(), Adaptation::Mtp2, hint)
        }
        (Bearer::Mtp2Extended, &[_, _, _, _, low, high, ..])
            if u16::from_le_bytes([low, high]) & 0x1FF >= MTP2_SHORTEST_MESSAGE.into() =>
        {
            mtp::parse(bytes, MTP2_EXTENDED_HEADER..bytes.len(), Adaptation::Mtp2, hint)
        }
        (Bearer::Mtp2 | Bearer::Mtp2Extended, _) => Err(Skip::Ss7Management),
        (_, [VERSION, _, CLASS_M3UA_TRANSFER, TYPE_DATA, ..]) => m3ua(bytes, hint),
        (_, [VERSION, _, CLASS_M2UA, TYPE_DATA, ..]) => m2ua(bytes, hint),
        (_, [VERSION, _, CLASS_SUA_CONNECTIONLESS, TYPE_CLDT, ..]) => {
            sua::parse(pdu, SccpType::Cldt, hint.known).ok_or(Skip::BadHeader)
        }
        (_, [VERSION, _, CLASS_SUA_CONNECTIONLESS, TYPE_CLDR, ..]) => {
            sua::parse(pdu, SccpType::Cldr, hint.known).ok_or(Skip::BadHeader)
        }
        (_, [VERSION, _, CLASS_M2PA, TYPE_DATA, ..]) if bytes.len() > M2PA_HEADER => {
            mtp::parse(bytes, M2PA_HEADER..bytes.len(), Adaptation::M2pa, hint)
        }
        (_, [VERSION, ..]) => Err(Skip::Ss7Management),
        _ => Err(Skip::OtherSctp),
    }
}

/// The destinations that a DUNA of M3UA or SUA names. Any other PDU has none.
pub fn unavailable(pdu: &Pdu<'_>) -> impl Iterator<Item = Unavailable> {
    let is_duna = matches!(pdu.bearer, Bearer::Sctp | Bearer::Tcp)
        && matches!(pdu.bytes, [VERSION, _, CLASS_NETWORK_MANAGEMENT, TYPE_DUNA, ..]);
    let span = is_duna.then(|| parameter(pdu.bytes, AFFECTED_POINT_CODES)).flatten().unwrap_or_default();
    pdu.bytes[span].as_chunks().0.iter().map(|&[wild_bits, network, cluster, member]| Unavailable {
        code: u32::from_be_bytes([0, network, cluster, member]),
        wild_bits,
        time: pdu.place.time,
    })
}

fn m2ua(bytes: &[u8], hint: VariantHint<'_>) -> Result<Routed, Skip> {
    let second_form = || parameter(bytes, M2UA_PROTOCOL_DATA_2).map(|span| span.start + 1..span.end);
    let span = parameter(bytes, M2UA_PROTOCOL_DATA).or_else(second_form).ok_or(Skip::BadHeader)?;
    mtp::parse(bytes, span, Adaptation::M2ua, hint)
}

fn m3ua(bytes: &[u8], hint: VariantHint<'_>) -> Result<Routed, Skip> {
    let Some(span) = parameter(bytes, M3UA_PROTOCOL_DATA) else {
        let span = parameter(bytes, DRAFT_M3UA_PROTOCOL_DATA).ok_or(Skip::BadHeader)?;
        return mtp::parse(bytes, span, Adaptation::M3ua, hint);
    };
    if span.len() < M3UA_LABEL {
        return Err(Skip::BadHeader);
    }
    let service = Service::of(bytes[span.start + M3UA_SERVICE_AT])?;
    let codes = [0, 4].map(|at| u32_at(bytes, span.start + at).unwrap_or(0) & POINT_CODE_MASK);
    let certain = codes.iter().any(|code| *code > LARGEST_ITU_CODE).then_some(Variant::Ansi);
    Routed::best_reading(bytes, VariantHint { known: hint.known.or(certain), ..hint }, |variant| {
        let user = service.parse(bytes, span.start + M3UA_LABEL..span.end, variant)?;
        let label = codes.map(|code| Node::PointCode(code, variant));
        Ok(Routed { adaptation: Adaptation::M3ua, variant, label, user })
    })
}
