//! E2 over the SS7 transports.

use crate::builder::Capture;
use crate::builder::ss7::*;
use crate::builder::wire::*;
use crate::column;

const OUT: [u8; 2] = [1, 2];
const BACK: [u8; 2] = [2, 1];

fn asking() -> Capture {
    let mut capture = Capture::default();
    capture.ss7(1000, OUT, 1, &query(1, &request(1, "7205550101")));
    capture
}

#[test]
fn every_adaptation_and_segmentation_gives_the_answer() {
    let answer = response(1, &result(&located(1000, AGPS, "3035550142")[..5]));
    let udt = unitdata(9, BACK, &answer);
    let mtp3 = [&[0x83, 1, 5, 4, 2, 5, 4, 0], &udt[..]].concat();
    let address =
        |tag, node| framed([1, tag], &[&[0, 2, 0, 3], &framed([0x80, 2], &[0, 4, 5, node])[..]].concat());
    let xudt = |flags, part: &[u8]| {
        m3ua(
            BACK,
            &[
                vec![0x11, 1, 15, 4, 9, 14, 14 + part.len() as u8],
                sccp_parts(BACK, part),
                vec![0x10, 4, flags, 0, 0, 7, 0],
            ]
            .concat(),
        )
    };
    let ludt =
        [&[0x13, 1, 15, 7, 0, 11, 0, 15, 0, 0, 0], &sccp_parts(BACK, &answer)[..13], &[0], &answer].concat();
    let whole = m3ua(BACK, &udt);
    for (name, chunks) in [
        ("M2PA", data(3, 1, &sigtran(11, &[&[0; 9], &mtp3[..]].concat()))),
        ("M2UA", data(3, 1, &sigtran(6, &framed([3, 0], &mtp3)))),
        ("SUA", data(3, 1, &sigtran(7, &[address(2, 2), address(3, 1), framed([1, 11], &answer)].concat()))),
        ("LUDT", data(3, 1, &m3ua(BACK, &ludt))),
        ("XUDT", [data(3, 1, &xudt(0x81, &answer[..30])), data(3, 2, &xudt(0, &answer[30..]))].concat()),
        ("fragments over a TSN wrap", [data(1, 0, &whole[40..]), data(2, u32::MAX, &whole[..40])].concat()),
    ] {
        let mut capture = asking();
        [1400, 1500].into_iter().for_each(|at| capture.sctp(at, BACK, &chunks));
        assert_eq!(
            column(&capture.pcap(), "transactions -e esme,mpc,latency_ms,callback"),
            ["4-5-1 4-5-2 400.0 3035550142"],
            "{name}"
        );
    }
}

#[test]
fn a_missing_answer_has_the_cause_that_the_packets_show() {
    let sack = |tsn: u32| framed([3, 0], &[tsn.to_be_bytes(), [0, 0, 255, 255], [0; 4]].concat());
    let returned = data(3, 6, &m3ua(BACK, &unitdata(10, BACK, &query(1, &request(1, "7205550101")))));
    for (reply, next_tsn, cause) in [
        (vec![], 6, "no-answer"),
        (sack(1), 6, "peer-silent"),
        (sack(0), 6, "not-delivered"),
        (returned, 7, "not-delivered"),
        (sack(1), 7, "capture-gap"),
    ] {
        let mut capture = asking();
        for (at, out, back) in [(100, 0, 5), (30_000, 2, next_tsn)] {
            capture.ss7(at, OUT, out, &query(at, &request(4, "")));
            capture.ss7(at + 9, BACK, back, &response(at, &result(&[tlv(0xC0, &[10])])));
        }
        capture.sctp(1002, BACK, &reply);
        assert_eq!(column(&capture.pcap(), "transactions -Y esrk -e cause"), [cause]);
    }
}
