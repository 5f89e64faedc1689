//! What the keys do. The outage sample has four calls. The second had a slow answer, and the third, on
//! ESRK 7205550102, two requests that went unanswered.

use ratatui::crossterm::event::{KeyEvent, KeyModifiers};

use super::*;
use crate::base::named::Named;
use crate::browse::tables::ListKind;

#[test]
fn one_callers_failure_is_four_keys_and_the_number_away() {
    let mut user = reading(OUTAGE).browse();
    assert_has(user.types("1/(720) 555-0102\n\n").sees_chosen(), "no answer to tid 0001fbd0: peer-silent");
    assert_has(user.types("\n").sees_chosen(), "[error: unanswered-request");
}

#[test]
fn esc_goes_back_a_screen_at_a_time_and_then_lifts_the_filter() {
    let mut user = reading(OUTAGE).browse();
    user.types("2/verdict == no-position\n\n\n");
    assert_has(user.types("\x1b").sees(), "Call at 2026-03-14 14:32:10");
    assert_has(user.types("\x1b").sees(), "1 of 1 call");
    assert_has(user.types("\x1b").sees(), "3 of 4 calls");
    assert!(!user.types("\x1b").browser.has_quit());
}

#[test]
fn esc_counts_even_where_the_terminal_joins_it_to_the_next_key() {
    let mut user = reading(OUTAGE).browse();
    user.types("2/verd").browser.press(KeyEvent::new(KeyCode::Char('3'), KeyModifiers::ALT));
    assert_has(user.sees(), "[3 Transactions]");
}

#[test]
fn q_quits_from_every_screen_but_is_a_letter_in_a_prompt() {
    for keys in ["", "2\n", "4\n", "?", "2/esrk\n\n"] {
        assert!(reading(OUTAGE).browse().types(keys).types("q").browser.has_quit(), "{keys:?}");
    }
    let mut user = reading(OUTAGE).browse();
    assert_has(user.types("2/req").sees(), "\n/req");
    assert!(!user.browser.has_quit());
    user.browser.press(KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL));
    assert!(user.browser.has_quit());
}

#[test]
fn a_mistaken_filter_is_never_applied_and_tab_mends_it() {
    let mut user = reading(OUTAGE).browse();
    assert_has(user.types("2/verd\n").sees(), "did you mean verdict?");
    assert_has(user.types("\t== no\t\n").sees(), "1 of 1 call");
}

#[test]
fn n_goes_from_one_failure_to_the_next() {
    let mut user = reading(OUTAGE).browse();
    assert_has(user.types("3n").sees_chosen(), "7205550103");
    assert_has(user.types("n").sees_chosen(), "peer-silent");
    assert_has(user.types("n").sees_chosen(), "not-delivered");
    assert_has(user.types("n").sees(), "No further line is marked");
    assert_has(user.types("N\n").sees_chosen(), "no answer to tid 0001fbd0");
}

#[test]
fn a_column_of_numbers_sorts_as_numbers_with_empty_cells_last() {
    let mut user = reading(OUTAGE).browse();
    let latencies = |user: &mut User| {
        let listed = user.browser.trail.screen().as_list().unwrap().listed();
        listed
            .iter()
            .map(|index| user.browser.contents.archive.transactions[index].latency())
            .collect::<Vec<_>>()
    };
    assert_has(user.types("3SS").sees(), "by MS");
    for is_reversed in [false, true] {
        let all = latencies(&mut user);
        let (answered, unanswered) = all.split_at(all.len() - 2);
        assert_eq!(unanswered, [None; 2]);
        assert!(answered.is_sorted_by(|a, b| if is_reversed { a >= b } else { a <= b }), "{all:?}");
        user.types("r");
    }
}

#[test]
fn every_column_has_something_to_sort_by() {
    let contents = reading("samples/site").between("16:30", "17:40").contents();
    for &kind in ListKind::ALL {
        let table = contents.table(kind);
        for (column, title) in table.titles().into_iter().enumerate() {
            let mut records = 0..table.record_count(&contents.archive);
            assert!(
                records.any(|record| table.sort_key(&contents, record, column).is_some()),
                "{kind} {title}"
            );
        }
    }
}

#[test]
fn a_folded_branch_hides_its_lines_and_keeps_the_mark_of_its_finding() {
    let mut user = reading(VENDOR).browse();
    assert_has(user.types("5/rule == digits-count\n\nhh").sees_chosen(), ">!");
    assert!(!user.sees().contains("digits-count"));
    assert_has(user.types("n").sees_chosen(), "digits-count");
}

#[test]
fn a_ladder_is_walked_a_message_at_a_time() {
    let mut user = reading(OUTAGE).browse();
    assert_has(user.types("2n\ng\n").sees(), "Frame 19 of");
    assert_has(user.types("]").sees(), "Frame 21 of");
    assert_has(user.types("]").sees(), "There is no further message.");
    assert_has(user.types("[").sees(), "Frame 19 of");
}

#[test]
fn a_filter_flag_opens_the_first_list_that_has_its_fields() {
    let opening = |filter| reading(OUTAGE).filtered(filter).browse().sees();
    assert_has(opening("verdict == no-position"), "1 of 1 call");
    assert_has(opening("outcome == unanswered"), "1 of 2 transactions");
    assert_has(opening("frame.number == 19"), "1 of");
}

#[test]
fn a_filter_flag_that_no_list_takes_gets_the_most_telling_error() {
    let error = |filter| Tables::default().check(filter, &jiff::tz::TimeZone::UTC).unwrap_err();
    assert_has(error("verdict == lost"), "is not one of: phase2");
    assert_has(error("outcom"), "transaction records have no field");
}

#[test]
fn under_redaction_a_caller_is_found_by_the_true_number_and_by_the_pseudonym() {
    let mut user = reading(OUTAGE).redacted().browse();
    let contents = user.browser.contents.clone();
    for callback in [contents.archive.call(0).parameters.callback, contents.timeline(0).parameters.callback] {
        assert_has(user.types(&format!("2/{}\n", callback.unwrap())).sees(), "1 of 1 call");
        assert_has(user.sees(), "Number: XXXXXXXXXX");
    }
}

#[test]
fn w_writes_the_chosen_record_or_all_that_a_filter_lists() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = reading(OUTAGE).browse();
    let mut transactions_written = |keys: &str, name: &str| {
        let path = folder.path().join(name);
        assert_has(user.types(&format!("{keys}{}\n", path.display())).sees(), "wrote");
        reading(path).contents().archive.transactions.len()
    };
    assert_eq!(transactions_written("2nw", "call"), 2);
    assert_eq!(transactions_written("3/outcome == unanswered\nw", "listed"), 2);
    assert_eq!(transactions_written("w\t", "chosen"), 1);
}

#[test]
fn w_replaces_a_file_only_when_told_twice_and_never_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let [input, other] = ["input.pcap", "other"].map(|name| folder.path().join(name));
    std::fs::copy(OUTAGE, &input).unwrap();
    std::fs::write(&other, "kept").unwrap();
    let mut user = reading(&input).browse();

    assert_has(user.types(&format!("2w{}\n", other.display())).sees(), "This file exists");
    assert_eq!(std::fs::read(&other).unwrap(), b"kept");
    assert_has(user.types("\n").sees(), "wrote");
    assert_has(user.types(&format!("w{}\n\n", input.display())).sees(), "error: cannot write");
    assert_eq!(std::fs::read(&input).unwrap(), std::fs::read(OUTAGE).unwrap());
    assert_has(user.types("w-\n\n").sees(), "must be a plain file");
}

#[test]
fn a_warning_is_shown_and_is_said_again_afterwards() {
    let capture = std::fs::read(OUTAGE).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &capture[..capture.len() - 5]).unwrap();
    let mut user = reading(&file).browse();
    assert_has(user.sees(), "! 1 warning");
    assert_has(user.types("!").sees(), "Warnings: 1 of 1");
    assert_eq!(user.browser.into_last_words().len(), 1);
}

#[test]
fn the_extract_of_an_incident_has_the_closes_of_its_links() {
    // The first incident is the outage of BRAVO, which begins as its four links close.
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("outage.pcapng");
    reading("samples/site").between("15:50", "16:30").browse().types(&format!("w{}\n", path.display()));
    assert_eq!(reading(path).contents().archive.links.len(), 8);
}
