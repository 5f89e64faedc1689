//! Messages, transactions and links into findings.

mod baseline;
mod call_outcomes;
mod exposure;
mod fault;
mod finding;
mod first_queries;
mod interface;
mod leg_linter;
mod linter;
mod message_linter;
mod number;
mod occasions;
mod policy;
mod probation;
mod provisional;
mod rule;
pub mod rules;
mod runner;
mod scenarios;
mod sequence;
mod standing;
mod subjects;
mod unnoticed_gaps;

pub use baseline::{Allowance, Baseline, FindingKind};
pub use call_outcomes::CallOutcomes;
pub use exposure::{Basis, Exposure, RatedFinding};
pub use finding::{Finding, FindingGroup, FindingGroups};
#[cfg(test)]
pub use interface::Interface;
pub use linter::Linter;
pub use message_linter::MessageLinter;
pub use occasions::Occasions;
pub use policy::{Policy, Profile, Severity};
pub use probation::Probation;
pub use provisional::Provisional;
pub use rule::Rule;
pub use runner::{Coverage, RuleCounts};
pub use scenarios::{Scenario, Scenarios};
pub use sequence::{BlindSpot, SequenceLinter};
