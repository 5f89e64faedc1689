//! The captures in `samples/`. Each has ports of its own, so that they can be read together.

use super::wire::*;
use super::{Capture, From, Link};

/// A cell sector at once, and the caller's own position on a rebid 20 s later.
fn call(capture: &mut Capture, link: &mut Link, at: u64, esrk: &str, callback: &str) {
    capture.ask(at, link, &request(1, esrk), 300, &result(&located(at, CELL_SECTOR, callback)));
    capture.ask(at + 20_000, link, &request(3, esrk), 2400, &result(&located(at + 20_000, AGPS, callback)));
}

pub fn healthy() -> Capture {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 40_100);
    capture.heartbeat(1000, &mut link);
    for (at, esrk, callback) in [
        (5000, "7205550101", "3035550142"),
        (40_000, "7205550102", "3035550143"),
        (80_000, "7205550101", "3035550144"),
    ] {
        call(&mut capture, &mut link, at, esrk, callback);
    }
    capture.heartbeat(160_000, &mut link);
    capture
}

pub fn outage() -> Capture {
    let mut capture = Capture::default();
    let (mut link, mut mate) = (capture.connect(60_000, 10, 41_100), capture.connect(60_500, 11, 41_101));
    call(&mut capture, &mut link, 70_000, "7205550101", "3035550142");
    capture.ask(
        100_000,
        &mut mate,
        &request(1, "7205550103"),
        11_500,
        &result(&located(100_000, CELL_SECTOR, "3035550150")),
    );
    // At 14:32:10 the MPC takes a request and says nothing. The rebid never reaches it.
    capture.send(130_000, &mut link, From::Esme, &query(130_000, &request(1, "7205550102")));
    let before = link.seq;
    for delay in [0, 200, 600, 1400] {
        link.seq = before;
        capture.segment(
            150_000 + delay,
            &mut link,
            From::Esme,
            "A",
            &query(150_000, &request(3, "7205550102")),
        );
    }
    capture.segment(170_000, &mut link, From::Esme, "RA", &[]);
    for (at, port) in [(175_000, 41_102), (190_000, 41_103)] {
        let mut attempt = capture.dial(at, 10, port);
        capture.segment(at, &mut attempt, From::Esme, "RA", &[]);
    }
    let mut link = capture.connect(205_000, 10, 41_104);
    call(&mut capture, &mut link, 215_000, "7205550101", "3035550160");
    [165_000, 225_000].into_iter().for_each(|at| capture.heartbeat(at, &mut mate));
    capture
}

pub fn vendor() -> Capture {
    let mut capture = Capture::default();
    let mut link = capture.connect(0, 10, 42_100);
    let position =
        |at, shape: &[u8]| tlv(0xE1, &[tlv(0xC0, &time(at)), tlv(0xC1, shape), tlv(0xC2, &[AGPS])].concat());
    let faults = [
        (1, position(0, &circle(0.0, 0.0, 12))),
        (1, position(6 * 3_600_000, &circle(40.1506, -105.1419, 12))),
        (2, digits(0xC2, 2, "13035550142")),
        (5, tlv(0xCE, b"<STN>EXAMPLE<STA>CO</STA>")),
        (0, vec![]),
    ];
    for (number, (index, wrong)) in (1..).zip(faults) {
        let mut parameters = located(number * 5000, AGPS, "3035550142");
        parameters[index] = wrong;
        capture.ask(
            number * 5000,
            &mut link,
            &request(1, &format!("720555010{number}")),
            400,
            &result(&parameters),
        );
    }
    capture.ask(40_000, &mut link, &request(1, "7205550109"), 50, &error(9));
    capture
}

pub fn whole_call() -> Capture {
    let mut capture = Capture::default();
    let (mut e2, mut e5) = (capture.connect(0, 10, 43_100), capture.connect(0, 20, 43_200));
    let (billing, min) = (tlv(0x81, &[0, 22, 1, 0, 0, 77, 0]), tlv(0x88, &bcd("3035550199")));
    let origination = [
        billing.clone(),
        min.clone(),
        digits(0x84, 1, "911"),
        tlv(0x89, &[0x80, 1, 2, 3]),
        tlv(0x95, &[0, 22, 1]),
        digits(0x9F5D, 2, "3035550142"),
    ];
    capture.ss7(2000, [9, 6], 1, &query(1, &invoke([9, 47], &origination)));
    capture.send(
        2010,
        &mut e5,
        From::Mpc,
        &query(7, &invoke([2, 1], &[tlv(0x80, &[1]), digits(0x81, 0, "3035550199")])),
    );
    let fix = [tlv(0x80, b"20260314143004Z"), tlv(0x81, &circle(40.1506, -105.1419, 12)), tlv(0x82, &[AGPS])]
        .concat();
    capture.send(4500, &mut e5, From::Esme, &response(7, &result(&[tlv(0xA0, &fix), tlv(0x81, &[1])])));
    capture.ss7(5000, [6, 9], 1, &response(1, &result(&[digits(0x9F5D, 2, "7205550101")])));
    capture.ask(8000, &mut e2, &request(1, "7205550101"), 400, &result(&located(4000, AGPS, "3035550142")));
    capture.ss7(52_000, [9, 6], 2, &query(2, &invoke([9, 92], &[billing, min])));
    capture.ss7(52_020, [6, 9], 2, &response(2, &result(&[])));
    capture
}
