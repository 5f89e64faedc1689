//! What makes `lint` pass or fail.

use tempfile::NamedTempFile;

use crate::builder::samples::{healthy, outage, vendor};
use crate::builder::*;
use crate::run::Status::{Failed, Refused};
use crate::run::{Run, e2shark};

#[test]
fn the_level_that_fails_can_be_chosen() {
    e2shark(&["lint", "--fail-on", "error"]).reading(&vendor()).exits(Failed).check();
    e2shark(&["lint", "--fail-on", "never"]).reading(&vendor()).check();
    e2shark(&["lint", "--fail-on", "note"]).reading(&healthy()).check();
}

#[test]
fn only_the_chosen_party_and_rules_count() {
    e2shark(&["lint", "--party", "mpc"]).reading(&vendor()).exits(Failed).check();
    e2shark(&["lint", "--party", "esme"]).reading(&vendor()).check();
    assert_eq!(
        e2shark(&["lint", "--select", "zero-position"]).reading(&vendor()).rows(&["rule"]),
        ["zero-position"]
    );
}

#[test]
fn a_misspelt_rule_is_refused() {
    e2shark(&["lint", "--ignore", "zero-postion"])
        .reading(&vendor())
        .exits(Refused)
        .says("zero-position")
        .check();
}

#[test]
fn an_empty_selection_is_no_pass() {
    e2shark(&["lint", "--find", "303-555-0142"]).reading(&healthy()).check();
    for flags in [["--find", "303-555-0199"], ["--from", "20:00"]] {
        e2shark(&["lint"]).args(&flags).reading(&healthy()).exits(Failed).says("nothing matches").check();
    }
}

#[test]
fn a_requirement_holds_up_to_its_bound() {
    e2shark(&["lint", "--require", "p95_ms < 2400"]).reading(&healthy()).exits(Failed).check();
    e2shark(&["lint", "--require", "p95_ms <= 2400"]).reading(&healthy()).check();
}

#[test]
fn a_baseline_accepts_only_the_findings_that_it_holds() {
    let folder = tempfile::tempdir().unwrap();
    let baseline = folder.path().join("known.json");
    e2shark(&["lint", "--write-baseline"]).arg(&baseline).reading(&vendor()).check();
    e2shark(&["lint", "--baseline"]).arg(&baseline).reading(&vendor()).check();
    e2shark(&["lint", "--baseline"]).arg(&baseline).reading(&outage()).exits(Failed).check();
}

#[test]
fn a_failed_gate_says_why_in_the_log() {
    let report = NamedTempFile::new().unwrap();
    let lint = e2shark(&["lint", "--require", "p95_ms < 2000", "-T", "junit", "-o"]).arg(report.path());
    lint.reading(&healthy()).exits(Failed).says("p95_ms is 2400.0").says("1 unmet requirement").check();
}

/// As Windows PowerShell writes it.
fn utf16_file(text: &str) -> NamedTempFile {
    let bytes: Vec<_> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

#[test]
fn a_configuration_from_windows_can_lower_a_rule() {
    let config = utf16_file("[rules]\r\nunanswered-request = \"warning\"\r\n");
    e2shark(&["lint"]).reading(&outage()).exits(Failed).check();
    e2shark(&["lint", "--config"]).arg(config.path()).reading(&outage()).check();
}

#[test]
fn a_wrong_configuration_is_refused_by_line() {
    let config = utf16_file("[timers]\r\naccept = \"soon\"\r\n");
    e2shark(&["lint", "--config"])
        .arg(config.path())
        .reading(&outage())
        .exits(Refused)
        .says("line 2")
        .check();
}

#[test]
fn an_error_also_fails_a_gate_set_at_a_lower_level() {
    let lint =
        e2shark(&["lint", "--select", "unanswered-request", "--fail-on", "note", "-Y", "severity == error"]);
    lint.reading(&outage()).exits(Failed).check();
}

/// That side sends the caller's number as bare text at 14:30:10, between two heartbeats.
fn stray_number_from(side: Side) -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).heartbeat();
    link.at(10.s()).send(side, CALLER.0.as_bytes());
    link.at(20.s()).heartbeat();
    scenario.capture()
}

#[test]
fn only_findings_in_the_window_count() {
    let lint_from = |time| e2shark(&["lint", "--from", time]).reading(&stray_number_from(Mpc));
    lint_from("14:30:05").exits(Failed).check();
    lint_from("14:30:15").check();
}

#[test]
fn a_baseline_of_one_partys_fault_does_not_accept_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let baseline = folder.path().join("known.json");
    e2shark(&["lint", "--write-baseline"]).arg(&baseline).reading(&stray_number_from(Esme)).check();
    e2shark(&["lint", "--baseline"]).arg(&baseline).reading(&stray_number_from(Esme)).check();
    e2shark(&["lint", "--baseline"]).arg(&baseline).reading(&stray_number_from(Mpc)).exits(Failed).check();
}

#[test]
fn a_redacted_verdict_does_not_quote_stray_bytes() {
    const AREA_CODE_AND_EXCHANGE: &str = "33 30 33 35 35 35";
    let verdict = |command| e2shark(command).reading(&stray_number_from(Mpc)).exits(Failed).text();
    assert!(verdict(&["lint"]).contains(AREA_CODE_AND_EXCHANGE));
    assert!(!verdict(&["lint", "--redact"]).contains(AREA_CODE_AND_EXCHANGE));
}

/// A caller gets Phase I and then Phase II. At 14:31:00 another gets nothing.
fn one_of_two_located() -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), cell_sector(CALLER));
    link.at(40.s()).ask(Updated, ESRK).answer_after(100.ms(), agps(CALLER));
    link.at(60.s()).ask(Initial, Esrk("7205550102"));
    link.at(120.s()).heartbeat();
    scenario.capture()
}

fn requiring(filter: &str) -> Run {
    e2shark(&["lint", "--fail-on", "never", "--require", filter]).reading(&one_of_two_located())
}

#[test]
fn a_requirement_may_mix_figures_of_calls_and_of_requests() {
    requiring("located_share >= 0.5 && p95_ms <= 100").check();
    requiring("located_share > 0.5 && p95_ms <= 100").exits(Failed).check();
    requiring("unanswered_count == no_position_calls").check();
    // Of calls it would be 1.
    requiring("phase2_share == 0.5 && calls == 2").check();
}

#[test]
fn the_window_and_the_number_select_the_calls_of_a_requirement() {
    requiring("located_share == 1").args(&["--to", "14:30:50"]).check();
    requiring("located_share == 1").args(&["--find", CALLER.0]).check();
    let no_calls = requiring("no_position_calls == 0").args(&["--from", "14:31:55"]).exits(Failed);
    assert!(no_calls.text().contains("the selection has no calls"));
}

#[test]
fn a_requirement_on_an_absent_figure_fails_however_it_is_put() {
    for filter in ["p95_ms < 9", "not p95_ms > 9", "not first_position_p95_ms > 9"] {
        let lint = requiring(filter).args(&["--find", "7205550102", "-T", "junit"]);
        lint.exits(Failed).says("p95_ms is absent (no ").check();
    }
}

#[test]
fn a_requirement_may_allow_for_an_absent_figure_by_testing_for_it() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(300.ms(), PositionResult::NotAvailable);
    let capture = scenario.capture();
    let gate = |filter| e2shark(&["lint", "--require", filter]).reading(&capture);
    gate("!uncertainty_p95_m || uncertainty_p95_m < 300").check();
    gate("not uncertainty_p95_m > 300").exits(Failed).check();
    gate("not p95_ms > uncertainty_p95_m").exits(Failed).check();
}

fn last_line(text: &str) -> &str {
    text.lines().last().unwrap()
}

#[test]
fn the_view_ends_on_one_line_of_coverage_and_a_verdict_that_counts_the_calls() {
    let text = requiring("calls == 2").text();
    assert!(last_line(&text).ends_with("; 1 of 2 calls located"), "{text}");
    assert!(text.lines().nth_back(1).unwrap().starts_with("Exercised ") && !text.contains("not exercised"));
    assert!(requiring("calls == 2").arg("--coverage").text().contains("Scenarios not exercised: "));
}

#[test]
fn the_gate_of_the_readme_fails_an_mpc_that_answers_only_with_errors() {
    let readme = std::fs::read_to_string("README.md").unwrap();
    let requirement = readme.split("--require '").nth(1).unwrap().split('\'').next().unwrap();
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), Error(SystemFailure));
    let capture = scenario.capture();
    e2shark(&["lint"]).reading(&capture).check();
    let text = e2shark(&["lint", "--require", requirement]).reading(&capture).exits(Failed).text();
    assert!(last_line(&text).ends_with("1 unmet requirement; 0 of 1 call located"), "{text}");
}

#[test]
fn a_selected_rule_runs_whatever_the_profile_and_the_configuration() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(16.s(), agps(CALLER));
    let capture = scenario.capture();
    let lint = || e2shark(&["lint", "--select", "late-response"]).reading(&capture);
    assert_eq!(lint().exits(Failed).rows(&["rule"]), ["late-response"]);
    let setting = |level| utf16_file(&format!("[rules]\nlate-response = \"{level}\""));
    lint().arg("--config").arg(setting("off").path()).exits(Failed).check();
    assert_eq!(lint().arg("--config").arg(setting("note").path()).rows(&["severity"]), ["note"]);
}

#[test]
fn a_selected_rule_that_is_never_exercised_is_no_pass() {
    let lint = || e2shark(&["lint", "--select", "problem-code,digits-count"]).reading(&healthy());
    assert!(last_line(&lint().text()).starts_with("INCONCLUSIVE"));
    lint().args(&["-T", "ndjson"]).says("problem-code was selected but never exercised").check();
}

/// ALPHA locates its one caller. BRAVO locates the first `located` of its five.
fn two_carriers(located: u64) -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), agps(CALLER).sent_by("ALPHA"));
    for index in 0..5 {
        let (key, callback) = (format!("720555011{index}"), format!("303555015{index}"));
        let time = (2 + index).s();
        let fix = agps(Callback(&callback)).sent_by("BRAVO");
        let answer = if index < located {
            fix.parameters(time)
        } else {
            fix.with_result(PositionResult::NotAvailable)
                .parameters(time)
                .without(result_tag::POSITION_INFORMATION)
                .without(result_tag::LOCATION)
                .without(result_tag::ESRD)
        };
        link.at(time).ask(Initial, Esrk(&key)).answer_after(100.ms(), answer);
    }
    scenario.capture()
}

#[test]
fn a_filter_on_the_carrier_narrows_the_requirements_and_the_calls() {
    let of = |filter: &str, requirement| {
        e2shark(&["lint", "-Y", filter, "--require", requirement]).reading(&two_carriers(1)).text()
    };
    for more in ["", " and severity == error", " and not (rule == digits-count or party == esme)"] {
        let alpha = of(&format!("carrier == \"ALPHA\"{more}"), "located_share == 1 and count == 1");
        assert!(alpha.ends_with("1 of 1 call located\n"), "{alpha}");
    }
    assert!(of("carrier != \"ALPHA\"", "located_share == 0.2").ends_with("1 of 5 calls located\n"));
    assert!(
        of("carrier == \"ALPHA\" or severity == error", "count == 6").ends_with("2 of 6 calls located\n")
    );
}

#[test]
fn one_carrier_may_locate_nothing() {
    let lint = || e2shark(&["lint", "--select", "nothing-located"]).reading(&two_carriers(0));
    assert_eq!(lint().rows(&["rule"]), [""; 0]);
    assert_eq!(lint().args(&["-Y", "carrier == \"BRAVO\""]).rows(&["rule"]), ["nothing-located"]);
}

#[test]
fn a_filter_or_a_party_that_matches_nothing_is_no_pass() {
    let lint = |flags: &[&str]| e2shark(&["lint"]).args(flags).reading(&two_carriers(1));
    for filter in ["carrier == \"ALFA\"", "mpc == 203.0.113.99 and severity == error"] {
        lint(&["-Y", filter]).exits(Failed).says("nothing matches").says("ALPHA, BRAVO").check();
    }
    assert_eq!(lint(&["--party", "responder"]).exits(Failed).rows(&["rule"]), ["no-e2-traffic"]);
    lint(&["-Y", "carrier == \"ALFA\" and frame > 1"]).says("a misspelt one goes unnoticed").check();
    lint(&["-Y", "rule == digits-count"]).check();
}

#[test]
fn a_rule_that_is_both_selected_and_ignored_is_no_pass() {
    let lint = e2shark(&["lint", "--select", "digits-count", "--ignore", "digits-count"]);
    let text = lint.reading(&vendor()).text();
    assert!(
        text.contains("--ignore also names it") && last_line(&text).starts_with("INCONCLUSIVE"),
        "{text}"
    );
}

#[test]
fn a_late_answer_gets_one_finding_from_whichever_rule_is_on() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(35.s(), agps(CALLER));
    link.at(40.s()).heartbeat();
    let capture = scenario.capture();
    for (flags, rule) in [
        (&["--profile", "sr-ali"][..], "late-response"),
        (&["--profile", "sr-ali", "--select", "slow-response"], "slow-response"),
        (&["--profile", "sr-ali", "--ignore", "late-response"], "slow-response"),
        (&["--select", "slow-response,late-response"], "late-response"),
    ] {
        let lint = e2shark(&["lint", "--fail-on", "warning"]).args(flags).reading(&capture);
        assert_eq!(lint.exits(Failed).rows(&["rule"]), [rule], "{flags:?}");
    }
}
