//! Rules on the location description.

use super::case::*;
use super::stories::*;
use crate::builder::*;

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

fn described(text: &str) -> Capture {
    answered_with(tlv(result_tag::LOCATION, text.as_bytes()))
}

pub fn cases() -> Vec<Case> {
    let of_length = |octets| described(&format!("{:>octets$}", "<STA>CO</STA>"));
    vec![
        // Only what lies past the limit is marked.
        error("location-length", Party::Mpc).marking(b">").when(of_length(501)).but_not(of_length(500)),
        error("location-length", Party::Mpc)
            .marking(b">")
            .when(of_length(513))
            .but_not(of_length(512))
            .under_nena(),
        error("location-syntax", Party::Mpc)
            .marking(b"<STN>A</STS>")
            .when(described("<HNO>1</HNO><STN>A</STS>"))
            .but_not(described("<stn>A & B</STN> <STS>DR</STS>")),
        error("location-value", Party::Mpc)
            .marking(b"<CEL>2048</CEL>")
            .when(described("<CEL>2048</CEL><SEC>2</SEC>"))
            .but_not(described("<CEL>2047</CEL><SEC>2</SEC>")),
        note("location-unknown-tag", Party::Mpc)
            .marking(b"<ZIP>1</ZIP>")
            .when(described("<ZIP>1</ZIP>"))
            .but_not(described("<HNO>1</HNO>")),
        warning("location-empty-tag", Party::Mpc)
            .marking(b"<STN> </STN>")
            .when(described("<STN> </STN>"))
            .but_not(described("<STN>A</STN>")),
    ]
}
