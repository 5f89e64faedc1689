//! Carriers in the configuration, and on findings.

use tempfile::NamedTempFile;

use crate::builder::*;
use crate::run::{Run, Status, e2shark};

fn configured(command: &str, text: &str, check: impl FnOnce(Run)) {
    let config = NamedTempFile::new().unwrap();
    std::fs::write(&config, text).unwrap();
    check(e2shark(&[command, "samples/outage.pcap", "--config"]).arg(config.path()));
}

#[test]
fn a_configured_name_is_the_carrier_of_every_kind_of_record() {
    for command in ["transactions", "calls", "links", "lint"] {
        configured(command, "[carriers]\n'Acme Mobile' = ['198.51.100.0/28']", |run| {
            let mut carriers = run.exits_with_one_of(&[Status::Done, Status::Failed]).rows(&["carrier"]);
            carriers.dedup();
            assert_eq!(carriers, ["Acme Mobile"], "{command}");
        });
    }
}

#[test]
fn a_wrong_carriers_table_is_refused_with_its_line() {
    for (text, complaint) in [
        ("[carriers]\nA = ['mpc1']", "line 2: \"mpc1\" is not an MPC's address"),
        ("[carriers]\nA = ['4-5-6']\nB = ['4-5-6']", "line 3: this address is listed under both A and B"),
        ("[carriers]\n'' = ['4-5-6']", "line 2: a carrier needs a name"),
    ] {
        configured("calls", text, |run| run.exits(Status::Refused).says(complaint).check());
    }
}

#[test]
fn a_finding_on_a_request_takes_the_carrier_that_only_its_answer_names() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).sent_by("ALPHA"));
    let short_key = Esrk("5550102");
    link.at(2.s())
        .ask(Initial, short_key)
        .answer_after(300.ms(), agps(Callback("3035550143")).sent_by("BRAVO"));
    let findings =
        e2shark(&["lint", "--select", "digits-count"]).reading(&scenario.capture()).exits(Status::Failed);
    assert_eq!(findings.rows(&["party", "mpc", "carrier"]), ["esme 198.51.100.7 BRAVO"]);
}
