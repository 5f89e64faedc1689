//! Redacted Diameter names no subscriber, and still pairs.

use super::*;

const SECRET: &str = "12 Elm Street";

/// The subscriber also appears in AVPs that are not read, and in an ordinary command.
fn captures() -> [Capture; 2] {
    let subscription = Avp::group(443, &[Avp::new(444, PHONE.number)]);
    let report = origination()
        .with(Avp::new(code::SESSION_ID, format!("mme.example.net;1;{}", PHONE.imsi)))
        .with(Avp::new(2556, SECRET))
        .with(subscription);
    let ordinary =
        update_location(PHONE).with(Avp::new(code::USER_NAME, format!("{}@example.net", PHONE.imsi)));
    let failed_avp = Avp::group(279, &[Avp::new(code::IMEI, PHONE.imei)]);
    let refusal = Reply([result_code(5004).0, vec![Avp::new(281, SECRET), failed_avp]].concat());
    on_both_transports!(|slg| {
        slg.at(1.s()).command(Esme, report.clone()).answer_after(40.ms(), success());
        slg.at(2.s()).command(Esme, ordinary.clone()).answer_after(10.ms(), refusal.clone());
    })
}

fn secrets_in(bytes: &[u8]) -> usize {
    let number_in_tbcd = [0x31, 0x30, 0x55, 0x05, 0x41];
    let texts = [PHONE.number, PHONE.imsi, PHONE.imei, SECRET].map(str::as_bytes);
    let point = ANYTOWN.octets();
    let secrets = texts.into_iter().chain([&number_in_tbcd[..], &point]);
    secrets.filter(|secret| bytes.windows(secret.len()).any(|part| part == *secret)).count()
}

#[test]
fn the_tree_shows_the_subscriber_only_without_redaction() {
    for capture in captures() {
        assert_eq!(secrets_in(&e2shark(&["dissect", "-V"]).reading(&capture).bytes()), 4);
        let redacted = e2shark(&["dissect", "-V", "-x", "--redact"]).reading(&capture).text();
        assert_eq!(secrets_in(redacted.as_bytes()), 0);
        assert!(redacted.contains("Origin-Host: mme.example.net"), "{redacted}");
    }
}

#[test]
fn a_redacted_extract_reads_back_with_the_same_outcomes() {
    for capture in captures() {
        assert_eq!(secrets_in(&capture.pcap()), 6);
        let extract = e2shark(&["extract", "--redact", "-w", "-"]).reading(&capture).says("wrote").bytes();
        assert_eq!(secrets_in(&extract), 0);
        let fields = ["lcs_event", "outcome", "error", "latency_ms"];
        assert_eq!(
            e2shark(&["transactions"]).reading_bytes(&extract).rows(&fields),
            ["emergency-call-origination result - 40.0", "- error invalid-avp-value 10.0"]
        );
    }
}
