//! `--redact` hides who called and from where, in every output.

use crate::builder::*;
use crate::run::{Run, e2shark};
use crate::wire_facts::{ansi41_tag, origination};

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
    let calls = || e2shark(&["calls", "--find", CALLER.0]).reading(&samples::whole_call());
    assert!(calls().rows(&["latitude"])[0].starts_with("40.150"));
    assert_eq!(calls().arg("--redact").rows(&["latitude", "longitude"]), ["40.2 -105.1"]);
}

#[test]
fn a_redacted_position_claims_no_uncertainty() {
    let timeline = || e2shark(&["calls", "--timeline"]).reading(&samples::healthy());
    assert!(timeline().text().contains('±'));
    let redacted = timeline().arg("--redact").text();
    assert!(redacted.contains("near 40.2, -105.1 (redacted)"), "{redacted}");
    assert!(!redacted.contains('±'), "{redacted}");
}

const MESSAGE_VIEWS: &[&[&str]] =
    &[&["dissect", "-V"], &["dissect", "-T", "csv"], &["transactions", "-T", "csv"], &["extract", "-w", "-"]];
const CALL_VIEWS: &[&[&str]] = &[&["calls", "-T", "csv"], &["calls", "--timeline"]];

/// Whether the view holds the number as text, as BCD, or as BCD in hex.
fn shows(view: &[&str], flags: &[&str], capture: &Capture, number: &str) -> bool {
    let output = e2shark(view).args(flags).may_say("wrote").reading(capture).bytes();
    let hex: String = bcd(number).iter().map(|octet| format!("{octet:02x}")).collect();
    let spellings = [number.into(), bcd(number), hex.into_bytes()];
    spellings.iter().any(|spelling| output.windows(spelling.len()).any(|window| window == spelling))
}

#[track_caller]
fn assert_hidden(views: &[&[&str]], capture: &Capture, number: &str) {
    for view in views {
        assert!(shows(view, &[], capture, number), "unredacted, {view:?} lacks it");
        assert!(!shows(view, &["--redact"], capture, number), "{view:?} shows it");
    }
}

#[track_caller]
fn assert_kept(views: &[&[&str]], capture: &Capture, number: &str) {
    for view in views {
        assert!(shows(view, &["--redact"], capture, number), "{view:?} hides it");
    }
}

fn one_request(request: &Parameters, answer: impl Answer) -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).query(Esme, &esposreq(request)).answer_after(300.ms(), answer);
    scenario.capture()
}

#[test]
fn a_number_typed_as_a_calling_party_is_hidden_under_any_tag_and_a_true_key_stays() {
    let esrd = digits(result_tag::ESRD, DigitsType::Calling, "3035550177");
    let as_esrd = one_request(&request(Initial, ESRK), agps(CALLER).parameters(1.s()).with(esrd));
    let key = digits(request_tag::ESRK, DigitsType::Calling, "3035550177");
    let as_key = one_request(&request(Initial, ESRK).with(key), agps(CALLER));
    for views in [MESSAGE_VIEWS, &CALL_VIEWS[..1]] {
        assert_hidden(views, &as_esrd, "3035550177");
        assert_hidden(views, &as_key, "3035550177");
        assert_kept(views, &as_esrd, ESRK.0);
    }
}

#[test]
fn a_key_that_its_answer_gives_as_the_callback_is_hidden() {
    let capture = one_request(&request(Initial, Esrk(CALLER.0)), agps(CALLER));
    assert_hidden(MESSAGE_VIEWS, &capture, CALLER.0);
    assert_hidden(CALL_VIEWS, &capture, CALLER.0);
}

#[test]
fn a_call_hides_such_a_key_in_its_unanswered_requests_too() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, Esrk(CALLER.0)).answer_after(300.ms(), agps(CALLER));
    link.at(31.s()).ask(Updated, Esrk(CALLER.0));
    assert_hidden(CALL_VIEWS, &scenario.capture(), CALLER.0);
}

#[test]
fn the_bytes_in_a_finding_hide_a_key_that_the_answer_may_give_as_the_callback() {
    let mistyped = digits(request_tag::ESRK, DigitsType::Dialled, CALLER.0);
    let capture = one_request(&request(Initial, ESRK).with(mistyped), agps(CALLER));
    let findings = || e2shark(&["lint", "--fail-on", "never"]).reading(&capture);
    assert!(CallbackHexDump.is_in(&findings().bytes()));
    assert!(!CallbackHexDump.is_in(&findings().arg("--redact").bytes()));
}

#[test]
fn pasted_messages_hide_a_key_that_another_gives_as_the_callback() {
    let hex = |bytes: Vec<u8>| bytes.iter().map(|octet| format!("{octet:02x}")).collect::<String>();
    let shown_key = |key, flags: &[&str]| {
        let asked = query(Tid(1), &esposreq(&request(Initial, key)));
        let answered = response(Tid(1), &agps(CALLER).component(1.s()));
        e2shark(&["decode", &hex([asked, answered].concat())]).args(flags).rows(&["esrk"]).remove(0)
    };
    assert_eq!(shown_key(Esrk(CALLER.0), &[]), CALLER.0);
    assert_ne!(shown_key(Esrk(CALLER.0), &["--redact"]), CALLER.0);
    assert_eq!(shown_key(ESRK, &["--redact"]), ESRK.0);
}

#[test]
fn holding_requests_for_their_answers_keeps_every_message_in_its_place() {
    let messages = || e2shark(&["dissect"]).reading(&samples::outage());
    let fields = ["frame", "tid", "esrk"];
    assert_eq!(messages().arg("--redact").rows(&fields), messages().rows(&fields));
}

#[test]
fn only_the_esrk_stays_in_the_answer_to_an_origination() {
    let tag = ansi41_tag::BILLING_DIGITS;
    assert_hidden(MESSAGE_VIEWS, &origination("3035550100", tag, "3035550177"), "3035550177");
    assert_hidden(MESSAGE_VIEWS, &origination("911", tag, "9115550123"), "9115550123");
    assert_kept(MESSAGE_VIEWS, &origination("911", tag, ESRK.0), ESRK.0);
}

#[test]
fn an_altitude_is_cut_to_whole_hundreds_of_metres() {
    // 0x0665 is 1637 m.
    let shape = Shape::WithAltitude.of(&ANYTOWN.octets(), &[12, 0x06, 0x65, 10, 90]);
    let parts = position_parts(1.s(), &shape, PositionSource::Agps);
    let answer = agps(CALLER).parameters(1.s()).with(constructed(result_tag::POSITION_INFORMATION, &parts));
    let capture = one_request(&request(Initial, ESRK), answer);
    let altitude = |run: Run| run.rows(&["altitude_m"]);
    assert_eq!(altitude(e2shark(&["calls"]).reading(&capture)), ["1637"]);
    assert_eq!(altitude(e2shark(&["calls", "--redact"]).reading(&capture)), ["1600"]);
    let extract = e2shark(&["extract", "--redact", "-w", "-"]).says("wrote").reading(&capture).bytes();
    assert_eq!(altitude(e2shark(&["transactions"]).reading_bytes(&extract)), ["1600"]);
}

#[test]
fn a_phone_number_in_a_file_name_is_masked_in_records_and_warnings() {
    let folder = tempfile::tempdir().unwrap();
    let whole = samples::vendor().pcap();
    std::fs::write(folder.path().join("303-555-0177.pcap"), &whole[..whole.len() - 1]).unwrap();
    let commands: [&[&str]; 4] = [
        &["dissect", "-V"],
        &["transactions", "-T", "csv"],
        &["lint", "--fail-on", "never", "-T", "sarif"],
        &["report", "-o", "-"],
    ];
    for command in commands {
        let run = || e2shark(command).arg("303-555-0177.pcap").in_folder(folder.path());
        assert!(run().says("303-555-0177.pcap: cut short").text().contains("555-0177"), "{command:?}");
        let redacted = run().arg("--redact").says("XXX-XXX-XXXX.pcap: cut short").text();
        assert!(!redacted.contains("555-0177"), "{command:?}");
    }
}

#[test]
fn a_report_hides_a_secret_that_ends_with_another() {
    let page =
        |flags: &[&str]| e2shark(&["report", "-o", "-"]).args(flags).reading(&samples::whole_call()).text();
    assert!(page(&["--find", CALLER.0]).contains("--find 3035550142"));
    assert!(
        page(&["--redact-key", "42", "--find", CALLER.0]).contains("--redact-key (hidden) --find (hidden)")
    );
    assert!(
        page(&["--redact-key=x3035550142", "--find=3035550142"])
            .contains("--redact-key=(hidden) --find=(hidden)")
    );
}

#[test]
fn redaction_changes_no_remark_on_whose_number_an_answer_names() {
    let (scenario, link) = one_link();
    let other = Callback("3035550199");
    link.at(1.s()).ask(Initial, ESRK).answer_after(1.s(), agps(CALLER));
    link.at(100.s()).ask_by_callback(CALLER, "7205550180").answer_after(1.s(), agps(CALLER));
    link.at(2000.s()).ask_by_callback(CALLER, "7205550180").answer_after(1.s(), agps(other));
    let capture = scenario.capture();
    for flags in [&[][..], &["--redact"]] {
        let ladders = e2shark(&["calls", "--timeline"]).args(flags).reading(&capture).text();
        let words: Vec<_> = ladders.split_whitespace().collect();
        assert_eq!(words.join(" ").matches("names another callback").count(), 1, "{ladders}");
    }
}
