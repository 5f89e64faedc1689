//! What must hold for any cutting, loss or damage.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::builder::*;
use crate::run::{MESSAGE_PREFIX, Status, e2shark};

/// A command for each way of showing a capture. None fails on a finding.
pub const EVERY_VIEW: [&[&str]; 9] = [
    &["summary"],
    &["report", "-o", "-"],
    &["dissect", "-V", "--redact"],
    &["transactions", "-T", "geojson"],
    &["stats", "--interval", "1s"],
    &["extract", "--redact", "-w", "-"],
    &["calls", "--timeline"],
    &["links"],
    &["lint", "--profile", "sr-ali", "--fail-on", "never"],
];

/// What happens to one piece of a stream.
#[derive(Clone, Debug)]
struct Piece {
    size: usize,
    delay: Duration,
    is_repeated: bool,
}

prop_compose! {
    fn piece()(size in 1..40_usize, delay in 0..200_u64, is_repeated: bool) -> Piece {
        Piece { size, delay: delay.ms(), is_repeated }
    }
}

/// Two requests, and their answers in the other order.
fn two_exchanges_in(pieces: &[Piece]) -> Capture {
    let asking = esposreq(&request(Initial, ESRK));
    let requests = [query(Tid(1), &asking), query(Tid(2), &asking)].concat();
    let answer = |tid, caller| response(tid, &agps(caller).component(1.s()));
    let answers = [answer(Tid(2), Callback("3035550142")), answer(Tid(1), Callback("3035550141"))].concat();

    let (scenario, link) = one_link();
    let mut sizes = pieces.iter().map(|piece| piece.size).cycle();
    let mut push_in_pieces = |time, from, mut rest: &[u8]| {
        while !rest.is_empty() {
            let size = sizes.next().unwrap().min(rest.len());
            link.at(time).push(from, rest.split_off(..size).unwrap());
        }
    };
    push_in_pieces(1.s(), Esme, &requests);
    push_in_pieces(1100.ms(), Mpc, &answers);

    let mut capture = scenario.capture();
    let segments = capture.frames.split_off(HANDSHAKE_FRAMES);
    for (segment, piece) in segments.into_iter().zip(pieces.iter().cycle()) {
        if piece.is_repeated {
            capture.frames.push(Frame { at: segment.at + 300.ms(), ..segment.clone() });
        }
        capture.frames.push(Frame { at: segment.at + piece.delay, ..segment });
    }
    capture
}

/// For each of so many frames, whether it is captured. From 5% to 60% are not.
fn survivals(frames: usize) -> impl Strategy<Value = Vec<bool>> {
    (0.4..0.95).prop_flat_map(move |share| vec(prop::bool::weighted(share), frames))
}

fn surviving(frames: Vec<Frame>, survivals: &[bool]) -> Vec<Frame> {
    assert_eq!(frames.len(), survivals.len());
    frames.into_iter().zip(survivals).filter(|(_, survives)| **survives).map(|(frame, _)| frame).collect()
}

/// Each exchange is a request, an answer and their acknowledgements.
const HEALTHY_FRAMES: usize = HANDSHAKE_FRAMES + 8 * 4;
const ONE_CALL_FRAMES: usize = HANDSHAKE_FRAMES + 5 * 4;

/// One call and three heartbeats, on a link of its own.
fn one_call(host: u8, start: Duration) -> Vec<Frame> {
    let esrk = format!("72055501{host}");
    let caller = format!("30355501{host}");
    let scenario = Scenario::default();
    let link = scenario.at(start).connect(MPC, Listener::host(host));
    link.at(start + 1.s()).ask(Initial, Esrk(&esrk)).answer_after(400.ms(), cell_sector(Callback(&caller)));
    link.at(start + 31.s()).ask(Updated, Esrk(&esrk)).answer_after(400.ms(), agps(Callback(&caller)));
    for time in [60.s(), 110.s(), 160.s()] {
        link.at(time).heartbeat();
    }
    scenario.capture().frames
}

fn assert_no_one_is_blamed(frames: Vec<Frame>) {
    let lint = e2shark(&["lint", "--profile", "sr-ali", "--ignore", "no-e2-traffic"])
        .reading(&Capture::ethernet(frames));
    for finding in
        lint.may_say("No E2 found").may_say("one direction only").rows(&["rule", "severity", "party"])
    {
        assert_eq!(finding, "capture-gap note capture");
    }
}

#[derive(Clone, Debug)]
struct Damage {
    place: Index,
    byte: u8,
}

prop_compose! {
    fn damage()(place: Index, byte: u8) -> Damage {
        Damage { place, byte }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_cutting_reordering_and_repeating_gives_the_same_transactions(pieces in vec(piece(), 50)) {
        let transactions = e2shark(&["transactions"]).reading(&two_exchanges_in(&pieces)).may_say("reached the limit of 8 segments");
        prop_assert_eq!(
            transactions.rows(&["tid", "outcome", "callback"]),
            ["00000001 result 3035550141", "00000002 result 3035550142"]
        );
    }

    #[test]
    fn no_loss_makes_a_conforming_capture_fail(
        survivals in survivals(HEALTHY_FRAMES),
        start in prop_oneof![Just(0), 0..12_usize],
        end in 20..=HEALTHY_FRAMES,
    ) {
        let frames = samples::healthy().frames[start..end].to_vec();
        assert_no_one_is_blamed(surviving(frames, &survivals[start..end]));
    }

    #[test]
    fn no_loss_on_several_links_makes_a_conforming_capture_fail(
        survivals in vec(survivals(ONE_CALL_FRAMES - 1), 3),
    ) {
        let links = [one_call(10, 0.s()), one_call(11, 300.ms()), one_call(12, 20.s())];
        let mut captured = Vec::new();
        for (mut frames, survivals) in links.into_iter().zip(survivals) {
            // Without its last packet, a link would look silent while the others go on.
            captured.extend(frames.pop());
            captured.extend(surviving(frames, &survivals));
        }
        assert_no_one_is_blamed(captured);
    }

    #[test]
    fn no_damage_makes_a_command_panic(
        damages in vec(damage(), 1..30),
        sample in select(&["samples/outage.pcap", "samples/whole-call.pcap"]),
        command in select(&EVERY_VIEW),
    ) {
        let mut bytes = std::fs::read(sample).unwrap();
        for damage in damages {
            *damage.place.get_mut(&mut bytes) = damage.byte;
        }
        let run = e2shark(command).reading_bytes(&bytes);
        run.exits_with_one_of(&[Status::Done, Status::Refused]).may_say(MESSAGE_PREFIX).check();
    }
}
