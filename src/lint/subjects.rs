//! What the checks are given to judge.

use std::ops::Range;

use super::call_outcomes::CallOutcomes;
use super::fault::{Fault, fault};
use super::policy::RuleContext;
use crate::base::time::Time;
use crate::capture::Damage;
use crate::codec::codes::Presentation;
use crate::codec::location::LocationTag;
use crate::codec::message::{Component, Package};
use crate::codec::parameters::Parameter;
use crate::pairing::{Answered, Party, Transaction, Twin};

pub struct JudgedMessage<'a> {
    pub bytes: &'a [u8],
    pub package: &'a Package,
    /// When it was captured, if that is known.
    pub time: Option<Time>,
    pub context: &'a RuleContext,
}

pub struct JudgedComponent<'a> {
    pub message: &'a JudgedMessage<'a>,
    pub component: &'a Component,
    /// The request that it answers.
    pub request: Option<&'a Transaction>,
}

impl JudgedComponent<'_> {
    /// Its position only fills the place of one: it is marked unavailable, or is a filler.
    pub fn has_placeholder_position(&self) -> bool {
        let values = &self.component.parameters;
        let presentation = values.position.as_ref().and_then(|position| position.presentation);
        presentation == Some(Presentation::NotAvailable) || values.has_filler_position()
    }
}

/// A fault about a parameter, which marks it, or the whole component if it is absent.
pub fn fault_in(part: &JudgedComponent<'_>, parameter: Parameter, message: impl Into<String>) -> Fault {
    let element = part.component.element_of(parameter).unwrap_or(part.component.element);
    fault(message).at(element.span()).about(parameter)
}

/// One listed tag of a location description.
pub struct Tagged<'a> {
    pub tag: &'static LocationTag,
    pub value: &'a [u8],
    /// Within the description.
    pub span: Range<usize>,
}

/// A settled transaction, with what its neighbours say.
pub struct InSequence<'a> {
    pub transaction: &'a Transaction,
    pub twin: Option<Twin>,
    /// The unanswered requests in a row whose timers had run out when this was sent.
    pub missed: Option<u32>,
}

/// What is known only once the capture is read.
#[derive(Clone, Copy)]
pub enum Traffic<'a> {
    /// Whether the capture, or what is selected of it, holds anything to judge.
    Messages {
        has_e2: bool,
    },
    /// The one side that was to be judged took part in nothing.
    AbsentParty(Party),
    /// An input that was not read whole, or none if all were.
    Lost(Option<&'a Damage>),
    Calls(CallOutcomes),
}

/// The request that was answered, if it is known to be the right one.
#[inline]
pub(super) fn request_of(answered: Option<&Answered>) -> Option<&Transaction> {
    let request = answered.map(|answer| &*answer.transaction);
    request.filter(|request| request.request.is_some() && !request.may_lack_request())
}
