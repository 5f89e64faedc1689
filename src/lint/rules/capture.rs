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
        beyond_e2: true,
        source: "the capture",
        fires_when: "There is no E2 to judge.",
        effect: "No call is affected, but a gate that saw nothing must not pass.",
        background: "E2 has no fixed port, so it is recognised by its content.",
        example: "there is no E2 message to judge; expected at least one (try --port, or select more)",
        remedy: "Check the capture's interface and filter, and widen any selection. If the messages are too broken to be recognised, name their port with `--port`.",
        checks: &[Check::Capture(|traffic| {
            require(traffic.has_e2, || {
                fault("there is no E2 message to judge; expected at least one (try --port, or select more)")
                    .by(Party::Capture)
            })
        })],
        ..Rule::DEFAULT
    },
];
