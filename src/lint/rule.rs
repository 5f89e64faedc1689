//! What a rule is, and the kinds of check that it can make.

use std::ops::Range;

pub use super::fault::{Fault, Judgement, PASS, fail, fault, none_of, require};
use super::number::Number;
pub use super::policy::{Profile, RuleContext, Severity};
pub use super::subjects::{InSequence, JudgedComponent, JudgedMessage, Tagged, Traffic};
use crate::base::named::Named;
use crate::calls::Step;
use crate::codec::ansi_tcap::{Component, Found};
use crate::codec::ber::Element;
use crate::codec::location::Piece;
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

/// A check, with its rule's place in the table.
pub struct Listed<F> {
    pub rule: usize,
    pub check: F,
}

/// Declares [`Check`], and [`CheckLists`] with a list for each of its kinds.
macro_rules! checks {
    ($($(#[$doc:meta])* $kind:ident in $list:ident: $signature:ty;)+) => {
        #[derive(Clone, Copy)]
        pub enum Check { $($(#[$doc])* $kind($signature)),+ }

        #[derive(Default)]
        pub struct CheckLists { $(pub $list: Vec<Listed<$signature>>),+ }

        impl CheckLists {
            pub fn add(&mut self, rule: usize, check: Check) {
                match check { $(Check::$kind(check) => self.$list.push(Listed { rule, check })),+ }
            }
        }
    };
}

checks! {
    Package in package: fn(&JudgedMessage<'_>) -> Judgement;
    /// Any component; the next three are for some only.
    Component in component: fn(&JudgedComponent<'_>) -> Judgement;
    Request in request: fn(&JudgedComponent<'_>) -> Judgement;
    Result in result: fn(&JudgedComponent<'_>) -> Judgement;
    Position in position: fn(&JudgedComponent<'_>) -> Judgement;
    /// Each parameter that is known. This and the next seven are run on E2 only.
    Parameter in parameter: fn(Parameter, Element) -> Judgement;
    /// Each parameter that is unknown, repeated or cut short.
    Unread in unread: fn(&JudgedComponent<'_>, &Found) -> Judgement;
    /// Each request type, result, source and call status, with the place of its value.
    Code in code: fn(Parameter, Range<usize>) -> Judgement;
    /// Each ESME or company ID, with its place and its text.
    Name in name: fn(Parameter, Range<usize>, &[u8]) -> Judgement;
    /// Each number but an empty key.
    Number in number: fn(&JudgedComponent<'_>, &Number<'_>) -> Judgement;
    /// The location description: whole, each piece, and each listed tag.
    Location in location: fn(&JudgedComponent<'_>, &[u8]) -> Judgement;
    Piece in piece: fn(&JudgedComponent<'_>, &Piece) -> Judgement;
    Tag in tag: fn(&JudgedComponent<'_>, &Tagged<'_>) -> Judgement;
    /// A message, with its link and timing.
    Message in message: fn(&DecodedMessage<'_>, &RuleContext) -> Judgement;
    /// An answering component, with its transaction as the request left it.
    Answer in answer: fn(&Transaction, Option<&Component>, &RuleContext) -> Judgement;
    /// A request, with how it stands to the rest of its call.
    Step in step: fn(&Transaction, &Step, &RuleContext) -> Judgement;
    Sequence in sequence: fn(&InSequence<'_>, &RuleContext) -> Judgement;
    LinkEvent in link_event: fn(&LinkEvent) -> Judgement;
    /// A TCP link that has ended.
    Link in link: fn(&LinkRecord, &RuleContext) -> Judgement;
    Capture in capture: fn(Traffic) -> Judgement;
}
