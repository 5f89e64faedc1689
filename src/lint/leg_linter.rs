//! Judges single messages of ISUP, MAP and Diameter.

use super::interface::Interface;
use super::message_linter::{MessageLinter, request_of};
use super::runner::{RuleRunner, run};
use super::standing::Standing;
use super::subjects::{JudgedComponent, JudgedMessage};
use crate::codec::message::ComponentType;
use crate::codec::operation::Protocol;
use crate::pairing::{DecodedMessage, Party};

impl MessageLinter {
    pub(super) fn judge_leg(&mut self, decoded: &DecodedMessage<'_>, protocol: Protocol) {
        let DecodedMessage { bytes, package, answers, .. } = *decoded;
        let Some(interface) = Interface::of_leg(protocol) else { return };
        let mut is_form_judged = false;
        // An Abort settles requests and has no component.
        let whole_answers =
            answers.iter().filter(|answer| answer.component.is_none()).map(|answer| (None, Some(answer)));
        let components = package.components.iter().enumerate().map(|(index, component)| {
            (Some(component), answers.iter().find(|answer| answer.component == Some(index)))
        });
        for (component, answered) in components.chain(whole_answers) {
            let request = request_of(answered);
            let (standing, sender) = match (component, request) {
                // One that opens nothing is a copy from another hop.
                (Some(component), _) if component.is_invoke() && decoded.opened_requests > 0 => {
                    (Standing::of_request(component, package), Party::Requester)
                }
                (_, Some(request)) => {
                    (Standing::of(request.operation, &request.parameters), Party::Responder)
                }
                _ => continue,
            };
            if standing == Standing::Ordinary {
                continue;
            }
            let message = &JudgedMessage { bytes, package, time: None, context: &self.context };
            let has_form_judged = standing != Standing::Release;
            if has_form_judged && !std::mem::replace(&mut is_form_judged, true) {
                run!(self.runner, interface, Package(message));
            }
            if let Some(component) = component {
                let part = &JudgedComponent { message, component, request };
                if has_form_judged {
                    judge_parameters(&mut self.runner, interface, part);
                }
                judge_meaning(&mut self.runner, interface, part, standing);
            }
            if self.runner.has_faults() {
                let findings = self.report_captured(decoded, sender, protocol);
                // Its transaction counts as ordinary, and so is never at hand to claim a finding.
                if standing == Standing::Hidden {
                    findings.iter_mut().for_each(|finding| finding.transaction_message = None);
                }
            }
        }
    }
}

/// A message from a log is judged on its form whatever it is for, since someone asked about it.
pub(super) fn judge_leg_alone(runner: &mut RuleRunner, interface: Interface, message: &JudgedMessage<'_>) {
    run!(runner, interface, Package(message));
    for component in &message.package.components {
        let part = &JudgedComponent { message, component, request: None };
        judge_parameters(runner, interface, part);
        if component.is_invoke() {
            judge_meaning(runner, interface, part, Standing::of_request(component, message.package));
        }
    }
}

fn judge_parameters(runner: &mut RuleRunner, interface: Interface, part: &JudgedComponent<'_>) {
    match part.component.kind {
        Some(ComponentType::Invoke) => run!(runner, interface, Request(part)),
        Some(ComponentType::Result) => run!(runner, interface, Result(part)),
        _ => {}
    }
}

fn judge_meaning(
    runner: &mut RuleRunner,
    interface: Interface,
    part: &JudgedComponent<'_>,
    standing: Standing,
) {
    // What seems absent from a broken message may just be unread.
    if part.message.package.is_malformed() {
        return;
    }
    match (standing, part.component.kind) {
        (Standing::Emergency, Some(ComponentType::Invoke)) => run!(runner, interface, EmergencyRequest(part)),
        (Standing::Emergency, Some(ComponentType::Result)) => run!(runner, interface, EmergencyResult(part)),
        (Standing::Release, Some(ComponentType::Invoke)) => run!(runner, interface, ReleaseReport(part)),
        _ => {}
    }
}
