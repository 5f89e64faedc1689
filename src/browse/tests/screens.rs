//! What each screen looks like.

use insta::assert_snapshot;
use ratatui::style::Color;

use super::*;

#[test]
fn from_an_incident_down_to_the_byte() {
    let mut user = reading("samples/site").browse();
    assert_snapshot!("incidents", user.sees());
    assert_snapshot!("calls_of_an_incident", user.types("j\n").sees());
    assert_snapshot!("ladder", user.types("\n").sees());
    assert_snapshot!("message", user.types("\n").sees());
    assert_snapshot!("message_beside_its_bytes", user.resizes(110, 20).sees());
    assert_snapshot!("incident_with_no_call", user.resizes(80, 24).types("1g\n").sees());
}

#[test]
fn the_other_lists_and_the_prompts() {
    let mut user = reading(OUTAGE).browse();
    assert_snapshot!("transactions", user.types("3").sees());
    assert_snapshot!("messages", user.types("4").sees());
    assert_snapshot!("findings", user.types("5").sees());
    assert_snapshot!("mistaken_filter", user.types("2/verdict == no").sees());
    assert_snapshot!("keys", user.types("\x1b?").sees());
}

#[test]
fn the_chosen_elements_bytes_are_lit() {
    // The first message is a heartbeat. Its Transaction ID has the tag C7, and four octets.
    let mut user = reading(OUTAGE).browse();
    assert_has(user.types("4\njj").sees_chosen(), "Transaction ID");
    let hex = user.sees_lit().into_iter().find(|run| run.starts_with("c7 04")).unwrap();
    assert_eq!(hex.split(' ').count(), 6);
}

#[test]
fn a_finding_opens_in_its_place_with_its_bytes_lit() {
    let mut user = reading(VENDOR).browse();
    assert_has(user.types("5/rule == digits-count\n\n").sees_chosen(), "[error: digits-count");
    assert_has(user.sees(), "10 bytes at offset 55");
    assert!(user.sees_lit().iter().any(|run| run.starts_with("02 00 21 0b 31")));
}

#[test]
fn a_list_says_which_columns_it_lacks_and_shows_them_on_request() {
    let mut user = reading(OUTAGE).browse();
    assert!(!user.types("2").sees().contains("REQUESTS"));
    assert_has(user.sees(), "more columns");
    assert_has(user.types("l").sees(), "REQUESTS");
    assert_has(user.types("llll").sees(), "REASON");
    assert!(!user.resizes(200, 24).types("h").sees().contains("more column"));
}

const TOUR: [&str; 14] =
    ["1", "2", "\n", "\n", "jj", "3", "4", "\n", "5", "\n", "?", "/ver", "\x1bw", "\x1b"];

#[test]
fn every_screen_is_drawn_at_any_size() {
    let mut user = reading(OUTAGE).browse();
    for keys in TOUR {
        user.resizes(80, 24).types(keys);
        for (width, height) in [(0, 0), (1, 1), (39, 50), (200, 3)] {
            assert!(!user.resizes(width, height).sees().contains('['));
        }
        for (width, height) in [(40, 12), (41, 18), (72, 13), (101, 12), (300, 80)] {
            assert_has(user.resizes(width, height).sees(), "[");
        }
    }
}

#[test]
fn a_ladder_with_many_nodes_has_rungs_in_the_smallest_window() {
    let mut user = reading(GSM_AND_LTE).browse();
    assert_has(user.types("2\n").resizes(40, 12).sees_chosen(), "|");
}

#[test]
fn without_colour_no_cell_has_any() {
    let mut user = reading(OUTAGE).browse();
    let has_colour = |user: &mut User| {
        user.cells().content.iter().any(|cell| cell.fg != Color::Reset || cell.bg != Color::Reset)
    };
    assert!(has_colour(&mut user));
    user.browser.theme = Theme { has_colour: false };
    assert!(TOUR.iter().all(|keys| !has_colour(user.types(keys))));
}

/// Everything that each list and each message shows.
fn all_screens(user: &mut User) -> String {
    let mut seen = String::new();
    user.resizes(200, 100);
    for keys in ["1", "2", "\n", "3", "4", "5"] {
        seen += &user.types(keys).sees();
    }
    user.types("4\n");
    for _ in 0..user.browser.contents.archive.message_count() {
        seen += &user.sees();
        user.types("]");
    }
    seen
}

#[test]
fn captured_text_stays_text() {
    let mut capture = std::fs::read(OUTAGE).unwrap();
    for at in memchr::memmem::find_iter(&capture.clone(), b"ACME") {
        capture[at..at + 4].copy_from_slice(b"\x1b[2J");
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, capture).unwrap();
    let seen = all_screens(&mut reading(&file).browse());
    assert!(seen.contains(r"\x1b[2J"));
    assert!(!seen.contains('\x1b'));
}

#[test]
fn redaction_hides_the_caller_on_every_screen_and_in_the_bytes() {
    let plain = reading(OUTAGE).contents();
    let callback = plain.archive.call(0).parameters.callback.unwrap().to_string();
    // Each octet has two digits, the low nibble first. A row of the dump may end anywhere in them.
    let octets: Vec<_> =
        callback.as_bytes().chunks(2).map(|pair| format!("{}{}", pair[1] as char, pair[0] as char)).collect();
    let shows_caller = |flags: Flags| {
        let seen = all_screens(&mut flags.browse());
        let rows =
            seen.lines().filter_map(|line| line.split_once('│')?.1.get("0000  ".len().."0000  ".len() + 48));
        [seen.contains(&callback), rows.collect::<String>().contains(&octets.join(" "))]
    };
    assert_eq!(shows_caller(reading(OUTAGE)), [true; 2]);
    assert_eq!(shows_caller(reading(OUTAGE).redacted()), [false; 2]);
}
