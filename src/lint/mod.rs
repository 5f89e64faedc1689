//! Messages, transactions and links into findings.

mod baseline;
mod call_outcomes;
mod fault;
mod finding;
mod first_queries;
mod linter;
mod message_linter;
mod number;
mod occasions;
mod policy;
mod rule;
pub mod rules;
mod runner;
mod scenarios;
mod sequence;
mod subjects;

pub use baseline::{Allowance, Baseline, FindingKind};
pub use call_outcomes::CallOutcomes;
pub use finding::{Finding, FindingGroup, FindingGroups};
pub use linter::Linter;
pub use message_linter::MessageLinter;
pub use occasions::Occasions;
pub use policy::{Policy, Profile, Severity};
pub use rule::Rule;
pub use runner::{Coverage, RuleCounts};
pub use scenarios::{Scenario, Scenarios};
pub use sequence::{BlindSpot, SequenceLinter};
