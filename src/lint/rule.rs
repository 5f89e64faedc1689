//! What a rule is, and the kinds of check that it can make.

use std::ops::Range;

pub use super::fault::{Fault, Judgement, PASS, fail, fault, none_of, require};
use super::number::Number;
pub use super::policy::{Profile, RuleContext, Severity};
pub use super::subjects::{InSequence, JudgedComponent, JudgedMessage, Tagged, Traffic};
use crate::base::named::Named;
use crate::calls::{KeyCheck, Step};
use crate::codec::ber::Element;
use crate::codec::location::Piece;
use crate::codec::message::{Component, Found};
use crate::codec::operation::Protocol;
use crate::codec::parameters::Parameter;
use crate::pairing::{DecodedMessage, Transaction};
use crate::site::LinkRecord;
use crate::transport::LinkEvent;

pub struct Rule {
    pub name: &'static str,
    pub severity: Severity,
    pub profiles: &'static [Profile],
    /// Whether it holds for LSP and ANSI-41 as well.
    pub beyond_e2: bool,
    /// On E2.
    pub source: &'static str,
    /// Absent where `source` holds for every protocol that the rule judges.
    pub sources_beyond_e2: Option<SourcesBeyondE2>,
    pub fires_when: &'static str,
    /// On a 9-1-1 call.
    pub effect: &'static str,
    /// What a newcomer must know to follow `fires_when`.
    pub background: &'static str,
    /// The message of a finding. A test holds it to the rule's first case.
    pub example: &'static str,
    pub remedy: &'static str,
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
        sources_beyond_e2: None,
        fires_when: "",
        effect: "",
        background: "",
        example: "",
        remedy: "",
        checks: &[],
    };

    pub(super) fn source_for(&self, protocol: Protocol) -> &'static str {
        match (protocol, self.sources_beyond_e2) {
            (Protocol::Esp, _) | (_, None) => self.source,
            (Protocol::Lsp, Some(sources)) => sources.lsp,
            (Protocol::Ansi41, Some(sources)) => sources.ansi41,
            (_, Some(_)) => "ANSI T1.114",
        }
    }
}

/// NENA and SR/ALI speak only of E2. LSP is chapter 9 of J-STD-036-A, and ANSI-41 is chapter 8.
#[derive(Clone, Copy)]
pub struct SourcesBeyondE2 {
    pub lsp: &'static str,
    pub ansi41: &'static str,
}

pub const NENA_AND_ALI: &[Profile] = &[Profile::Nena, Profile::SrAli];
pub const ALI: &[Profile] = &[Profile::SrAli];

#[derive(Clone, Copy)]
pub enum Check {
    Package(fn(&JudgedMessage<'_>) -> Judgement),
    /// Any component; the next three are for some only.
    Component(fn(&JudgedComponent<'_>) -> Judgement),
    Request(fn(&JudgedComponent<'_>) -> Judgement),
    Result(fn(&JudgedComponent<'_>) -> Judgement),
    Position(fn(&JudgedComponent<'_>) -> Judgement),
    /// Each parameter that is known. This and the next seven are run on E2 only.
    Parameter(fn(Parameter, Element) -> Judgement),
    /// Each parameter that is unknown, repeated or cut short.
    Unread(fn(&JudgedComponent<'_>, &Found) -> Judgement),
    /// Each request type, result, source and call status, with the place of its value.
    Code(fn(Parameter, Range<usize>) -> Judgement),
    /// Each ESME or company ID, with its place and its text.
    Name(fn(Parameter, Range<usize>, &[u8]) -> Judgement),
    /// Each number but an empty key.
    Number(fn(&JudgedComponent<'_>, &Number<'_>) -> Judgement),
    /// The location description: whole, each piece, and each listed tag.
    Location(fn(&JudgedComponent<'_>, &[u8]) -> Judgement),
    Piece(fn(&JudgedComponent<'_>, &Piece) -> Judgement),
    Tag(fn(&JudgedComponent<'_>, &Tagged<'_>) -> Judgement),
    /// A message, with its link and timing.
    Message(fn(&DecodedMessage<'_>, &RuleContext) -> Judgement),
    /// A link's first query, once a position request shows that the MPC sent it.
    MistakenRoles(fn() -> Judgement),
    /// An answering component, with its transaction as the request left it.
    Answer(fn(&Transaction, Option<&Component>, &RuleContext) -> Judgement),
    /// A request, with how it stands to the rest of its call.
    Step(fn(&Transaction, &Step, &RuleContext) -> Judgement),
    /// The key of a location report or an IAM, once both are known to be of one call.
    Key(fn(&KeyCheck) -> Judgement),
    Sequence(fn(&InSequence<'_>, &RuleContext) -> Judgement),
    LinkEvent(fn(&LinkEvent) -> Judgement),
    /// A TCP link that has ended.
    Link(fn(&LinkRecord, &RuleContext) -> Judgement),
    Capture(fn(Traffic) -> Judgement),
}
