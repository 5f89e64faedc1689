//! When another link's position excuses a request that got none.

use super::{PromptExchange, on_one_host, on_two_hosts};
use crate::builder::PositionResult::{Inactive, NotAvailable};
use crate::builder::*;
use crate::run::{Status, e2shark};

fn duplicates(capture: &Capture) -> usize {
    let transactions = e2shark(&["transactions"]).reading(capture).records();
    transactions.iter().filter(|transaction| transaction["duplicate"] == true).count()
}

fn verdicts_and_reasons(capture: &Capture) -> Vec<String> {
    e2shark(&["calls"]).reading(capture).rows(&["verdict", "reasons"])
}

/// The east host is ignored at 20 s, and the west host asks at `time`.
fn silence_and_twin(time: Duration, answer: impl Answer) -> Capture {
    on_two_hosts(|east, west| {
        east.at(20.s()).ask(Initial, ESRK);
        west.at(time).initial(answer);
    })
}

/// The east host is given a position.
fn twin_told(answer: impl Answer) -> Capture {
    on_two_hosts(|east, west| {
        east.at(1.s()).initial(agps(CALLER));
        west.at(1010.ms()).initial(answer);
    })
}

#[test]
fn a_position_within_the_accept_timer_either_way_excuses_a_silence() {
    for time in [5500.ms(), 34_500.ms()] {
        let capture = silence_and_twin(time, agps(CALLER));
        assert_eq!(duplicates(&capture), 1, "{time:?}");
        assert_eq!(verdicts_and_reasons(&capture), ["phase2 -"], "{time:?}");
    }
}

#[test]
fn a_position_outside_the_accept_timer_does_not() {
    for time in [4500.ms(), 35_500.ms()] {
        let capture = silence_and_twin(time, agps(CALLER));
        assert_eq!(duplicates(&capture), 0, "{time:?}");
        assert_eq!(verdicts_and_reasons(&capture), ["phase2 peer-silent"], "{time:?}");
    }
}

#[test]
fn a_reject_or_inactive_is_excused_and_another_failure_is_not() {
    for capture in [twin_told(duplicate_invoke()), twin_told(Inactive)] {
        assert_eq!(duplicates(&capture), 1);
        assert_eq!(verdicts_and_reasons(&capture), ["phase2 -"]);
    }
    assert_eq!(duplicates(&twin_told(NotAvailable)), 0);
    assert_eq!(verdicts_and_reasons(&twin_told(NotAvailable)), ["phase2 not-available"]);
}

#[test]
fn a_twin_with_no_position_that_counts_excuses_nothing() {
    assert_eq!(duplicates(&silence_and_twin(20_010.ms(), Inactive)), 0);
    let late_position = on_two_hosts(|east, west| {
        east.at(1.s()).ask(Initial, ESRK);
        west.at(1010.ms()).ask(Initial, ESRK).answer_after(16.s(), agps(CALLER));
    });
    assert_eq!(duplicates(&late_position), 0);
}

#[test]
fn a_position_on_the_same_link_excuses_nothing() {
    let capture = on_one_host(|link| {
        link.at(1.s()).ask(Initial, ESRK);
        link.at(6.s()).initial(agps(CALLER));
    });
    assert_eq!(duplicates(&capture), 0);
}

#[test]
fn only_the_silence_of_a_duplicate_is_a_note() {
    let severity = |capture: Capture, status| {
        e2shark(&["lint", "--select", "unanswered-request"])
            .reading(&capture)
            .exits(status)
            .rows(&["severity"])
    };
    assert_eq!(severity(silence_and_twin(20_010.ms(), agps(CALLER)), Status::Done), ["note"]);
    assert_eq!(severity(silence_and_twin(20_010.ms(), Inactive), Status::Failed), ["error"]);
}
