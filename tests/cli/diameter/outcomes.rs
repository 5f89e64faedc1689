//! What each kind of answer, and the lack of one, makes of a request.

use super::*;

#[test]
fn the_location_commands_give_their_values_and_others_only_their_number() {
    for capture in on_both_transports!(|slg| {
        slg.at(1.s()).command(Esme, origination()).answer_after(40.ms(), success());
        slg.at(2.s()).command(Mpc, provide_location(PHONE)).answer_after(3.s(), located(ANYTOWN));
        slg.at(6.s()).command(Mpc, routing_info(PHONE)).answer_after(20.ms(), success());
        slg.at(7.s()).command(Esme, update_location(PHONE)).answer_after(10.ms(), success());
    }) {
        let rows = |fields| e2shark(&["transactions"]).reading(&capture).rows(fields);
        assert_eq!(
            rows(&["operation", "operation_code", "tid", "requester", "outcome", "latency_ms", "ack_ms"]),
            [
                "lrr 16777255/8388621 000003e8 192.0.2.40 result 40.0 2.0",
                "plr 16777255/8388620 000007d0 198.51.100.7 result 3000.0 2.0",
                "rir 16777291/8388622 00001770 198.51.100.7 result 20.0 2.0",
                "- 16777251/316 00001b58 192.0.2.40 result 10.0 2.0",
            ]
        );
        assert_eq!(
            rows(&["callback", "imsi", "imei", "shape", "cell_global_id"]),
            [
                "3035550142 310150000004400 001001005550100 circle 310-150-1688577",
                "3035550142 310150000004400 001001005550100 circle 310-150-1688577",
                "3035550142 310150000004400 - - -",
                "- - - - -",
            ]
        );
    }
}

#[test]
fn both_ends_may_use_one_id_at_once_and_answers_may_come_in_any_order() {
    for capture in on_both_transports!(|slg| {
        slg.at(1.s()).command(Mpc, provide_location(PHONE).numbered(7)).answer_after(9.s(), success());
        slg.at(2.s()).command(Esme, origination().numbered(7)).answer_after(5.s(), success());
        slg.at(3.s()).command(Esme, report(Event::Handover, PHONE)).answer_after(1.s(), success());
    }) {
        let rows = location_commands(&capture).rows(&["lcs_event", "latency_ms"]);
        assert_eq!(rows, ["- 9000.0", "emergency-call-origination 5000.0", "emergency-call-handover 1000.0"]);
    }
}

#[test]
fn an_ordinary_report_is_paired_and_makes_no_call() {
    for capture in on_both_transports!(|slg| {
        slg.at(1.s()).command(Esme, report(Event::MobileOriginated, PHONE)).answer_after(40.ms(), success());
    }) {
        assert_eq!(summary(&capture, &["transactions", "calls"]), "1 0");
    }
}

#[test]
fn an_error_is_named_by_the_avp_that_carries_it() {
    let replies = [
        result_code(2002),
        result_code(UNABLE_TO_COMPLY),
        result_code(5001),
        experimental_result(5001),
        experimental_result(POSITIONING_FAILED),
        result_code(POSITIONING_FAILED),
    ];
    let scenario = Scenario::default();
    let slg = scenario.at(0.s()).connect(GMLC, MME);
    for (second, reply) in (1..).zip(replies) {
        slg.at(second.s()).command(Mpc, provide_location(PHONE)).answer_after(40.ms(), reply);
    }
    assert_eq!(
        location_commands(&scenario.capture()).rows(&["outcome", "error", "error_code"]),
        [
            "result - -",
            "error unable-to-comply 5012",
            "error avp-unsupported 5001",
            "error user-unknown 5001",
            "error positioning-failed 4225",
            "error undefined 4225",
        ]
    );
}

#[test]
fn a_report_is_awaited_for_half_a_minute_and_a_position_for_a_whole_one() {
    let story = |end: Duration| {
        on_both_transports!(|slg| {
            slg.at(1.s()).command(Esme, origination());
            slg.at(2.s()).command(Mpc, provide_location(PHONE));
            slg.at(end).watchdog();
        })
    };
    for capture in story(30.s()) {
        assert_eq!(outcomes(&capture), ["lrr unknown capture-ended", "plr unknown capture-ended"]);
    }
    for capture in story(61.s()) {
        assert_eq!(outcomes(&capture), ["lrr unanswered peer-silent", "plr unknown capture-ended"]);
    }
    for capture in story(63.s()) {
        assert_eq!(outcomes(&capture), ["lrr unanswered peer-silent", "plr unanswered peer-silent"]);
    }
}

#[test]
fn a_request_with_a_broken_avp_is_still_paired() {
    let report = origination().numbered(1);
    let mut broken = report.octets();
    // The last AVP is the age, of 16 octets.
    let length_at = broken.len() - 9;
    broken[length_at] = 99;
    for capture in on_both_transports!(|slg| {
        slg.at(500.ms()).watchdog();
        slg.at(1.s()).send(Esme, &broken);
        slg.at(2.s()).send(Mpc, &report.answer(success()));
    }) {
        assert_eq!(location_commands(&capture).rows(&["outcome", "callback"]), ["result 3035550142"]);
    }
}

/// A report that is answered, and one that is not.
fn answered_and_ignored() -> [Capture; 2] {
    on_both_transports!(|slg| {
        slg.at(5.s()).watchdog();
        slg.at(10.s()).command(Esme, origination()).answer_after(40.ms(), success());
        slg.at(20.s()).command(Esme, origination());
        slg.at(100.s()).watchdog();
    })
}

#[test]
fn an_answer_that_is_stamped_before_its_request_still_pairs() {
    const FIRST_SOURCE_OCTET: usize = 26;
    for mut capture in answered_and_ignored() {
        for from_mme in capture.frames.iter_mut().filter(|frame| frame.bytes[FIRST_SOURCE_OCTET] == 192) {
            from_mme.at += 2.s();
        }
        let run = location_commands(&capture).says("clocks");
        assert_eq!(run.rows(&["outcome", "cause"]), ["result -", "unanswered peer-silent"]);
    }
}

#[test]
fn a_capture_with_no_sacks_does_not_say_that_a_request_was_not_delivered() {
    const FIRST_CHUNK_TYPE: usize = 46;
    const SACK: u8 = 3;
    let [_, mut sctp] = answered_and_ignored();
    sctp.frames.retain(|frame| frame.bytes[FIRST_CHUNK_TYPE] != SACK);
    assert_eq!(outcomes(&sctp), ["lrr result -", "lrr unanswered no-answer"]);
}
