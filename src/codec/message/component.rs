//! A component as decoded: one request or one answer.

use smallvec::SmallVec;

use super::error::ErrorCode;
use super::operation_code::OperationCode;
use super::problem::Problem;
use crate::codec::ber::Element;
use crate::codec::codes::labelled;
use crate::codec::operation::Operation;
use crate::codec::parameters::{Parameter, Parameters};
use crate::codec::present::PresentParameters;

/// A result's ten, and the three inside its position information.
const MOST_ESP_PARAMETERS: usize = 13;

/// ANSI TCAP's are unsigned octets, and ITU TCAP's are signed.
pub type InvokeId = i16;

labelled! {
    pub enum ComponentType {
        Invoke = "invoke" "Invoke (Last)",
        Result = "return-result" "Return Result (Last)",
        Error = "return-error" "Return Error",
        Reject = "reject" "Reject",
        InvokeNotLast = "invoke-not-last" "Invoke (Not Last)",
        ResultNotLast = "return-result-not-last" "Return Result (Not Last)",
    }
}

/// A parameter as it lay in the message.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    /// Absent for a tag that the operation does not have.
    pub parameter: Option<Parameter>,
    pub element: Element,
    /// Its value is whole and is the first of its kind, so it was read.
    pub is_read: bool,
}

#[derive(Clone, Debug)]
pub struct Component {
    pub element: Element,
    pub kind: Option<ComponentType>,
    pub id_element: Option<Element>,
    /// The invoke ID, or in an answer the ID that it echoes.
    pub id: Option<InvokeId>,
    /// The operation, error or problem code.
    pub code_element: Option<Element>,
    pub operation_code: Option<OperationCode>,
    pub error: Option<ErrorCode>,
    pub problem: Option<Problem>,
    pub set_element: Option<Element>,
    /// What the parameters were read as.
    pub operation: &'static Operation,
    pub found: SmallVec<[Found; MOST_ESP_PARAMETERS]>,
    /// The parameters in `found`.
    pub(in crate::codec) present: PresentParameters,
    pub parameters: Parameters,
}

impl Component {
    #[inline(always)]
    pub(in crate::codec) fn new(element: Element, kind: Option<ComponentType>) -> Self {
        Self {
            element,
            kind,
            id_element: None,
            id: None,
            code_element: None,
            operation_code: None,
            error: None,
            problem: None,
            set_element: None,
            operation: &Operation::OTHER,
            found: SmallVec::new(),
            present: PresentParameters::default(),
            parameters: Parameters::default(),
        }
    }

    /// In ANSI TCAP, a component of unknown type counts as an Invoke if it names an operation.
    pub fn is_invoke(&self) -> bool {
        match self.kind {
            Some(kind) => matches!(kind, ComponentType::Invoke | ComponentType::InvokeNotLast),
            None => matches!(self.operation_code, Some(OperationCode::Family(_))),
        }
    }

    pub fn is_result(&self) -> bool {
        matches!(self.kind, Some(ComponentType::Result | ComponentType::ResultNotLast))
    }

    pub fn has(&self, parameter: Parameter) -> bool {
        self.present.contains(parameter)
    }

    pub fn element_of(&self, parameter: Parameter) -> Option<Element> {
        if !self.has(parameter) {
            return None;
        }
        self.found.iter().find(|found| found.parameter == Some(parameter)).map(|found| found.element)
    }
}
