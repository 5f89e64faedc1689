//! Tests that need an outside program: `cargo test -- --include-ignored`.

use std::process::Command;

use crate::run::{Run, e2shark};

/// Writes the run's output to `file` in an empty folder, and runs a shell script there.
fn hand_over(run: Run, file: &str, script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(file), run.bytes()).unwrap();
    let output = Command::new("sh").args(["-c", script]).current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs promtool"]
fn promtool_accepts_the_metrics() {
    let stats = e2shark(&["stats", "samples/outage.pcap", "--by", "mpc", "-T", "openmetrics"]);
    assert_eq!(hand_over(stats, "metrics", "test -s metrics && promtool check metrics < metrics"), "");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_opens_an_extract_with_its_comments() {
    let extract = e2shark(&["extract", "samples/outage.pcap", "--find", "7205550102", "-w", "-"]);
    let script = "tshark -nr call.pcapng -T fields -e frame.comment";
    let comments = hand_over(extract.says("of 2 transactions"), "call.pcapng", script);
    assert!(comments.contains("peer-silent"), "{comments}");
    assert!(comments.contains("not-delivered"), "{comments}");
}

#[test]
#[ignore = "needs tcpdump"]
fn tcpdump_opens_an_empty_extract() {
    let extract = e2shark(&["extract", "samples/outage.pcap", "-Y", "tid == 0", "-w", "-"]);
    let extract = extract.says("0 packets").says("nothing matches");
    assert_eq!(hand_over(extract, "none.pcapng", "tcpdump -nr - < none.pcapng"), "");
}

#[test]
#[ignore = "needs chromium"]
fn a_browser_renders_the_report() {
    let script = "chromium --headless --disable-gpu --disable-quic --no-first-run \
        --disable-background-networking --disable-component-update --disable-sync --user-data-dir=profile \
        $([ $(id -u) = 0 ] && echo --no-sandbox) --dump-dom file://$PWD/report.html";
    let page = hand_over(e2shark(&["report", "samples/outage.pcap", "-o", "-"]), "report.html", script);
    assert!(page.contains("1 of 4 calls got no position"));
    assert!(page.contains("<figure class=\"ladder\""));
    assert!(page.contains("<section class=\"lane\">"));
}
