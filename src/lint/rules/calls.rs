//! Rules on calls.

use crate::calls::{Movement, Step};
use crate::lint::rule::*;
use crate::pairing::{Party, Transaction};

/// In metres a second.
const FASTEST: f64 = 300.0;

pub const RULES: &[Rule] = &[
    Rule {
        name: "rebid-too-soon",
        severity: Severity::Warning,
        profiles: ALI,
        source: "SR/ALI 3.3.2",
        fires_when: "One ESME asks again within the rebid timer of a position.",
        effect: "The carrier's position equipment is loaded for nothing.",
        checks: &[Check::Step(|_, step, context| {
            let since = step.since_position?;
            let timer = context.settings.timers.rebid;
            require(since >= timer, || {
                fault(format!("the ESME asked again {since} after a position; expected it to wait {timer}"))
                    .by(Party::Esme)
            })
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "position-jump",
        severity: Severity::Warning,
        source: "plausibility",
        fires_when: "Two positions of a call, less their uncertainties, imply over 300 m/s.",
        effect: "At least one of them sends responders to the wrong place.",
        checks: &[Check::Step(position_jump)],
        ..Rule::DEFAULT
    },
];

fn position_jump(request: &Transaction, step: &Step, _: &RuleContext) -> Judgement {
    let Movement { metres, time } = step.movement?;
    require(metres <= FASTEST * time.as_seconds().max(1.0), || {
        let message = format!(
            "the position moved {:.0} km in {time}; expected under {FASTEST} m/s",
            (metres / 1000.0).ceil()
        );
        Fault { place: request.response, ..fault(message).by(Party::Mpc) }
    })
}
