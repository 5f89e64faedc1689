//! E2 over the SS7 transports.

use crate::builder::ss7::*;
use crate::builder::wire::*;
use crate::builder::{Capture, pcap_header};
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

#[test]
fn mtp_frames_read_with_either_label() {
    let packages = [(1000, OUT, query(1, &request(1, "7205550101"))), (1400, BACK, response(1, &error(4)))];
    let ansi = |[from, to]: [u8; 2], package: &[u8]| {
        [&[0x83, to, 5, 4, from, 5, 4, 0], &unitdata(9, [from, to], package)[..]].concat()
    };
    // Fourteen bits for each point code, and addresses that hold only a subsystem.
    let itu = |[from, to]: [u8; 2], package: &[u8]| {
        let label = (u32::from(from) << 14 | u32::from(to)).to_le_bytes();
        [&[3], &label[..], &[9, 0, 3, 5, 7, 2, 0x42, 8, 2, 0x42, 8, package.len() as u8], package].concat()
    };
    for (link_type, head) in [(141, &[][..]), (140, &[0, 0, 63]), (139, &[0, 0, 0, 0, 0, 0, 63])] {
        for (is_ansi, expected) in [(true, "4-5-1 4-5-2 400.0"), (false, "1 2 400.0")] {
            let frames = packages.iter().map(|(at, nodes, package)| {
                (*at, [head, &if is_ansi { ansi(*nodes, package) } else { itu(*nodes, package) }].concat())
            });
            let file = [pcap_header(link_type), Capture { frames: frames.collect() }.records()].concat();
            assert_eq!(column(&file, "transactions -e esme,mpc,latency_ms"), [expected], "{link_type}");
        }
    }
}

#[test]
fn each_lsp_operation_finds_the_subscriber_under_its_own_tag() {
    let min = |tag| digits(tag, 0, "3035550199");
    let fix = |tag| tlv(tag, &[tlv(0x80, b"20260314143004Z"), tlv(0x81, &circle(45.0, -90.0, 12))].concat());
    for (specifier, asked, answered, expected) in [
        (2, vec![min(0x81), fix(0xA4)], vec![], "gposdir 3035550199 45.0"),
        (4, vec![min(0x80), tlv(0x84, b"data")], vec![], "smdpp 3035550199"),
        (5, vec![tlv(0x80, &[1]), min(0x81)], vec![tlv(0x80, &[1]), fix(0xA5)], "isposreq 3035550199 45.0"),
        (6, vec![min(0x84)], vec![], "ctrpt 3035550199"),
    ] {
        let mut capture = Capture::default();
        capture.ss7(1000, OUT, 1, &query(1, &invoke([2, specifier], &asked)));
        capture.ss7(1400, BACK, 1, &response(1, &result(&answered)));
        assert_eq!(column(&capture.pcap(), "transactions -e operation,min,latitude"), [expected]);
    }
}
