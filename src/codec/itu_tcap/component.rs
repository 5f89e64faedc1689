//! Reads a component: its ID, its code, and where its parameters lie.

use std::ops::Range;

use super::Decoder;
use super::map::{self, UNLISTED};
use super::tags::{ERROR_PROBLEM, GENERAL_PROBLEM, LINKED_ID};
use crate::codec::ber::{Element, INTEGER, NULL, OBJECT_IDENTIFIER, SEQUENCE};
use crate::codec::ber_decoder::hex_octet;
use crate::codec::codes::{Labelled, describe};
use crate::codec::defect::{DefectKind, RequiredPart};
use crate::codec::message::{
    Component, ComponentType, ErrorCode, ErrorSpace, InvokeId, OperationCode, Problem, Tid,
};
use crate::codec::observer::Observer;
use crate::codec::operation::Operation;

/// The elements of a SEQUENCE that are still to be read, with the first of them at hand.
struct Parts {
    first: Option<Element>,
    rest: Range<usize>,
}

impl<O: Observer> Decoder<'_, O> {
    /// `tid` is the transaction that the package can answer.
    pub fn component(&mut self, kind: ComponentType, tid: Option<Tid>, component: &mut Component) {
        let element = component.element;
        self.enter(element, || format!("Component: {}", describe_type(kind, element)));
        let mut parts = self.parts_of(element);
        self.invoke_id(&mut parts, component);
        let asked =
            tid.filter(|_| !component.is_invoke()).and_then(|tid| self.requests.asked(tid, component.id));
        let asked = asked.map(|asked| asked.operation);
        component.operation = asked.unwrap_or(self.unlisted());
        match kind {
            ComponentType::Invoke | ComponentType::InvokeNotLast => self.invoke(&mut parts, component),
            ComponentType::Result | ComponentType::ResultNotLast => self.result(&mut parts, asked, component),
            ComponentType::Error => self.error(&mut parts, component),
            ComponentType::Reject => self.reject(&mut parts, component),
        }
        self.finish(parts);
    }

    fn parts_of(&mut self, sequence: Element) -> Parts {
        let mut rest = sequence.value();
        Parts { first: self.next(&mut rest), rest }
    }

    /// Reads the next part with `read`, if it has a tag that is wanted.
    fn take(
        &mut self,
        parts: &mut Parts,
        is_wanted: impl Fn(u8) -> bool,
        read: impl FnOnce(&mut Self, Element),
    ) {
        if let Some(part) = parts.first.filter(|part| is_wanted(part.tag().octet)) {
            read(self, part);
            parts.first = self.next(&mut parts.rest);
        }
    }

    /// Faults whatever is left, and leaves the SEQUENCE.
    fn finish(&mut self, mut parts: Parts) {
        while parts.first.is_some() {
            self.take(&mut parts, |_| true, Self::misplaced);
        }
        self.observer.leave();
    }

    fn require(&mut self, part: Option<Element>, name: RequiredPart, component: &Component) {
        if part.is_none() {
            self.defect(component.element.span(), DefectKind::Missing(name));
        }
    }

    fn unlisted(&self) -> &'static Operation {
        if self.state.is_foreign { &Operation::OTHER } else { &UNLISTED }
    }

    fn invoke_id(&mut self, parts: &mut Parts, component: &mut Component) {
        let may_be_null = component.kind == Some(ComponentType::Reject);
        self.take(
            parts,
            |tag| tag == INTEGER || tag == NULL && may_be_null,
            |decoder, part| {
                component.id_element = Some(part);
                if part.tag().octet == NULL {
                    decoder.leaf(part, 0, || "Invoke ID: not derivable".into());
                } else {
                    component.id = decoder.integer("Invoke ID", part, |id: InvokeId| id.to_string());
                }
            },
        );
        self.require(component.id_element, RequiredPart::InvokeId, component);
    }

    fn invoke(&mut self, parts: &mut Parts, component: &mut Component) {
        self.take(
            parts,
            |tag| tag == LINKED_ID,
            |decoder, part| {
                decoder.integer("Linked ID", part, |id: InvokeId| id.to_string());
            },
        );
        component.operation = self.operation(parts, component);
        self.take(parts, |_| true, |decoder, part| decoder.parameter("Argument", part, component));
    }

    /// The bare form, with no operation, is a success.
    fn result(&mut self, parts: &mut Parts, asked: Option<&'static Operation>, component: &mut Component) {
        self.take(
            parts,
            |tag| tag == SEQUENCE,
            |decoder, outcome| {
                decoder.enter(outcome, || "Outcome".into());
                let mut parts = decoder.parts_of(outcome);
                let named = decoder.operation(&mut parts, component);
                // One tag means different things in each operation, so neither table can be trusted.
                let is_disputed = asked.is_some_and(|asked| asked.name != named.name);
                component.operation = if is_disputed { decoder.unlisted() } else { named };
                decoder.take(
                    &mut parts,
                    |_| true,
                    |decoder, part| decoder.parameter("Result", part, component),
                );
                decoder.finish(parts);
            },
        );
    }

    fn operation(&mut self, parts: &mut Parts, component: &mut Component) -> &'static Operation {
        let (is_foreign, unlisted) = (self.state.is_foreign, self.unlisted());
        let find = |code| map::find_operation(code).filter(|_| !is_foreign).unwrap_or(unlisted);
        let describe = |code| format!("{} ({code})", find(code).title);
        let code = self.local_code("Operation Code", parts, component, describe);
        self.require(component.code_element, RequiredPart::OperationCode, component);
        component.operation_code = code.map(OperationCode::Number);
        code.map_or(unlisted, find)
    }

    fn error(&mut self, parts: &mut Parts, component: &mut Component) {
        let is_foreign = self.state.is_foreign;
        let error = |code| ErrorCode { space: ErrorSpace::Map, code };
        let describe = |code| match is_foreign {
            true => format!("{code}"),
            false => format!("{} ({code})", error(code).name().label()),
        };
        let code = self.local_code("Error Code", parts, component, describe);
        self.require(component.code_element, RequiredPart::ErrorCode, component);
        component.error = code.filter(|_| !is_foreign).map(error);
        self.take(parts, |_| true, |decoder, part| decoder.parameter("Error Parameter", part, component));
    }

    /// An operation or an error. MAP has no global codes, so those are left unread.
    fn local_code<T: TryFrom<i32> + Copy>(
        &mut self,
        title: &str,
        parts: &mut Parts,
        component: &mut Component,
        describe: impl FnOnce(T) -> String,
    ) -> Option<T> {
        let mut code = None;
        self.take(
            parts,
            |tag| matches!(tag, INTEGER | OBJECT_IDENTIFIER),
            |decoder, part| {
                component.code_element = Some(part);
                match part.tag().octet {
                    INTEGER => code = decoder.integer(title, part, describe),
                    _ => decoder.opaque(part, || format!("{title} (global)")),
                }
            },
        );
        code
    }

    fn reject(&mut self, parts: &mut Parts, component: &mut Component) {
        self.take(
            parts,
            |tag| matches!(tag, GENERAL_PROBLEM..=ERROR_PROBLEM),
            |decoder, part| {
                let kind = part.tag().octet - GENERAL_PROBLEM;
                let problem = |specifier| Problem::ItuReject { kind, specifier };
                let describe = |specifier| format!("{} ({kind}/{specifier})", problem(specifier));
                component.code_element = Some(part);
                component.problem = decoder.code("Problem Code", part, describe).map(problem);
            },
        );
        self.require(component.code_element, RequiredPart::ProblemCode, component);
    }
}

/// ITU TCAP has only one kind of Invoke.
fn describe_type(kind: ComponentType, element: Element) -> String {
    match kind {
        ComponentType::Invoke => format!("Invoke ({})", hex_octet(element)),
        _ => describe(Some(kind), hex_octet(element)),
    }
}
