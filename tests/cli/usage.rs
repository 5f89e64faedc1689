//! What a newcomer meets: the manual's commands, and the hints for a wrong command line.

use std::process::Command;

use crate::{run, text};

fn blocks(page: &str, opening: &str) -> Vec<String> {
    let page = std::fs::read_to_string(page).unwrap();
    page.split(opening).skip(1).map(|block| block.split_once("```").unwrap().0.into()).collect()
}

#[test]
fn the_manual_shows_real_output() {
    for page in ["README.md", "docs/incident.md"] {
        let shown = blocks(page, "```console\n$ e2shark ");
        assert!(!shown.is_empty());
        for (line, output) in shown.iter().map(|block| block.split_once('\n').unwrap()) {
            assert_eq!(text(&run(line).stdout), output, "{line}");
        }
    }
}

#[test]
#[cfg(unix)]
fn the_manual_s_other_commands_run() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(
        concat!(env!("CARGO_MANIFEST_DIR"), "/samples"),
        folder.path().join("samples"),
    )
    .unwrap();
    let scripts = ["README.md", "docs/incident.md", "docs/export.md"]
        .map(|page| blocks(page, "```sh\n"))
        .concat()
        .concat();
    let as_arguments = |line: &str| {
        Some(line.strip_prefix("e2shark ").or(line.strip_prefix("cargo run --release -- "))?.to_owned())
    };
    let lines: Vec<_> = scripts.lines().filter_map(as_arguments).collect();
    assert!(lines.len() >= 8);
    for line in lines {
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", &format!("\"$0\" {line}"), env!("CARGO_BIN_EXE_e2shark")])
            .current_dir(&folder)
            .output()
            .unwrap();
        let status = if line.starts_with("lint samples/vendor.pcap") { 1 } else { 0 };
        assert_eq!(output.status.code(), Some(status), "{line}: {}", text(&output.stderr));
    }
}

#[test]
fn a_wrong_command_line_gets_the_right_hint() {
    for (line, hint) in [
        ("cals samples/outage.pcap", "did you mean calls?"),
        ("samples/outage.pcap calls", "e2shark calls samples/outage.pcap"),
        ("samples/outage.pcap --timeline", "belongs to calls"),
        ("-V samples/outage.pcap", "belongs to dissect, decode"),
        ("decode samples/outage.pcap", "is a capture, not hex"),
        ("calls samples/outage.pcap -T junit", "which is for lint"),
    ] {
        let output = run(line);
        assert!(output.status.code() == Some(2) && text(&output.stderr).contains(hint), "{line}");
    }
}

#[test]
fn an_empty_selection_gives_the_span_of_the_capture() {
    for command in ["calls", "transactions", "dissect", "stats", "lint", "extract -w -"] {
        let said = text(&run(&format!("{command} samples/outage.pcap --from 20:00")).stderr);
        assert!(
            said.contains("nothing matches the selection; the capture runs from 2026-03-14 14:31:00"),
            "{command}"
        );
    }
}

#[test]
fn each_shell_has_completions() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(text(&run(&format!("completions {shell}")).stdout).contains("timeline"), "{shell}");
    }
}
