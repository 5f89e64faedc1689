//! Whatever packets the capture loses, a request that was answered is never called unanswered.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

const CALLS: u64 = 6;
/// The handshakes, and on each of two hops two exchanges of four packets for each call.
const MOST_FRAMES: usize = 2 * HANDSHAKE_FRAMES + CALLS as usize * 16;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Network {
    Tcp,
    Sctp,
    /// TCP from the MME to a relay, and SCTP from there on.
    Relayed,
}

/// Each call has a report and a position request, which are all answered. `near` is the MME's hop.
fn tell_calls(near: &impl Link, far: Option<&impl Link>) {
    for call in 1..=CALLS {
        let start = (call * 40).s();
        let report = origination().numbered(call as u32);
        let request = provide_location(PHONE).numbered(100 + call as u32);
        near.at(start).command(Esme, report.clone()).answer_after(50.ms(), success());
        let Some(far) = far else {
            near.at(start + 1.s()).command(Mpc, request).answer_after(3.s(), located(ANYTOWN));
            continue;
        };
        far.at(start + 5.ms())
            .command(Esme, report.relayed(200 + call as u32))
            .answer_after(40.ms(), success());
        far.at(start + 1.s()).command(Mpc, request.clone()).answer_after(3.s(), located(ANYTOWN));
        let passed_on = near.at(start + 1005.ms()).command(Mpc, request.relayed(300 + call as u32));
        passed_on.answer_after(2990.ms(), located(ANYTOWN));
    }
}

fn healthy_calls(network: Network) -> Vec<Frame> {
    let scenario = Scenario::default();
    let sctp = scenario.association();
    if network != Network::Tcp {
        sctp.at(0.s()).handshake();
    }
    match network {
        Network::Tcp => tell_calls(&scenario.at(0.s()).connect(GMLC, MME), None::<&TcpLink>),
        Network::Sctp => tell_calls(&sctp, None::<&TcpLink>),
        // The association's first end, 192.0.2.40, is the relay here.
        Network::Relayed => {
            tell_calls(&scenario.at(0.s()).connect(Dialer::host(50), MME.port(3869)), Some(&sctp))
        }
    }
    scenario.capture().frames
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 256,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_loss_makes_an_answered_request_unanswered(
        network in select(&[Network::Tcp, Network::Sctp, Network::Relayed]),
        survivals in (0.4..0.95).prop_flat_map(|share| vec(prop::bool::weighted(share), MOST_FRAMES)),
    ) {
        // SCTP shows a loss only between two chunks, so there the first and last calls are captured whole.
        let may_be_lost = |frame: &Frame| {
            network == Network::Tcp || frame.at == 0.s() || (80.s()..(CALLS * 40).s()).contains(&frame.at)
        };
        let mut survivals = survivals.into_iter();
        let mut frames = healthy_calls(network);
        frames.retain(|frame| !may_be_lost(frame) || survivals.next().unwrap());
        let run = location_commands(&Capture::ethernet(frames)).may_say("one direction only");
        for row in run.rows(&["outcome", "tid", "cause"]) {
            prop_assert!(!row.starts_with("unanswered"), "{row}");
        }
    }
}
