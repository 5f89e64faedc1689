//! A rate depends only on the traffic that could have drawn its findings, in a baseline and in a comparison alike.

use tempfile::NamedTempFile;

use crate::builder::*;
use crate::run::Status::{Done, Failed};
use crate::run::e2shark;

/// ALPHA has 300 calls. BRAVO and the heartbeats have a link of their own.
#[derive(Clone, Copy, Default)]
struct Day {
    long_callbacks: u32,
    unanswered: u32,
    bravo_calls: u32,
    heartbeats: u32,
    unanswered_heartbeats: u32,
}

impl Day {
    fn capture(self) -> Capture {
        let (scenario, link) = one_link();
        let mate = scenario.at(0.s()).connect(MPC, WEST);
        for index in 0..300 {
            let caller = if index < self.long_callbacks { Callback("13035550142") } else { CALLER };
            let request = link.at(1.s() + 20.minutes() * index).ask(Initial, ESRK);
            if index < 300 - self.unanswered {
                request.answer_after(100.ms(), agps(caller).sent_by("ALPHA"));
            }
        }
        link.at(101.hours()).heartbeat();
        for index in 0..self.bravo_calls {
            let request = mate.at(2.s() + 20.minutes() * index).ask(Initial, Esrk("3035550190"));
            request.answer_after(100.ms(), agps(Callback("3035550191")).sent_by("BRAVO"));
        }
        for index in 0..self.heartbeats {
            let moment = mate.at(3.s() + 1.minutes() * index);
            if index < self.unanswered_heartbeats {
                moment.query(Esme, &heartbeat());
            } else {
                moment.heartbeat();
            }
        }
        scenario.capture()
    }
}

fn assert_judged(selection: &[&str], rule: &str, [before, after]: [Day; 2], change: &str) {
    let (before, after) = (before.capture(), after.capture());
    let status = || if change == "worse" { Failed } else { Done };
    let compare = e2shark(&["compare"]).args(selection).reading(&before).reading(&after);
    let rows = compare.exits(status()).may_say("FAIL").rows(&["measure", "change"]);
    assert!(rows.contains(&format!("rule:{rule} {change}")), "{rows:?}");

    let baseline = NamedTempFile::new().unwrap();
    let lint = |flag| e2shark(&["lint", "--select", rule]).args(selection).arg(flag).arg(baseline.path());
    lint("--write-baseline").reading(&before).check();
    lint("--baseline").reading(&after).exits(status()).check();
}

#[test]
fn what_a_selection_leaves_out_changes_no_rate() {
    let alpha = ["-Y", "carrier == \"ALPHA\""];
    let quiet = Day { long_callbacks: 40, heartbeats: 3000, ..Day::default() };
    let busy = Day { long_callbacks: 40, bravo_calls: 1000, ..Day::default() };
    assert_judged(&alpha, "digits-count", [quiet, busy], "same");
    assert_judged(&alpha, "digits-count", [busy, quiet], "same");
    assert_judged(&alpha, "digits-count", [quiet, Day { long_callbacks: 240, ..busy }], "worse");
}

#[test]
fn heartbeats_neither_hide_nor_feign_a_rise_in_requests() {
    let day = |unanswered, heartbeats| Day { unanswered, heartbeats, ..Day::default() };
    assert_judged(&[], "unanswered-request", [day(10, 3000), day(10, 0)], "same");
    assert_judged(&[], "unanswered-request", [day(10, 0), day(50, 3000)], "worse");
    let compare = e2shark(&["compare"]).reading(&day(10, 0).capture()).reading(&day(50, 3000).capture());
    let view = compare.exits(Failed).text();
    assert!(view.contains("is worse: it went from 10 in 300 requests to 50 in 300."), "{view}");
}

#[test]
fn heartbeats_have_a_rate_of_their_own() {
    let day = |unanswered_heartbeats, heartbeats| Day {
        unanswered: 10,
        unanswered_heartbeats,
        heartbeats,
        ..Day::default()
    };
    assert_judged(&[], "unanswered-request", [day(20, 200), day(300, 3000)], "same");
    assert_judged(&[], "unanswered-request", [day(0, 200), day(1, 200)], "same");
    assert_judged(&[], "unanswered-request", [day(0, 200), day(50, 200)], "worse");
}
