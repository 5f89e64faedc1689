use std::sync::Arc;

use jiff::tz::{TimeZone, offset};
use proptest::prelude::*;

use crate::base::time::{Elapsed, Time};
use crate::query::{Context, Field, Fields, Filter, Type, Value};

/// Over a single record, with times typed six hours west of UTC.
fn compile(text: &str) -> Result<Filter<()>, String> {
    let field =
        |name, kind, value: Option<Value<'static>>| Field::new(name, kind, "", move |_, _| value.clone());
    let ip = |text: &str| text.parse().ok().map(Value::Ip);
    let fields = vec![
        field("frame", Type::Integer, Some(Value::Integer(16))),
        field("latency_ms", Type::Decimal, Some(Value::millis(Elapsed(312_100_000)))),
        field("error", Type::Integer, None),
        field("late", Type::Bool, Some(Value::Bool(false))),
        field("outcome", Type::Enum(vec!["no-answer", "error"]), Some(Value::Name("no-answer"))),
        field("street", Type::Text, Some(Value::Text("12 \"Bear\" Creek".into()))),
        field("esrk", Type::Phone, Some(Value::short("3035110101"))),
        field("tid", Type::Hex, Some(Value::short("00000010"))),
        field("billing", Type::Hex, Some(Value::short("12345678"))),
        field("time", Type::Time, Some(Value::Time(Time(0) + Elapsed::seconds(7 * 3600)))),
        field("epoch", Type::Decimal, Some(Value::Decimal { units: 1_773_498_720_123_456_789, places: 9 })),
        field("unset", Type::Bool, None),
        field("octets", Type::Bytes, Some(Value::Text("0c2090414c".into()))),
        field("src", Type::Address, ip("192.0.2.10")),
        field("dst", Type::Address, ip("2001:db8::7")),
        field("opc", Type::Address, Some(Value::short("1-2-3"))),
    ];
    let fields = Fields::new("sample", fields).alias("ip.addr", &["src", "dst"]);
    Filter::compile(text, &Arc::new(fields), &TimeZone::fixed(offset(-6)))
}

#[track_caller]
fn check(matching: &[&str], failing: &[&str]) {
    for (filters, expected) in [(matching, true), (failing, false)] {
        for text in filters {
            assert_eq!(compile(text).unwrap().matches(&(), &Context::default()), expected, "{text}");
        }
    }
}

#[test]
fn numbers() {
    check(
        &["frame==0x10", "e2.frame ge 16", "latency_ms == 312.1", "frame > -1.5", "frame < latency_ms"],
        &["frame lt 16", "latency_ms <= 312", "frame == latency_ms"],
    );
}

#[test]
fn absence_fails_every_comparison() {
    check(
        &["", "frame", "!error", "!(error == 1)", "not late", "late == false", "frame != latency_ms"],
        &["error", "error != 1", "error not in {1}", "frame != error", "late"],
    );
}

#[test]
fn a_flag_that_is_not_set_is_false() {
    check(
        &["unset == false", "unset != true", "unset in {0}", "!unset", "unset == late"],
        &["unset", "unset == 1"],
    );
}

#[test]
fn decimals_compare_exactly() {
    check(
        &["epoch == 1773498720.123456789", "epoch > 1773498720.123456788", "epoch > 1.7e9", "frame == 016"],
        &["epoch >= 1773498720.12345679"],
    );
}

#[test]
fn bytes_match_whole_octets() {
    check(
        &["octets contains 20:90", "octets contains C:20", "octets contains 2090", "octets contains \"AL\""],
        &["octets contains c2:09", "octets contains \"c209\"", "octets == 0c:20"],
    );
    check(&["octets == 0C-20-90-41-4C", "octets contains c20", "octets matches \"^0c\""], &[]);
}

#[test]
fn and_binds_tighter_than_or() {
    check(
        &["frame or error and late", "not error && frame"],
        &["(frame || error) AND late", "not frame == 16"],
    );
}

#[test]
fn sets() {
    check(
        &["frame in {1, 9..16}", "frame in {1 16}", "latency_ms in {312.1 .. 313}", "outcome not in {error}"],
        &["frame in {1..15, 17}", "frame not in {16}"],
    );
}

#[test]
fn text_and_enumerations() {
    check(
        &[r#"street contains "\"Be\x61r""#, r#"street matches "^\d+ .bear""#, r#"street ~ r"\bcreek$""#],
        &["street contains creek", "outcome == error"],
    );
    check(&["outcome == No_Answer", "outcome contains 'answer'"], &[]);
}

#[test]
fn phone_numbers() {
    check(
        &["esrk == 303-511-0101", "esrk == \"+1 (303) 511-0101\"", "esrk in {3035110100..13035110199}"],
        &["esrk == 5110101", "esrk != +13035110101", "esrk contains 511-02"],
    );
}

#[test]
fn hex() {
    check(
        &["tid == 0x10", "tid == 16", "tid == 00000010", "tid == \"10\"", "tid == 00:00:00:10", "tid > 0xF"],
        &["tid == 10", "tid >= 0x100"],
    );
    check(&["billing == 12345678", "billing == 305419896", "billing contains 34:56"], &[]);
}

#[test]
fn times() {
    check(
        &[
            "time == \"1970-01-01 01:00\"",
            "time == 1970-01-01T07:00:00Z",
            "time == \"1/1/1970 2:00 AM EST\"",
            "time == \"Jan  1, 1970 01:00:00\"",
        ],
        &["time > \"1970-01-01 08:00 +01:00\"", "time < \"Jan 1, 1970 07:00:00.000 UTC\""],
    );
}

#[test]
fn addresses() {
    check(
        &[
            "ip.addr == 192.0.2.0/24",
            "ip.addr == 2001:db8::/32",
            "ip.addr != 192.0.2.11",
            "opc == 001-002-003",
        ],
        &["ip.addr != 192.0.2.10", "dst > 192.0.2.10", "opc == 192.0.2.10", "src == dst"],
    );
    check(&["src in {192.0.2.9..192.0.2.11}", "src != 1-2-3"], &[]);
}

#[test]
fn a_mistake_is_pointed_at() {
    let expected =
        "sample records have no field \"esrkk\"; did you mean esrk?\n  late or esrkk == 1\n          ^^^^^";
    assert_eq!(compile("late or\nesrkk == 1").err().unwrap(), expected);
}

#[test]
fn mistakes_are_named() {
    for (text, message) in [
        ("outcome == eror", "\"eror\" is not one of: no-answer, error; did you mean error?"),
        ("outcome > error", "> does not apply to outcome (enumeration)"),
        ("frame contains 1", "contains does not apply to frame (integer)"),
        ("frame == esrk", "frame (integer) cannot be compared with the field esrk (digits)"),
        ("frame == nan", "\"nan\" is not a number"),
        ("frame = 1", "= is not an operator; did you mean ==?"),
        ("frame 1", "expected an operator such as =="),
        ("frame in {}", "expected a value"),
        ("(frame", "the filter ends too soon: expected \"and\", \"or\" or \")\""),
        ("street == \"a", "this quote is never closed"),
        ("street matches \"(\"", "this is not a regular expression: unclosed group"),
    ] {
        assert_eq!(compile(text).err().unwrap().lines().next(), Some(message));
    }
}

#[test]
fn only_brackets_count_as_nesting() {
    let nested = |depth| format!("{}frame{}", "(".repeat(depth), ")".repeat(depth));
    check(
        &[&nested(100), &format!("{}frame", "late or ".repeat(50_000))],
        &[&format!("{}frame", "!".repeat(50_001))],
    );
    assert!(compile(&nested(101)).err().unwrap().starts_with("more than 100 levels of nesting"));
    assert!(compile(&nested(50_000)).err().unwrap().len() < 400);
}

proptest! {
    #[test]
    fn no_filter_panics(text in r#"((tid|time|src|street|esrk) (==|in \{|~) )?([ -~½\n]|\\x|r"|\.\.){0,12}"#) {
        let _ = compile(&text).map(|filter| filter.matches(&(), &Context::default()));
    }
}
