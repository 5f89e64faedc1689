//! Help at the command line: hints and completions.

use crate::run::{Status, e2shark};

#[test]
fn a_wrong_command_line_gets_the_right_hint() {
    const SAMPLE: &str = "samples/outage.pcap";
    let refusal = |arguments: &[&str]| e2shark(arguments).exits(Status::Refused);
    refusal(&["cals", SAMPLE]).says("did you mean calls?").check();
    refusal(&[SAMPLE, "calls"]).says("e2shark calls samples/outage.pcap").check();
    refusal(&[SAMPLE, "--timeline"]).says("belongs to calls").check();
    refusal(&["summary", "-V", SAMPLE]).says("belongs to dissect, decode").check();
    refusal(&["decode", SAMPLE]).says("is a capture, not hex").check();
    refusal(&["calls", SAMPLE, "-T", "junit"]).says("which is for lint").check();
}

#[test]
fn each_shell_has_completions() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(e2shark(&["completions", shell]).text().contains("timeline"), "{shell}");
    }
}

#[test]
fn a_count_ends_the_listing_of_messages() {
    // After the handshake, a request and its answer, each with an acknowledgement.
    assert_eq!(e2shark(&["dissect", "-c", "2", "samples/healthy.pcap"]).rows(&["frame"]), ["4", "6"]);
}
