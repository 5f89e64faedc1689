//! SS7 behind transfer points.

use crate::builder::sigtran::{Node, Route, Segmentation, m3ua, xudt};
use crate::builder::ss7::Ss7Link;
use crate::builder::stp::Address::{Code, Title};
use crate::builder::stp::Envelope;
use crate::builder::*;
use crate::run::e2shark;

pub const ALI: Node = Node(1);
pub const CENTRE: Node = Node(2);
const OTHER_CENTRE: Node = Node(3);
pub const STP: Node = Node(7);
pub const MATE_STP: Node = Node(8);

pub const BY_TITLE: Envelope =
    Envelope { label: Route { from: ALI, to: STP }, calling: Code(ALI), called: Title("3035550100") };
pub const TRANSLATED: Envelope =
    Envelope { label: Route { from: STP, to: CENTRE }, calling: Code(ALI), called: Code(CENTRE) };

pub fn association(scenario: &Scenario, from: Node, to: Node) -> Ss7Link {
    scenario.ss7_link(Route { from, to })
}

pub fn asking(tid: u32) -> Vec<u8> {
    query(Tid(tid), &esposreq(&request(Initial, ESRK)))
}

/// Short enough for one UDT.
pub fn answer(tid: u32, caller: Callback, time: Duration) -> Vec<u8> {
    response(Tid(tid), &return_result(&agps(caller).parameters(time).without(result_tag::LOCATION)))
}

/// The ESME asks through the STP, which acknowledges.
pub fn ask(near: &Ss7Link, time: Duration, envelope: Envelope, tid: u32) {
    near.at(time).forward(Esme, envelope, &asking(tid));
    near.at(time + 1.ms()).acknowledge(Mpc);
}

fn reply(link: &Ss7Link, time: Duration, from: Node, tid: u32) {
    link.at(time).forward(Mpc, Envelope::plain(from, ALI), &answer(tid, CALLER, time));
}

/// A late packet on `link` lets every timer run out.
fn finish(scenario: Scenario, link: &Ss7Link) -> Capture {
    link.at(100.s()).acknowledge(Mpc);
    scenario.capture()
}

fn transactions(capture: &Capture, fields: &[&str]) -> Vec<String> {
    e2shark(&["transactions"]).reading(capture).rows(fields)
}

#[test]
fn a_title_stands_for_its_one_answerer_and_makes_no_second_link() {
    let scenario = Scenario::default();
    let near = association(&scenario, ALI, STP);
    ask(&near, 1.s(), BY_TITLE, 1);
    reply(&near, 2.s(), CENTRE, 1);
    ask(&near, 30.s(), BY_TITLE, 2);
    let capture = finish(scenario, &near);
    assert_eq!(transactions(&capture, &["mpc", "cause"]), ["4-5-2 -", "4-5-2 no-answer"]);
    let links = e2shark(&["links"]).reading(&capture).rows(&["esme", "mpc", "transactions", "layout"]);
    assert_eq!(links, ["4-5-1 4-5-2 2 simplex"]);
}

#[test]
fn a_title_that_two_answer_for_stands_for_neither() {
    let scenario = Scenario::default();
    let near = association(&scenario, ALI, STP);
    ask(&near, 1.s(), BY_TITLE, 1);
    reply(&near, 2.s(), CENTRE, 1);
    ask(&near, 20.s(), BY_TITLE, 2);
    reply(&near, 21.s(), OTHER_CENTRE, 2);
    ask(&near, 40.s(), BY_TITLE, 3);
    let capture = finish(scenario, &near);
    assert_eq!(transactions(&capture, &["mpc"]), ["4-5-2", "4-5-3", "gt:3035550100"]);
    let by_title = e2shark(&["transactions", "-Y", "mpc == gt:3035550100"]).reading(&capture);
    assert_eq!(by_title.rows(&["tid"]), ["00000003"]);
    let redacted = e2shark(&["transactions", "--redact"]).reading(&capture).rows(&["mpc"]);
    assert_ne!(redacted[2], "gt:3035550100");
}

#[test]
fn an_id_belongs_to_its_calling_party() {
    let scenario = Scenario::default();
    let far = association(&scenario, STP, CENTRE);
    let (east, west) = (Title("3035550190"), Title("3035550191"));
    let back = Envelope::plain(CENTRE, STP);
    far.at(1.s()).forward(Esme, Envelope { calling: east, ..TRANSLATED }, &asking(7));
    far.at(1100.ms()).forward(Esme, Envelope { calling: west, ..TRANSLATED }, &asking(7));
    far.at(2.s()).forward(Mpc, Envelope { called: east, ..back }, &answer(7, Callback("3035550141"), 1.s()));
    far.at(3.s()).forward(Mpc, Envelope { called: west, ..back }, &answer(7, Callback("3035550142"), 1.s()));
    assert_eq!(
        transactions(&finish(scenario, &far), &["esme", "callback"]),
        ["gt:3035550190 3035550141", "gt:3035550191 3035550142"]
    );
}

#[test]
fn one_id_to_two_mpcs_is_two_requests() {
    let scenario = Scenario::default();
    let near = association(&scenario, ALI, STP);
    ask(&near, 1.s(), Envelope::plain(ALI, CENTRE), 1);
    ask(&near, 1010.ms(), Envelope::plain(ALI, OTHER_CENTRE), 1);
    reply(&near, 1400.ms(), CENTRE, 1);
    reply(&near, 1510.ms(), OTHER_CENTRE, 1);
    assert_eq!(
        transactions(&finish(scenario, &near), &["mpc", "latency_ms"]),
        ["4-5-2 400.0", "4-5-3 500.0"]
    );
}

#[test]
fn a_misaddressed_answer_pairs_by_the_querys_opc() {
    let titled = Envelope { calling: Title("3035550190"), ..BY_TITLE };
    let back = Envelope::plain(CENTRE, ALI);
    for (asked, answered, expected) in [
        (titled, back, "gt:3035550190 4-5-2 result"),
        (titled, Envelope { label: back.label, ..titled }, "gt:3035550190 4-5-2 result"),
        (BY_TITLE, Envelope { label: back.label, ..BY_TITLE }, "4-5-1 4-5-2 result"),
        (BY_TITLE, Envelope { calling: Code(ALI), ..back }, "4-5-1 4-5-2 result"),
    ] {
        let scenario = Scenario::default();
        let near = association(&scenario, ALI, STP);
        ask(&near, 1.s(), asked, 1);
        near.at(2.s()).forward(Mpc, answered, &answer(1, CALLER, 1.s()));
        let capture = finish(scenario, &near);
        assert_eq!(transactions(&capture, &["esme", "mpc", "outcome"]), [expected]);
        assert_eq!(e2shark(&["links"]).reading(&capture).rows(&["mpc"]), ["4-5-2"]);
    }
}

/// The cause for a request by title at 30 s, after one that was answered over both hops.
fn cause_after(sequel: impl FnOnce(&Ss7Link, &Ss7Link)) -> String {
    let scenario = Scenario::default();
    let (near, far) = (association(&scenario, ALI, STP), association(&scenario, STP, CENTRE));
    ask(&near, 1.s(), BY_TITLE, 1);
    ask(&far, 1003.ms(), TRANSLATED, 1);
    let answer = answer(1, CALLER, 1.s());
    far.at(2.s()).forward(Mpc, Envelope::plain(CENTRE, ALI), &answer);
    near.at(2003.ms()).forward(Mpc, Envelope::plain(CENTRE, ALI), &answer);
    ask(&near, 30.s(), BY_TITLE, 2);
    sequel(&near, &far);
    transactions(&finish(scenario, &near), &["cause"])[1..].concat()
}

#[test]
fn the_last_hop_seen_decides_the_cause() {
    assert_eq!(cause_after(|_, _| {}), "no-answer");
    assert_eq!(cause_after(|_, far| ask(far, 30_003.ms(), TRANSLATED, 2)), "peer-silent");
    assert_eq!(
        cause_after(|_, far| far.at(30_003.ms()).forward(Esme, TRANSLATED, &asking(2))),
        "not-delivered"
    );
    assert_eq!(cause_after(|near, _| near.at(31.s()).duna(Mpc, CENTRE)), "not-delivered");
    assert_eq!(cause_after(|near, _| near.at(31.s()).duna(Mpc, OTHER_CENTRE)), "no-answer");
}

#[test]
fn the_answer_to_a_title_may_lie_in_a_missed_chunk() {
    let cause = cause_after(|near, _| {
        near.at(31.s()).miss_chunk(Mpc);
        near.at(32.s()).acknowledge(Esme);
    });
    assert_eq!(cause, "capture-gap");
}

#[test]
fn a_sack_shows_an_answer_that_was_missed_before_the_first_chunk_captured() {
    let first_cause = |sequel: &dyn Fn(&Ss7Link)| {
        let scenario = Scenario::default();
        let link = association(&scenario, ALI, CENTRE);
        ask(&link, 1.s(), Envelope::plain(ALI, CENTRE), 1);
        sequel(&link);
        transactions(&finish(scenario, &link), &["cause"]).remove(0)
    };
    let missed = |link: &Ss7Link, time: Duration| {
        link.at(time).miss_chunk(Mpc);
        link.at(time + 1.ms()).acknowledge(Esme);
    };
    let answered = |link: &Ss7Link| {
        ask(link, 30.s(), Envelope::plain(ALI, CENTRE), 2);
        reply(link, 31.s(), CENTRE, 2);
        link.at(31_001.ms()).acknowledge(Esme);
    };
    assert_eq!(first_cause(&|link| missed(link, 2.s())), "capture-gap");
    assert_eq!(first_cause(&answered), "peer-silent");
    let missed_then_answered = |link: &Ss7Link| {
        missed(link, 2.s());
        answered(link);
    };
    assert_eq!(first_cause(&missed_then_answered), "capture-gap");
    let acknowledged_again = |link: &Ss7Link| {
        link.at(1.s()).acknowledge(Esme);
        link.at(5.s()).acknowledge(Esme);
    };
    assert_eq!(first_cause(&acknowledged_again), "peer-silent");
}

#[test]
fn segments_on_two_hops_count_once() {
    let scenario = Scenario::default();
    let (near, far) = (association(&scenario, ALI, STP), association(&scenario, STP, CENTRE));
    ask(&near, 1.s(), BY_TITLE, 1);
    let back = Route { from: CENTRE, to: ALI };
    let answer = answer(1, CALLER, 1.s());
    let first = xudt(back, Segmentation { is_first: true, remaining: 1 }, &answer[..30]);
    let last = xudt(back, Segmentation { is_first: false, remaining: 0 }, &answer[30..]);
    for (time, segment) in [(2.s(), first), (2010.ms(), last)] {
        far.at(time).send_sigtran(Mpc, m3ua(back, &segment));
        near.at(time + 3.ms()).send_sigtran(Mpc, m3ua(back, &segment));
    }
    let summary = e2shark(&["summary"]).reading(&finish(scenario, &near));
    assert_eq!(summary.rows(&["messages", "transactions", "gaps"]), ["2 1 0"]);
}

#[test]
fn an_abort_closes_the_link_by_its_sender_or_by_the_network() {
    for (envelope, from, expected) in [
        (Envelope::plain(ALI, CENTRE), Esme, "esme"),
        (Envelope::plain(ALI, CENTRE), Mpc, "mpc"),
        (BY_TITLE, Mpc, "network"),
    ] {
        let scenario = Scenario::default();
        let link = association(&scenario, ALI, envelope.label.to);
        ask(&link, 1.s(), envelope, 1);
        link.at(2.s()).abort(from);
        let capture = finish(scenario, &link);
        assert_eq!(e2shark(&["calls"]).reading(&capture).rows(&["failed_side"]), [expected]);
        assert_eq!(e2shark(&["links", "--outages"]).reading(&capture).rows(&["down_ms"]), ["98000.0"]);
    }
}

#[test]
fn a_request_sent_again_after_a_failure_counts_once() {
    let scenario = Scenario::default();
    let (first, second) = (association(&scenario, ALI, STP), association(&scenario, ALI, MATE_STP));
    let direct = Envelope::plain(ALI, CENTRE);
    ask(&second, 1.s(), direct, 1);
    reply(&second, 2.s(), CENTRE, 1);
    first.at(30.s()).forward(Esme, direct, &asking(2));
    first.at(33.s()).abort(Esme);
    ask(&second, 33_010.ms(), direct, 2);
    reply(&second, 34.s(), CENTRE, 2);
    assert_eq!(transactions(&finish(scenario, &second), &["latency_ms"]), ["1000.0", "4000.0"]);
}

#[test]
fn a_standby_that_takes_over_leaves_the_link_open() {
    for is_sent_again in [true, false] {
        let scenario = Scenario::default();
        let (first, standby) = (association(&scenario, ALI, STP), association(&scenario, ALI, MATE_STP));
        let direct = Envelope::plain(ALI, CENTRE);
        first.at(1.s()).forward(Esme, direct, &asking(1));
        first.at(4.s()).abort(Esme);
        if is_sent_again {
            ask(&standby, 4010.ms(), direct, 1);
        }
        reply(&standby, 5.s(), CENTRE, 1);
        let capture = finish(scenario, &standby);
        assert_eq!(transactions(&capture, &["latency_ms"]), ["4000.0"]);
        assert_eq!(e2shark(&["links"]).reading(&capture).rows(&["closed_by"]), ["-"]);
    }
}

/// Queries by title go through one STP, and their answers come through its mate.
fn split_between_mates(sequel: impl FnOnce(&Ss7Link, &Ss7Link)) -> Capture {
    let scenario = Scenario::default();
    // A second host gives the second association its own tags.
    let second_host = Node(4);
    let (out, back) = (association(&scenario, ALI, STP), association(&scenario, second_host, MATE_STP));
    ask(&out, 1.s(), BY_TITLE, 1);
    reply(&back, 2.s(), CENTRE, 1);
    ask(&out, 30.s(), BY_TITLE, 2);
    sequel(&out, &back);
    finish(scenario, &out)
}

#[test]
fn a_link_that_is_split_between_mates_outlives_either_association() {
    let without_way_out = split_between_mates(|out, _| out.at(31.s()).abort(Mpc));
    let without_way_back = split_between_mates(|_, back| back.at(31.s()).abort(Mpc));
    let carrying_on = split_between_mates(|out, back| {
        back.at(31.s()).abort(Mpc);
        ask(out, 90.s(), BY_TITLE, 3);
        reply(out, 91.s(), CENTRE, 3);
    });
    for capture in [without_way_out, without_way_back, carrying_on] {
        assert_eq!(transactions(&capture, &["cause"])[1], "no-answer");
        let closers = e2shark(&["links"]).reading(&capture).rows(&["closed_by"]);
        assert!(closers.iter().all(|closer| closer == "-"), "{closers:?}");
        assert!(e2shark(&["links", "--outages"]).reading(&capture).records().is_empty());
    }
}

#[test]
fn a_link_that_is_split_between_mates_closes_with_the_second_association() {
    for (out_closed, back_closed) in [(31.s(), 40.s()), (40.s(), 31.s())] {
        let capture = split_between_mates(|out, back| {
            out.at(out_closed).abort(Esme);
            back.at(back_closed).abort(Esme);
        });
        assert_eq!(transactions(&capture, &["cause"]), ["-", "link-closed"]);
        assert_eq!(e2shark(&["links", "--outages"]).reading(&capture).rows(&["down_ms"]), ["60000.0"]);
    }
}

#[test]
fn an_answer_to_another_asker_does_not_pair_by_the_stps_point_code() {
    let scenario = Scenario::default();
    let far = association(&scenario, STP, CENTRE);
    let (east, west) = (Title("3035550190"), Title("3035550191"));
    far.at(1.s()).forward(Esme, Envelope { calling: east, ..TRANSLATED }, &asking(7));
    far.at(2.s()).forward(Esme, Envelope { calling: west, ..TRANSLATED }, &asking(8));
    let to_west = Envelope { called: west, ..Envelope::plain(CENTRE, STP) };
    far.at(3.s()).forward(Mpc, to_west, &answer(7, CALLER, 1.s()));
    assert_eq!(transactions(&finish(scenario, &far), &["outcome"]), ["unanswered", "unanswered", "orphan"]);
}

#[test]
fn ip_filters_match_the_packets_addresses() {
    let scenario = Scenario::default();
    let near = association(&scenario, ALI, STP);
    ask(&near, 1.s(), BY_TITLE, 1);
    reply(&near, 2.s(), CENTRE, 1);
    let capture = finish(scenario, &near);
    let matching =
        |command, filter, field| e2shark(&[command, "-Y", filter]).reading(&capture).rows(&[field]);
    assert_eq!(matching("dissect", "ip.src == 203.0.113.7", "src"), ["4-5-2"]);
    assert_eq!(matching("transactions", "ip.dst == 203.0.113.7", "mpc"), ["4-5-2"]);
    assert_eq!(matching("calls", "ip.addr == 203.0.113.7", "mpc"), ["4-5-2"]);
    assert_eq!(matching("links", "ip.addr == 203.0.113.1", "mpc"), ["4-5-2"]);
}

#[test]
fn an_answer_to_a_missed_request_is_not_taken_for_the_next_on_its_id() {
    let scenario = Scenario::default();
    let link = association(&scenario, ALI, STP);
    ask(&link, 1.s(), BY_TITLE, 1);
    reply(&link, 2.s(), CENTRE, 1);
    link.at(30.s()).miss_chunk(Esme);
    reply(&link, 30_400.ms(), CENTRE, 7);
    ask(&link, 32.s(), BY_TITLE, 7);
    reply(&link, 32_400.ms(), CENTRE, 7);
    let rows = transactions(&finish(scenario, &link), &["outcome", "latency_ms"]);
    assert_eq!(rows, ["result 1000.0", "orphan -", "result 400.0"]);
}

#[test]
fn early_answers_on_one_id_each_go_to_their_own_request() {
    let scenario = Scenario::default();
    let link = association(&scenario, ALI, STP);
    let callers = ["3035550141", "3035550142", "3035550143"];
    for (round, caller) in (1..).zip(callers) {
        let time = 4.s() * round;
        link.at(time - 600.ms()).forward(
            Mpc,
            Envelope::plain(CENTRE, ALI),
            &answer(7, Callback(caller), time),
        );
        ask(&link, time, BY_TITLE, 7);
    }
    let run = e2shark(&["transactions"]).reading(&finish(scenario, &link)).says("clock");
    assert_eq!(run.rows(&["callback"]), callers);
}

#[test]
fn an_extract_keeps_titles_apart_and_redacts_them_as_the_listings_do() {
    let scenario = Scenario::default();
    let link = association(&scenario, ALI, STP);
    ask(&link, 1.s(), BY_TITLE, 1);
    ask(&link, 2.s(), Envelope { called: Title("3035550199"), ..BY_TITLE }, 2);
    let capture = finish(scenario, &link);
    let read_back = |flags: &[&str]| {
        let extract = e2shark(&["extract", "-w", "-"]).args(flags).reading(&capture).says("wrote").bytes();
        e2shark(&["transactions"]).reading_bytes(&extract).rows(&["mpc"])
    };
    assert_eq!(read_back(&[]), ["gt:3035550100", "gt:3035550199"]);
    let redact = ["--redact", "--redact-key", "a key"];
    assert_ne!(read_back(&redact)[0], "gt:3035550100");
    assert_eq!(read_back(&redact), e2shark(&["transactions"]).args(&redact).reading(&capture).rows(&["mpc"]));
}

#[test]
fn an_extract_keeps_the_abort_that_closed_its_link() {
    let scenario = Scenario::default();
    let link = association(&scenario, ALI, CENTRE);
    ask(&link, 1.s(), Envelope::plain(ALI, CENTRE), 1);
    link.at(2.s()).abort(Esme);
    let extract = e2shark(&["extract", "-w", "-"]).reading(&finish(scenario, &link)).says("wrote").bytes();
    assert_eq!(e2shark(&["calls"]).reading_bytes(&extract).rows(&["failed_side"]), ["esme"]);
}
