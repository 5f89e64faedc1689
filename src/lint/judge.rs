//! Judges single messages; what needs more than one is the linter's.

use super::number::Number;
use super::rule::{Part, Subject, Tagged};
use super::runner::{RuleRunner, Whereabouts, run};
use super::{Coverage, Finding, Policy, RuleContext};
use crate::base::time::Time;
use crate::codec::location::{self, Piece, TAGS};
use crate::codec::operation::Protocol;
use crate::codec::parameters::Parameter;
use crate::codec::tcap::{Found, Package};
use crate::redact::Redactor;
use crate::track::{Answered, DecodeContext, DecodedMessage, Party};
use crate::transport::State;

pub struct MessageLinter {
    pub(super) terms: RuleContext,
    pub(super) runner: RuleRunner,
}

impl MessageLinter {
    pub fn new(policy: &Policy) -> Self {
        Self { terms: policy.terms.clone(), runner: RuleRunner::new(policy) }
    }

    pub fn coverage(&self) -> &[Coverage] {
        &self.runner.coverage
    }

    pub fn take_findings(&mut self) -> Vec<Finding> {
        std::mem::take(&mut self.runner.findings)
    }

    /// Bytes from a log, with no link or clock.
    #[cold]
    pub fn alone(&mut self, bytes: &[u8], package: &Package) -> Vec<Finding> {
        let is_e2 = package.components.iter().all(|component| component.operation.protocol == Protocol::Esp);
        self.contents(bytes, package, &[], None, is_e2);
        self.report(Whereabouts { tid: package.tid, ..Whereabouts::default() }, bytes, &DecodeContext::ALONE);
        self.take_findings()
    }

    pub fn sighting(&mut self, sighting: &DecodedMessage<'_>) {
        let DecodedMessage { message, bytes, package, answers, .. } = *sighting;
        if !matches!(message.state, State::Whole | State::NearGap) {
            return;
        }
        let (is_e2, place) = (sighting.is_e2(), &message.origin.place);
        self.contents(bytes, package, answers, (!place.untimed).then_some(place.time), is_e2);

        let (runner, terms) = (&mut self.runner, &self.terms);
        run!(runner, is_e2, Message(sighting, terms));
        for Answered { component, transaction } in answers {
            let answer = component.map(|index| &package.components[index]);
            run!(runner, is_e2, Answer(transaction, answer, terms));
        }
        if runner.has_faults() {
            self.report_sighting(sighting);
        }
    }

    #[inline(always)]
    fn contents(
        &mut self,
        bytes: &[u8],
        package: &Package,
        answers: &[Answered],
        time: Option<Time>,
        is_e2: bool,
    ) {
        let (message, runner) = (&Subject { bytes, package, time, terms: &self.terms }, &mut self.runner);
        run!(runner, is_e2, Package(message));
        for (index, component) in package.components.iter().enumerate() {
            let answered = answers.iter().find(|answer| answer.component == Some(index));
            let request = answered
                .map(|answer| &*answer.transaction)
                .filter(|request| request.request.is_some() && !request.evidence.doubtful);
            let part = &Part { message, component, request };

            // A foreign operation on E2 is one fault, so only its request's envelope is judged as E2.
            if component.is_invoke() {
                run!(runner, is_e2, Request(part));
            }
            let is_e2 = is_e2 && component.operation.protocol == Protocol::Esp;
            if is_e2 {
                parameters(runner, part);
            }
            run!(runner, is_e2, Component(part));
            if component.is_result() {
                run!(runner, is_e2, Result(part));
            }
            if component.has(Parameter::Position) {
                run!(runner, is_e2, Position(part));
            }
        }
    }

    #[cold]
    fn report_sighting(&mut self, sighting: &DecodedMessage<'_>) {
        let DecodedMessage { link, message, bytes, package, answers, .. } = *sighting;
        let party = match package.kind {
            _ if sighting.is_e2() => link.party(message.origin.side),
            Some(kind) if kind.is_query() => Party::Requester,
            _ => Party::Responder,
        };
        let whereabouts = Whereabouts {
            party: Some(party),
            place: Some(message.origin.place),
            link: Some(link.id),
            tid: package.tid,
        };
        let asked = answers.iter().map(|answer| &answer.transaction.parameters);
        let own = package.components.iter().map(|component| &component.parameters);
        let numbers: Vec<_> = asked.chain(own).flat_map(|parameters| parameters.numbers()).collect();
        for finding in self.report(whereabouts, bytes, &sighting.decode_context()) {
            finding.numbers.clone_from(&numbers);
        }
    }

    /// Ends a message, and gives its findings its bytes.
    fn report(
        &mut self,
        whereabouts: Whereabouts,
        bytes: &[u8],
        decode_context: &DecodeContext,
    ) -> &mut [Finding] {
        let findings = self.runner.report(whereabouts);
        for finding in findings.iter_mut().filter(|finding| finding.span.is_some()) {
            let redact =
                |redactor: &Redactor| redactor.message(bytes, self.terms.settings.codec, decode_context);
            finding.bytes = self.terms.redactor.as_ref().map_or_else(|| bytes.to_vec(), redact);
        }
        findings
    }
}

/// One walk over an E2 component's parameters serves all the rules on them.
#[inline(never)]
fn parameters(runner: &mut RuleRunner, part: &Part<'_>) {
    use Parameter::*;
    for found @ &Found { parameter, element, is_read } in &part.component.found {
        if let Some(parameter) = parameter {
            run!(runner, true, Parameter(parameter, element));
        }
        match parameter {
            _ if !is_read => run!(runner, true, Unread(part, found)),
            Some(code @ (RequestType | PositionResult | PositionSource | CallStatus)) => {
                run!(runner, true, Code(code, element.value()))
            }
            Some(name @ (EsmeId | CompanyId)) => {
                let text = &part.message.bytes[element.value()];
                run!(runner, true, Name(name, element.value(), text));
            }
            Some(kind @ (Esrk | Callback | Esrd | Min | Imsi)) => {
                let number = &Number::of(part, kind, element);
                if !number.is_empty_key {
                    run!(runner, true, Number(part, number));
                }
            }
            _ => {}
        }
    }
    let Some(text) = &part.component.parameters.location else { return };
    run!(runner, true, Location(part, text));
    for piece in location::pieces(text) {
        run!(runner, true, Piece(part, &piece));
        if let Piece::Tagged { index: Some(index), value, span, .. } = piece {
            let tagged = &Tagged { tag: &TAGS[index], value: &text[value], span };
            run!(runner, true, Tag(part, tagged));
        }
    }
}
