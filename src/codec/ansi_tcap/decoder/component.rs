//! Reads a component: its ID, its code, and where its parameters lie.

use super::Decoder;
use crate::base::text::Hex;
use crate::codec::ansi_tcap::families::find_operation;
use crate::codec::ansi_tcap::tags::{
    COMPONENT_ID, NATIONAL_ERROR, NATIONAL_OPERATION, PARAMETER_SEQUENCE, PARAMETER_SET, PRIVATE_ERROR,
    PRIVATE_OPERATION, PROBLEM, WRAPPED_NATIONAL_ERROR, WRAPPED_PRIVATE_ERROR,
};
use crate::codec::ber::{Element, INTEGER, SEQUENCE, SET};
use crate::codec::ber_decoder::hex_octet;
use crate::codec::codes::{Labelled, describe};
use crate::codec::message::Component;
use crate::codec::message::Problem;
use crate::codec::message::Tid;
use crate::codec::message::{CodeSpace, ErrorCode, ErrorSpace, FamilyCode, InvokeId, OperationCode};
use crate::codec::observer::Observer;
use crate::codec::operation::Operation;

/// In their lawful order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ComponentPart {
    Id,
    Code,
    Parameters,
}

impl<O: Observer> Decoder<'_, O> {
    /// `tid` is the transaction that the package can answer.
    pub fn component(&mut self, tid: Option<Tid>, component: &mut Component) {
        let element = component.element;
        self.enter(element, || format!("Component: {}", describe(component.kind, hex_octet(element))));
        let mut rest = element.value();
        let mut furthest = None;
        while let Some(part) = self.next(&mut rest) {
            match part.tag().octet {
                COMPONENT_ID if component.id_element.is_none() && part.is_whole() => {
                    self.check_order(part, ComponentPart::Id, &mut furthest);
                    self.component_id(part, component);
                }
                NATIONAL_OPERATION
                | PRIVATE_OPERATION
                | NATIONAL_ERROR
                | PRIVATE_ERROR
                | PROBLEM
                | WRAPPED_NATIONAL_ERROR
                | WRAPPED_PRIVATE_ERROR
                    if component.code_element.is_none() && part.is_whole() =>
                {
                    self.check_order(part, ComponentPart::Code, &mut furthest);
                    self.code(part, component);
                }
                _ if furthest == Some(ComponentPart::Parameters) => self.misplaced(part),
                PARAMETER_SET | PARAMETER_SEQUENCE | SEQUENCE | SET => {
                    furthest = Some(ComponentPart::Parameters);
                    component.set_element = Some(part);
                    self.choose_operation(tid, part.value(), component);
                    self.enter(part, || format!("Parameter Set ({})", hex_octet(part)));
                    self.parameters(part.value(), component);
                    self.observer.leave();
                }
                _ => {
                    // With no set around them, the parameters run to the end of the component.
                    furthest = Some(ComponentPart::Parameters);
                    let contents = part.span().start..rest.end;
                    self.choose_operation(tid, contents.clone(), component);
                    self.parameters(contents, component);
                    break;
                }
            }
        }
        if furthest != Some(ComponentPart::Parameters) {
            self.choose_operation(tid, 0..0, component);
        }
        self.observer.leave();
    }

    fn component_id(&mut self, element: Element, component: &mut Component) {
        let value = &self.bytes[element.value()];
        component.id_element = Some(element);
        component.id = value.first().map(|id| InvokeId::from(*id));
        let name = if component.is_invoke() { "Invoke ID" } else { "Correlation ID" };
        self.leaf(element, 2, || match value {
            [] => format!("{name}: none"),
            [id] => format!("{name}: {id}"),
            [id, more @ ..] => format!("{name}: {id}, Correlation ID: 0x{}", Hex(more)),
        });
    }

    fn code(&mut self, element: Element, component: &mut Component) {
        component.code_element = Some(element);
        let octet = element.tag().octet;
        let space = match octet {
            NATIONAL_OPERATION | NATIONAL_ERROR | WRAPPED_NATIONAL_ERROR => CodeSpace::National,
            _ => CodeSpace::Private,
        };
        let value = &self.bytes[element.value()];
        let is_wrapped = matches!(octet, WRAPPED_NATIONAL_ERROR | WRAPPED_PRIVATE_ERROR);
        match (octet, if is_wrapped { integer_octets(value) } else { value }) {
            (NATIONAL_OPERATION | PRIVATE_OPERATION, &[family, specifier]) => {
                let code = FamilyCode { space, family, specifier };
                component.operation_code = Some(OperationCode::Family(code));
                let title = || find_operation(code).unwrap_or(&Operation::OTHER).title;
                self.leaf(element, 2, || format!("Operation Code: {} ({space} {code})", title()));
            }
            (PROBLEM, &[kind, specifier]) => {
                let problem = Problem::Reject { kind, specifier };
                component.problem = Some(problem);
                self.leaf(element, 2, || format!("Problem Code: {problem} ({kind}/{specifier})"));
            }
            (
                NATIONAL_ERROR | PRIVATE_ERROR | WRAPPED_NATIONAL_ERROR | WRAPPED_PRIVATE_ERROR,
                number @ ([_] | [_, _]),
            ) => {
                let code = number.iter().fold(0, |code, octet| code << 8 | u32::from(*octet));
                let space = match space {
                    CodeSpace::National => ErrorSpace::National,
                    CodeSpace::Private => ErrorSpace::Private,
                };
                let error = ErrorCode { space, code };
                component.error = Some(error);
                self.leaf(element, 4, || format!("Error Code: {} ({space} {code})", error.name().label()));
            }
            _ => self.opaque(element, || format!("Code of a wrong length ({})", hex_octet(element))),
        }
    }
}

/// The value of an INTEGER that fills `bytes`, or else no octets.
fn integer_octets(bytes: &[u8]) -> &[u8] {
    match bytes {
        [INTEGER, length, octets @ ..] if usize::from(*length) == octets.len() => octets,
        _ => &[],
    }
}
