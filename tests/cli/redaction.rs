//! `--redact` hides who called and from where, in every output.

use crate::builder::*;
use crate::run::e2shark;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Secret {
    CallbackText,
    CallbackBcd,
    CallbackHexDump,
    MinText,
    MinBcd,
    MinHexDump,
    Latitude,
    Street,
}

use Secret::*;

impl Secret {
    const ALL: [Self; 8] =
        [CallbackText, CallbackBcd, CallbackHexDump, MinText, MinBcd, MinHexDump, Latitude, Street];

    fn spellings(self) -> Vec<Vec<u8>> {
        match self {
            CallbackText => vec![CALLER.0.into(), "303-555-0142".into()],
            CallbackBcd => vec![bcd(CALLER.0)],
            // Only the ends of the numbers, since a dump may break its line anywhere.
            CallbackHexDump => vec!["55 10 24".into(), "551024".into()],
            MinText => vec![MIN.into(), "303-555-0199".into()],
            MinBcd => vec![bcd(MIN)],
            MinHexDump => vec!["55 10 99".into(), "551099".into()],
            Latitude => vec!["40.150".into()],
            Street => vec!["EXAMPLE".into()],
        }
    }

    fn is_in(self, output: &[u8]) -> bool {
        self.spellings()
            .iter()
            .any(|spelling| output.windows(spelling.len()).any(|window| window == spelling))
    }
}

/// The summary and the findings name a caller only when something went wrong.
fn troubled_calls_by_callback() -> Capture {
    let by_callback = |caller| esposreq(&request_by_callback(caller));
    let (scenario, link) = one_link();
    link.at(1.s()).query(Esme, &by_callback(CALLER)).answer_after(300.ms(), PositionResult::NotAvailable);
    link.at(1.hours()).query(Esme, &by_callback(Callback("3035550143"))).answer_after(300.ms(), agps(CALLER));
    scenario.capture()
}

fn secrets_shown(command: &[&str]) -> Vec<Secret> {
    let mut output = Vec::new();
    for capture in [samples::whole_call(), samples::vendor(), troubled_calls_by_callback()] {
        let mut run = e2shark(command).reading(&capture);
        if command[0] == "extract" {
            run = run.says("wrote");
        }
        let bytes = run.bytes();
        assert!(!bytes.is_empty(), "{command:?}");
        output.extend(bytes);
    }
    Secret::ALL.into_iter().filter(|secret| secret.is_in(&output)).collect()
}

/// `control` is what the command shows without the flag. Were it not there, its absence would prove nothing.
#[track_caller]
fn assert_redacts(command: &[&str], control: &[Secret]) {
    let shown = secrets_shown(command);
    assert!(control.iter().all(|secret| shown.contains(secret)), "unredacted, it shows only {shown:?}");
    assert_eq!(secrets_shown(&[command, &["--redact"]].concat()), []);
}

#[test]
fn trees_and_hex_dumps_are_redacted() {
    assert_redacts(
        &["dissect", "-Vx"],
        &[CallbackText, CallbackHexDump, MinText, MinHexDump, Latitude, Street],
    );
}

#[test]
fn exports_are_redacted() {
    assert_redacts(&["dissect", "-T", "csv"], &[CallbackText, MinText, Latitude, Street]);
    assert_redacts(&["transactions", "-T", "geojson"], &[CallbackText, Latitude]);
    assert_redacts(&["stats", "--by", "callback"], &[CallbackText]);
}

#[test]
fn views_of_calls_are_redacted() {
    assert_redacts(&["calls", "--timeline"], &[CallbackText, Latitude]);
    assert_redacts(&["report", "-o", "-"], &[CallbackText]);
    assert_redacts(&["summary"], &[CallbackText]);
}

#[test]
fn findings_are_redacted() {
    assert_redacts(&["lint", "--fail-on", "never"], &[CallbackText, CallbackHexDump]);
}

#[test]
fn an_extract_is_redacted() {
    assert_redacts(&["extract", "-w", "-"], &[CallbackBcd, MinBcd, Street]);
}

#[test]
fn a_caller_is_still_found_and_placed_to_a_tenth_of_a_degree() {
    let calls = e2shark(&["calls", "--redact", "--find", CALLER.0]).reading(&samples::whole_call());
    assert_eq!(calls.rows(&["latitude", "longitude"]), ["40.2 -105.1"]);
}

#[test]
fn a_redacted_position_claims_no_uncertainty() {
    let timeline = || e2shark(&["calls", "--timeline"]).reading(&samples::healthy());
    assert!(timeline().text().contains('±'));
    let redacted = timeline().arg("--redact").text();
    assert!(redacted.contains("near 40.2, -105.1 (redacted)"), "{redacted}");
    assert!(!redacted.contains('±'), "{redacted}");
}
