//! The manual's commands run, and print what it shows. They are shell lines, so a shell reads them.
#![cfg(unix)]

use crate::run::{Run, Status, shell};

/// What follows `opening` in each of the page's code blocks that start with it.
fn blocks(page: &str, opening: &str) -> Vec<String> {
    let page = std::fs::read_to_string(page).unwrap();
    page.split(opening).skip(1).map(|block| block.split_once("```").unwrap().0.into()).collect()
}

fn as_typed(arguments: &str) -> Run {
    let run = shell(&format!("\"$0\" {arguments}"));
    if arguments.starts_with("lint samples/vendor.pcap") { run.exits(Status::Failed) } else { run }
}

#[test]
fn the_manual_shows_real_output() {
    for page in ["README.md", "docs/incident.md", "docs/live.md"] {
        let sessions = blocks(page, "```console\n$ e2shark ");
        assert!(!sessions.is_empty(), "{page}");
        for session in sessions {
            let (arguments, shown) = session.split_once('\n').unwrap();
            assert_eq!(as_typed(arguments).text(), shown, "{arguments}");
        }
    }
}

#[test]
fn the_other_commands_of_the_manual_run() {
    // They write files, so they get a folder of their own.
    let folder = tempfile::tempdir().unwrap();
    let samples = concat!(env!("CARGO_MANIFEST_DIR"), "/samples");
    std::os::unix::fs::symlink(samples, folder.path().join("samples")).unwrap();

    let pages = [
        "README.md",
        "docs/incident.md",
        "docs/export.md",
        "docs/live.md",
        "docs/selecting.md",
        "docs/decoding.md",
    ];
    let script: String = pages.iter().flat_map(|page| blocks(page, "```sh\n")).collect();
    let commands: Vec<_> = script
        .lines()
        .filter_map(|line| line.strip_prefix("e2shark ").or(line.strip_prefix("cargo run --release -- ")))
        .collect();
    assert!(commands.len() >= 8);
    for arguments in commands {
        let run = as_typed(arguments).in_folder(folder.path());
        if arguments.starts_with("extract") {
            run.says("wrote").check();
        } else if arguments.starts_with("lint") {
            run.says("FAIL").says("does not hold").check();
        } else {
            run.check();
        }
    }
}
