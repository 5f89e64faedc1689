//! Decoding the redacted bytes gives what redacting the decoded values does.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{Redact, Redactor};
use crate::codec::WireFormat;
use crate::codec::message::{InvokeId, Package, Tid};
use crate::codec::operation::Protocol;
use crate::codec::parameters::Parameters;
use crate::codec::position::Point;
use crate::codec::{self, Asked, DecodeOptions, PrivateNumbers, RequestLookup};

/// Few, so that one often comes under two tags.
const NUMBERS: &[&str] =
    &["3035550142", "13035550142", "7205550101", "7205550190", "9115550123", "911", "0000000000"];
const DESCRIPTION: &str =
    "(<STN>[A-Z ]{0,5}</STN>|<CPF>[A-Z]{0,5}(&amp;)?</CPF>|<HNO/>|<ZIP>[0-9]{5}</ZIP>|<ZIP/>|[a-z<]){0,4}";

type Bytes = BoxedStrategy<Vec<u8>>;

fn tlv(tag: u32, value: &[u8]) -> Vec<u8> {
    let mut element: Vec<u8> = tag.to_be_bytes().into_iter().skip_while(|octet| *octet == 0).collect();
    element.push(0x82);
    element.extend((value.len() as u16).to_be_bytes());
    element.extend(value);
    element
}

fn bcd(number: &str) -> Vec<u8> {
    let octet = |pair: &[u8]| pair.get(1).map_or(0xF0, |high| high << 4) | pair[0] & 0x0F;
    number.as_bytes().chunks(2).map(octet).collect()
}

fn octets(count: usize) -> Bytes {
    prop::collection::vec(any::<u8>(), count).boxed()
}

fn bare_digits() -> Bytes {
    prop_oneof![select(NUMBERS).prop_map(bcd), "[0-9]{10}".prop_map(|number| bcd(&number))].boxed()
}

fn digits() -> Bytes {
    let field = |(number, kind, is_ia5): (&str, u8, bool)| {
        let (scheme, body) = if is_ia5 { (0x22, number.into()) } else { (0x21, bcd(number)) };
        [vec![kind, 0, scheme, number.len() as u8], body].concat()
    };
    (select(NUMBERS), select(&[0, 2, 4, 5, 13][..]), any::<bool>()).prop_map(field).boxed()
}

fn position() -> Bytes {
    let shape = |header: &'static [u8], length| octets(length).prop_map(move |rest| [header, &rest].concat());
    prop_oneof![
        shape(&[3, 0x80], 6),
        shape(&[3, 0x81], 8),
        shape(&[3, 0x82], 11),
        shape(&[3, 0x83], 10),
        shape(&[3, 0x84], 10),
        shape(&[3, 0x85, 3], 19),
    ]
    .boxed()
}

/// Mostly present.
fn tagged(tag: u32, value: Bytes) -> Bytes {
    prop_oneof![1 => Just(Vec::new()), 3 => value.prop_map(move |value| tlv(tag, &value))].boxed()
}

/// An ANSI-41 parameter, which may have extra octets.
fn extended(tag: u32, value: Bytes) -> Bytes {
    let extra = prop::collection::vec(any::<u8>(), 0..3);
    tagged(tag, (value, extra).prop_map(|(value, extra)| [value, extra].concat()).boxed())
}

fn set(parameters: Vec<Bytes>) -> Bytes {
    parameters.prop_shuffle().prop_map(|parameters| parameters.concat()).boxed()
}

#[derive(Debug)]
struct Exchange {
    request: Vec<u8>,
    answer: Vec<u8>,
}

fn exchange(operation: [u8; 2], asked: Bytes, answered: Bytes) -> impl Strategy<Value = Exchange> {
    let package = |package_tag, component_tag, code: &[u8], parameters: &[u8]| {
        let component = tlv(component_tag, &[&tlv(0xCF, &[1]), code, &tlv(0xF2, parameters)].concat());
        tlv(package_tag, &[tlv(0xC7, &[0, 0, 0, 1]), tlv(0xE8, &component)].concat())
    };
    (asked, answered).prop_map(move |(asked, answered)| Exchange {
        request: package(0xE2, 0xE9, &tlv(0xD1, &operation), &asked),
        answer: package(0xE4, 0xEA, &[], &answered),
    })
}

fn esposreq() -> impl Strategy<Value = Exchange> {
    let asked = [0xC2, 0xC3, 0xC4].map(|tag| tagged(tag, digits()));
    let mut answered = Vec::from([0xC2, 0xC3, 0xC5, 0xC6].map(|tag| tagged(tag, digits())));
    answered.push(tagged(0xC0, octets(1)));
    answered.push(tagged(0xE1, tagged(0xC1, position())));
    answered.push(tagged(0xCE, DESCRIPTION.prop_map(String::into_bytes).boxed()));
    exchange([1, 1], set(asked.into()), set(answered))
}

fn lsp_gposreq() -> impl Strategy<Value = Exchange> {
    let asked = vec![tagged(0x81, digits()), tagged(0x82, digits()), tagged(0x84, octets(4))];
    let either_encoding = prop_oneof![tagged(0x81, position()), tagged(0x9F824D, position())];
    exchange([2, 1], set(asked), tagged(0xA0, either_encoding.boxed()))
}

fn orreq() -> impl Strategy<Value = Exchange> {
    let parameters = || {
        let numbers = [0x84, 0x9F57, 0x9F5D, 0x9F810E, 0x9F8170, 0x9F824C];
        let mut parameters = Vec::from(numbers.map(|tag| extended(tag, digits())));
        parameters.push(tagged(0x88, bare_digits()));
        parameters.push(extended(0x81, octets(7)));
        parameters.push(extended(0x89, octets(4)));
        parameters.push(tagged(0xBF8250, extended(0x9F824D, position())));
        set(parameters)
    };
    exchange([9, 47], parameters(), parameters())
}

impl RequestLookup for Option<Asked> {
    fn asked(&self, _: Tid, _: Option<InvokeId>) -> Option<Asked> {
        *self
    }

    fn protocol(&self) -> Protocol {
        Protocol::Other
    }
}

const OPTIONS: DecodeOptions =
    DecodeOptions { time_unit: codec::stamp::TimeUnit::Tenths, marks_privacy: true };

struct Decoded {
    asked: Option<Asked>,
    /// The request's, then the answer's.
    values: [Parameters; 2],
}

impl Exchange {
    fn decode(&self) -> Decoded {
        let component = |bytes, asked: Option<Asked>| {
            let mut package = Package::default();
            codec::decode(WireFormat::AnsiTcap, bytes, OPTIONS, &asked, &mut (), &mut package);
            package.components.remove(0)
        };
        let request = component(&self.request, None);
        let asked = Some(Asked::new(request.operation, &request.parameters));
        let answer = component(&self.answer, asked);
        Decoded { asked, values: [request.parameters, answer.parameters] }
    }
}

/// The wire has no flag for a coarse position, and carries a point only to its nearest step.
fn as_the_wire_carries(mut values: Parameters) -> Parameters {
    if let Some(position) = &mut values.position {
        position.is_coarsened = false;
        for point in position.area.iter_mut().flat_map(|area| area.points_mut()) {
            *point = Point::decode(point.encode());
        }
    }
    values
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn bytes_and_values_agree(original in prop_oneof![esposreq(), lsp_gposreq(), orreq()]) {
        let redactor = Redactor::new(Some("key")).unwrap();
        let Decoded { asked, values } = original.decode();
        let private_numbers = PrivateNumbers::among(&values);
        let redacted_values = values.clone().map(|mut values| {
            private_numbers.mark_in(&mut values);
            values.redact(&redactor);
            as_the_wire_carries(values)
        });
        let redacted = |bytes, asked: Option<Asked>| redactor.message(WireFormat::AnsiTcap, bytes, OPTIONS, &asked, private_numbers.clone()).bytes;
        let redacted_bytes = Exchange { request: redacted(&original.request, None), answer: redacted(&original.answer, asked) };
        prop_assert_eq!(&redacted_bytes.decode().values, &redacted_values);

        // They must not agree by both hiding nothing.
        let callbacks = values.iter().filter_map(|values| values.callback).filter(|number| number.is_private());
        for callback in callbacks {
            prop_assert!(redacted_values.iter().flat_map(Parameters::numbers).all(|shown| shown != callback));
        }
    }
}
