use super::{Redact, Redactor};
use crate::codec::itu_tcap::envelope;
use crate::codec::itu_tcap::examples::*;
use crate::codec::{DecodeOptions, PrivateNumbers, WireFormat};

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
