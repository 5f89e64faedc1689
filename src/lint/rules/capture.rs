//! Rules on the capture itself.

use crate::lint::rule::*;
use crate::pairing::Party;
use crate::transport::LinkEvent;

pub const CAPTURE_GAP: &str = "capture-gap";
pub const NO_E2_TRAFFIC: &str = "no-e2-traffic";

pub const RULES: &[Rule] = &[
    Rule {
        name: CAPTURE_GAP,
        severity: Severity::Note,
        beyond_e2: true,
        source: "the capture",
        fires_when: "Bytes are missing from the capture.",
        effect: "None, but no rule judges what the gap may hide.",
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
        beyond_e2: true,
        source: "the capture",
        fires_when: "There is no E2 to judge.",
        effect: "None, but a gate that saw nothing must not pass.",
        checks: &[Check::Capture(|traffic| {
            require(traffic.has_e2, || {
                fault("there is no E2 message to judge; expected at least one (try --port, or select more)")
                    .by(Party::Capture)
            })
        })],
        ..Rule::DEFAULT
    },
];
