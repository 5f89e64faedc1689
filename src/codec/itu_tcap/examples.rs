//! Messages for tests, written out by hand.

use crate::codec::message::{Asked, InvokeId, Package, RequestLookup, Tid};
use crate::codec::operation::Protocol;
use crate::codec::parameters::Parameters;
use crate::codec::{self, DecodeOptions, WireFormat};

/// The operation that every answer is to, if its request was seen.
pub struct Asking(pub Option<&'static str>);

impl RequestLookup for Asking {
    fn asked(&self, _: Tid, _: Option<InvokeId>) -> Option<Asked> {
        let operation = super::OPERATIONS.iter().find(|operation| operation.name == self.0)?;
        Some(Asked::new(operation, &Parameters::default()))
    }

    fn protocol(&self) -> Protocol {
        Protocol::Map
    }
}

/// Hex in which `tag( ... )` gets its length, and `tag[ ... ]` the indefinite form.
pub fn ber(text: &str) -> Vec<u8> {
    let mut open = vec![Vec::new()];
    let mut symbols = text.chars().filter(|symbol| !symbol.is_whitespace());
    while let Some(symbol) = symbols.next() {
        let octets = match symbol {
            '(' | '[' => {
                open.push(Vec::new());
                continue;
            }
            ')' => match open.pop().unwrap() {
                value if value.len() < 128 => [vec![value.len() as u8], value].concat(),
                value => [vec![0x81, value.len() as u8], value].concat(),
            },
            ']' => [vec![0x80], open.pop().unwrap(), vec![0, 0]].concat(),
            high => vec![u8::from_str_radix(&format!("{high}{}", symbols.next().unwrap()), 16).unwrap()],
        };
        open.last_mut().unwrap().extend(octets);
    }
    open.concat()
}

pub fn decoded(bytes: &[u8], asked: Option<&'static str>) -> Package {
    let mut package = Package::default();
    codec::decode(
        WireFormat::ItuTcap,
        bytes,
        DecodeOptions::default(),
        &Asking(asked),
        &mut (),
        &mut package,
    );
    package
}

pub fn text(value: Option<impl ToString>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

pub const REQUEST: &str = "6B( 28( 06(00118605010101) A0( 60( 80(0780) A1( 06(04000001002603) ) ) ) ) )";
pub const HEAD: &str = "0A(00) 30( 80(00) ) 30( 04(91 3130550501F1) )";
/// 303 555 0142, then an IMSI and an IMEI.
pub const CALLER: &str = "80(91 3130550541F2) 81(13100500004004F0) 82(0001100055051100)";
/// A circle at 45° north, 90° west.
pub const CIRCLE: &str = "10 400000 C00000 0C";

pub fn report(fields: &str) -> String {
    format!("62( 48(00000101) {REQUEST} 6C( A1( 02(FF) 02(56) 30( {fields} ) ) ) )")
}
