//! Rules on the capture itself.

use crate::base::text::{Count, plural};
use crate::lint::CallOutcomes;
use crate::lint::rule::*;
use crate::pairing::Party;
use crate::transport::LinkEvent;

pub const CAPTURE_DAMAGED: &str = "capture-damaged";
const CAPTURE_GAP: &str = "capture-gap";
pub const NO_E2_TRAFFIC: &str = "no-e2-traffic";
/// The rules whose findings make a run unsound, so that no selection or baseline may leave them out.
pub const ON_SOUNDNESS: [&str; 2] = [CAPTURE_DAMAGED, NO_E2_TRAFFIC];

/// Whether more findings of that rule make a release worse. What the capture missed is no one's doing.
pub fn can_regress(rule: &str) -> bool {
    rule != CAPTURE_GAP
}

/// Fewer callers than this can all go unlocated by chance.
const TELLING_CALLS: u64 = 5;

pub const RULES: &[Rule] = &[
    Rule {
        name: "nothing-located",
        severity: Severity::Warning,
        runs_on: ON_ANSI_TCAP,
        source: "plausibility",
        fires_when: "Five or more calls got no position, and none got one. It is silent if the verdicts of most calls are unknown.",
        effect: "No caller is located, though every message may conform.",
        background: "An error is a lawful answer, so an MPC that refuses every request breaks no other rule.",
        example: "5 calls got no position, and none got one; expected callers to be located",
        remedy: "List the calls to see their reasons. To gate on the share that is located, use --require with located_share.",
        checks: &[Check::Capture(nothing_located)],
        ..Rule::DEFAULT
    },
    Rule {
        name: CAPTURE_DAMAGED,
        runs_on: ON_ANSI_TCAP,
        source: "the capture",
        fires_when: "An input is damaged before its last record, a capture cannot be read, or the reading of a file is interrupted.",
        effect: "No call is affected, but what was not read may hold any fault.",
        background: "Nothing after a damaged record can be read. A last record that is merely cut short is no damage, since a capture that is still being written ends so.",
        example: "e2.pcap: damaged at byte 566, after frame 7: a record claims 16777217 bytes, past the limit of 16777216; expected a capture that can be read to its end",
        remedy: "Copy the file again from where it was captured, or repair it and name only the files that can be read.",
        checks: &[Check::Capture(capture_damaged)],
        ..Rule::DEFAULT
    },
    Rule {
        name: CAPTURE_GAP,
        severity: Severity::Note,
        runs_on: ON_ANSI_TCAP,
        source: "the capture",
        fires_when: "Bytes are missing from the capture.",
        effect: "The call is not affected, but no rule judges what the gap may hide.",
        background: "Sequence numbers show when the hosts exchanged bytes that the capture did not record.",
        example: "the capture lacks 40 bytes; no one is blamed for what that may hide",
        remedy: "Capture whole packets with a larger buffer, and check that the mirror port carries both directions and is not overloaded.",
        checks: &[
            Check::Message(|_, _| PASS),
            Check::LinkEvent(|event| {
                let LinkEvent::Gap { missing, .. } = event else { return None };
                fail(|| {
                    fault(format!("the capture lacks {missing}; no one is blamed for what that may hide"))
                        .by(Party::Capture)
                })
            }),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: NO_E2_TRAFFIC,
        runs_on: ON_ANSI_TCAP,
        source: "the capture",
        fires_when: "There is no E2 to judge.",
        effect: "No call is affected, but a gate that saw nothing must not pass.",
        background: "E2 has no fixed port, so it is recognised by its content.",
        example: "there is no E2 message to judge; expected at least one (try --port, or select more)",
        remedy: "Check the capture's interface and filter, and widen any selection. If the messages are too broken to be recognised, name their port with `--port`.",
        checks: &[Check::Capture(no_e2_traffic)],
        ..Rule::DEFAULT
    },
];

fn nothing_located(traffic: Traffic<'_>) -> Judgement {
    let Traffic::Calls(outcomes) = traffic else { return None };
    let CallOutcomes { located, unlocated, undecided, failed_by, .. } = outcomes;
    if located == 0 && (unlocated < TELLING_CALLS || outcomes.are_mostly_unknown()) {
        return None;
    }
    require(located > 0, || {
        let calls = plural(unlocated, "call");
        let rest = match undecided {
            0 => "none got one".into(),
            _ => format!("none is known to have got one ({} more unknown)", Count(undecided)),
        };
        fault(format!("{calls} got no position, and {rest}; expected callers to be located")).by(failed_by)
    })
}

fn capture_damaged(traffic: Traffic<'_>) -> Judgement {
    let Traffic::Lost(damage) = traffic else { return None };
    none_of(damage, |damage| {
        let message = format!("{damage}; expected a capture that can be read to its end");
        Fault { place: damage.place, ..fault(message).by(Party::Capture) }
    })
}

fn no_e2_traffic(traffic: Traffic<'_>) -> Judgement {
    let message = match traffic {
        Traffic::Messages { has_e2: true } => return PASS,
        Traffic::Messages { has_e2: false } => {
            "there is no E2 message to judge; expected at least one (try --port, or select more)".into()
        }
        Traffic::AbsentParty(party) => {
            format!("no transaction shows the {}; expected at least one (try another --party)", party.title())
        }
        Traffic::Lost(_) | Traffic::Calls(_) => return None,
    };
    fail(|| fault(message).by(Party::Capture))
}
