//! What to say of a capture that holds no E2, and of a search that finds no caller.

use super::words::joined;
use crate::base::text::{Count, plural};
use crate::query::{Filter, WantedNumbers};
use crate::transport::Census;

const MOST_PORTS: usize = 5;

pub(super) fn skips(census: &Census) -> String {
    joined(census.skips().map(|(reason, count)| Some(format!("{} {reason}", Count(count)))), ", ")
}

/// What was seen instead, and what to try.
pub fn nothing_found(census: &Census) -> String {
    let skips = skips(census);
    let skipped = if skips.is_empty() { skips } else { format!(" ({skips})") };
    let seen = format!("No E2 found in {}{skipped}.", plural(census.frames, "frame"));
    joined([Some(seen), advice(census)], " ")
}

/// A number does not show whether it is a callback, so any search by number gets the advice.
pub fn advice_on_search<R>(
    numbers: Option<&WantedNumbers>,
    filter: Option<&Filter<R>>,
) -> Option<&'static str> {
    const OF_PART: &str = "--find takes a whole number, or its first digits and a *. For other digits, \
        try -Y 'callback contains 0142'.";
    const OF_CALLBACK: &str = "Unanswered requests name no caller, so a callback number can miss a failed call. \
        Try the ESRK, or the time with --from and --to.";
    if numbers.is_some_and(WantedNumbers::has_part_of_number) {
        return Some(OF_PART);
    }
    let tests_callback =
        filter.is_some_and(|filter| filter.needed_fields().any(|field| field.name == "callback"));
    (numbers.is_some() || tests_callback).then_some(OF_CALLBACK)
}

fn advice(census: &Census) -> Option<String> {
    if census.frames == 0 {
        return None;
    }
    if census.cut_frames > 0 {
        return Some("The snap length cut packets short: capture with -s 0.".into());
    }
    let ports = joined(census.other_ports().iter().take(MOST_PORTS).map(|port| Some(port.to_string())), ", ");
    if !ports.is_empty() {
        return Some(format!("TCP data was seen on port {ports}: if one is E2, name it with --port."));
    }
    if census.messages > 0 {
        return Some("Other signalling was seen, which `e2shark dissect` shows.".into());
    }
    let has_ss7 = census.sctp_packets > 0 || census.skips().any(|(reason, _)| reason.is_ss7());
    // A warning has named what was not read, with its remedy.
    if has_ss7 || !census.unread.is_empty() {
        return None;
    }
    Some("No TCP data was seen: check the capture's interface and filter.".into())
}
