//! Hex pasted from a log.

use crate::builder::*;
use crate::run::{Status, e2shark};

const FIELDS: &[&str] = &["tid", "esme_id", "esrk"];

fn octets() -> Vec<String> {
    query(Tid(1), &esposreq(&request(Initial, ESRK))).iter().map(|octet| format!("{octet:02x}")).collect()
}

#[test]
fn any_spelling_is_read() {
    let prefixed: Vec<_> = octets().iter().map(|octet| format!("0x{octet}")).collect();
    for arguments in [vec![octets().concat()], vec![octets().join(":")], vec![prefixed.join(" ")], prefixed] {
        let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
        assert_eq!(
            e2shark(&["decode"]).args(&arguments).rows(FIELDS),
            ["00000001 ALI1 7205550101"],
            "{arguments:?}"
        );
    }
}

#[test]
fn a_broken_message_fails_but_is_read_as_far_as_it_goes() {
    let up_to_the_esrk = octets()[..30].concat();
    assert_eq!(e2shark(&["decode", &up_to_the_esrk]).exits(Status::Failed).rows(FIELDS), ["00000001 ALI1 -"]);
}

/// J-STD-036-A D.1.1 on circuit 226, whose first octet is that of a Query.
const IAM: &str = "e20001006000e003060a038090a204811019010a070313035355100500";
/// A Begin with an slr, whose argument has the event, the client, the switch and an ESRK.
const REPORT: &str = "622e4804000001016c26a124020101020156301c0a01003003800100\
    30090407913130550501f18407913130550551f0";
/// A watchdog request from the host "mme1".
const WATCHDOG: &str = "0100002080000118000000000000000700000009000001084000000c6d6d6531";

#[test]
fn each_protocol_is_found_by_its_content() {
    let rows = |hex: &str| e2shark(&["decode", hex]).rows(&["protocol", "operation_code", "esrk", "cic"]);
    assert_eq!(rows(IAM), ["isup 1 3035550150 226"]);
    assert_eq!(rows("0100010060000a030206040110 19f1 0a0703130353551005 00"), ["isup 1 3035550150 1"]);
    assert_eq!(rows("07000c0200028090"), ["isup 12 - 7"]);
    assert_eq!(rows(&REPORT.repeat(2)), ["map 86 3035550150 -"; 2]);
    assert_eq!(rows(&WATCHDOG.repeat(2)), ["diameter 0/280 - -"; 2]);
}

#[test]
fn no_rule_of_e2_judges_another_protocol() {
    for hex in [IAM, REPORT, WATCHDOG, "67064904 00000101"] {
        let findings = e2shark(&["decode", hex]).rows(&["findings"]).concat();
        assert!(!findings.contains("package-type") && !findings.contains("malformed"), "{hex}: {findings}");
    }
}

#[test]
fn a_flag_says_what_broken_bytes_are() {
    let cut = &IAM[..IAM.len() - 6];
    let decode = |flags: &[&str]| e2shark(&["decode", cut]).args(flags).exits(Status::Failed).text();
    assert!(decode(&[]).starts_with("ANSI TCAP"));
    let tree = decode(&["--protocol", "isup"]);
    assert!(tree.starts_with("ANSI ISUP") && tree.contains("the Calling Party Number runs"), "{tree}");
    assert!(decode(&["--protocol", "isup", "--ss7", "itu"]).starts_with("ITU ISUP"));
}
