//! Rules that set one leg of a call against another.

use crate::calls::{KeyCheck, KeyDuty};
use crate::lint::rule::*;
use crate::pairing::Party;

pub const RULES: &[Rule] = &[
    Rule {
        name: "trunk-key-mismatch",
        severity: Severity::Warning,
        runs_on: &[Interface::Isup, Interface::Map],
        source: "3GPP TS 23.271 9.1.5A step 8",
        fires_when: "The result of a location report assigned a key, and a later IAM of that call has no key that it assigned.",
        effect: "The call may reach the wrong PSAP, whose query then finds no position or another caller's.",
        background: "A switch that routes by position asks the GMLC for an ESRK or ESRD, and must send the call down the trunk with it. An IAM that left before the result came is not judged.",
        example: "the IAM has none of the keys in the result of the call's location report; expected the key that was assigned",
        remedy: "Check that the switch uses the key in the report's result, and that the trunk group's mode carries that kind of key.",
        checks: &[Check::Key(|check| {
            let message = "the IAM has none of the keys in the result of the call's location report; \
                expected the key that was assigned";
            judge(check, KeyDuty::CarryAssignedKey, message)
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "report-key-missing",
        severity: Severity::Warning,
        runs_on: &[Interface::Isup, Interface::Map],
        source: "J-STD-036-A table 5-1",
        fires_when: "A call has an IAM in wireline mode, and neither its origination report in MAP nor that one's result has an ESRK.",
        effect: "The PSAP asks by the ESRK, and the GMLC may not know whose it is.",
        background: "In wireline mode the ESRK is all that the trunk carries, so the GMLC must learn it from the switch or assign it. The report and the trunk are known to be one call only once an answer on E2 names the caller.",
        example: "the call's trunk is in wireline mode, but its location report has no ESRK; expected one in the report or its result",
        remedy: "Have the switch put the call's ESRK in its report, or ask the GMLC to assign one.",
        checks: &[Check::Key(|check| {
            let message = "the call's trunk is in wireline mode, but its location report has no ESRK; \
                expected one in the report or its result";
            judge(check, KeyDuty::ReportEsrk, message)
        })],
        ..Rule::DEFAULT
    },
    Rule {
        name: "stale-caller",
        severity: Severity::Warning,
        source: "J-STD-036-A chapter 2, 2.3 d",
        fires_when: "An answer on E2 names an earlier caller of its ESRK, after a location report in MAP gave that key to another.",
        effect: "The PSAP sees another caller's number, and may send responders to where that caller was.",
        background: "ESRKs come from a pool. A GMLC that misses one call's release report must still forget that caller when a new report brings the key. Where `position-reused` would fit too, only this rule fires.",
        example: "the answer names an earlier caller on this ESRK; expected the caller of the key's latest location report",
        remedy: "Have the GMLC replace what it holds for an ESRK with each origination report, and find out whether release reports are being lost.",
        checks: &[Check::Step(|request, step, _| {
            let names_earlier_caller = step.names_earlier_caller.filter(|_| !request.is_reversed)?;
            require(!names_earlier_caller, || {
                let message = "the answer names an earlier caller on this ESRK; \
                    expected the caller of the key's latest location report";
                Fault { place: request.response, ..fault(message).by(Party::Mpc) }
            })
        })],
        ..Rule::DEFAULT
    },
];

fn judge(check: &KeyCheck, duty: KeyDuty, message: &str) -> Judgement {
    if check.duty != duty {
        return None;
    }
    require(check.is_met, || fault(message).by(Party::Requester))
}
