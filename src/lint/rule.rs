//! What a rule is, and what its checks are given.

use std::ops::Range;

use super::number::Number;
use crate::base::named::{Named, named};
use crate::base::time::Time;
use crate::capture::Place;
use crate::codec::ber::Element;
use crate::codec::location::{LocationTag, Piece};
use crate::codec::parameters::Parameter;
use crate::codec::tcap::{Component, Found, Package};
use crate::redact::Redactor;
use crate::track::{DecodedMessage, Link, Party, Settings, Step, Transaction};
use crate::transport::LinkEvent;

named! {
    pub enum Severity {
        Note = "note",
        Warning = "warning",
        Error = "error",
    }
}

named! {
    #[derive(Default)]
    pub enum Profile {
        #[default]
        Nena = "nena",
        JStd036 = "j-std-036",
        SrAli = "sr-ali",
    }
}

pub struct Rule {
    pub name: &'static str,
    pub severity: Severity,
    pub profiles: &'static [Profile],
    /// Whether it holds for LSP and ANSI-41 as well.
    pub beyond_e2: bool,
    pub source: &'static str,
    pub fires_when: &'static str,
    /// On a 9-1-1 call.
    pub effect: &'static str,
    pub checks: &'static [Check],
}

impl Rule {
    /// An error in every profile, on E2 only.
    pub(super) const DEFAULT: Self = Self {
        name: "",
        severity: Severity::Error,
        profiles: Profile::ALL,
        beyond_e2: false,
        source: "",
        fires_when: "",
        effect: "",
        checks: &[],
    };
}

pub const NENA_AND_ALI: &[Profile] = &[Profile::Nena, Profile::SrAli];
pub const ALI: &[Profile] = &[Profile::SrAli];

/// `None` where the rule does not apply, or the capture cannot vouch for it.
pub type Judgement = Option<Result<(), Box<Fault>>>;

pub const PASS: Judgement = Some(Ok(()));

#[derive(Clone, Copy)]
pub enum Check {
    Package(fn(&Subject<'_>) -> Judgement),
    /// Any component; the next three are for some only.
    Component(fn(&Part<'_>) -> Judgement),
    Request(fn(&Part<'_>) -> Judgement),
    Result(fn(&Part<'_>) -> Judgement),
    Position(fn(&Part<'_>) -> Judgement),
    /// Each parameter that is known. This and the next seven are run on E2 only.
    Parameter(fn(Parameter, Element) -> Judgement),
    /// Each parameter that is unknown, repeated or cut short.
    Unread(fn(&Part<'_>, &Found) -> Judgement),
    /// Each request type, result, source and call status, with the place of its value.
    Code(fn(Parameter, Range<usize>) -> Judgement),
    /// Each ESME or company ID, with its place and its text.
    Name(fn(Parameter, Range<usize>, &[u8]) -> Judgement),
    /// Each number but an empty key.
    Number(fn(&Part<'_>, &Number<'_>) -> Judgement),
    /// The location description: whole, each piece, and each listed tag.
    Location(fn(&Part<'_>, &[u8]) -> Judgement),
    Piece(fn(&Part<'_>, &Piece) -> Judgement),
    Tag(fn(&Part<'_>, &Tagged<'_>) -> Judgement),
    /// A message, with its link and timing.
    Message(fn(&DecodedMessage<'_>, &RuleContext) -> Judgement),
    /// An answering component, with its transaction as the request left it.
    Answer(fn(&Transaction, Option<&Component>, &RuleContext) -> Judgement),
    /// A request, with how it stands to the rest of its call.
    Step(fn(&Transaction, &Step, &RuleContext) -> Judgement),
    /// A settled transaction, with what its neighbours say.
    Sequel(fn(&Sequel<'_>, &RuleContext) -> Judgement),
    Event(fn(&LinkEvent) -> Judgement),
    /// A TCP link that has ended.
    Link(fn(&Link, &RuleContext) -> Judgement),
    /// Given the number of E2 messages.
    Capture(fn(u64) -> Judgement),
}

/// What a run judges by.
#[derive(Clone, Default)]
pub struct RuleContext {
    pub profile: Profile,
    pub settings: Settings,
    pub redactor: Option<Redactor>,
}

pub struct Subject<'a> {
    pub bytes: &'a [u8],
    pub package: &'a Package,
    /// When it was captured, if that is known.
    pub time: Option<Time>,
    pub terms: &'a RuleContext,
}

pub struct Part<'a> {
    pub message: &'a Subject<'a>,
    pub component: &'a Component,
    /// The request that it answers.
    pub request: Option<&'a Transaction>,
}

pub struct Tagged<'a> {
    pub tag: &'static LocationTag,
    pub value: &'a [u8],
    /// Within the description.
    pub span: Range<usize>,
}

pub struct Sequel<'a> {
    pub transaction: &'a Transaction,

    /// Another link's query for the same key was answered, or may have been.
    pub has_twin: bool,
    /// The unanswered requests in a row whose timers had run out when this was sent.
    pub missed: Option<u32>,
}

#[derive(Debug, Default)]
pub struct Fault {
    pub message: String,
    pub span: Option<Range<usize>>,
    pub parameter: Option<&'static str>,
    /// Overrides the sender; `Some(None)` says that the packets cannot tell.
    pub party: Option<Option<Party>>,
    pub place: Option<Place>,
    pub is_excused: bool,
}

#[cold]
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
        Self { party: Some(party.into()), ..self }
    }
}

#[inline(always)]
pub fn require(holds: bool, otherwise: impl FnOnce() -> Fault) -> Judgement {
    Some(if holds { Ok(()) } else { Err(describe_aside(otherwise)) })
}

/// Fails on the first fault, if there is one.
#[inline(always)]
pub fn none_of<T>(found: Option<T>, describe: impl FnOnce(T) -> Fault) -> Judgement {
    Some(found.map_or(Ok(()), |found| Err(describe_aside(|| describe(found)))))
}

/// Keeps the wording out of the checks, which are then small enough to inline.
#[cold]
#[inline(never)]
fn describe_aside(describe: impl FnOnce() -> Fault) -> Box<Fault> {
    Box::new(describe())
}
