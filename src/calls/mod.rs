//! Legs of any protocol into calls, and whose side failed.

mod assembler;
pub mod blame;
mod boundary;
mod call;
mod failure;
mod leg;
mod link_log;
mod located;
mod open_call;
mod open_calls;
mod settings;

pub use assembler::CallAssembler;
pub use call::{Call, Verdict};
pub use failure::FailureReason;
pub use leg::Leg;
pub use link_log::LoggedEventKind;
pub use located::{Phase, PhaseRule, usable_area};
pub use open_call::{Movement, Step};
pub use open_calls::{Detail, OpenCalls};
pub use settings::Settings;
