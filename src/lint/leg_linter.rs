//! Judges single messages of ISUP, MAP and Diameter.

use super::interface::Interface;
use super::runner::{RuleRunner, run};
use super::standing::Standing;
use super::subjects::{JudgedComponent, JudgedMessage, request_of};
use crate::codec::message::{Component, ComponentType};
use crate::pairing::{DecodedMessage, Party, Transaction};

/// A request or an answer that bears on an emergency call.
pub(super) struct LegPart<'a> {
    pub standing: Standing,
    pub sender: Party,
    /// An Abort settles requests and has none.
    component: Option<&'a Component>,
    request: Option<&'a Transaction>,
}

pub(super) fn leg_parts<'a>(decoded: &DecodedMessage<'a>) -> impl Iterator<Item = LegPart<'a>> + use<'a> {
    let DecodedMessage { package, answers, opened_requests, .. } = *decoded;
    // An Invoke that opens nothing is a copy from another hop.
    let invokes =
        package.components.iter().filter(move |component| component.is_invoke() && opened_requests > 0);
    let requests = invokes.map(|component| LegPart {
        standing: Standing::of_request(component, package),
        sender: Party::Requester,
        component: Some(component),
        request: None,
    });
    let answers = answers.iter().filter_map(|answer| {
        let request = request_of(Some(answer))?;
        Some(LegPart {
            standing: Standing::of(request.operation, &request.parameters),
            sender: Party::Responder,
            component: answer.component.and_then(|index| package.components.get(index)),
            request: Some(request),
        })
    });
    requests.chain(answers).filter(|part| part.standing != Standing::Ordinary)
}

impl LegPart<'_> {
    /// The envelope is judged along with a message's first part.
    pub fn judge(
        &self,
        runner: &mut RuleRunner,
        interface: Interface,
        message: &JudgedMessage<'_>,
        is_first: bool,
    ) {
        let has_form_judged = self.standing != Standing::Release;
        if has_form_judged && is_first {
            run!(runner, interface, Package(message));
        }
        let Some(component) = self.component else { return };
        let part = &JudgedComponent { message, component, request: self.request };
        if has_form_judged {
            judge_parameters(runner, interface, part);
        }
        judge_meaning(runner, interface, part, self.standing);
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
