//! Rules on calls.

use super::transactions::is_surely_paired;
use crate::calls::{Movement, Step, usable_area};
use crate::codec::parameters::Parameter;
use crate::lint::rule::*;
use crate::pairing::{Party, Transaction};

pub const REQUEST_TYPE_ORDER: &str = "request-type-order";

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
        background: "A rebid asks again for a caller's position. Within the rebid timer, by default 15 s, an SR/ALI host should answer the PSAP from its own copy.",
        example: "the ESME asked again 14.999 s after a position; expected it to wait 15 s",
        remedy: "Turn on the ESME's rebid timer. If the site uses a shorter one, set `rebid` under `[timers]` in the configuration.",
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
        background: "Each position of a call is compared with the one before it, since no caller on the ground moves faster than an airliner.",
        example: "the position moved 7 km in 20 s; expected under 300 m/s",
        remedy: "Compare the two with `e2shark calls --timeline`. Check the cell's coordinates in the MPC's database, and that the key was not given to two callers at once.",
        checks: &[Check::Step(position_jump)],
        ..Rule::DEFAULT
    },
    Rule {
        name: REQUEST_TYPE_ORDER,
        severity: Severity::Warning,
        profiles: ALI,
        source: "SR/ALI 5.3.2",
        fires_when: "An ESME sends a rebid type before any success, in a call whose Initial it was seen to send.",
        effect: "The MPC may start a slow new fix, when the PSAP still lacks even the cell sector.",
        background: "An SR/ALI host asks with the type Initial until a request succeeds. The rebid types, Updated and Updated or Last Known, are for refreshing a position.",
        example: "the request type is updated, but the call has had no position yet; expected initial",
        remedy: "Have the ESME send Initial again after an error, a timeout or a result with no position.",
        checks: &[Check::Step(request_type_order)],
        ..Rule::DEFAULT
    },
    Rule {
        name: "position-reused",
        severity: Severity::Warning,
        source: "plausibility",
        fires_when: "A caller is given the very fix (coordinates, uncertainty and time) that an earlier caller on that ESRK got, even hours before.",
        effect: "Responders may be sent to where another caller was.",
        background: "ESRKs come from a pool, so one key serves many callers in turn. Two callers' own fixes never agree in place, uncertainty and time, and a call that names the same callback counts as the same caller.",
        example: "the position, its uncertainty and its time are those of an earlier call on this ESRK; expected this caller's own",
        remedy: "Have the MPC clear its stored position whenever it releases or assigns an ESRK.",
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
