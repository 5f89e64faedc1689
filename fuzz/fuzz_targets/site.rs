//! One capture as two taps with their own clocks see it: clocks, copies, calls, outages and incidents.
#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().expect("a temporary folder"));

fuzz_target!(|input: &[u8]| {
    let Some(second_tap) = e2shark_fuzz::second_tap(input) else { return };
    let paths = ["east.pcap", "west.pcap"].map(|name| FOLDER.path().join(name));
    for (path, capture) in paths.iter().zip([input, &second_tap]) {
        std::fs::write(path, capture).expect("room for a capture");
    }
    let text = e2shark::harness::summarise(&paths);
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'));
});

fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    e2shark_fuzz::mutate(data, size, most, seed)
});
