//! Judges single messages; what needs more than one is the linter's.

use super::finding::Finding;
use super::first_queries::{FirstQueries, FirstQuery};
use super::interface::Interface::{self, E2};
use super::leg_linter::{judge_leg_alone, leg_parts};
use super::number::Number;
use super::policy::{Policy, RuleContext};
use super::runner::{RuleRunner, Whereabouts, run};
use super::standing::Standing;
use super::subjects::{JudgedComponent, JudgedMessage, Tagged, request_of};
use crate::codec::ansi_tcap::framing::has_only_dialogue;
use crate::codec::location::{self, Piece, TAGS};
use crate::codec::message::{Found, Package, Stage};
use crate::codec::operation::Protocol;
use crate::codec::parameters::Parameter;
use crate::codec::{PrivateNumbers, WireFormat};
use crate::pairing::{Answered, DecodeContext, DecodedMessage, Party};
use crate::transport::MessageState;

pub struct MessageLinter {
    pub(super) context: RuleContext,
    pub(super) runner: RuleRunner,
    first_queries: FirstQueries,
}

impl MessageLinter {
    pub fn new(policy: &Policy) -> Self {
        let runner = RuleRunner::new(policy);
        Self { context: runner.context(policy), runner, first_queries: FirstQueries::default() }
    }

    pub fn take_findings(&mut self) -> Vec<Finding> {
        std::mem::take(&mut self.runner.findings)
    }

    /// Bytes from a log, with no link or clock.
    pub fn judge_alone(&mut self, bytes: &[u8], package: &Package) -> Vec<Finding> {
        let message = JudgedMessage { bytes, package, time: None, context: &self.context };
        let mut protocol = package.format.only_protocol();
        if let Some(interface) = protocol.and_then(Interface::of_leg) {
            judge_leg_alone(&mut self.runner, interface, &message);
        } else {
            let is_e2 = !has_only_dialogue(bytes)
                && package.components.iter().all(|component| component.operation.protocol == Protocol::Esp);
            judge_contents(&mut self.runner, &message, &[], Interface::on_ansi_tcap(is_e2));
            protocol = Some(protocol_of(package, if is_e2 { Protocol::Esp } else { Protocol::Other }));
        }
        let whereabouts = Whereabouts { protocol, tid: package.tid, ..Whereabouts::default() };
        self.report(whereabouts, package.format, bytes, &DecodeContext::ALONE, &PrivateNumbers::Unknown);
        self.take_findings()
    }

    pub fn judge(&mut self, decoded: &DecodedMessage<'_>) {
        let DecodedMessage { message, bytes, package, answers, .. } = *decoded;
        if !matches!(message.state, MessageState::Whole | MessageState::NearGap) {
            return;
        }
        if let Some(protocol) = package.format.only_protocol() {
            return self.judge_leg(decoded, protocol);
        }
        let Self { runner, context, first_queries } = self;
        let is_e2 = decoded.is_e2();
        let interface = Interface::on_ansi_tcap(is_e2);
        if is_e2 && let Some(FirstQuery { origin, tid }) = first_queries.add(decoded) {
            run!(runner, E2, MistakenRoles());
            runner.report(Whereabouts {
                sender: Some(Party::Mpc),
                tid,
                ..Whereabouts::on(decoded.link, origin.place)
            });
        }
        let place = &message.origin.place;
        let time = (!place.untimed).then_some(place.time);
        judge_contents(runner, &JudgedMessage { bytes, package, time, context }, answers, interface);
        run!(runner, interface, Message(decoded, context));
        for Answered { component, transaction, .. } in answers {
            let answer = component.map(|index| &package.components[index]);
            run!(runner, interface, Answer(transaction, answer, context));
        }
        if runner.has_faults() {
            self.report_ansi_tcap(decoded);
        }
    }

    fn judge_leg(&mut self, decoded: &DecodedMessage<'_>, protocol: Protocol) {
        let Some(interface) = Interface::of_leg(protocol) else { return };
        for (index, part) in leg_parts(decoded).enumerate() {
            let DecodedMessage { bytes, package, .. } = *decoded;
            let message = &JudgedMessage { bytes, package, time: None, context: &self.context };
            part.judge(&mut self.runner, interface, message, index == 0);
            if self.runner.has_faults() {
                let findings = self.report_captured(decoded, part.sender, protocol);
                // Its transaction counts as ordinary, and so is never at hand to claim a finding.
                if part.standing == Standing::Hidden {
                    findings.iter_mut().for_each(|finding| finding.transaction_message = None);
                }
            }
        }
    }

    fn report_ansi_tcap(&mut self, decoded: &DecodedMessage<'_>) {
        let DecodedMessage { link, message, package, .. } = *decoded;
        let sender = if decoded.is_e2() {
            link.party(message.origin.side)
        } else if package.stage == Some(Stage::Opens) {
            Party::Requester
        } else {
            Party::Responder
        };
        let may_be_its = |protocol: &Protocol| match protocol {
            Protocol::Esp => decoded.is_e2(),
            _ => protocol.is_over_ansi_tcap(),
        };
        let presumed = link.protocol.filter(may_be_its).unwrap_or(Protocol::Other);
        self.report_captured(decoded, sender, protocol_of(package, presumed));
    }

    fn report_captured(
        &mut self,
        decoded: &DecodedMessage<'_>,
        sender: Party,
        protocol: Protocol,
    ) -> &mut [Finding] {
        let DecodedMessage { link, message, bytes, package, answers, .. } = *decoded;
        let whereabouts = Whereabouts {
            sender: Some(sender),
            protocol: Some(protocol),
            tid: package.tid,
            transaction_message: (decoded.transaction_count() > 0).then_some(message.number),
            ..Whereabouts::on(link, message.origin.place)
        };
        let asked = answers.iter().map(|answer| &answer.transaction.parameters);
        let own = package.components.iter().map(|component| &component.parameters);
        let numbers: Vec<_> = asked.chain(own).flat_map(|parameters| parameters.numbers()).collect();
        let findings = self.report(
            whereabouts,
            package.format,
            bytes,
            &decoded.decode_context(),
            &decoded.private_numbers(),
        );
        for finding in findings.iter_mut() {
            finding.numbers.clone_from(&numbers);
        }
        findings
    }

    /// Ends a message, and gives its findings its bytes.
    fn report(
        &mut self,
        whereabouts: Whereabouts,
        format: WireFormat,
        bytes: &[u8],
        decoded_with: &DecodeContext,
        private_numbers: &PrivateNumbers,
    ) -> &mut [Finding] {
        let findings = self.runner.report(whereabouts);
        let options = self.context.settings.codec;
        for finding in findings.iter_mut().filter(|finding| finding.span.is_some()) {
            finding.bytes = match &self.context.redactor {
                Some(redactor) => {
                    redactor.message(format, bytes, options, decoded_with, private_numbers.clone()).bytes
                }
                None => bytes.to_vec(),
            };
        }
        findings
    }
}

/// A damaged package may not show its protocol, and is then taken for `presumed`.
fn protocol_of(package: &Package, presumed: Protocol) -> Protocol {
    let mut shown = package.components.iter().map(|component| component.operation.protocol);
    shown.find(|protocol| *protocol != Protocol::Other).unwrap_or(presumed)
}

fn judge_contents(
    runner: &mut RuleRunner,
    message: &JudgedMessage<'_>,
    answers: &[Answered],
    interface: Interface,
) {
    run!(runner, interface, Package(message));
    for (index, component) in message.package.components.iter().enumerate() {
        let answered = answers.iter().find(|answer| answer.component == Some(index));
        let part = &JudgedComponent { message, component, request: request_of(answered) };

        // A foreign operation on E2 is one fault, so only its request's envelope is judged as E2.
        if component.is_invoke() {
            run!(runner, interface, Request(part));
        }
        let is_e2 = interface == E2 && component.operation.protocol == Protocol::Esp;
        let interface = Interface::on_ansi_tcap(is_e2);
        if is_e2 {
            judge_parameters(runner, part);
            judge_location(runner, part);
        }
        run!(runner, interface, Component(part));
        if component.is_result() {
            run!(runner, interface, Result(part));
        }
        if component.has(Parameter::Position) {
            run!(runner, interface, Position(part));
        }
    }
}

/// One walk over an E2 component's parameters serves all the rules on them.
fn judge_parameters(runner: &mut RuleRunner, part: &JudgedComponent<'_>) {
    use Parameter::*;
    for found @ &Found { parameter, element, is_read } in &part.component.found {
        if let Some(parameter) = parameter {
            run!(runner, E2, Parameter(parameter, element));
        }
        match parameter {
            _ if !is_read => run!(runner, E2, Unread(part, found)),
            Some(code @ (RequestType | PositionResult | PositionSource | CallStatus)) => {
                run!(runner, E2, Code(code, element.value()));
            }
            Some(name @ (EsmeId | CompanyId)) => {
                let text = &part.message.bytes[element.value()];
                run!(runner, E2, Name(name, element.value(), text));
            }
            Some(kind @ (Esrk | Callback | Esrd | Min | Imsi)) => {
                let number = &Number::of(part, kind, element);
                if !number.is_empty_key {
                    run!(runner, E2, Number(part, number));
                }
            }
            _ => {}
        }
    }
}

fn judge_location(runner: &mut RuleRunner, part: &JudgedComponent<'_>) {
    let Some(text) = &part.component.parameters.location else { return };
    run!(runner, E2, Location(part, text));
    for piece in location::pieces(text) {
        run!(runner, E2, Piece(part, &piece));
        if let Piece::Tagged { index: Some(index), value, span, .. } = piece {
            let tagged = &Tagged { tag: &TAGS[index], value: &text[value], span };
            run!(runner, E2, Tag(part, tagged));
        }
    }
}
