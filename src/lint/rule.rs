//! What a rule is, and the kinds of check that it can make.

use std::ops::Range;

pub use super::fault::{Fault, Judgement, PASS, fail, fault, none_of, require};
pub use super::interface::Interface;
use super::number::Number;
pub use super::policy::{Profile, RuleContext, Severity};
pub use super::subjects::{InSequence, JudgedComponent, JudgedMessage, Tagged, Traffic, fault_in};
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
    pub runs_on: &'static [Interface],
    /// On E2, or wherever it has no clause of its own.
    pub source: &'static str,
    /// Empty where `source` holds for every protocol that the rule judges.
    pub sources_beyond_e2: &'static [Clause],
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
        runs_on: &[Interface::E2],
        source: "",
        sources_beyond_e2: &[],
        fires_when: "",
        effect: "",
        background: "",
        example: "",
        remedy: "",
        checks: &[],
    };

    /// The clause on that protocol, where it has its own.
    pub fn clause_on(&self, protocol: Protocol) -> Option<&'static str> {
        self.sources_beyond_e2.iter().find(|clause| clause.protocol == protocol).map(|clause| clause.source)
    }

    pub(super) fn source_for(&self, protocol: Protocol) -> &'static str {
        match protocol {
            Protocol::Other if !self.sources_beyond_e2.is_empty() => "ANSI T1.114",
            _ => self.clause_on(protocol).unwrap_or(self.source),
        }
    }

    /// `E2, LSP and ANSI-41`
    pub fn interfaces(&self) -> String {
        let names = self.runs_on.iter().map(|interface| interface.name()).collect::<Vec<_>>().join(", ");
        match names.rsplit_once(", ") {
            Some((most, last)) => format!("{most} and {last}"),
            None => names,
        }
    }
}

/// NENA and SR/ALI speak only of E2. LSP is chapter 9 of J-STD-036-A, and ANSI-41 is chapter 8.
#[derive(Clone, Copy)]
pub struct Clause {
    pub protocol: Protocol,
    /// The protocol's name in a sentence.
    pub title: &'static str,
    pub source: &'static str,
}

pub const fn on_lsp(source: &'static str) -> Clause {
    Clause { protocol: Protocol::Lsp, title: "LSP", source }
}

pub const fn on_ansi41(source: &'static str) -> Clause {
    Clause { protocol: Protocol::Ansi41, title: "ANSI-41", source }
}

pub const fn on_isup(source: &'static str) -> Clause {
    Clause { protocol: Protocol::Isup, title: "ISUP", source }
}

pub const fn on_map(source: &'static str) -> Clause {
    Clause { protocol: Protocol::Map, title: "MAP", source }
}

pub const fn on_diameter(source: &'static str) -> Clause {
    Clause { protocol: Protocol::Diameter, title: "Diameter", source }
}

pub const ON_ANSI_TCAP: &[Interface] = &[Interface::E2, Interface::LspOrAnsi41];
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
    /// On ISUP, MAP or Diameter: a request that joins or begins a call, its result, and a call's last report.
    EmergencyRequest(fn(&JudgedComponent<'_>) -> Judgement),
    EmergencyResult(fn(&JudgedComponent<'_>) -> Judgement),
    ReleaseReport(fn(&JudgedComponent<'_>) -> Judgement),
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
