//! However many taps see a packet, it counts once.

use crate::builder::taps::Tap;
use crate::builder::*;
use crate::run::{Run, e2shark};

const CALLER: Callback = Callback("3035550141");
const DIFFERENT_BYTES: &str = "different bytes";
const FIREWALL: Tap = Tap::Shifted { dialler: 2_900_000_000, listener: 1_300_000_000 };

/// A located call, a silent MPC, a reset with a request open, and a located call on the next link.
fn scene() -> Capture {
    let (scenario, link) = one_link();
    link.at(5.s()).ask(Initial, Esrk("7205550101")).answer_after(400.ms(), agps(CALLER));
    link.at(10.s()).ask(Initial, Esrk("7205550102"));
    link.at(30.s()).heartbeat();
    link.at(40.s()).ask(Initial, Esrk("7205550103"));
    link.at(42.s()).reset(Mpc);
    let next = scenario.at(50.s()).connect(MPC.port(40_101), EAST);
    next.at(55.s()).ask(Initial, Esrk("7205550104")).answer_after(700.ms(), agps(Callback("3035550144")));
    next.at(80.s()).heartbeat();
    next.at(90.s()).close(Mpc);
    next.at(90.s()).close(Esme);
    scenario.capture().with_identifications()
}

/// All that a tap must not change.
fn findings(capture: &Capture) -> [Vec<String>; 3] {
    let run = |command| e2shark(&[command]).reading(capture).may_say(DIFFERENT_BYTES);
    [
        run("transactions").rows(&["link", "tid", "esrk", "outcome", "cause", "callback", "latitude"]),
        run("calls").rows(&["esrk", "requests", "verdict", "failed_side"]),
        run("links").rows(&["close", "closed_by", "gaps", "retransmissions"]),
    ]
}

fn random_tap(dice: &mut Dice) -> Tap {
    let snap_length = Tap::SnapLength(HEADER_BYTES + dice.roll(30) as usize);
    let mut shift = || dice.pick(&[0, 1 << 30, 3 << 30]) + dice.roll(1 << 20) as u32;
    let firewall = Tap::Shifted { dialler: shift(), listener: shift() };
    dice.pick(&[Tap::Mirror, snap_length, Tap::Corrupting, Tap::Translated, firewall])
}

#[test]
fn any_mix_of_taps_gives_what_the_plain_capture_gives() {
    let plain = scene();
    let expected = findings(&plain);
    let calls = [
        "7205550101 1 phase2 -",
        "7205550102 1 no-position mpc",
        "7205550103 1 no-position mpc",
        "7205550104 1 phase2 -",
    ];
    assert_eq!(expected[1], calls);
    for seed in 0..60 {
        let mut dice = Dice::seeded(seed);
        let plain_delay = Duration::from_micros(500);
        let mut frames = plain.seen_by(Tap::Mirror, plain_delay);
        let mut taps = Vec::new();
        for _ in 0..=dice.roll(3) {
            let tap = random_tap(&mut dice);
            // Only the plain packet shows what several different views have in common.
            let may_lead = taps.is_empty();
            let lag = Duration::from_micros(dice.pick(&[600, 900, 40_000, 600_000]));
            let delay = if may_lead && dice.roll(2) == 0 { Duration::ZERO } else { lag };
            frames.extend(plain.seen_by(tap, delay));
            taps.push((tap, delay));
        }
        assert_eq!(findings(&Capture::ethernet(frames)), expected, "seed {seed}: {taps:?}");
    }
}

#[test]
fn each_side_of_a_middlebox_makes_up_for_what_the_other_missed() {
    for tap in [Tap::Translated, FIREWALL] {
        let plain = scene();
        let mut capture = plain.clone();
        capture.frames.retain(|frame| frame.at != 5400.ms());
        capture.frames.extend(plain.seen_by(tap, 1.ms()));
        assert_eq!(findings(&capture), findings(&plain), "{tap:?}");
    }
}

#[test]
fn a_second_tap_may_start_in_the_middle_of_a_link() {
    for tap in [Tap::Translated, FIREWALL] {
        let mut capture = scene();
        let late = capture.seen_by(tap, 1.ms()).into_iter().filter(|frame| frame.at > 5002.ms());
        capture.frames.extend(late);
        assert_eq!(findings(&capture), findings(&scene()), "{tap:?}");
    }
}

#[test]
fn a_translated_link_is_one_link_even_if_its_port_is_named() {
    let mut capture = scene();
    capture.frames.extend(capture.seen_by(Tap::Translated, 1.ms()));
    let links = e2shark(&["links", "--port", "9200"]).reading(&capture);
    assert_eq!(links.rows(&["mpc", "layout"]), ["198.51.100.7 simplex"; 2]);
}

#[test]
fn links_with_the_same_numbers_and_bytes_seconds_apart_stay_two() {
    let (scenario, east) = one_link();
    let west = scenario.at(0.s()).connect(MPC, WEST);
    east.at(1.s()).with(Tid(1)).heartbeat();
    west.at(3.s()).with(Tid(1)).heartbeat();
    assert_eq!(e2shark(&["transactions"]).reading(&scenario.capture()).rows(&["link"]), ["1", "2"]);
}

/// The answer at 1400 ms is damaged by `damage`, and comes again intact at 1600 ms.
fn answered_twice(damage: impl FnOnce(&Frame) -> Frame) -> Run {
    let (scenario, link) = one_link();
    link.set_ack_delay(Esme, 300.ms());
    link.at(1.s()).ask(Initial, ESRK).answer_after(400.ms(), agps(CALLER));
    let mut capture = scenario.capture();
    let answer = capture.frame_at(1400.ms());
    let again = Frame { at: 1600.ms(), ..answer.clone() };
    *answer = damage(answer);
    capture.frames.push(again);
    e2shark(&["transactions"]).reading(&capture)
}

#[test]
fn a_good_copy_wins_over_a_corrupt_one_that_was_not_acknowledged() {
    let run = answered_twice(|answer| Tap::Corrupting.view(answer));
    assert_eq!(run.says(DIFFERENT_BYTES).records()[0]["latency_ms"], 600.0);
}

#[test]
fn copies_that_differ_in_their_last_byte_get_a_warning() {
    let run = answered_twice(|answer| answer.rewritten(|packet| *packet.data.last_mut().unwrap() ^= 1));
    assert_eq!(run.says(DIFFERENT_BYTES).records()[0]["latency_ms"], 400.0);
}

#[test]
fn acknowledged_data_is_read_whatever_its_checksum() {
    const CHECKSUM: usize = HEADER_BYTES - 4;
    let mut capture = scene();
    for frame in &mut capture.frames {
        frame.bytes[CHECKSUM] ^= 0x55;
    }
    assert_eq!(findings(&capture), findings(&scene()));
}

#[test]
fn a_retransmission_long_after_the_close_is_no_new_link() {
    let mut capture = scene();
    let answer = capture.frame_at(55_700.ms()).clone();
    capture.frames.extend([300.s(), 900.s()].map(|at| Frame { at, ..answer.clone() }));
    assert_eq!(findings(&capture), findings(&scene()));
}
