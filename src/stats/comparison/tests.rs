use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::*;
use crate::calls::{Call, Phase};
use crate::lint::Exposure;
use crate::pairing::CallNumber;

/// How an MPC treats callers. Whatever befalls a caller befalls each of their requests.
#[derive(Clone, Copy)]
struct Habits {
    unanswered: f64,
    errors: f64,
    phase2: f64,
    median_ms: f64,
    /// Of each rule.
    faults: f64,
}

const USUAL: Habits = Habits { unanswered: 0.02, errors: 0.03, phase2: 0.8, median_ms: 400.0, faults: 0.1 };

/// Fixed, so that a new rule does not change what the dice give.
const RULES: usize = 60;

fn seeded(seed: u8) -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32])
}

/// Every rule is a warning here, since an error that is new is worse whatever its chance.
fn draw(habits: Habits, calls: u64, dice: &mut TestRng) -> Behaviour {
    let mut side = Behaviour::default();
    for number in (0..calls).map(CallNumber) {
        let (requests, luck) = (dice.random_range(1..=6), dice.random::<f64>());
        let spread = (dice.random::<f64>() + dice.random::<f64>() - 1.0) * 2.0;
        let broken: Vec<_> = rules::all().take(RULES).filter(|_| dice.random_bool(habits.faults)).collect();
        let basis = if number.0 % 2 == 0 { Basis::Requests } else { Basis::Outcomes };
        for _ in 0..requests {
            side.requests += 1;
            broken.iter().for_each(|rule| side.add_finding(rule.name, basis, Some(number)));
            if luck < habits.unanswered {
                side.unanswered.add(Some(number));
                continue;
            }
            side.latency.add((habits.median_ms * spread.exp() * 1e6) as i64);
            if luck < habits.unanswered + habits.errors {
                side.errors.add(Some(number));
            }
        }
        let phase = if dice.random_bool(habits.phase2) { Phase::Two } else { Phase::One };
        let phase = (luck >= habits.unanswered + habits.errors).then_some(phase);
        side.calls.add(&Call { phase, requests, ..Call::default() });
    }
    side.exposure = Exposure::of_requests(side.requests);
    let coverage =
        |rule| Coverage { rule, severity: Some(Severity::Warning), checked: side.requests, failed: 0 };
    side.coverage = rules::all().take(RULES).map(coverage).collect();
    side
}

fn worse(before: &Behaviour, after: &Behaviour) -> Vec<String> {
    let worse = compare(before, after).into_iter().filter(|each| each.change == Change::Worse);
    worse.map(|each| each.measure.name()).collect()
}

#[test]
fn two_draws_of_one_behaviour_are_called_worse_less_than_once_in_fifty() {
    let dice = &mut seeded(1);
    let mut is_false_alarm = |calls| !worse(&draw(USUAL, calls, dice), &draw(USUAL, calls, dice)).is_empty();
    let alarms = [20, 60, 200].repeat(150).into_iter().filter(|calls| is_false_alarm(*calls)).count();
    assert!(alarms < 450 / 50, "{alarms} of 450");
}

#[test]
fn each_kind_of_harm_is_found_in_its_own_measures() {
    let dice = &mut seeded(2);
    let usual = Habits { faults: 0.0, ..USUAL };
    let before = draw(usual, 600, dice);
    let mut worse_with = |habits| worse(&before, &draw(habits, 600, dice));
    assert_eq!(worse_with(Habits { unanswered: 0.2, ..usual }), ["located_share", "unanswered_share"]);
    assert_eq!(worse_with(Habits { errors: 0.2, ..usual }), ["located_share", "error_share"]);
    assert_eq!(worse_with(Habits { phase2: 0.6, ..usual }), ["phase2_share"]);
    assert_eq!(worse_with(Habits { median_ms: 900.0, ..usual }), ["p50_ms", "p95_ms"]);
}

#[test]
fn a_few_milliseconds_more_do_not_matter_however_sure() {
    let dice = &mut seeded(3);
    let taking = |median_ms, dice: &mut TestRng| draw(Habits { median_ms, faults: 0.0, ..USUAL }, 600, dice);
    assert_eq!(worse(&taking(3.0, dice), &taking(9.0, dice)), [""; 0]);
}
