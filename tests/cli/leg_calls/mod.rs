//! Calls that are followed down the trunk and into GSM and LTE. Every story starts at 14:30:00 UTC.

mod joining;
mod merging;
mod what_goes_wrong;

use crate::builder::mobile::MobileNetwork;
use crate::builder::*;
use crate::run::e2shark;

const ANOTHER_CALLER: Callback = Callback("3035550143");
const ANOTHER_ESRK: Esrk = Esrk("7205550102");

fn story(story: impl FnOnce(&MobileNetwork)) -> Capture {
    MobileNetwork::capture(story)
}

fn calls(capture: &Capture, fields: &[&str]) -> Vec<String> {
    e2shark(&["calls"]).reading(capture).rows(fields)
}

/// With its lines unfolded.
fn view(command: &[&str], capture: &Capture) -> String {
    e2shark(command).reading(capture).text().split_whitespace().collect::<Vec<_>>().join(" ")
}

fn ladders(capture: &Capture) -> String {
    view(&["calls", "--timeline"], capture)
}

#[track_caller]
fn assert_tells(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in its place in:\n{text}")).1;
    }
}
