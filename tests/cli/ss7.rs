//! E2 and LSP over the SS7 transports.

use crate::builder::legs::lsp::{self, Context};
use crate::builder::sigtran::*;
use crate::builder::ss7::Ss7Link;
use crate::builder::*;
use crate::run::e2shark;

const TO_MPC: Route = Route { from: Node(1), to: Node(2) };

/// Short enough for one UDT.
fn answer() -> Vec<u8> {
    let parameters = agps(CALLER).parameters(1.s()).without(result_tag::LOCATION);
    response(Tid(1), &return_result(&parameters))
}

fn asking() -> Vec<u8> {
    query(Tid(1), &esposreq(&request(Initial, ESRK)))
}

/// The chunks come twice, as after a lost SACK, and must count once.
#[track_caller]
fn assert_answers(chunks: &[Vec<u8>]) {
    let scenario = Scenario::default();
    let link = scenario.ss7_link(TO_MPC);
    link.at(1.s()).send(Esme, &asking());
    link.at(1400.ms()).send_chunks(Mpc, &chunks.concat());
    link.at(1500.ms()).send_chunks(Mpc, &chunks.concat());
    let transactions = e2shark(&["transactions"]).reading(&scenario.capture());
    assert_eq!(
        transactions.rows(&["esme", "mpc", "latency_ms", "callback"]),
        ["4-5-1 4-5-2 400.0 3035550142"]
    );
}

#[test]
fn every_adaptation_layer_gives_the_answer() {
    let back = TO_MPC.reversed();
    let whole = |message: Vec<u8>| [data_chunk(Fragment::Whole, Tsn(1), &message)];
    assert_answers(&whole(m2pa(&ansi_mtp3(back, &answer()))));
    assert_answers(&whole(m2ua(&ansi_mtp3(back, &answer()))));
    assert_answers(&whole(sua(back, &answer())));
    assert_answers(&whole(m3ua(back, &ludt(back, &answer()))));
}

#[test]
fn xudt_segments_join() {
    let back = TO_MPC.reversed();
    let answer = answer();
    let first = xudt(back, Segmentation { is_first: true, remaining: 1 }, &answer[..30]);
    let last = xudt(back, Segmentation { is_first: false, remaining: 0 }, &answer[30..]);
    assert_answers(&[
        data_chunk(Fragment::Whole, Tsn(1), &m3ua(back, &first)),
        data_chunk(Fragment::Whole, Tsn(2), &m3ua(back, &last)),
    ]);
}

#[test]
fn sctp_fragments_join_out_of_order_and_over_a_tsn_wrap() {
    let back = TO_MPC.reversed();
    let message = m3ua(back, &unitdata(Unitdata::Udt, back, &answer()));
    assert_answers(&[
        data_chunk(Fragment::Last, Tsn(0), &message[40..]),
        data_chunk(Fragment::First, Tsn(u32::MAX), &message[..40]),
    ]);
}

/// The cause for a request between two heartbeats, given what follows it. The request has TSN 2.
fn cause_after(sequel: impl FnOnce(&Ss7Link)) -> Vec<String> {
    let scenario = Scenario::default();
    let link = scenario.ss7_link(TO_MPC);
    link.at(100.ms()).heartbeat();
    link.at(1.s()).send(Esme, &asking());
    sequel(&link);
    link.at(30.s()).heartbeat();
    e2shark(&["transactions", "-Y", "esrk"]).reading(&scenario.capture()).rows(&["cause"])
}

#[test]
fn acknowledgements_tell_a_silent_mpc_from_a_lost_request() {
    let sack = |link: &Ss7Link, tsn| link.at(1002.ms()).send_chunks(Mpc, &sack_chunk(tsn));
    assert_eq!(cause_after(|_| {}), ["no-answer"]);
    assert_eq!(cause_after(|link| sack(link, Tsn(2))), ["peer-silent"]);
    assert_eq!(cause_after(|link| sack(link, Tsn(1))), ["not-delivered"]);
}

#[test]
fn a_request_that_sccp_returns_was_not_delivered() {
    let returned = unitdata(Unitdata::Udts, TO_MPC.reversed(), &asking());
    assert_eq!(cause_after(|link| link.at(1002.ms()).send_sccp(Mpc, &returned)), ["not-delivered"]);
}

#[test]
fn the_answer_may_lie_in_a_missed_chunk() {
    let cause = cause_after(|link| {
        link.at(1002.ms()).send_chunks(Mpc, &sack_chunk(Tsn(2)));
        link.at(2.s()).miss_chunk(Mpc);
    });
    assert_eq!(cause, ["capture-gap"]);
}

#[test]
fn mtp_frames_read_with_either_label() {
    const MTP2_HEADER: &[u8] = &[0, 0, 63];
    const PSEUDO_HEADER: &[u8] = &[0; 4];
    for (link_type, header) in [
        (LinkType::Mtp3, Vec::new()),
        (LinkType::Mtp2, MTP2_HEADER.to_vec()),
        (LinkType::Mtp2WithPseudoHeader, [PSEUDO_HEADER, MTP2_HEADER].concat()),
    ] {
        let read = |mtp3: fn(Route, &[u8]) -> Vec<u8>| {
            let frames = vec![
                Frame { at: 1.s(), bytes: [header.clone(), mtp3(TO_MPC, &asking())].concat() },
                Frame { at: 1400.ms(), bytes: [header.clone(), mtp3(TO_MPC.reversed(), &answer())].concat() },
            ];
            e2shark(&["transactions"]).reading(&Capture { link_type, frames }).rows(&[
                "esme",
                "mpc",
                "latency_ms",
            ])
        };
        assert_eq!(read(ansi_mtp3), ["4-5-1 4-5-2 400.0"], "{link_type:?}");
        assert_eq!(read(itu_mtp3), ["1 2 400.0"], "{link_type:?}");
    }
}

#[test]
fn each_lsp_operation_finds_the_subscriber_under_its_own_tag() {
    let read = |invoke: Vec<u8>, result: &[Vec<u8>]| {
        let scenario = Scenario::default();
        scenario
            .ss7_link(TO_MPC)
            .at(1.s())
            .query(Esme, &invoke)
            .answer_after(400.ms(), return_result(result));
        e2shark(&["transactions"]).reading(&scenario.capture()).rows(&["operation", "min", "latitude"])
    };
    let place = Point { latitude: 45.0, longitude: -90.0 };

    let gposdir = invoke(lsp::GPOSDIR, &[Context(1).min(), Context(4).position(place)]);
    assert_eq!(read(gposdir, &[]), ["gposdir 3035550199 45.0"]);

    let smdpp = invoke(lsp::SMDPP, &[Context(0).min(), Context(4).holding(b"data")]);
    assert_eq!(read(smdpp, &[]), ["smdpp 3035550199 -"]);

    let isposreq = invoke(lsp::ISPOSREQ, &[Context(0).holding(&[Initial as u8]), Context(1).min()]);
    let located = [Context(0).holding(&[PositionResult::Initial as u8]), Context(5).position(place)];
    assert_eq!(read(isposreq, &located), ["isposreq 3035550199 45.0"]);

    let ctrpt = invoke(lsp::CTRPT, &[Context(4).min()]);
    assert_eq!(read(ctrpt, &[]), ["ctrpt 3035550199 -"]);
}
