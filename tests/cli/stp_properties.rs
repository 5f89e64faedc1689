//! What must hold for any loss on SS7, wherever the tap is.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::builder::stp::Envelope;
use crate::builder::*;
use crate::run::e2shark;
use crate::stp::{ALI, BY_TITLE, CENTRE, STP, TRANSLATED, answer, association};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tap {
    AtEsme,
    AtMpc,
    BothHops,
}

const CALLS: u32 = 6;
/// On each of two hops: a request, an answer and their acknowledgements.
const MOST_FRAMES: usize = CALLS as usize * 8;

/// Calls that are all answered, through an STP that translates the MPC's title.
fn healthy_calls(tap: Tap) -> Vec<Frame> {
    let scenario = Scenario::default();
    let (near, far) = (association(&scenario, ALI, STP), association(&scenario, STP, CENTRE));
    for call in 1..=CALLS {
        let start = (u64::from(call) * 20).s();
        let asking = query(Tid(call), &esposreq(&request(Initial, Esrk(&format!("720555010{call}")))));
        let answer = answer(call, Callback(&format!("303555014{call}")), start);
        let hop = |link: &ss7::Ss7Link, envelope, asked: Duration, answered: Duration| {
            link.at(start + asked).forward(Esme, envelope, &asking);
            link.at(start + asked + 1.ms()).acknowledge(Mpc);
            link.at(start + answered).forward(Mpc, Envelope::plain(CENTRE, ALI), &answer);
            link.at(start + answered + 1.ms()).acknowledge(Esme);
        };
        if tap != Tap::AtMpc {
            hop(&near, BY_TITLE, 0.ms(), 403.ms());
        }
        if tap != Tap::AtEsme {
            hop(&far, TRANSLATED, 3.ms(), 400.ms());
        }
    }
    scenario.capture().frames
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 192,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_loss_behind_an_stp_makes_a_conforming_capture_fail(
        tap in select(&[Tap::AtEsme, Tap::AtMpc, Tap::BothHops]),
        survivals in (0.4..0.95).prop_flat_map(|share| vec(prop::bool::weighted(share), MOST_FRAMES)),
    ) {
        // SCTP shows a loss only between two chunks, so the first and last calls are captured whole.
        let is_between = |frame: &Frame| (40.s()..120.s()).contains(&frame.at);
        let mut survivals = survivals.into_iter();
        let mut frames = healthy_calls(tap);
        frames.retain(|frame| !is_between(frame) || survivals.next().unwrap());
        let capture = Capture::ethernet(frames);
        let lint = e2shark(&["lint", "--fail-on", "never"]).reading(&capture);
        for finding in lint.rows(&["rule", "severity", "party"]) {
            prop_assert_eq!(finding, "capture-gap note capture");
        }
    }
}
