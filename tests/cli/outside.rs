//! Tests that need an outside program: `cargo test -- --include-ignored`.

use std::process::Command;

use crate::{run, text};

/// Writes e2shark's output to `file`, and gives a shell command that file as `$1`.
fn check(line: &str, file: &str, script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(file), run(line).stdout).unwrap();
    let output = Command::new("sh").args(["-c", script, "sh", file]).current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", text(&output.stderr));
    text(&output.stdout)
}

#[test]
#[ignore = "needs promtool"]
fn promtool_accepts_the_metrics() {
    assert_eq!(
        check("stats samples/outage.pcap --by mpc -T openmetrics", "metrics", "promtool check metrics < $1"),
        ""
    );
}

#[test]
#[ignore = "needs tshark"]
fn tshark_opens_an_extract_with_its_comments() {
    let comments = check(
        "extract samples/outage.pcap --find 7205550102 -w -",
        "x.pcapng",
        "tshark -nr $1 -T fields -e frame.comment",
    );
    assert!(comments.contains("peer-silent") && comments.contains("not-delivered"));
}

#[test]
#[ignore = "needs chromium"]
fn a_browser_renders_the_report() {
    let browser = "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update \
        --disable-sync --user-data-dir=profile $([ $(id -u) = 0 ] && echo --no-sandbox) --dump-dom file://$PWD/$1";
    let page = check("report samples/outage.pcap -o -", "report.html", browser);
    assert!(page.contains("1 of 4 calls got no position") && page.matches("</svg>").count() == 3);
}
