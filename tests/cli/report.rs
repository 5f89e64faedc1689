//! The HTML report. Every scene starts at 14:30:00 UTC.

use tempfile::NamedTempFile;

use crate::builder::*;
use crate::run::{Run, e2shark};

const BRAVO_MPC: Dialer = Dialer::host(8);
const LANE: &str = "<section class=\"lane\">";
const LADDER: &str = "<figure class=\"ladder\"";

fn report(flags: &[&str]) -> Run {
    e2shark(&["report", "-o", "-"]).args(flags)
}

fn config(text: &str) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    file
}

/// Each part of the page from `opening` up to the next `closing`.
fn parts<'a>(page: &'a str, opening: &str, closing: &str) -> Vec<&'a str> {
    page.split(opening).skip(1).map(|rest| rest.split_once(closing).unwrap().0).collect()
}

fn lanes(page: &str) -> Vec<&str> {
    parts(page, LANE, "</section>")
}

fn section<'a>(page: &'a str, id: &str) -> &'a str {
    parts(page, &format!("<section id=\"{id}\">"), "</section>")[0]
}

fn ticks(lane: &str) -> Vec<&str> {
    parts(lane.split_once("class=\"axis\"").unwrap().1, "y=\"18\">", "<")
}

#[track_caller]
fn assert_holds(part: &str, texts: &[&str]) {
    let mut rest = part;
    for text in texts {
        rest = rest.split_once(text).unwrap_or_else(|| panic!("no {text:?} in its place in:\n{part}")).1;
    }
}

/// Caller `n` has the ESRK 72055501nn and the callback 30355501nn.
fn locate(link: &TcpLink, time: Duration, caller: u64, carrier: &'static str) {
    let (esrk, callback) = (format!("72055501{caller:02}"), format!("30355501{caller:02}"));
    link.at(time)
        .ask(Initial, Esrk(&esrk))
        .answer_after(400.ms(), agps(Callback(&callback)).sent_by(carrier));
}

/// Twenty minutes. ALPHA has no link from minute 5 to minute 10, and loses caller 2 as it goes down.
/// BRAVO has no position for caller 12.
fn outage_of(alpha_name: &'static str) -> Capture {
    let (scenario, alpha) = one_link();
    let bravo = scenario.at(0.s()).connect(BRAVO_MPC, EAST);
    locate(&alpha, 60.s(), 1, alpha_name);
    alpha.at(299.s()).ask(Initial, Esrk("7205550102"));
    alpha.at(300.s()).reset(Mpc);
    let alpha = scenario.at(600.s()).connect(MPC.port(40_001), EAST);
    locate(&alpha, 660.s(), 3, alpha_name);
    locate(&bravo, 70.s(), 11, "BRAVO");
    bravo.at(900.s()).ask(Initial, Esrk("7205550112")).answer_after(1.s(), PositionResult::NotAvailable);
    alpha.at(1199.s()).heartbeat();
    bravo.at(1199.s()).heartbeat();
    bravo.at(1200.s()).acknowledge(Esme);
    scenario.capture()
}

fn outage_page(flags: &[&str]) -> String {
    report(flags).reading(&outage_of("ALPHA")).text()
}

/// One link that is down for 100 s in every 1,000.
fn repeated_outages(count: u64) -> Capture {
    let scenario = Scenario::default();
    for turn in 0..=count {
        let start = (1000 * turn).s();
        let link = scenario.at(start).connect(MPC.port(41_000 + turn as u16), EAST);
        locate(&link, start + 1.s(), 1, "ALPHA");
        link.at(start + 900.s()).reset(Mpc);
    }
    scenario.capture()
}

#[test]
fn the_parts_come_in_order_and_the_table_links_to_the_sections() {
    let parts = [
        "1 incident. 2 of 5 calls got no position.",
        "<a href=\"#incident-1\">",
        LANE,
        "<section id=\"incident-1\">",
        "<section id=\"unexplained\">",
        "Findings by rule",
        "What the capture holds",
        "SHA-256",
    ];
    assert_holds(&outage_page(&[]), &parts);
}

#[test]
fn each_carrier_has_a_lane_with_its_own_calls_links_and_incidents() {
    let names = config("[names]\n\"198.51.100.7\" = \"Alpha north\"");
    let page = outage_page(&["--config", names.path().to_str().unwrap()]);
    let [alpha, bravo] = lanes(&page)[..] else { panic!("{page}") };
    let alphas_parts = [
        "<h3>ALPHA</h3>",
        "3 calls: 2 Phase II, 1 with no position.",
        "<rect class=\"shade\" x=\"25.00%\" width=\"25.00%\"",
        "<a class=\"badge\" href=\"#incident-1\">",
        "<rect class=\"no-position\"",
        "Phase II share",
        "accept timer",
        "class=\"median\"",
        "ESME 192.0.2.10 – MPC Alpha north: <b>down for 5 min</b>",
        "<rect class=\"down\" x=\"25.00%\" width=\"25.00%\"",
    ];
    assert_holds(alpha, &alphas_parts);
    assert_holds(bravo, &["<h3>BRAVO</h3>", "2 calls: 1 Phase II, 1 with no position."]);
    assert!(!bravo.contains("\"shade\"") && !bravo.contains("\"down\""), "{bravo}");
}

#[test]
fn calls_and_links_of_no_known_carrier_have_a_lane() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(1.s(), Error(UnrecognizedKey));
    let page = report(&[]).reading(&scenario.capture()).text();
    assert_holds(lanes(&page)[0], &["No known carrier", "1 with no position", "MPC 198.51.100.7"]);
}

#[test]
fn an_incident_has_its_evidence_and_its_calls_as_ladders() {
    let evidence = [
        "No link to ALPHA was up for 5 min",
        "2026-03-14 14:35:00 to 14:40:00 UTC",
        "ESME 192.0.2.10 – MPC 198.51.100.7",
        "1 call, 1 with no position",
        "<dd>mpc",
        "ESRK 7205550102",
        "<b>ESME</b> 192.0.2.10",
        "<b>MPC</b> 198.51.100.7",
        "<time>14:34:59.000</time>",
        "<line class=\"arrow\" x1=\"25.00%\" x2=\"75.00%\"",
        // Two handshakes of three frames and two exchanges of four come before it.
        "frame 15<",
        "<line class=\"arrow\" x1=\"75.00%\" x2=\"25.00%\"",
        "link 1 reset",
    ];
    assert_holds(section(&outage_page(&[]), "incident-1"), &evidence);
}

#[test]
fn an_incident_draws_its_unlocated_calls_first() {
    let (scenario, link) = one_link();
    locate(&link, 1.s(), 1, "ALPHA");
    for caller in 2..=5 {
        locate(&link, caller.s(), caller, "ALPHA");
        link.at((30 + caller).s()).ask(UpdatedOrLastKnown, Esrk(&format!("72055501{caller:02}")));
    }
    link.at(40.s()).ask(Initial, Esrk("7205550106"));
    link.at(90.s()).heartbeat();
    let page = report(&[]).reading(&scenario.capture()).text();
    let incident = section(&page, "incident-1");
    assert_holds(incident, &["3 of 5 calls", "ESRK 7205550106", "ESRK 7205550102", "ESRK 7205550103"]);
    assert_eq!(incident.matches(LADDER).count(), 3);
}

#[test]
fn the_calls_that_no_incident_explains_are_counted_and_drawn_apart() {
    let page = outage_page(&[]);
    let unexplained = section(&page, "unexplained");
    assert_holds(
        unexplained,
        &["1</td><td>no-position</td><td>not-available</td><td>BRAVO 1", "ESRK 7205550112"],
    );
    assert_eq!(unexplained.matches(LADDER).count(), 1);
}

#[cfg(unix)]
#[test]
fn an_incidents_command_lists_its_calls_whatever_the_carrier_is_called() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a b.pcap"), outage_of("A'\"$x\\;").pcap()).unwrap();
    let page = report(&["a b.pcap", "--tz", "-06:00"]).in_folder(folder.path()).text();
    let command = parts(&page, "<code class=\"command\">e2shark", "</code>")[0];
    let command = command.replace("&#39;", "'").replace("&#34;", "\"");
    let calls = crate::run::shell(&format!("\"$0\"{command} -T fields -e esrk")).in_folder(folder.path());
    assert_eq!(calls.text(), "7205550102\n");
}

#[test]
fn a_window_zooms_the_axis_in_the_zone() {
    let whole = outage_page(&[]);
    assert_eq!(ticks(lanes(&whole)[0])[..3], ["14:30", "14:32", "14:34"]);
    let zoomed = outage_page(&["--tz", "-06:00", "--from", "08:38", "--to", "08:46"]);
    assert_holds(&zoomed, &["<dt>Window</dt><dd>2026-03-14 08:38:00 to 08:46:00", LANE]);
    let alpha = lanes(&zoomed)[0];
    assert_eq!(ticks(alpha).join(" "), "08:38 08:39 08:40 08:41 08:42 08:43 08:44 08:45 08:46");
    assert_holds(alpha, &["1 call: 1 Phase II.", "<rect class=\"down\" x=\"0.00%\" width=\"25.00%\""]);
}

#[test]
fn a_filter_on_one_mpc_names_no_other_even_in_a_call_that_asked_both() {
    let (scenario, link) = one_link();
    let mate = scenario.at(0.s()).connect(BRAVO_MPC, WEST);
    for (link, time) in [(&link, 1.s()), (&mate, 3.s())] {
        link.at(time).ask(Initial, ESRK).answer_after(1.s(), PositionResult::NotAvailable);
    }
    let capture = scenario.capture();
    assert!(report(&[]).reading(&capture).text().contains("198.51.100.8"));
    let page = report(&["-Y", "mpc == 198.51.100.7"]).reading(&capture).text();
    assert_holds(&page, &[LADDER, "<b>MPC</b> [unselected 1]"]);
    assert!(!page.contains("198.51.100.8"));
}

#[test]
fn a_number_draws_that_caller_and_no_other() {
    let page = outage_page(&["--find", "303-555-0103"]);
    assert_holds(section(&page, "found"), &["ESRK 7205550103", "Phase II"]);
    assert_eq!([page.matches(LADDER).count(), lanes(&page).len()], [1, 1]);
}

#[test]
fn redaction_covers_the_calls_of_the_second_pass() {
    let page = outage_page(&["--find", "7205550103", "--redact"]);
    assert!(page.contains(LADDER) && !page.contains("3035550103") && !page.contains("40.150"), "{page}");
}

#[test]
fn captured_and_configured_text_stays_text() {
    let names = config("[names]\n\"192.0.2.10\" = \"</svg><script>\\u202e\"");
    let page = report(&["--config"]).arg(names.path()).reading(&outage_of("\"><img src=x>")).text();
    assert_holds(&page, &["<h3>&#34;&#62;&#60;img src=x&#62;</h3>", "&#60;/svg&#62;&#60;script&#62;"]);
    for markup in ["<img", "<script", "\u{202e}", "://"] {
        assert!(!page.contains(markup), "{markup}");
    }
}

#[test]
fn outages_beyond_the_table_are_still_drawn() {
    let page = report(&[]).reading(&repeated_outages(210)).text();
    assert_eq!(page.matches("<section id=\"incident-").count(), 200);
    assert!(page.contains("Left out: 10 further incidents"));
    let lane = lanes(&page)[0];
    assert_eq!([lane.matches("class=\"shade\"").count(), lane.matches("class=\"down\"").count()], [210, 210]);
}

#[test]
fn carriers_and_pairs_beyond_the_caps_share_a_lane_and_a_row() {
    let scenario = Scenario::default();
    for number in 1..=50 {
        let link = scenario.at(0.s()).connect(Dialer::host(number), EAST);
        locate(&link, 1.s(), number.into(), format!("C{number}").leak());
        link.at(10.s()).reset(Mpc);
        scenario.at(20.s()).connect(Dialer::host(number).port(40_001), EAST).at(40.s()).heartbeat();
    }
    let page = report(&[]).reading(&scenario.capture()).text();
    let lanes = lanes(&page);
    assert_eq!(lanes.len(), 24 + 1);
    assert_holds(
        lanes[24],
        &["Other carriers", "26 calls", "10 further pairs", "down 10 times", "class=\"down\""],
    );
}

#[test]
fn a_page_that_would_pass_five_megabytes_holds_less_and_says_so() {
    let long_name = config(&format!("[carriers]\n\"{}\" = [\"198.51.100.7\"]", "<".repeat(5000)));
    let page = report(&["--config"]).arg(long_name.path()).reading(&repeated_outages(210)).text();
    assert!(page.len() < 5_000_000, "{}", page.len());
    for words in ["[cut short]", "Left out: 110 further incidents", "this page holds less than usual"] {
        assert!(page.contains(words), "{words}");
    }
    assert_eq!(lanes(&page)[0].matches("class=\"down\"").count(), 210);
}

#[test]
fn a_stray_timestamp_does_not_stretch_the_axis() {
    let (scenario, link) = one_link();
    locate(&link, 1.s(), 1, "ALPHA");
    locate(&link, 59.s(), 2, "ALPHA");
    locate(&link, 9000.hours(), 3, "ALPHA");
    let page = report(&[]).reading(&scenario.capture()).text();
    assert_holds(
        &page,
        &["14:30:00 to 14:31:00 UTC", "Left out: 1 call with a timestamp far from the rest."],
    );
}

#[test]
fn a_capture_with_no_e2_says_so_and_has_no_chart() {
    let page = report(&[]).reading(&Capture::ethernet(Vec::new())).text();
    assert!(page.contains("No E2 found") && !page.contains(LANE));
}

#[test]
fn a_map_says_how_many_positions_it_leaves_out() {
    let (scenario, link) = one_link();
    for index in 0..22_u32 {
        let centre = Point { latitude: 40.0 + f64::from(index) / 1000.0, ..ANYTOWN };
        let request_type = if index == 0 { Initial } else { Updated };
        link.at(30.s() * (index + 1))
            .ask(request_type, ESRK)
            .answer_after(1.s(), agps(CALLER).centred_on(centre));
    }
    let page = report(&["--find", ESRK.0]).reading(&scenario.capture()).text();
    assert_holds(&page, &["Left out: 2 later positions on the map."]);
}
