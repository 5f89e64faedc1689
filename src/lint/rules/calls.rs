//! Rules on calls.

use super::transactions::is_surely_paired;
use crate::calls::{Movement, Step, usable_area};
use crate::codec::parameters::Parameter;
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
    Rule {
        name: "request-type-order",
        severity: Severity::Warning,
        profiles: ALI,
        source: "SR/ALI 5.3.2",
        fires_when: "An ESME sends a rebid type before any success, in a call whose Initial it was seen to send.",
        effect: "The MPC may start a slow new fix, when the PSAP still lacks even the cell sector.",
        checks: &[Check::Step(request_type_order)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "position-reused",
        severity: Severity::Warning,
        source: "plausibility",
        fires_when: "A caller is given the very fix (coordinates, uncertainty and time) that an earlier caller on that ESRK got, even hours before.",
        effect: "Responders may be sent to where another caller was.",
        checks: &[Check::Step(position_reused)],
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

fn request_type_order(request: &Transaction, step: &Step, _: &RuleContext) -> Judgement {
    let kind = request.parameters.request_type.filter(|_| !request.is_reversed)?.value;
    require(step.rebid_follows_success?, || {
        fault(format!("the request type is {kind}, but the call has had no position yet; expected initial"))
            .about(Parameter::RequestType)
            .by(Party::Esme)
    })
}

fn position_reused(request: &Transaction, _: &Step, _: &RuleContext) -> Judgement {
    let values = &request.parameters;
    let has_own_fix = usable_area(values).is_some() && is_surely_paired(request);
    if values.esrk.is_none() || !has_own_fix || request.is_reversed {
        return None;
    }
    require(!request.is_fix_reused, || {
        let message = "the position, its uncertainty and its time are those of an earlier call on this ESRK; \
            expected this caller's own";
        Fault { place: request.response, ..fault(message).by(Party::Mpc) }
    })
}
