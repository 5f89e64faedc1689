//! SS7 through transfer points: an association for each hop, and addresses that differ from the label.

use super::exchange::Side;
use super::scenario::Moment;
use super::sigtran::{Node, Route, m3ua};
use super::ss7::Ss7Link;

#[derive(Clone, Copy)]
pub enum Address {
    Code(Node),
    /// An even number of digits.
    Title(&'static str),
}

impl Address {
    /// In the ANSI form, after its length.
    fn bytes(self) -> Vec<u8> {
        const SUBSYSTEM: u8 = 8;
        const WITH_POINT_CODE: u8 = 0xC3;
        const WITH_TITLE: u8 = 0x89;
        const TRANSLATION_TYPE: u8 = 0;
        let body = match self {
            Self::Code(node) => vec![WITH_POINT_CODE, SUBSYSTEM, node.0, 5, 4],
            Self::Title(digits) => {
                let packed = digits.as_bytes().chunks(2).map(|pair| pair[1] << 4 | pair[0] & 0x0F);
                [WITH_TITLE, SUBSYSTEM, TRANSLATION_TYPE].into_iter().chain(packed).collect()
            }
        };
        [vec![body.len() as u8], body].concat()
    }
}

#[derive(Clone, Copy)]
pub struct Envelope {
    pub label: Route,
    pub calling: Address,
    pub called: Address,
}

impl Envelope {
    /// Its addresses are its label's point codes.
    pub fn plain(from: Node, to: Node) -> Self {
        Self { label: Route { from, to }, calling: Address::Code(from), called: Address::Code(to) }
    }

    fn udt(self, package: &[u8]) -> Vec<u8> {
        const UDT: u8 = 9;
        let (called, calling) = (self.called.bytes(), self.calling.bytes());
        let pointers = [3, 2 + called.len() as u8, 1 + (called.len() + calling.len()) as u8];
        [&[UDT, 0][..], &pointers, &called, &calling, &[package.len() as u8], package].concat()
    }
}

impl Moment<'_, Ss7Link> {
    /// `from` is the association's end that sends, whoever the envelope names.
    pub fn forward(self, from: Side, envelope: Envelope, package: &[u8]) {
        self.send_sigtran(from, m3ua(envelope.label, &envelope.udt(package)));
    }

    pub fn duna(self, from: Side, unavailable: Node) {
        let header = [1, 0, 2, 1, 0, 0, 0, 16];
        let affected_point_code = [0, 0x12, 0, 8, 0, 4, 5, unavailable.0];
        self.send_sigtran(from, [header, affected_point_code].concat());
    }

    pub fn abort(self, from: Side) {
        self.send_chunks(from, &[6, 0, 0, 4]);
    }
}
