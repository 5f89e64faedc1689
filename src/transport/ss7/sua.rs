//! SUA's connectionless data (RFC 3868), which stands in for both MTP3 and SCCP.

use std::net::IpAddr;
use std::ops::Range;

use super::mtp::LARGEST_ITU_CODE;
use super::routed::{Routed, UserPart};
use super::sccp::{Segmentation, Unitdata};
use super::sigtran::{POINT_CODE_MASK, parameter, parameter_within};
use crate::codec::Variant;
use crate::transport::node::{Node, Title};
use crate::transport::octets::u32_at;
use crate::transport::pdu::Pdu;
use crate::transport::trace::{Adaptation, SccpType};

const SOURCE_ADDRESS: u16 = 0x0102;
const DESTINATION_ADDRESS: u16 = 0x0103;
const DATA: u16 = 0x010B;
const SEGMENTATION: u16 = 0x0117;
const GLOBAL_TITLE: u16 = 0x8001;
const POINT_CODE: u16 = 0x8002;
const SUBSYSTEM: u16 = 0x8003;

/// The routing and address indicators, before an address's parameters.
const ADDRESS_HEADER: usize = 4;
/// The octets that describe a global title, before its digits.
const TITLE_HEADER: usize = 8;
const DIGIT_COUNT_AT: usize = 4;
const SEGMENT_COUNT_MASK: u8 = 0x7F;

struct SuaAddress {
    point_code: Option<u32>,
    subsystem: Option<u8>,
    title: Range<usize>,
    digits: Option<Title>,
}

impl SuaAddress {
    fn parse(bytes: &[u8], span: Range<usize>) -> Self {
        let find = |tag| parameter_within(bytes, span.start + ADDRESS_HEADER..span.end, tag);
        let number =
            |tag| find(tag).filter(|value| value.len() == 4).and_then(|value| u32_at(bytes, value.start));
        let digits = find(GLOBAL_TITLE).and_then(|title| {
            let (header, digits) = bytes[title].split_at_checked(TITLE_HEADER)?;
            Title::from_bcd(digits, header[DIGIT_COUNT_AT].into())
        });
        Self {
            digits,
            point_code: number(POINT_CODE).map(|code| code & POINT_CODE_MASK),
            subsystem: number(SUBSYSTEM).map(|subsystem| subsystem as u8),
            title: find(GLOBAL_TITLE)
                .map_or(0..0, |title| (title.start + TITLE_HEADER).min(title.end)..title.end),
        }
    }

    fn party(&self, variant: Variant) -> Option<Node> {
        self.point_code.map(|code| Node::PointCode(code, variant)).or(self.digits.map(Node::Title))
    }

    fn node(&self, variant: Variant, host: IpAddr) -> Node {
        self.point_code.map_or(Node::Ip(host), |code| Node::PointCode(code, variant))
    }
}

pub fn parse(pdu: &Pdu<'_>, kind: SccpType, forced: Option<Variant>) -> Option<Routed> {
    let bytes = pdu.bytes;
    let calling = SuaAddress::parse(bytes, parameter(bytes, SOURCE_ADDRESS)?);
    let called = SuaAddress::parse(bytes, parameter(bytes, DESTINATION_ADDRESS)?);
    let is_wide = calling.point_code.max(called.point_code).is_some_and(|code| code > LARGEST_ITU_CODE);
    let variant = forced.unwrap_or(if is_wide { Variant::Ansi } else { Variant::Itu });
    let [source, destination] = pdu.path?.ends();
    let label = [calling.node(variant, source.ip()), called.node(variant, destination.ip())];
    let unitdata = Unitdata {
        kind,
        data: parameter(bytes, DATA)?,
        subsystems: [calling.subsystem, called.subsystem],
        parties: [calling.party(variant), called.party(variant)],
        titles: [calling.title, called.title],
        segmentation: parameter(bytes, SEGMENTATION)
            .and_then(|value| Segmentation::parse(&bytes[value], SEGMENT_COUNT_MASK)),
        fit: 0,
    };
    Some(Routed { adaptation: Adaptation::Sua, variant, label, user: UserPart::Sccp(unitdata) })
}
