//! The archive gives back just what the other commands show.

use super::*;
use crate::analysis::{MessageOptions, list_calls, list_messages};
use crate::browse::cursor::{Direction, Motion};
use crate::browse::ladder_screen::LadderScreen;
use crate::browse::tables::Record;
use crate::calls::Detail;
use crate::output::text_style::TextStyle;
use crate::output::{timeline, tree};
use crate::query::records::message::MessageRecord;

const STYLE: TextStyle = TextStyle { width: 100, has_colour: false };

fn each_sample() -> impl Iterator<Item = Contents> {
    SMALL_SAMPLES.into_iter().flat_map(|path| [reading(path), reading(path).redacted()]).map(Flags::contents)
}

fn ladders(contents: &Contents) -> Vec<String> {
    let ladder = |call| timeline::ladder(&contents.timeline(call), contents.context(), STYLE);
    (0..contents.archive.calls.len()).map(ladder).collect()
}

#[test]
fn each_call_and_its_ladder_is_that_of_the_calls_command() {
    for contents in each_sample() {
        let mut calls = Vec::new();
        list_calls(
            &contents.analysis,
            &Selector::everything(&contents.analysis.context),
            Detail::Timelines,
            &mut calls,
        );
        let listed: Vec<_> =
            calls.iter().map(|call| timeline::ladder(call, contents.context(), STYLE)).collect();
        assert!(!listed.is_empty());
        assert_eq!(ladders(&contents), listed);
        for (index, call) in calls.iter().enumerate() {
            assert_eq!(format!("{:?}", contents.timeline(index)), format!("{call:?}"));
        }
    }
}

#[test]
fn each_tree_is_that_of_the_dissect_command_with_all_its_findings() {
    for contents in each_sample() {
        let mut analysis = contents.analysis.clone();
        analysis.transport.trace = true;
        let mut records = Vec::new();
        let options = MessageOptions { is_whole_message: false, most_records: None };
        list_messages(&analysis, Selector::everything(&analysis.context), options, &mut records);
        assert_eq!(records.len(), contents.archive.message_count());
        for (index, dissected) in records.iter().enumerate() {
            let mut browsed = MessageRecord::shown(&contents, index).into_owned();
            // It also has those that need the whole transaction.
            browsed
                .findings
                .retain(|own| dissected.findings.iter().any(|each| each.rule.name == own.rule.name));
            let [browsed, dissected] =
                [&browsed, dissected].map(|record| tree::tree(record, contents.context(), STYLE));
            assert_eq!(browsed, dissected);
        }
    }
}

/// The frame of the message that each rung of the call's ladder opens.
fn frames_opened(contents: &Contents, call: usize) -> Vec<Option<u64>> {
    let rungs = timeline::ladder_text(&contents.timeline(call), contents.context(), STYLE).rungs.len();
    let mut ladder = LadderScreen::new(call, contents);
    ladder.move_cursor(Motion::End(Direction::Backward));
    let open_and_go_on = |_| {
        let message = ladder.chosen_message(contents);
        ladder.move_cursor(Motion::Step(Direction::Forward));
        Some(contents.archive.message(message?).place()?.frame)
    };
    (0..rungs).map(open_and_go_on).collect()
}

#[test]
fn each_rung_opens_the_frame_that_it_names_on_trunks_too() {
    let contents = reading(GSM_AND_LTE).contents();
    for call in 0..contents.archive.calls.len() {
        let rungs = timeline::ladder_text(&contents.timeline(call), contents.context(), STYLE).rungs;
        let named: Vec<_> =
            rungs.iter().map(|rung| rung.text.split_whitespace().nth(1)?.parse().ok()).collect();
        assert!(!contents.timeline(call).circuit_messages().is_empty());
        assert_eq!(frames_opened(&contents, call), named);
    }
}

#[test]
fn a_call_that_a_window_or_a_number_takes_in_is_held_whole() {
    for sample in SMALL_SAMPLES {
        let whole = reading(sample).contents();
        for call in 0..whole.archive.calls.len() {
            let record = whole.archive.call(call);
            let mut by_time = reading(sample);
            by_time.0.scope.window = Span::instant(record.end);
            let number = record.parameters.numbers().last().unwrap().to_string();
            for part in [by_time.contents(), reading(sample).finding(&number).contents()] {
                let own = part.archive.call_numbered(record.number).unwrap();
                assert_eq!(ladders(&part)[own], ladders(&whole)[call]);
                assert_eq!(frames_opened(&part, own), frames_opened(&whole, call));
            }
        }
    }
}

#[test]
fn a_window_leaves_out_the_rest_but_not_the_findings_of_its_calls() {
    // Only the failed call is open then, between its two requests.
    let archive = reading(OUTAGE).between("14:32:20", "14:32:21").contents().archive;
    let counts = [archive.calls.len(), archive.transactions.len(), archive.message_count()];
    assert_eq!(counts, [1, 2, 2]);
    assert_eq!(archive.findings.iter().filter(|each| each.rule.name == "unanswered-request").count(), 2);
}
