//! Rules that set one leg of a call against another.

use super::case::*;
use crate::builder::legs::isup::Iam;
use crate::builder::legs::map::{self, Report};
use crate::builder::mobile::MobileNetwork;
use crate::builder::*;
use crate::run::e2shark;

const ANOTHER_CALLER: Callback = Callback("3035550143");

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

/// The report is at 1 s, and the IAM at 3 s.
fn assigning(esrd: &str, latency: Duration) -> Capture {
    MobileNetwork::capture(|net| {
        let report = Report::origination(CALLER).asking_for_key().located(ANYTOWN);
        net.lg.at(1.s()).invoke(map::SWITCH, report.slr()).end_after(latency, map::assigning_esrd(esrd));
        net.route(3.s(), 1, Iam::ncas(CALLER, ESRD));
    })
}

fn on_wireline_trunk(report: Report) -> Capture {
    MobileNetwork::capture(|net| {
        net.slr(1.s(), report.located(ANYTOWN));
        net.route(2.s(), 1, Iam::wireline(ESRK));
        net.ask(3.s(), ESRK, agps(CALLER));
    })
}

/// The key's first caller got a fix that was taken at 3 s.
fn second_caller_gets(answer: Fix) -> Capture {
    MobileNetwork::capture(|net| {
        net.report(1.s(), CALLER, ESRK);
        net.ask(3.s(), ESRK, agps(CALLER));
        net.report(20.s(), ANOTHER_CALLER, ESRK);
        net.ask(23.s(), ESRK, answer);
    })
}

pub fn cases() -> Vec<Case> {
    let mismatch = || warning("trunk-key-mismatch", Party::Requester).when(assigning("7205550198", 1.s()));
    let stale = |answer| warning("stale-caller", Party::Mpc).when(second_caller_gets(answer));
    vec![
        mismatch().but_not(assigning(ESRD, 1.s())),
        mismatch().but_not(assigning("7205550198", 3.s())),
        warning("report-key-missing", Party::Requester)
            .when(on_wireline_trunk(Report::origination(CALLER)))
            .but_not(on_wireline_trunk(Report::origination(CALLER).with_esrk(ESRK))),
        stale(agps(CALLER)).but_not(second_caller_gets(agps(ANOTHER_CALLER))),
        stale(agps(CALLER).taken_at(3.s()))
            .but_not(second_caller_gets(agps(ANOTHER_CALLER).taken_at(3.s())))
            .twin_still_gets(&[warning("position-reused", Party::Mpc)]),
    ]
}

#[test]
fn a_missing_key_is_found_at_the_report_and_not_at_the_answer_that_showed_it() {
    let lint = e2shark(&["lint"]).reading(&on_wireline_trunk(Report::origination(CALLER)));
    assert_eq!(lint.rows(&["time", "tid"]), ["2026-03-14T14:30:01.000000Z 000003e8"]);
}
