//! Legs of any protocol into calls, and whose side failed.

mod assembler;
pub mod blame;
mod boundary;
mod call;
mod core_evidence;
mod draft;
mod failure;
mod given_fixes;
mod leg;
mod link_log;
mod located;
mod movement;
mod names;
mod open_call;
mod queue;
mod request_order;
mod roles;
mod settings;
mod twins;

pub use assembler::{CallAssembler, Detail};
pub use call::{Call, FirstRequest, PositionDelivery, Verdict};
pub use failure::{CoreFailure, CoreFault, Failure, FailureReason};
pub use link_log::{LoggedEvent, LoggedEventKind};
pub use located::{Phase, PhaseRule, names_a_place, usable_area};
pub use movement::Movement;
pub use open_call::Step;
pub use roles::{CallNode, node_roles};
pub use settings::Settings;
pub use twins::may_be_duplicate;
