//! An LTE report and its trunk are one call in every command, once an answer names the caller.

use super::*;
use crate::builder::PositionResult::NotAvailable;
use crate::builder::legs::diameter::{Event, PHONE, Phone};
use crate::builder::legs::isup::Iam;

/// The report is at 1 s or at 3 s, on either side of the IAM. Another call begins between them.
fn named_but_unlocated(reported: Duration) -> Capture {
    let named = agps(CALLER).with_result(NotAvailable).parameters(4.s());
    story(|net| {
        net.lrr(reported, Event::Origination, PHONE);
        net.lrr(1500.ms(), Event::Origination, Phone { number: ANOTHER_CALLER.0, imsi: "", imei: "" });
        net.route(2.s(), 7, Iam::wireline(ESRK));
        net.ask(4.s(), ESRK, named.without(result_tag::POSITION_INFORMATION).without(result_tag::LOCATION));
        net.hang_up(30.s(), 7);
    })
}

#[test]
fn the_call_has_the_earlier_start_and_the_names_of_both() {
    let found =
        |reported| calls(&named_but_unlocated(reported), &["start", "esrk", "imei", "release_cause_code"]);
    let other = "2026-03-14T14:30:01.500000Z - - -";
    assert_eq!(found(1.s()), ["2026-03-14T14:30:01.000000Z 7205550101 001001005550100 16", other]);
    assert_eq!(found(3.s()), [other, "2026-03-14T14:30:02.000000Z 7205550101 001001005550100 16"]);
}

#[test]
fn with_no_name_in_the_answer_they_stay_apart() {
    let capture = story(|net| {
        net.lrr(1.s(), Event::Origination, PHONE);
        net.route(2.s(), 7, Iam::wireline(ESRK));
        net.ask(4.s(), ESRK, NotAvailable);
    });
    assert_eq!(calls(&capture, &["callback", "esrk"]), ["3035550142 -", "- 7205550101"]);
}

#[test]
fn a_filter_on_either_half_selects_the_call() {
    for reported in [1.s(), 3.s()] {
        for filter in ["operation == iam", "imei == 001001005550100"] {
            let summary = view(&["summary", "-Y", filter], &named_but_unlocated(reported));
            assert_tells(&summary, &["1 of 1 call got no position."]);
        }
    }
}

#[test]
fn failures_before_and_after_the_merge_are_one_occasion() {
    let capture = story(|net| {
        net.lrr(1.s(), Event::Origination, PHONE);
        net.route(2.s(), 7, Iam::wireline(ESRK));
        net.e2.at(4.s()).ask(Initial, ESRK).answer_after(11.s(), NotAvailable);
        net.e2.at(40.s()).ask(Updated, ESRK).answer_after(11.s(), agps(CALLER));
    });
    assert_eq!(calls(&capture, &["requests", "imei"]), ["2 001001005550100"]);
    let file = tempfile::NamedTempFile::new().unwrap();
    e2shark(&["lint", "--select", "slow-response", "--write-baseline"])
        .arg(file.path())
        .reading(&capture)
        .check();
    let baseline: serde_json::Value = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
    let kind = &baseline["findings"][0];
    assert_eq!((kind["findings"].as_u64(), kind["occasions"].as_u64()), (Some(2), Some(1)));
}

#[test]
fn the_report_draws_both_halves() {
    for reported in [1.s(), 3.s()] {
        let page = view(&["report", "-o", "-"], &named_but_unlocated(reported));
        assert_eq!(page.matches("<figure class=\"ladder\"").count(), 1);
        assert_tells(&page, &["<b>ESME</b>", "<b>MPC</b>", "<b>MME</b>", "<b>MSC</b>", "<b>ROUTER</b>"]);
        for rung in ["lrr origination", "iam wireline", "esposreq initial", "rel normal-clearing"] {
            assert_tells(&page, &[rung]);
        }
    }
}

#[test]
fn an_extract_by_imei_holds_the_trunk_to_its_release() {
    let run = e2shark(&["extract", "--calls", "--find", PHONE.imei, "-w", "-"]);
    let extract = run.reading(&named_but_unlocated(1.s())).says("of 3 transactions").bytes();
    let read_back = e2shark(&["calls"]).reading_bytes(&extract).rows(&["imei", "requests", "release_cause"]);
    assert_eq!(read_back, ["001001005550100 1 normal-clearing"]);
}

#[test]
fn an_incident_counts_a_call_whose_request_was_lost_before_the_merge() {
    let capture = story(|net| {
        for index in 0..3 {
            let (number, key) = (format!("303555011{index}"), format!("720555011{index}"));
            let start = (1 + index).s();
            net.lrr(start, Event::Origination, Phone { number: &number, imsi: "", imei: "" });
            net.e2.at(start + 500.ms()).ask(Initial, Esrk(&key));
            net.ask(start + 40.s(), Esrk(&key), agps(Callback(&number)));
        }
    });
    let incidents = e2shark(&["incidents", "--find", "3035550111"]).reading(&capture);
    assert_eq!(incidents.rows(&["kind", "calls", "no_position_calls"]), ["silent 3 0"]);
}
