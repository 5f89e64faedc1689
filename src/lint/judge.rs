//! Judges single messages; what needs more than one is the linter's.

use super::ledger::{Ledger, Site, run};
use super::number::Number;
use super::rule::{Part, Subject, Tagged};
use super::{Coverage, Finding, Policy, Terms};
use crate::base::time::Time;
use crate::codec::location::{self, Piece, TAGS};
use crate::codec::operation::Protocol;
use crate::codec::parameters::Parameter;
use crate::codec::tcap::{Found, Package};
use crate::redact::Redactor;
use crate::track::{Answered, Party, Replay, Sighting};
use crate::transport::State;

pub struct Judge {
    pub(super) terms: Terms,
    pub(super) ledger: Ledger,
}

impl Judge {
    pub fn new(policy: &Policy) -> Self {
        Self { terms: policy.terms.clone(), ledger: Ledger::new(policy) }
    }

    pub fn coverage(&self) -> &[Coverage] {
        &self.ledger.coverage
    }

    pub fn take_findings(&mut self) -> Vec<Finding> {
        std::mem::take(&mut self.ledger.findings)
    }

    /// Bytes from a log, with no link or clock.
    #[cold]
    pub fn alone(&mut self, bytes: &[u8], package: &Package) -> Vec<Finding> {
        let is_e2 = package.components.iter().all(|component| component.operation.protocol == Protocol::Esp);
        self.contents(bytes, package, &[], None, is_e2);
        self.report(Site { tid: package.tid, ..Site::default() }, bytes, &Replay::ALONE);
        self.take_findings()
    }

    pub fn sighting(&mut self, sighting: &Sighting<'_>) {
        let Sighting { message, bytes, package, answers, .. } = *sighting;
        if !matches!(message.state, State::Whole | State::Doubtful) {
            return;
        }
        let (is_e2, place) = (sighting.is_e2(), &message.origin.place);
        self.contents(bytes, package, answers, (!place.untimed).then_some(place.time), is_e2);

        let (ledger, terms) = (&mut self.ledger, &self.terms);
        run!(ledger, is_e2, Sighting(sighting, terms));
        for Answered { component, transaction } in answers {
            let answer = component.map(|index| &package.components[index]);
            run!(ledger, is_e2, Answer(transaction, answer, terms));
        }
        if ledger.has_faults() {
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
        let (message, ledger) = (&Subject { bytes, package, time, terms: &self.terms }, &mut self.ledger);
        run!(ledger, is_e2, Package(message));
        for (index, component) in package.components.iter().enumerate() {
            let answered = answers.iter().find(|answer| answer.component == Some(index));
            let request = answered
                .map(|answer| &*answer.transaction)
                .filter(|request| request.request.is_some() && !request.evidence.doubtful);
            let part = &Part { message, component, request };

            // A foreign operation on E2 is one fault, so only its request's envelope is judged as E2.
            if component.is_invoke() {
                run!(ledger, is_e2, Request(part));
            }
            let is_e2 = is_e2 && component.operation.protocol == Protocol::Esp;
            if is_e2 {
                parameters(ledger, part);
            }
            run!(ledger, is_e2, Component(part));
            if component.is_result() {
                run!(ledger, is_e2, Result(part));
            }
            if component.has(Parameter::Position) {
                run!(ledger, is_e2, Position(part));
            }
        }
    }

    #[cold]
    fn report_sighting(&mut self, sighting: &Sighting<'_>) {
        let Sighting { link, message, bytes, package, answers, .. } = *sighting;
        let party = match package.kind {
            _ if sighting.is_e2() => link.party(message.origin.side),
            Some(kind) if kind.is_query() => Party::Requester,
            _ => Party::Responder,
        };
        let site = Site {
            party: Some(party),
            place: Some(message.origin.place),
            link: Some(link.id),
            tid: package.tid,
        };
        let asked = answers.iter().map(|answer| &answer.transaction.parameters);
        let own = package.components.iter().map(|component| &component.parameters);
        let numbers: Vec<_> = asked.chain(own).flat_map(|parameters| parameters.numbers()).collect();
        for finding in self.report(site, bytes, &sighting.replay()) {
            finding.numbers.clone_from(&numbers);
        }
    }

    /// Ends a message, and gives its findings its bytes.
    fn report(&mut self, site: Site, bytes: &[u8], replay: &Replay) -> &mut [Finding] {
        let findings = self.ledger.report(site);
        for finding in findings.iter_mut().filter(|finding| finding.span.is_some()) {
            let redact = |redactor: &Redactor| redactor.message(bytes, self.terms.settings.codec, replay);
            finding.bytes = self.terms.redactor.as_ref().map_or_else(|| bytes.to_vec(), redact);
        }
        findings
    }
}

/// One walk over an E2 component's parameters serves all the rules on them.
#[inline(never)]
fn parameters(ledger: &mut Ledger, part: &Part<'_>) {
    use Parameter::*;
    for found @ &Found { parameter, element, is_read } in &part.component.found {
        if let Some(parameter) = parameter {
            run!(ledger, true, Parameter(parameter, element));
        }
        match parameter {
            _ if !is_read => run!(ledger, true, Unread(part, found)),
            Some(code @ (RequestType | PositionResult | PositionSource | CallStatus)) => {
                run!(ledger, true, Code(code, element.value()))
            }
            Some(name @ (EsmeId | CompanyId)) => {
                let text = &part.message.bytes[element.value()];
                run!(ledger, true, Name(name, element.value(), text));
            }
            Some(kind @ (Esrk | Callback | Esrd | Min | Imsi)) => {
                let number = &Number::of(part, kind, element);
                if !number.is_empty_key {
                    run!(ledger, true, Number(part, number));
                }
            }
            _ => {}
        }
    }
    let Some(text) = &part.component.parameters.location else { return };
    run!(ledger, true, Location(part, text));
    for piece in location::pieces(text) {
        run!(ledger, true, Piece(part, &piece));
        if let Piece::Tagged { index: Some(index), value, span, .. } = piece {
            let tagged = &Tagged { tag: &TAGS[index], value: &text[value], span };
            run!(ledger, true, Tag(part, tagged));
        }
    }
}
