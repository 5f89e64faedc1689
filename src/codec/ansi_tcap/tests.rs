//! Byte vectors worked out from the standards.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::framing::{Start, convincing, expected};
use crate::codec::codes::{PositionResult, RequestType};
use crate::codec::message::{Asked, InvokeId, Package, RequestLookup, Tid};
use crate::codec::operation::Protocol;
use crate::codec::options::DecodeOptions;
use crate::codec::{WireFormat, decode};

const REQUEST: &str =
    "e227 c704 00000001 e81f e91d cf0101 d1020101 f214 c004 414c4931 c10101 c209 0400210a 0255551000";

struct Alone;

impl RequestLookup for Alone {
    fn asked(&self, _: Tid, _: Option<InvokeId>) -> Option<Asked> {
        None
    }

    fn protocol(&self) -> Protocol {
        Protocol::Esp
    }
}

fn bytes(hex: &str) -> Vec<u8> {
    let hex = hex.replace(' ', "");
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

fn decoded(bytes: &[u8]) -> Package {
    let mut package = Package::default();
    decode(WireFormat::AnsiTcap, bytes, DecodeOptions::default(), &Alone, &mut (), &mut package);
    package
}

#[test]
fn a_request_reads_whole() {
    let package = decoded(&bytes(REQUEST));
    let values = &package.components[0].parameters;
    assert_eq!(package.defects, []);
    assert_eq!(package.tid.unwrap().to_string(), "00000001");
    assert_eq!(values.esme_id.as_deref(), Some(&b"ALI1"[..]));
    assert_eq!(values.request_type.unwrap().value, RequestType::Initial);
    assert_eq!(values.esrk.unwrap().to_string(), "2055550100");
}

#[test]
fn indefinite_and_long_lengths_read_alike() {
    for hex in [
        "e480 c70400000001 e880 ea80 cf0101 f280 c0010a 0000 0000 0000 0000",
        "e48114 c70400000001 e8810b ea09 cf0101 f204 c081010a",
    ] {
        let package = decoded(&bytes(hex));
        assert_eq!(package.defects, [], "{hex}");
        assert_eq!(package.components[0].parameters.position_result.unwrap().value, PositionResult::Test);
    }
}

#[test]
fn a_cut_message_keeps_what_is_whole_and_invents_no_number() {
    let package = decoded(&bytes(REQUEST)[..38]);
    assert!(package.is_malformed());
    assert_eq!(package.components[0].parameters.esme_id.as_deref(), Some(&b"ALI1"[..]));
    assert_eq!(package.components[0].parameters.esrk, None);
}

#[test]
fn text_that_starts_like_a_package_is_none() {
    assert_eq!(convincing(&bytes(REQUEST)), Start::Package(41));
    assert_eq!(convincing(&bytes(REQUEST)[..5]), Start::Undecided);
    assert_eq!(expected("中文".as_bytes()), Start::No);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damage_never_panics_and_defects_lie_within_the_message(edits in prop::collection::vec((0..41_usize, any::<u8>()), 0..12), length in 0..=41_usize) {
        let mut message = bytes(REQUEST);
        edits.into_iter().for_each(|(at, byte)| message[at] = byte);
        prop_assert!(decoded(&message[..length]).defects.iter().all(|defect| defect.span.end <= length));
    }
}
