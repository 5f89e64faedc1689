//! What a check answers.

use std::ops::Range;

use crate::base::named::Named;
use crate::capture::Place;
use crate::pairing::Party;

/// `None` where the rule does not apply, or the capture may have missed what would decide it.
pub type Judgement = Option<Result<(), Box<Fault>>>;

pub const PASS: Judgement = Some(Ok(()));

#[derive(Clone, Copy, Debug, Default)]
pub enum Culprit {
    /// Whoever sent what was judged.
    #[default]
    Sender,
    Party(Party),
    /// The packets cannot tell.
    Unknown,
}

#[derive(Debug, Default)]
pub struct Fault {
    pub message: String,
    pub span: Option<Range<usize>>,
    pub parameter: Option<&'static str>,
    pub culprit: Culprit,
    /// Where it shows, if not in what was judged.
    pub place: Option<Place>,
    /// A closer clause than its rule's.
    pub source: Option<&'static str>,
    /// The standard allows it here, so it is only a note.
    pub is_lawful: bool,
}

pub fn fault(message: impl Into<String>) -> Fault {
    Fault { message: message.into(), ..Fault::default() }
}

impl Fault {
    pub fn at(self, span: Range<usize>) -> Self {
        Self { span: Some(span), ..self }
    }

    pub fn about(self, parameter: impl Named) -> Self {
        Self { parameter: Some(parameter.name()), ..self }
    }

    pub fn by(self, party: impl Into<Option<Party>>) -> Self {
        Self { culprit: party.into().map_or(Culprit::Unknown, Culprit::Party), ..self }
    }
}

#[inline]
pub fn require(holds: bool, otherwise: impl FnOnce() -> Fault) -> Judgement {
    if holds { PASS } else { fail(otherwise) }
}

/// Fails on the first fault, if there is one.
#[inline]
pub fn none_of<T>(found: Option<T>, describe: impl FnOnce(T) -> Fault) -> Judgement {
    found.map_or(PASS, |found| fail(|| describe(found)))
}

#[cold]
pub fn fail(describe: impl FnOnce() -> Fault) -> Judgement {
    Some(Err(Box::new(describe())))
}
