//! Byte vectors worked out from the standards.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::defect::Pointee;
use super::{IsupDefect, decode, fit, variant_of};
use crate::codec::digits::Digits;
use crate::codec::message::{CircuitAct, CircuitSignal, Package, Stage};
use crate::codec::observer::{Content, Observer};
use crate::codec::parameters::Parameters;
use crate::codec::trunk::{CauseName, Progress, TrunkMode};
use crate::codec::{DecodeOptions, DefectKind, Variant};

/// On circuit 100, with category 224: 3035550150 calls 911.
const ANSI_IAM: &str = "6400 01 00 6000 e0 03060a 038090a2 0481101901 0a0703130353551005 00";
/// The same with category 10, a medium of 3, and an end-of-digits mark.
const ITU_IAM: &str = "6400 01 00 6000 0a 03 0206 04011019f1 0a0703130353551005 00";

const CALLS_911: &str = "81101901";
const CALLS_0180: &str = "03100353551008";
const FROM_0110: &str = "0a0703130353551001";
const CHARGE_0111: &str = "eb0703100353551011";
const ESRD_0180: &str = "c1060d0353551008";
const ACCOUNT_0181: &str = "c106000353551018";
const WIRELESS: &str = "ea013d";
/// A point at 45° north, 90° east.
const POINT: &str = "8108 0380 400000 400000";

fn bytes(hex: &str) -> Vec<u8> {
    let hex = hex.replace(' ', "");
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

fn decoded(hex: &str, variant: Variant) -> Package {
    let mut package = Package::default();
    let options = DecodeOptions { marks_privacy: true, ..DecodeOptions::default() };
    decode(&bytes(hex), variant, options, &mut (), &mut package);
    package
}

fn iam(category: u8, called: &str, optional: &[&str]) -> Parameters {
    let length = called.len() / 2;
    let pointer = length + 6;
    let optional = optional.concat();
    let hex = format!(
        "0100 01 006000 {category:02x} 0306{pointer:02x} 038090a2 {length:02x}{called} {optional} 00"
    );
    let mut package = decoded(&hex, Variant::Ansi);
    assert_eq!(package.defects, [], "{hex}");
    package.components.remove(0).parameters
}

/// The mode, ESRK, callback and ESRD.
fn keys(values: &Parameters) -> String {
    let mode = values.trunk().unwrap().mode.map_or("-".into(), |mode| mode.to_string());
    let numbers =
        [values.esrk, values.callback, values.esrd].map(|key| key.map_or("-".into(), |key| key.to_string()));
    format!("{mode} {}", numbers.join(" "))
}

fn first_defect(hex: &str) -> Option<IsupDefect> {
    match decoded(hex, Variant::Ansi).defects.first()?.kind {
        DefectKind::Isup(defect) => Some(defect),
        other => panic!("{other:?}"),
    }
}

#[test]
fn an_iam_reads_whole_in_both_variants() {
    for (hex, variant) in [(ANSI_IAM, Variant::Ansi), (ITU_IAM, Variant::Itu)] {
        let package = decoded(hex, variant);
        assert_eq!(package.defects, []);
        assert_eq!(package.circuit, Some(CircuitSignal { cic: 100, act: CircuitAct::Seize }));
        assert_eq!(package.stage, Some(Stage::Opens));
        let component = &package.components[0];
        assert!(component.is_invoke());
        assert_eq!(component.parameters.core.as_ref().unwrap().dialed_digits, Digits::from_text(b"911"));
        assert_eq!(keys(&component.parameters), "wireline 3035550150 - -");
    }
}

#[test]
fn the_mode_is_the_first_that_fits() {
    let non_dialable = "0a0703131911325476";
    let with_country_code = "0a088413313055051100";
    let ia5 = "c10b4d33303335353530313832";
    for (category, called, optional, expected) in [
        (10, CALLS_911, &[FROM_0110][..], "wireline 3035550110 - -"),
        (10, "011011", &[CHARGE_0111], "wireline 3035550111 - -"),
        (10, "811001", &["0a02030b", CHARGE_0111], "wireline 3035550111 - -"),
        (10, CALLS_911, &[], "wireline - - -"),
        (10, CALLS_911, &[CHARGE_0111, FROM_0110, ESRD_0180], "ncas - 3035550110 3035550180"),
        (10, CALLS_911, &[with_country_code, ia5], "ncas - 3035550110 3035550182"),
        (10, CALLS_911, &[FROM_0110, ACCOUNT_0181], "ncas - 3035550110 3035550181"),
        (10, CALLS_911, &[ACCOUNT_0181, ESRD_0180, ia5], "ncas - - 3035550180"),
        (10, CALLS_911, &[FROM_0110, "c103007411"], "wireline 3035550110 - -"),
        (10, CALLS_911, &[non_dialable], "ncas - 9111234567 -"),
        (224, CALLS_0180, &[FROM_0110], "ncas - 3035550110 3035550180"),
        (224, "03100353551001", &[FROM_0110], "wireline 3035550110 - -"),
        (10, CALLS_0180, &[FROM_0110, POINT], "cas - 3035550110 3035550180"),
        (10, CALLS_0180, &[FROM_0110, WIRELESS, ACCOUNT_0181], "- - - -"),
    ] {
        assert_eq!(keys(&iam(category, called, optional)), expected, "{called} {optional:?}");
    }
}

#[test]
fn category_224_is_an_emergency_only_in_ansi() {
    let package = decoded("0100 01 006000 e0 03 0200 0703100353551008", Variant::Itu);
    assert_eq!(package.components[0].parameters.trunk().unwrap().mode, None::<TrunkMode>);
}

#[test]
fn an_esrd_is_public_only_where_it_cannot_be_a_subscribers_number() {
    let is_public =
        |category, called, optional: &[&str]| !iam(category, called, optional).esrd.unwrap().is_private();
    assert!(is_public(10, CALLS_911, &[FROM_0110, ESRD_0180]));
    assert!(is_public(224, CALLS_0180, &[FROM_0110, WIRELESS]));
    assert!(!is_public(224, CALLS_0180, &[FROM_0110]));
    assert!(!is_public(10, CALLS_911, &[FROM_0110, ACCOUNT_0181]));
    assert!(!is_public(10, CALLS_911, &[FROM_0110, CHARGE_0111, "c1060d0353551011"]));
    assert!(!is_public(10, CALLS_911, &["c10f0d0353551008 0a0703130353551001"]));
    assert!(iam(10, CALLS_911, &[FROM_0110]).esrk.unwrap().is_private());
}

#[test]
fn each_type_does_its_own_thing_to_the_circuit() {
    for (hex, act, name) in [
        ("0700 06 1404 00", CircuitAct::Accept, Some("acm")),
        ("0700 07 1404 00", CircuitAct::Accept, Some("con")),
        ("0700 09 00", CircuitAct::Accept, Some("anm")),
        ("0700 2c 01 00", CircuitAct::Other, Some("cpg")),
        ("0700 0c 0200 028090", CircuitAct::Release, Some("rel")),
        ("0700 10", CircuitAct::Other, Some("rlc")),
        ("0700 12", CircuitAct::Reset { further: 0 }, Some("rsc")),
        ("0700 17 01 0117", CircuitAct::Reset { further: 23 }, Some("grs")),
        ("0700 2f 0200 0384e3f4", CircuitAct::Other, None),
    ] {
        let package = decoded(hex, Variant::Ansi);
        let component = &package.components[0];
        assert_eq!(package.defects, [], "{hex}");
        assert_eq!(package.circuit, Some(CircuitSignal { cic: 7, act }), "{hex}");
        assert_eq!(component.operation.name, name);
        assert_eq!(component.is_result(), act == CircuitAct::Accept);
        assert!(!component.is_invoke());
    }
}

#[test]
fn a_cic_has_14_bits_in_ansi_and_12_in_itu() {
    assert_eq!(decoded("ffff 12", Variant::Ansi).circuit.unwrap().cic, 16383);
    assert_eq!(decoded("ffff 12", Variant::Itu).circuit.unwrap().cic, 4095);
}

#[test]
fn only_a_release_has_a_cause_and_only_itus_coding_has_names() {
    let trunk = |hex| *decoded(hex, Variant::Ansi).components[0].parameters.trunk().unwrap();
    let cause = |hex| trunk(hex).release_cause.map(|cause| (cause.code, cause.name));
    assert_eq!(cause("0100 0c 0200 0282a2"), Some((34, Some(CauseName::NoCircuitAvailable))));
    assert_eq!(cause("0100 0c 0200 04028091ff"), Some((17, Some(CauseName::UserBusy))));
    assert_eq!(cause("0100 0c 0200 02c291"), Some((17, None)));
    assert_eq!(cause("0100 0c 0200 0182"), None);
    assert_eq!(cause("0100 06 1404 01 12028091 00"), None);
    assert_eq!(trunk("0100 2c 83 00").progress, Some(Progress::InBand));
}

#[test]
fn broken_pointers_and_lengths_are_defects() {
    use IsupDefect::*;
    for (hex, defect) in [
        ("0100", Some(TooShort)),
        ("0100 06 14", Some(TooShort)),
        ("0100 0c 02", Some(TooShort)),
        ("0100 0c 0000 028090", Some(Pointer(Pointee::Parameter(0x12)))),
        ("0100 0c 0209 028090", Some(Pointer(Pointee::OptionalPart))),
        ("0100 0c 0201 028090", Some(Pointer(Pointee::OptionalPart))),
        ("0100 0c 0200 038090", Some(Overrun(0x12))),
        ("0100 0c 0204 038090 00", Some(Overrun(0x12))),
        ("0100 09 01 fe", Some(Overrun(0xFE))),
        ("0100 09 01 fe0155", Some(Unended)),
        ("0100 0c 0300 55 028090", Some(Unclaimed)),
        ("0100 12 55", Some(Unclaimed)),
        ("0100 10 00", None),
        // The variable parameters may lie in any order.
        ("0100 01 006000 0a 080200 0481101901 038090a2", None),
    ] {
        assert_eq!(first_defect(hex), defect, "{hex}");
    }
}

#[test]
fn a_cut_iam_keeps_what_is_whole_and_invents_no_number() {
    let package = decoded(&ANSI_IAM[..ANSI_IAM.len() - 5], Variant::Ansi);
    assert!(package.is_malformed());
    assert_eq!(keys(&package.components[0].parameters), "wireline - - -");
}

#[test]
fn the_layout_tells_the_variant() {
    for (hex, variant) in [(ANSI_IAM, Variant::Ansi), (ITU_IAM, Variant::Itu)] {
        let iam = bytes(hex);
        assert!((9..=iam.len()).all(|length| variant_of(&iam[..length]) == Some(variant)), "{hex}");
    }
    assert_eq!(variant_of(&bytes("0100 10")), Some(Variant::Ansi));
    assert_eq!(variant_of(&bytes("0100 10 00")), Some(Variant::Itu));
    assert_eq!(variant_of(&bytes("0110 09 00")), Some(Variant::Ansi));
    assert_eq!(variant_of(&bytes("0100 09 00")), None);
    assert_eq!(fit(&bytes("0100 00 00"), Variant::Ansi), 0);
    assert!(fit(&bytes("0100 13"), Variant::Itu) > fit(&bytes("0100 13 5555"), Variant::Itu));
}

/// How often each byte was given a content.
struct Declared(Vec<u8>);

impl Observer for Declared {
    fn enter(
        &mut self,
        _: std::ops::Range<usize>,
        _: std::ops::Range<usize>,
        label: impl FnOnce() -> String,
    ) {
        label();
    }

    fn content(&mut self, span: std::ops::Range<usize>, _: Content) {
        self.0[span].iter_mut().for_each(|count| *count += 1);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damage_never_panics_and_gives_no_byte_two_meanings(edits in prop::collection::vec((0..47_usize, prop_oneof![0..20_u8, any::<u8>()]), 0..6), length in 0..=47_usize) {
        let mut message = bytes(&format!("{} {ESRD_0180} {POINT} 00", &ANSI_IAM[..ANSI_IAM.len() - 2]));
        edits.into_iter().for_each(|(at, byte)| message[at] = byte);
        for variant in [Variant::Ansi, Variant::Itu] {
            let mut declared = Declared(vec![0; length]);
            let mut package = Package::default();
            decode(&message[..length], variant, DecodeOptions::default(), &mut declared, &mut package);
            fit(&message[..length], variant);
            prop_assert!(package.defects.iter().all(|defect| defect.span.end <= length));
            prop_assert!(declared.0.iter().all(|count| *count <= 1));
        }
    }
}
