//! `--redact` hides every subscriber of ISUP, MAP and Diameter, in every output.

use crate::builder::legs::diameter::{self, Avp, Event, GMLC, MME, Phone};
use crate::builder::legs::isup::*;
use crate::builder::legs::map::{self, Enquiry, Report};
use crate::builder::sigtran::{Node, Route};
use crate::builder::*;
use crate::isup::on_trunks;
use crate::run::e2shark;

const VIEWS: &[&[&str]] = &[
    &["dissect"],
    &["dissect", "-Vx"],
    &["dissect", "-T", "csv"],
    &["dissect", "-T", "ndjson"],
    &["transactions"],
    &["transactions", "-T", "csv"],
    &["transactions", "-T", "geojson"],
    &["calls", "-T", "ndjson"],
    &["calls", "--timeline"],
    &["summary"],
    &["lint", "--fail-on", "never"],
    &["lint", "--fail-on", "never", "-T", "ndjson"],
    &["report", "-o", "-"],
    &["extract", "-w", "-"],
];

const LATITUDE: &str = "40.150";

/// As text and as BCD from either nibble, each also in hex.
fn spellings(number: &str) -> Vec<Vec<u8>> {
    let mut octets = vec![number.as_bytes().to_vec()];
    if number.bytes().all(|digit| digit.is_ascii_digit()) {
        octets.extend([0, 1].map(|skipped| bcd(&number[number.len() - 8 - skipped..][..8])));
    }
    let hex = |between: &str, octets: &[u8]| {
        octets.iter().map(|octet| format!("{octet:02x}")).collect::<Vec<_>>().join(between).into_bytes()
    };
    octets.into_iter().flat_map(|octets| [hex("", &octets), hex(" ", &octets), octets]).collect()
}

fn holds(output: &[u8], secret: &str) -> bool {
    spellings(secret).iter().any(|spelling| output.windows(spelling.len()).any(|window| window == spelling))
}

fn output(view: &[&str], flags: &[&str], capture: &Capture) -> Vec<u8> {
    e2shark(view).args(flags).reading(capture).may_say("").bytes()
}

/// Each secret must show in the tree without the flag, or its absence would prove nothing.
#[track_caller]
fn assert_redacts(capture: &Capture, secrets: &[&str], kept: &[&str]) {
    let tree = output(&["dissect", "-V"], &[], capture);
    assert!(secrets.iter().all(|secret| holds(&tree, secret)), "{}", String::from_utf8_lossy(&tree));
    for view in VIEWS {
        let redacted = output(view, &["--redact"], capture);
        for secret in secrets {
            assert!(!holds(&redacted, secret), "{view:?} shows {secret}");
        }
    }
    let extract = output(&["extract", "-w", "-"], &["--redact"], capture);
    let read_back = e2shark(&["dissect", "-V"]).reading_bytes(&extract).may_say("").bytes();
    assert!(!secrets.iter().any(|secret| holds(&read_back, secret)));
    for number in kept {
        assert!(holds(&read_back, number), "{number} is hidden");
    }
}

#[test]
fn an_iam_keeps_only_its_esrd() {
    let generic_address = [vec![0, 0x03, 0x10], bcd("3035550125")].concat();
    let number_changed = [vec![0x0C, 2, 0, 7, 0x82, 0x96], bcd("3035550127")].concat();
    let subsequent_address = [vec![0x02, 2, 0, 6, 0], bcd("3035550128")].concat();
    let iams = [
        Iam::cas(CALLER, ESRD, &circle(ANYTOWN, WITHIN_21_M)).charged_to("3035550120"),
        Iam::wireline(Esrk("3035550121")),
        Iam::to("3035550122")
            .calling("3035550123")
            .generic_digits(0, "3035550124")
            .with(0xC0, &generic_address),
        Iam::to("3035550126").category(Iam::EMERGENCY_CATEGORY),
        Iam::to("911").charged_to("3035550129").generic_digits(Iam::LOCATION_IDENTIFICATION, "3035550129"),
    ];
    let capture = on_trunks(|trunks| {
        for (cic, iam) in (1..).zip(iams) {
            trunks.circuit(cic).at(u64::from(cic).s()).seize(iam).answer_after(120.ms(), AddressComplete);
        }
        trunks.circuit(3).at(8.s()).signal(Switch, Raw(subsequent_address));
        trunks.circuit(3).at(9.s()).signal(Router, Raw(number_changed));
    });
    let numbers: Vec<_> = (20..30).map(|last| format!("30355501{last}")).collect();
    let secrets: Vec<_> = numbers.iter().map(String::as_str).chain([CALLER.0, LATITUDE]).collect();
    assert_redacts(&capture, &secrets, &[ESRD]);
}

#[test]
fn no_wrong_pointer_or_length_uncovers_the_caller() {
    let iam = InitialAddress(Iam::ncas(CALLER, ESRD).charged_to(CALLER.0)).bytes(7, Variant::Ansi);
    let mut lines = String::new();
    for at in 2..iam.len() {
        for wrong in 0..iam.len() as u8 {
            let mut damaged = iam.clone();
            damaged[at] = wrong;
            lines.extend(damaged.iter().map(|octet| format!("{octet:02x}")));
            lines += "\n\n";
        }
    }
    let run = e2shark(&["decode", "--protocol", "isup", "--redact", "-x"]).reading_bytes(lines.as_bytes());
    assert!(!holds(&run.exits(crate::run::Status::Failed).bytes(), CALLER.0));
}

#[test]
fn map_keeps_only_its_keys() {
    let scenario = Scenario::default();
    let lg = scenario.ss7_link(Route { from: Node(1), to: Node(2) });
    let report = Report::origination(CALLER).with_imsi(map::IMSI).with_imei(map::IMEI).with_esrd(ESRD);
    let report = report.located(ANYTOWN).with(0x9E, &map::address("3035550120"));
    lg.at(1.s()).invoke(map::SWITCH, report.slr()).end_after(40.ms(), map::assigning(ESRK));
    let enquiry = Enquiry::about(CALLER).with_imsi(map::IMSI).with_imei(map::IMEI);
    lg.at(5.s()).invoke(map::GMLC, enquiry.psl()).end_after(2.s(), map::located(ANYTOWN));
    lg.at(8.s()).invoke(map::GMLC, map::short_message_routing(Callback("3035550121")));
    let routing = map::srilcs(Callback("3035550122"));
    lg.at(9.s()).invoke(map::GMLC, routing).end_after(20.ms(), map::served_by_the_switch("310150765432198"));
    let secrets = [
        CALLER.0,
        map::IMSI,
        map::IMEI,
        LATITUDE,
        "3035550120",
        "3035550121",
        "3035550122",
        "310150765432198",
    ];
    assert_redacts(&scenario.capture(), &secrets, &[ESRK.0, ESRD]);
}

#[test]
fn diameter_keeps_no_identity() {
    const CIVIC_ADDRESS: u32 = 2556;
    const PHONE: Phone = Phone { number: CALLER.0, imsi: "310150123456789", imei: "001001987654320" };
    const ROAMER: Phone = Phone { number: "3035550121", imsi: "310150765432198", imei: "" };
    fn story(slg: &impl Link) {
        let report = diameter::report(Event::Origination, PHONE).at_point(ANYTOWN);
        let report = report.with(Avp::new(CIVIC_ADDRESS, "<RD>EXAMPLE</RD>"));
        let report = report.with(Avp::new(diameter::code::SESSION_ID, format!("mme;1;{}", PHONE.imsi)));
        slg.at(1.s()).command(Esme, report).answer_after(40.ms(), diameter::success());
        slg.at(5.s())
            .command(Mpc, diameter::provide_location(PHONE))
            .answer_after(2.s(), diameter::located(ANYTOWN));
        slg.at(9.s())
            .command(Esme, diameter::update_location(ROAMER))
            .answer_after(9.ms(), diameter::success());
    }
    let (on_tcp, on_sctp) = (Scenario::default(), Scenario::default());
    story(&on_tcp.at(0.s()).connect(GMLC, MME));
    story(&on_sctp.association());
    let secrets = [CALLER.0, PHONE.imsi, PHONE.imei, LATITUDE, "EXAMPLE", ROAMER.number, ROAMER.imsi];
    for scenario in [on_tcp, on_sctp] {
        assert_redacts(&scenario.capture(), &secrets, &[]);
    }
}
