//! Chooses the operation by whose table a component's parameters are read.

use std::ops::Range;

use super::Decoder;
use crate::codec::ansi_tcap::esp;
use crate::codec::ansi_tcap::families::{find_operation, unlisted_in_family};
use crate::codec::ber::{Element, LAST_SHORT_TAG, TagClass};
use crate::codec::message::Component;
use crate::codec::message::Tid;
use crate::codec::message::{CodeSpace, FamilyCode, OperationCode};
use crate::codec::observer::Observer;
use crate::codec::operation::{Operation, Protocol};
use crate::codec::parameters::Parameter;

/// The top bit of a national family, which does not change the operation.
const REPLY_REQUIRED: u8 = 0x80;

impl<O: Observer> Decoder<'_, O> {
    /// `contents` is where the parameters lie.
    pub fn choose_operation(&mut self, tid: Option<Tid>, contents: Range<usize>, component: &mut Component) {
        let parameters = &self.bytes[contents];
        if component.is_invoke() {
            self.state.asked = None;
            let code = component.operation_code.and_then(OperationCode::in_family);
            component.operation = code.and_then(find_operation).unwrap_or_else(|| match code {
                Some(code) if code.space == CodeSpace::National => self.guess_for_national(code, parameters),
                _ => self.guess_for_invoke(parameters),
            });
        } else {
            self.state.asked = tid.and_then(|tid| self.requests.asked(tid, component.id));
            component.operation = match &self.state.asked {
                Some(asked) => asked.operation,
                None => self.guess_for_answer(parameters, component),
            };
        }
    }

    /// National 1/1 is a calling-name query, unless the link is E2 and the sender took the wrong tag.
    fn guess_for_national(&self, code: FamilyCode, parameters: &[u8]) -> &'static Operation {
        if self.requests.protocol() != Protocol::Esp || !looks_like_esp(parameters) {
            return &Operation::OTHER;
        }
        let family = code.family & !REPLY_REQUIRED;
        let meant = find_operation(FamilyCode { space: CodeSpace::Private, family, ..code });
        meant.filter(|operation| operation.protocol == Protocol::Esp).unwrap_or(&esp::UNLISTED)
    }

    /// For an Invoke whose operation code is missing, or of an unknown family.
    fn guess_for_invoke(&self, parameters: &[u8]) -> &'static Operation {
        let is_esp = has_esp_private_tags(parameters)
            || self.requests.protocol() == Protocol::Esp && looks_like_esp(parameters);
        if is_esp { &esp::UNLISTED } else { &Operation::OTHER }
    }

    /// For an answer whose request was not seen.
    fn guess_for_answer(&self, parameters: &[u8], component: &Component) -> &'static Operation {
        match self.requests.protocol() {
            Protocol::Esp if !component.is_result() || looks_like_esp(parameters) => Operation::ESPOSREQ,
            Protocol::Esp => &Operation::OTHER,
            _ if has_esp_private_tags(parameters) => Operation::ESPOSREQ,
            other => unlisted_in_family(other),
        }
    }
}

fn has_esp_private_tags(parameters: &[u8]) -> bool {
    parameters.first() == Some(&esp::FIRST_PRIVATE_TAG)
}

/// Guards against reading another protocol's tags as ESP's, which would invent numbers.
fn looks_like_esp(parameters: &[u8]) -> bool {
    let mut at = 0;
    let mut has_esp_tag = false;
    while let Some(element) = Element::read_whole(parameters, at) {
        let tag = element.tag();
        if tag.class() == TagClass::Context && is_foreign(element, parameters) {
            return false;
        }
        has_esp_tag |= tag.class() != TagClass::Context || esp::RESULT.parameter(tag.number).is_some();
        at = element.span().end;
    }
    has_esp_tag || at == 0
}

/// A result uses every tag number that a request does, so its layout serves for both.
fn is_foreign(element: Element, parameters: &[u8]) -> bool {
    let tag = element.tag();
    match esp::RESULT.parameter(tag.number) {
        // Neither a position result nor a request's ESME ID has a zero octet.
        Some(Parameter::PositionResult) => tag.is_constructed() || parameters[element.value()].contains(&0),
        // A request has its primitive request type under this tag.
        Some(Parameter::PositionInformation) => false,
        Some(_) => tag.is_constructed(),
        None => tag.number > LAST_SHORT_TAG,
    }
}
