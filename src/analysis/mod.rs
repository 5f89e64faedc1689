//! Options into one pass over the captures, as a stream of events, and each command's use of it.

mod chosen;
mod clocks;
mod dossier;
mod emitter;
mod engine;
mod event;
mod exhibits;
mod gate;
mod grouping;
mod held;
mod held_findings;
mod listings;
mod messages;
mod narrowing;
mod pairs;
mod pass;
mod pasted;
mod redaction;
mod requirements;
mod review;
mod selection;
mod statistics;
mod survey;
mod traffic;
mod unread;

pub use chosen::Chosen;
pub use clocks::align_clocks;
pub use dossier::{Case, Dossier, dossier};
pub use emitter::{Listed, RecordSink};
#[cfg(feature = "harness")]
pub use engine::Engine;
pub use engine::Stages;
pub use event::Event;
pub use gate::{Gate, GateOptions, GateResult};
pub use grouping::Grouping;
pub use held::HeldMessages;
pub use listings::{ListedCalls, list_calls, list_incidents, list_transactions, read_sites};
pub use messages::{MessageOptions, list_messages};
pub use pairs::{OtherEnds, SummedSite, sum_sites};
pub use pass::{Analysis, Progress, Tally};
pub use pasted::examine_pasted;
pub use requirements::{Requirement, Requirements};
pub use selection::{Selectable, Selector};
pub use statistics::{Statistics, call_statistics, statistics};
pub use survey::survey;
