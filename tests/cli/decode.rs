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
