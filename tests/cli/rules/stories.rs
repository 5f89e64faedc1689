//! The short stories that the cases vary.

use crate::builder::*;

/// A heartbeat comes first, so that the link is known for E2 however wrong the rest is.
pub fn in_scenario(story: impl FnOnce(&Scenario, &TcpLink)) -> Capture {
    let (scenario, link) = one_link();
    link.at(100.ms()).heartbeat();
    story(&scenario, &link);
    scenario.capture()
}

pub fn on_link(story: impl FnOnce(&TcpLink)) -> Capture {
    in_scenario(|_, link| story(link))
}

/// The capture ends before an answer is due.
pub fn esme_sends(bytes: &[u8]) -> Capture {
    on_link(|link| link.at(1.s()).send(Esme, bytes))
}

/// The request is at 1 s, and the answer at 1.1 s.
pub fn exchange(request: Parameters, answer: impl Answer) -> Capture {
    on_link(|link| link.at(1.s()).query(Esme, &esposreq(&request)).answer_after(100.ms(), answer))
}

pub const CORE_NODE: Listener = Listener::host(20);

/// An exchange in the carrier's network, beside the E2 link. The request is at 1 s.
pub fn core_exchange(request: &[u8], latency: Duration, answer: Vec<u8>) -> Capture {
    in_scenario(|scenario, _| {
        let link = scenario.at(0.s()).connect(MPC, CORE_NODE);
        link.at(1.s()).query(Mpc, request).answer_after(latency, answer);
    })
}

/// The bytes of Ethernet, IP, SCTP with a DATA chunk, and M3UA with its routing label.
pub const M3UA_HEADER_BYTES: usize = 14 + 20 + 28 + 24;

pub fn answered(answer: impl Answer) -> Capture {
    exchange(request(Initial, ESRK), answer)
}

pub fn good_answer() -> Parameters {
    agps(CALLER).parameters(1.s())
}

/// A good answer, with this parameter in place of its own.
pub fn answered_with(parameter: Vec<u8>) -> Capture {
    answered(good_answer().with(parameter))
}

/// `GOOD_QUERY`, with one octet changed.
pub fn query_with(offset: usize, octet: u8) -> Capture {
    let mut bytes = GOOD_QUERY;
    bytes[offset] = octet;
    esme_sends(&bytes)
}

/// Written out from the standard, so that a case can name an octet by its offset.
#[rustfmt::skip]
pub const GOOD_QUERY: [u8; 41] = [
    0xE2, 39,                                           //  0: Query With Permission
    0xC7, 4, 0, 0, 0, 1,                                //  2: transaction ID
    0xE8, 31,                                           //  8: components
    0xE9, 29,                                           // 10: Invoke (Last)
    0xCF, 1, 1,                                         // 12: component ID
    0xD1, 2, 1, 1,                                      // 15: operation
    0xF2, 20,                                           // 19: parameter set
    0xC0, 4, b'A', b'L', b'I', b'1',                    // 21: ESME ID
    0xC1, 1, 1,                                         // 27: request type
    0xC2, 9, 4, 0, 0x21, 10, 0x27, 0x50, 0x55, 0x10, 0x10, // 30: ESRK
];

#[test]
fn the_builder_encodes_a_query_as_the_standard_does() {
    assert_eq!(query(Tid(1), &esposreq(&request(Initial, ESRK))), GOOD_QUERY);
}
