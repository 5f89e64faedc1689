use super::envelope;
use crate::codec::lcs::{Diagnostic, LcsClient, LcsEvent};
use crate::codec::message::*;
use crate::codec::operation::{Operation, Protocol};
use crate::codec::parameters::{Parameter, Parameters};
use crate::codec::{self, DecodeOptions, PrivateNumbers, WireFormat};
use crate::redact::{Redact, Redactor};

/// The operation that every answer is to, if its request was seen.
struct Asking(Option<&'static str>);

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
fn ber(text: &str) -> Vec<u8> {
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

fn decoded(bytes: &[u8], asked: Option<&'static str>) -> Package {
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

fn sound(text: &str, asked: Option<&'static str>) -> Package {
    let package = decoded(&ber(text), asked);
    assert_eq!(package.defects, []);
    package
}

fn answer(component: &str, asked: Option<&'static str>) -> Component {
    sound(&format!("64( 49(01) 6C( {component} ) )"), asked).components.remove(0)
}

fn text(value: Option<impl ToString>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

const REQUEST: &str = "6B( 28( 06(00118605010101) A0( 60( 80(0780) A1( 06(04000001002603) ) ) ) ) )";
const HEAD: &str = "0A(00) 30( 80(00) ) 30( 04(91 3130550501F1) )";
/// 303 555 0142, then an IMSI and an IMEI.
const CALLER: &str = "80(91 3130550541F2) 81(13100500004004F0) 82(0001100055051100)";
/// A circle at 45° north, 90° west.
const CIRCLE: &str = "10 400000 C00000 0C";

fn report(fields: &str) -> String {
    format!("62( 48(00000101) {REQUEST} 6C( A1( 02(FF) 02(56) 30( {fields} ) ) ) )")
}

#[test]
fn a_report_gives_its_caller_key_position_and_cell() {
    let rest =
        format!("84(91 3130550551F0) 85({CIRCLE}) 86(0100) A7( A1( 80() ) ) AD( 80(130051 1234 019C) )");
    let package = sound(&report(&format!("{HEAD} {CALLER} {rest}")), None);
    assert_eq!((package.kind, text(package.tid)), (Some(PackageType::Begin), "00000101".into()));
    let [component] = &package.components[..] else { panic!("not one component") };
    assert_eq!((component.id, component.operation.name), (Some(-1), Some("slr")));
    let values = &component.parameters;
    let lcs = values.lcs().unwrap();
    let numbers = [values.callback, values.esrk, values.imsi, lcs.imei].map(text);
    assert_eq!(numbers, ["3035550142", "3035550150", "310150000004400", "0010010055501100"]);
    assert_eq!((lcs.event, lcs.client), (Some(LcsEvent::Origination), Some(LcsClient::Emergency)));
    assert_eq!((lcs.estimate_age_min, lcs.asks_for_key), (Some(256), true));
    assert_eq!(text(lcs.cell), "310-150-4660-412");
    assert_eq!(text(values.area().unwrap().centre()), "45.00000, -90.00000");
    assert!(values.callback.unwrap().is_private() && !values.esrk.unwrap().is_private());
}

#[test]
fn the_indefinite_form_reads_as_the_definite_one() {
    let definite = report(&format!("{HEAD} {CALLER}"));
    let indefinite = format!("62[ 48(00000101) 6C[ A1[ 02(FF) 02(56) 30[ {HEAD} {CALLER} ] ] ] ]");
    let values = |text: &str| sound(text, None).components.remove(0).parameters;
    assert_eq!(values(&definite), values(&indefinite));
}

#[test]
fn a_report_with_no_client_is_not_taken_for_one_with_no_switch() {
    let component = sound(&report("0A(00) 30( 04(91 3130550501F1) )"), None).components.remove(0);
    assert!(component.has(Parameter::SwitchNumber) && !component.has(Parameter::LcsClient));
}

#[test]
fn a_result_is_read_by_its_code_unless_its_request_disputes_that() {
    let keys = "A2( 02(01) 30( 02(56) 30( 80(91 3130550551F0) 81(91 3130550581F0) ) ) )";
    for asked in [Some("slr"), None] {
        let values = answer(keys, asked).parameters;
        assert_eq!([values.esrk, values.esrd].map(text), ["3035550150", "3035550180"]);
    }
    assert_eq!(answer(keys, Some("psl")).parameters, Parameters::default());
    assert_eq!(answer("A2( 02(01) )", Some("psl")).operation.name, Some("psl"));
}

#[test]
fn the_additional_estimate_counts_only_where_the_first_is_not_valid() {
    const HIGH: &str = "80 200000 C00000 0064";
    let latitude = |fields: String| {
        let values = answer(&format!("A2( 02(01) 30( 02(53) 30( {fields} ) ) )"), Some("psl")).parameters;
        values.position.map(|position| position.area.unwrap().centre().unwrap().latitude)
    };
    assert_eq!(latitude(format!("04({CIRCLE}) 82({HIGH})")), Some(45_000_000));
    assert_eq!(latitude(format!("82({HIGH}) 04({CIRCLE})")), Some(45_000_000));
    assert_eq!(latitude(format!("04(00) 82({HIGH})")), Some(22_500_000));
    assert_eq!(latitude(format!("04(80 400000 C00000 0064) 82({HIGH})")), Some(22_500_000));
    assert_eq!(latitude(format!("04({HIGH})")), Some(22_500_000));
    assert_eq!(latitude("04(00)".into()), None);
}

#[test]
fn errors_rejects_and_aborts_have_their_names() {
    let error = answer("A3( 02(01) 02(36) 30( 80(06) ) )", Some("psl"));
    assert_eq!(error.error.unwrap().name(), ErrorName::PositionMethodFailure);
    assert_eq!(error.parameters.lcs().unwrap().diagnostic, Some(Diagnostic::QosNotAttainable));
    let reject = answer("A4( 05() 81(02) )", None);
    assert_eq!((reject.id, text(reject.problem)), (None, "invoke/mistyped-parameter".into()));

    let abort = |reason: &str| text(sound(&format!("67( 49(01) {reason} )"), None).abort);
    let dialogue = |unit: &str| format!("6B( 28( 06(00118605010101) A0( {unit} ) ) )");
    assert_eq!(abort("4A(01)"), "abort/unrecognized-transaction-id");
    assert_eq!(abort(""), "abort/user");
    assert_eq!(abort(&dialogue("64( 80(00) )")), "abort/user");
    let refusal = dialogue("61( A1( 06(04000001002602) ) A2( 02(01) ) A3( A1( 02(02) ) ) )");
    assert_eq!(abort(&refusal), "abort/dialogue-refused");
}

#[test]
fn another_users_codes_are_not_read_as_maps() {
    let camel = report(HEAD).replace("04000001002603", "04000001003201");
    let component = sound(&camel, None).components.remove(0);
    assert_eq!(component.operation.protocol, Operation::OTHER.protocol);
    assert_eq!(component.parameters, Parameters::default());
    assert_eq!(envelope(&ber(&camel)).unwrap().context_is_map, Some(false));
}

#[test]
fn the_envelope_has_the_ids_that_its_type_calls_for() {
    let ids =
        |text: &str| envelope(&ber(text)).map(|read| [read.own_id, read.peer_id].map(self::text).join(" "));
    assert_eq!(ids("62( 48(0102) )").unwrap(), "0102 -");
    assert_eq!(ids("65[ 48(01) 49(02) ]").unwrap(), "01 02");
    assert_eq!(ids("67( 49(02) 4A(01) )").unwrap(), "- 02");
    for unreadable in
        ["62( 49(01) )", "65( 48(01) )", "64( 49() )", "62( 48(0102030405) )", "61( 6C() )", "62 06 48 04 01"]
    {
        assert_eq!(ids(unreadable), None, "{unreadable}");
    }
    let whole = ber(&report(HEAD));
    assert_eq!(envelope(&whole[..whole.len() - 9]).unwrap().context_is_map, Some(true));
    assert_eq!(envelope(&whole[..38]).unwrap().context_is_map, None);
}

#[test]
fn a_broken_envelope_is_malformed() {
    for broken in [
        "62( 6C( A1( 02(01) 02(56) ) ) )",
        "62( 48(01) 6C( A1( 02(01) ) ) )",
        "62( 48(01) 6C( A5( 02(01) ) ) )",
        "62( 48(01) 6C( A1( 02(01) 02(56) 30() 30() ) ) )",
        "62( 48(01) 6C() 6B() )",
        "62( 48(01) 49(01) )",
        "64( 49(01) 6C( A3( 02(01) ) ) )",
        "62( 48(01) ) 00",
    ] {
        assert!(decoded(&ber(broken), None).is_malformed(), "{broken}");
    }
}

fn redacted(bytes: &[u8], redactor: &Redactor) -> Vec<u8> {
    let known = PrivateNumbers::Known(Vec::new());
    redactor.message(WireFormat::ItuTcap, bytes, DecodeOptions::default(), &Asking(None), known).bytes
}

#[test]
fn redacted_bytes_decode_to_the_redacted_values_and_hide_what_is_unknown() {
    const SECRET: &str = "3130550541F2";
    let redactor = Redactor::new(Some("key")).unwrap();
    let user = format!("BE[ 28[ 06(04000001010101) A0[ A0( 80(91{SECRET}) ) ] ] ] ) ) ) ) 6C");
    let fine = "C0 40000000 C0000000 003240 14 0A 2D 5A 10 50";
    let rest = format!("84(91 3130550551F0) 88({fine}) A9[ 81(91{SECRET}) 82() ] 9C(018A9E) 9D({SECRET})");
    for caller in [CALLER, "80(91 9111550511F0) 82(00011000550511FF)"] {
        let bytes = ber(&report(&format!("{HEAD} {caller} {rest}")).replace(") ) ) ) 6C", &user));
        let hidden = redacted(&bytes, &redactor);
        for secret in [ber("550541"), ber("018A9E")] {
            assert!(!hidden.windows(3).any(|octets| octets == secret));
        }
        let package = decoded(&hidden, None);
        assert_eq!((&package.defects[..], envelope(&hidden)), (&[][..], envelope(&bytes)));
        let mut expected = decoded(&bytes, None).components.remove(0).parameters;
        expected.redact(&redactor);
        expected.position.as_mut().unwrap().is_coarsened = false;
        assert_eq!(package.components[0].parameters, expected);
        assert_eq!(text(expected.esrk), "3035550150");
    }
}

#[test]
fn no_cut_or_changed_octet_panics_or_shows_the_callers_number() {
    let redactor = Redactor::new(Some("key")).unwrap();
    let bytes = ber(&report(&format!("{HEAD} {CALLER} 84(91 3130550551F0) 85({CIRCLE})")));
    let number = ber("30550541F2");
    // Under a key's tag it is a key, and in an srilcs the GMLC's number, as far as one message can tell.
    let changes = (0..=u8::MAX).filter(|octet| !matches!(octet, 0x83 | 0x84 | 85));
    for at in 0..bytes.len() {
        let changed = changes.clone().map(|octet| [&bytes[..at], &[octet], &bytes[at + 1..]].concat());
        for message in changed.chain([bytes[..at].to_vec()]) {
            envelope(&message);
            let hidden = redacted(&message, &redactor);
            assert!(!hidden.windows(number.len()).any(|octets| octets == number), "{message:02x?}");
        }
    }
}
