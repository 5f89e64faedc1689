//! `--find`, `--from`, `--to` and `-Y`.

use crate::builder::*;
use crate::run::{Run, Status, e2shark};

/// A result from 1 s to 3 s, and an error at 9 s.
fn transactions(flags: &[&str]) -> Run {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(2.s(), agps(CALLER));
    link.at(9.s()).ask(Updated, Esrk("7205550102")).answer_after(50.ms(), Error(UnrecognizedKey));
    e2shark(&["transactions"]).args(flags).reading(&scenario.capture())
}

fn outcomes(flags: &[&str]) -> Vec<String> {
    transactions(flags).rows(&["outcome"])
}

#[test]
fn selection_follows_pairing() {
    assert_eq!(outcomes(&["--find", "+1 (303) 555-0142"]), ["result"]);
    assert_eq!(outcomes(&["--to", "2026-03-14T14:30:02Z"]), ["result"]);
    assert_eq!(outcomes(&["--tz", "-06:00", "--from", "2026-03-14T08:30:02"]), ["error"]);
}

#[test]
fn filters_know_wiresharks_names() {
    assert_eq!(outcomes(&["-Y", "ip.addr == 192.0.2.0/24 && tcp.port == 9200"]), ["result", "error"]);
    assert_eq!(outcomes(&["-Y", "e2.request_type == updated"]), ["error"]);
}

#[test]
fn unequal_needs_the_field_but_negation_does_not() {
    assert_eq!(transactions(&["-Y", "phase != 2"]).says("nothing matches").records().len(), 0);
    assert_eq!(outcomes(&["-Y", "!(phase == 2)"]), ["error"]);
}

#[test]
fn a_wrong_filter_is_refused_before_any_reading() {
    e2shark(&["transactions", "-Y", "latncy_ms > 5", "absent.pcap"])
        .exits(Status::Refused)
        .says("latency_ms")
        .check();
}

#[test]
fn an_empty_selection_gives_the_span_of_the_capture() {
    let too_late = |command: &[&str]| {
        let run = e2shark(command).args(&["samples/outage.pcap", "--from", "20:00"]);
        run.says("nothing matches the selection; the capture runs from 2026-03-14 14:31:00")
    };
    for command in ["calls", "transactions", "dissect", "stats"] {
        too_late(&[command]).check();
    }
    too_late(&["lint"]).exits(Status::Failed).check();
    too_late(&["extract", "-w", "-"]).says("wrote 0 packets").check();
}
