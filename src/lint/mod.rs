//! Messages, transactions and links into findings.

mod baseline;
mod judge;
mod linter;
mod number;
mod rule;
pub mod rules;
mod runner;
mod scenarios;
mod sequence;
mod sequence_worker;
mod silences;

use std::collections::BTreeMap;
use std::ops::Range;

pub use baseline::Baseline;
pub use judge::MessageLinter;
pub use linter::{Auditor, Linter};
pub use rule::{Profile, Rule, RuleContext, Severity};
pub use runner::Coverage;

use crate::capture::Place;
use crate::codec::digits::Digits;
use crate::codec::tcap::Tid;
use crate::track::Party;
use crate::transport::LinkId;

#[derive(Clone, Default)]
pub struct Policy {
    pub terms: RuleContext,
    /// Levels in place of the rules' own; `None` is off.
    pub levels: BTreeMap<&'static str, Option<Severity>>,
}

#[derive(Clone)]
pub struct Finding {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub message: String,
    pub party: Option<Party>,
    pub parameter: Option<&'static str>,
    pub place: Option<Place>,
    pub link: Option<LinkId>,
    pub tid: Option<Tid>,
    /// The offending bytes of `bytes`, which is the message, already redacted if need be.
    pub span: Option<Range<usize>>,
    pub bytes: Vec<u8>,
    /// The true numbers of the caller concerned, for selecting; never shown.
    pub numbers: Vec<Digits>,
}
