//! Messages, transactions and links into findings.

mod baseline;
mod judge;
mod linter;
mod rule;
pub mod rules;
mod scenarios;
mod sequence;
mod sequence_worker;

use std::ops::Range;

pub use baseline::Baseline;
pub use judge::{Coverage, Judge, Policy};
pub use linter::Linter;
pub use rule::{Profile, Rule, Severity, Terms};

use crate::capture::Place;
use crate::codec::digits::Digits;
use crate::codec::tcap::Tid;
use crate::track::Party;
use crate::transport::LinkId;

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
