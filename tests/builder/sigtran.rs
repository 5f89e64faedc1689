//! Encodes SCCP, MTP3, the SIGTRAN adaptation layers and SCTP chunks.

/// The ANSI point code 4-5-n, at the address 203.0.113.n.
#[derive(Clone, Copy, PartialEq)]
pub struct Node(pub u8);

impl Node {
    /// As SIGTRAN writes it.
    fn point_code(self) -> [u8; 4] {
        [0, 4, 5, self.0]
    }

    /// As MTP3 and SCCP write it.
    fn member_first(self) -> [u8; 3] {
        [self.0, 5, 4]
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Route {
    pub from: Node,
    pub to: Node,
}

impl Route {
    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from }
    }
}

const SUBSYSTEM: u8 = 8;
const SERVICE_SCCP: u8 = 3;
const HOP_COUNTER: u8 = 15;

pub enum Unitdata {
    Udt = 9,
    /// A UDT that could not be delivered, on its way back.
    Udts = 10,
}

fn address(member_first: [u8; 3]) -> Vec<u8> {
    const NATIONAL_WITH_POINT_CODE_AND_SUBSYSTEM: u8 = 0xC3;
    [&[5, NATIONAL_WITH_POINT_CODE_AND_SUBSYSTEM, SUBSYSTEM], &member_first[..]].concat()
}

/// The called and the calling party, each after its length.
fn addresses(route: Route) -> Vec<u8> {
    [address(route.to.member_first()), address(route.from.member_first())].concat()
}

pub fn unitdata(kind: Unitdata, route: Route, data: &[u8]) -> Vec<u8> {
    unitdata_between(kind, &addresses(route), data)
}

fn unitdata_between(kind: Unitdata, addresses: &[u8], data: &[u8]) -> Vec<u8> {
    let pointers = [3, 8, 13];
    [&[kind as u8, 0][..], &pointers, addresses, &[data.len() as u8], data].concat()
}

pub struct Segmentation {
    pub is_first: bool,
    pub remaining: u8,
}

pub fn xudt(route: Route, segmentation: Segmentation, data: &[u8]) -> Vec<u8> {
    const XUDT: u8 = 0x11;
    const SEGMENTATION: u8 = 0x10;
    let length = data.len() as u8;
    let pointers = [4, 9, 14, 14 + length];
    let place = u8::from(segmentation.is_first) << 7 | segmentation.remaining;
    let options = [SEGMENTATION, 4, place, 0, 0, 7, 0];
    [&[XUDT, 1, HOP_COUNTER][..], &pointers, &addresses(route), &[length], data, &options].concat()
}

pub fn ludt(route: Route, data: &[u8]) -> Vec<u8> {
    const LUDT: u8 = 0x13;
    let pointers = [7, 11, 15, 0].map(u16::to_le_bytes).concat();
    let length = (data.len() as u16).to_le_bytes();
    [&[LUDT, 1, HOP_COUNTER][..], &pointers, &addresses(route), &length, data].concat()
}

/// A package in a UDT, behind an ANSI routing label.
pub fn ansi_mtp3(route: Route, package: &[u8]) -> Vec<u8> {
    const NATIONAL: u8 = 0x80;
    let label = [&route.to.member_first()[..], &route.from.member_first(), &[0]].concat();
    [vec![NATIONAL | SERVICE_SCCP], label, unitdata(Unitdata::Udt, route, package)].concat()
}

/// The same with an ITU label, whose point codes are just n, and addresses that hold only a subsystem.
pub fn itu_mtp3(route: Route, package: &[u8]) -> Vec<u8> {
    let label = (u32::from(route.from.0) << 14 | u32::from(route.to.0)).to_le_bytes();
    let head = [Unitdata::Udt as u8, 0, 3, 5, 7];
    let address = [2, 0x42, SUBSYSTEM];
    [&[SERVICE_SCCP][..], &label, &head, &address, &address, &[package.len() as u8], package].concat()
}

/// An SCTP chunk or a SIGTRAN parameter: the two are laid out alike.
fn padded(head: u16, body: &[u8]) -> Vec<u8> {
    let mut bytes = [&head.to_be_bytes()[..], &(body.len() as u16 + 4).to_be_bytes(), body].concat();
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

enum MessageClass {
    M3ua = 1,
    M2ua = 6,
    Sua = 7,
    M2pa = 11,
}

/// In each of these classes, type 1 carries the user's data.
fn data_message(class: MessageClass, body: &[u8]) -> Vec<u8> {
    [&[1, 0, class as u8, 1], &(body.len() as u32 + 8).to_be_bytes()[..], body].concat()
}

pub fn m3ua(route: Route, sccp: &[u8]) -> Vec<u8> {
    let label = [route.from.point_code(), route.to.point_code(), [SERVICE_SCCP, 2, 0, 0]].concat();
    m3ua_data(&[&label, sccp].concat())
}

/// A package in a UDT, for a story with more point codes than there are nodes.
pub fn m3ua_between(from: u32, to: u32, package: &[u8]) -> Vec<u8> {
    let address_of = |code: u32| {
        let [member, cluster, network, _] = code.to_le_bytes();
        address([member, cluster, network])
    };
    let sccp = unitdata_between(Unitdata::Udt, &[address_of(to), address_of(from)].concat(), package);
    let label = [from.to_be_bytes(), to.to_be_bytes(), [SERVICE_SCCP, 2, 0, 0]].concat();
    m3ua_data(&[label, sccp].concat())
}

pub fn m3ua_data(labelled: &[u8]) -> Vec<u8> {
    const PROTOCOL_DATA: u16 = 0x0210;
    data_message(MessageClass::M3ua, &padded(PROTOCOL_DATA, labelled))
}

pub fn m2ua(mtp3: &[u8]) -> Vec<u8> {
    const PROTOCOL_DATA: u16 = 0x0300;
    data_message(MessageClass::M2ua, &padded(PROTOCOL_DATA, mtp3))
}

pub fn m2pa(mtp3: &[u8]) -> Vec<u8> {
    let sequence_numbers_and_priority = [0; 9];
    data_message(MessageClass::M2pa, &[&sequence_numbers_and_priority, mtp3].concat())
}

pub fn sua(route: Route, package: &[u8]) -> Vec<u8> {
    const SOURCE: u16 = 0x0102;
    const DESTINATION: u16 = 0x0103;
    const DATA: u16 = 0x010B;
    const POINT_CODE: u16 = 0x8002;
    let address = |node: Node| [vec![0, 2, 0, 3], padded(POINT_CODE, &node.point_code())].concat();
    let parameters = [
        padded(SOURCE, &address(route.from)),
        padded(DESTINATION, &address(route.to)),
        padded(DATA, package),
    ];
    data_message(MessageClass::Sua, &parameters.concat())
}

#[derive(Clone, Copy)]
pub struct Tsn(pub u32);

/// The flags of a DATA chunk.
pub enum Fragment {
    Last = 1,
    First = 2,
    Whole = 3,
}

pub fn data_chunk(fragment: Fragment, tsn: Tsn, bytes: &[u8]) -> Vec<u8> {
    let stream_and_protocol = [0, 1, 0, 0, 0, 0, 0, 3];
    padded(fragment as u16, &[&tsn.0.to_be_bytes()[..], &stream_and_protocol, bytes].concat())
}

pub fn sack_chunk(cumulative: Tsn) -> Vec<u8> {
    const SACK: u16 = 0x0300;
    const WINDOW: u32 = 65_535;
    padded(SACK, &[cumulative.0, WINDOW, 0].map(u32::to_be_bytes).concat())
}
