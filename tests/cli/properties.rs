//! What must hold for any cutting, loss or damage.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::builder::wire::*;
use crate::builder::{Capture, From, samples};
use crate::{column, records, run_on, text};

const COMMANDS: [&str; 9] = [
    "summary",
    "report -o -",
    "dissect -V --redact",
    "transactions -T geojson",
    "stats --interval 1s",
    "extract --redact -w -",
    "calls --timeline",
    "links",
    "lint --profile sr-ali",
];

#[test]
fn a_wild_timestamp_draws_no_decades() {
    // Twenty years on, for one frame and then for all from there to the end.
    for wild in [20..21, 20..48] {
        let mut capture = samples::outage();
        capture.frames[wild].iter_mut().for_each(|(at, _)| *at += 20 * 365 * 86_400_000);
        for command in COMMANDS {
            let output = run_on(&capture.pcap(), command);
            assert!(
                matches!(output.status.code(), Some(0 | 1)) && output.stdout.len() < 100_000,
                "{command}"
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_cutting_reordering_and_repeating_gives_the_same_transactions(cuts in prop::collection::vec((1..40_usize, 0..200_u64, any::<bool>()), 50)) {
        let mut capture = Capture::default();
        let mut link = capture.connect(0, 10, 40_100);
        let requests = [1, 2].map(|tid| query(tid, &request(1, "7205550101"))).concat();
        let answers = [2, 1].map(|tid| response(tid, &result(&located(0, AGPS, &format!("303555014{tid}"))))).concat();
        let mut cuts = cuts.into_iter().cycle();
        for (at, from, mut rest) in [(1000, From::Esme, &requests[..]), (1100, From::Mpc, &answers[..])] {
            while let Some((size, delay, repeats)) = cuts.next().filter(|_| !rest.is_empty()) {
                capture.segment(at + delay, &mut link, from, "A", rest.split_off(..size.min(rest.len())).unwrap());
                let copy = capture.frames.last().unwrap().1.clone();
                capture.frames.extend(repeats.then_some((at + 300, copy)));
            }
        }
        prop_assert_eq!(column(&capture.pcap(), "transactions -e tid,outcome,callback"), ["00000001 result 3035550141", "00000002 result 3035550142"]);
    }

    #[test]
    fn no_loss_makes_a_conforming_capture_fail(rolls in prop::collection::vec(0..100_u8, 35), loss in 5..60_u8, start in prop_oneof![Just(0), 0..12_usize], end in 20..=35_usize) {
        let frames = samples::healthy().frames.into_iter().zip(rolls).take(end).skip(start).filter(|(_, roll)| *roll >= loss);
        let capture = Capture { frames: frames.map(|(frame, _)| frame).collect() };
        for finding in records(&capture.pcap(), "lint --profile sr-ali --ignore no-e2-traffic") {
            prop_assert_eq!(&finding["severity"], "note", "{}", finding);
        }
    }

    #[test]
    fn no_loss_on_several_links_makes_a_conforming_capture_fail(rolls in prop::collection::vec(0..100_u8, 3 * 23), loss in 5..60_u8) {
        let (mut capture, mut rolls) = (Capture::default(), rolls.into_iter());
        for (esme, start) in [(10, 0), (11, 300), (12, 20_000)] {
            let mut own = Capture::default();
            let mut link = own.connect(start, esme, 40_100);
            for (at, kind, source) in [(start + 1000, 1, CELL_SECTOR), (start + 31_000, 2, AGPS)] {
                own.ask(at, &mut link, &request(kind, &format!("72055501{esme}")), 400, &result(&located(at, source, &format!("30355501{esme}"))));
            }
            [60_000, 110_000, 160_000].into_iter().for_each(|at| own.heartbeat(at, &mut link));
            capture.frames.extend(own.frames.pop());
            capture.frames.extend(own.frames.into_iter().filter(|_| rolls.next().unwrap() >= loss));
        }
        for finding in records(&capture.pcap(), "lint --profile sr-ali --ignore no-e2-traffic") {
            prop_assert_eq!(&finding["severity"], "note", "{}", finding);
        }
    }

    #[test]
    fn no_damage_makes_a_command_panic(edits in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..30), sample in 0..2, command in prop::sample::select(&COMMANDS)) {
        let mut bytes = if sample == 0 { samples::outage() } else { samples::whole_call() }.pcap();
        edits.into_iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = byte);
        let output = run_on(&bytes, command);
        prop_assert!(matches!(output.status.code(), Some(0..=2)), "{}", text(&output.stderr));
    }
}
