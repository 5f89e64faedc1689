//! A telephone number as it was sent, for the rules on digits.

use std::ops::Range;

use super::fault::{Fault, fault};
use super::subjects::JudgedComponent;
use crate::codec::ber::Element;
use crate::codec::digits::{Digits, DigitsField};
use crate::codec::parameters::Parameter;

/// Lengths of a value that ends inside its four-octet header. One of no octets or one octet counts as empty.
const CUT_HEADER: Range<usize> = 2..4;

pub struct Number<'a> {
    pub parameter: Parameter,
    /// Its value's place in the message.
    pub span: Range<usize>,
    /// Absent when the value is shorter than its header.
    pub field: Option<DigitsField<'a>>,
    pub digits: Option<Digits>,
    /// A request's key with no digits or only zeros, as a heartbeat has.
    pub is_empty_key: bool,
}

impl<'a> Number<'a> {
    pub fn of(part: &JudgedComponent<'a>, parameter: Parameter, element: Element) -> Self {
        use Parameter::{Callback, Esrd, Esrk, Min};

        let values = &part.component.parameters;
        let digits = match parameter {
            Esrk => values.esrk,
            Callback => values.callback,
            Esrd => values.esrd,
            Min => values.min,
            _ => values.imsi,
        };
        let is_key = matches!(parameter, Esrk | Callback) && part.component.is_invoke();
        let span = element.value();
        let is_empty_key = is_key && digits.is_none_or(Digits::is_zero) && !CUT_HEADER.contains(&span.len());
        Self {
            parameter,
            field: DigitsField::split(&part.message.bytes[span.clone()]),
            span,
            digits,
            is_empty_key,
        }
    }

    /// `flaw` completes a sentence that begins with its name.
    pub fn fault(&self, flaw: impl std::fmt::Display) -> Fault {
        fault(format!("{} {flaw}", self.parameter)).at(self.span.clone()).about(self.parameter)
    }
}
