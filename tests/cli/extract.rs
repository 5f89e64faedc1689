//! An extract reads back as the transactions that were chosen.

use crate::builder::sigtran::{Fragment, Node, Route, Tsn, Unitdata, data_chunk, m3ua, unitdata};
use crate::builder::*;
use crate::run::e2shark;

fn latencies(extract: &[u8]) -> Vec<String> {
    e2shark(&["transactions"]).reading_bytes(extract).rows(&["latency_ms", "ack_ms"])
}

#[test]
fn an_extract_of_one_caller_keeps_its_latencies() {
    let run = e2shark(&["extract", "--find", "303-555-0143", "-w", "-"]).reading(&samples::healthy());
    let extract = run.says("of 2 transactions").bytes();
    assert_eq!(latencies(&extract), ["300.0 2.0", "2400.0 2.0"]);
}

#[test]
fn a_redacted_extract_keeps_the_latencies_of_every_leg() {
    let run = e2shark(&["extract", "--redact", "-w", "-"]).reading(&samples::whole_call());
    let extract = run.says("of 4 transactions").bytes();
    assert_eq!(latencies(&extract), ["3000.0 -", "2490.0 2.0", "400.0 2.0", "20.0 -"]);
}

const TO_MPC: Route = Route { from: Node(1), to: Node(2) };
const CALLERS: [(Esrk, Callback, &str); 3] = [
    (Esrk("7205550101"), Callback("3035550141"), "ALPHA"),
    (Esrk("7205550102"), Callback("3035550142"), "BRAVO"),
    (Esrk("7205550103"), Callback("3035550143"), "CEDAR"),
];

fn requests() -> Vec<Vec<u8>> {
    (1..).zip(CALLERS).map(|(tid, (key, ..))| query(Tid(tid), &esposreq(&request(Initial, key).0))).collect()
}

fn answers() -> Vec<Vec<u8>> {
    let answer = |(_, callback, company)| return_result(&agps(callback).sent_by(company).parameters(1.s()).0);
    (1..).zip(CALLERS).map(|(tid, caller)| response(Tid(tid), &answer(caller))).collect()
}

/// Every choice among three callers whose messages share packets.
fn holds_only_those_chosen(capture: &Capture) {
    for chosen in [&[1][..], &[2], &[3], &[1, 2], &[1, 3], &[2, 3]] {
        let filter = chosen.iter().map(|tid| format!("tid == {tid}")).collect::<Vec<_>>().join(" || ");
        let extract = e2shark(&["extract", "-Y", &filter, "-w", "-"]).reading(capture).says("wrote").bytes();
        let mut expected = Vec::new();
        for (tid, (_, _, company)) in (1..).zip(CALLERS) {
            let is_held = extract.windows(company.len()).any(|bytes| bytes == company.as_bytes());
            assert_eq!(is_held, chosen.contains(&tid), "{filter}");
            if is_held {
                expected.push(format!("{company} 1000.0"));
            }
        }
        let read_back =
            e2shark(&["transactions"]).reading_bytes(&extract).rows(&["company_id", "latency_ms"]);
        assert_eq!(read_back, expected, "{filter}");
    }
}

#[test]
fn a_shared_segment_is_cut_down_to_the_chosen_messages() {
    let (scenario, link) = one_link();
    link.at(1.s()).send(Side::Esme, &requests().concat());
    link.at(2.s()).send(Side::Mpc, &answers().concat());
    holds_only_those_chosen(&scenario.capture());
}

#[test]
fn a_bundled_packet_keeps_only_the_chosen_chunks() {
    let scenario = Scenario::default();
    let link = scenario.ss7_link(TO_MPC);
    let bundle = |route, packages: Vec<Vec<u8>>| -> Vec<u8> {
        let chunk = |(tsn, package): (u32, Vec<u8>)| {
            data_chunk(Fragment::Whole, Tsn(tsn), &m3ua(route, &unitdata(Unitdata::Udt, route, &package)))
        };
        (1..).zip(packages).flat_map(chunk).collect()
    };
    link.at(1.s()).send_chunks(Side::Esme, &bundle(TO_MPC, requests()));
    link.at(2.s()).send_chunks(Side::Mpc, &bundle(TO_MPC.reversed(), answers()));
    holds_only_those_chosen(&scenario.capture());
}

#[test]
fn an_extract_keeps_the_precision_of_its_source() {
    let extract = e2shark(&["extract", "-w", "-"]).reading(&samples::healthy()).says("wrote").bytes();
    let source = e2shark(&["transactions"]).reading(&samples::healthy()).rows(&["time"]);
    assert_eq!(e2shark(&["transactions"]).reading_bytes(&extract).rows(&["time"]), source);
}
