//! Rules on the capture itself.

use crate::lint::rule::*;
use crate::track::Party;
use crate::transport::LinkEvent;

pub const RULES: &[Rule] = &[
    Rule {
        name: "capture-gap",
        severity: Severity::Note,
        beyond_e2: true,
        source: "the capture",
        fires_when: "Bytes are missing from the capture.",
        effect: "None, but no rule judges what the gap may hide.",
        checks: &[
            Check::Message(|_, _| PASS),
            Check::Event(|event| {
                let LinkEvent::Gap { missing, .. } = event else { return None };
                require(false, || {
                    fault(format!("the capture lacks {missing}; no one is blamed for what that may hide"))
                        .by(Party::Capture)
                })
            }),
        ],
        ..Rule::DEFAULT
    },
    Rule {
        name: "no-e2-traffic",
        beyond_e2: true,
        source: "the capture",
        fires_when: "There is no E2 to judge.",
        effect: "None, but a gate that saw nothing must not pass.",
        checks: &[Check::Capture(|messages| {
            require(messages > 0, || {
                fault("there is no E2 message to judge; expected at least one (try --port, or select more)")
                    .by(Party::Capture)
            })
        })],
        ..Rule::DEFAULT
    },
];
