use super::envelope;
use super::examples::*;
use crate::codec::lcs::{Diagnostic, LcsClient, LcsEvent};
use crate::codec::message::*;
use crate::codec::operation::Operation;
use crate::codec::parameters::{Parameter, Parameters};

fn sound(text: &str, asked: Option<&'static str>) -> Package {
    let package = decoded(&ber(text), asked);
    assert_eq!(package.defects, []);
    package
}

fn answer(component: &str, asked: Option<&'static str>) -> Component {
    sound(&format!("64( 49(01) 6C( {component} ) )"), asked).components.remove(0)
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
