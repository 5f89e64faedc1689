//! Legs of any protocol into calls, and whose side failed.

mod assembler;
pub mod blame;
mod boundary;
mod call;
mod circuits;
mod core_evidence;
mod core_leg;
mod core_state;
mod draft;
#[cfg(test)]
mod examples;
mod failure;
mod given_fixes;
mod joining;
mod key_holders;
mod keys;
mod leg;
mod link_log;
mod located;
mod merging;
mod movement;
mod names;
mod open_call;
mod queue;
mod reception;
mod report;
mod request_order;
mod roles;
mod settings;
mod trunk;
mod twins;

pub use assembler::{CallAssembler, Detail};
pub use call::{Call, FirstRequest, PositionDelivery, Verdict};
pub use failure::{CoreFailure, CoreFault, Failure, FailureReason};
pub use keys::{Citation, KeyCheck, KeyDuty};
pub use link_log::{LoggedEvent, LoggedEventKind};
pub use located::{Phase, PhaseRule, names_a_place, usable_area};
pub use movement::Movement;
pub use open_call::Step;
pub use queue::CallOrder;
pub use reception::Reception;
pub use report::Report;
pub use roles::{CallNode, node_roles};
pub use settings::Settings;
pub use trunk::Trunk;
pub use twins::may_be_duplicate;
