//! Walks a set of parameters, and finds which parameter each tag is.

use std::ops::Range;

use super::Decoder;
use crate::base::limits::NESTING;
use crate::codec::ber::{SEQUENCE, TagClass};
use crate::codec::defect::DefectKind;
use crate::codec::message::{Component, Found};
use crate::codec::observer::Observer;
use crate::codec::operation::{ParameterLayout, Protocol};
use crate::codec::parameters::Parameter;

/// Levels that the envelope takes before any parameter.
const ENVELOPE_DEPTH: usize = 4;

impl<O: Observer> Decoder<'_, O> {
    pub fn parameters(&mut self, contents: Range<usize>, component: &mut Component) {
        let operation = component.operation;
        let layout = if component.is_invoke() {
            &operation.request
        } else if component.is_result() || component.kind.is_none() {
            &operation.result
        } else {
            &ParameterLayout::EMPTY
        };
        self.set(contents, layout, ENVELOPE_DEPTH, component);
    }

    fn set(
        &mut self,
        mut rest: Range<usize>,
        layout: &ParameterLayout,
        depth: usize,
        component: &mut Component,
    ) {
        if depth > NESTING.max {
            return self.unread(rest, DefectKind::TooDeep);
        }
        let protocol = component.operation.protocol;
        let is_esp = protocol == Protocol::Esp;
        while let Some(element) = self.next(&mut rest) {
            let tag = element.tag();
            // J-STD-036-A's ASN.1 wraps a request's callback number and ESRD in a SEQUENCE.
            if tag.octet == SEQUENCE && is_esp && component.is_invoke() {
                self.enter(element, || "Key (SEQUENCE)".into());
                self.set(element.value(), layout, depth + 1, component);
                self.observer.leave();
                continue;
            }
            let in_class = tag.class() == TagClass::Context || is_esp && tag.class() == TagClass::Private;
            let parameter = if in_class { layout.parameter(tag.number) } else { None };
            let is_set = matches!(
                parameter,
                Some(Parameter::PositionInformation | Parameter::TerminationList | Parameter::Termination)
            );
            let is_new = parameter.is_some_and(|parameter| !component.has(parameter));
            // A value that was cut short would read as a different one.
            let is_read = is_new && (is_set || element.is_whole() && !tag.is_constructed());
            component.found.push(Found { parameter, element, is_read });
            let Some(parameter) = parameter else {
                self.opaque(element, || format!("Unknown parameter {tag}"));
                continue;
            };
            component.present.insert(parameter);
            if !is_read {
                self.opaque(element, || parameter.to_string());
            } else if is_set {
                let inner = if parameter == Parameter::PositionInformation {
                    component.operation.position
                } else {
                    layout
                };
                self.enter(element, || parameter.to_string());
                self.set(element.value(), inner, depth + 1, component);
                self.observer.leave();
            } else if protocol == Protocol::Ansi41 {
                self.extensible_value(parameter, element, component);
            } else {
                self.value(parameter, element, component);
            }
        }
    }
}
