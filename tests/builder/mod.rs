//! Builds synthetic captures for the tests, the samples and the benchmarks. It shares no code with
//! the program, so that a misreading of the standard in one is not hidden by the other.
//!
//! ```text
//! let scenario = Scenario::default();
//! let link = scenario.at(0.s()).connect(MPC, EAST);
//! link.at(1.s()).ask(Initial, ESRK).answer_after(300.ms(), Error(UnrecognizedKey));
//! let capture = scenario.capture();
//! ```

pub mod association;
mod capture;
pub mod carrier;
pub mod core_workload;
mod dice;
mod esp;
mod exchange;
pub mod legs;
pub mod links;
pub mod mobile;
pub mod month;
pub mod pcapng;
mod position;
pub mod samples;
mod scenario;
pub mod sctp;
pub mod shift;
pub mod sigtran;
pub mod site;
pub mod ss7;
pub mod stp;
pub mod taps;
mod tcap;
mod tcp;
mod time;
pub mod workload;

pub use capture::*;
pub use dice::*;
pub use esp::ErrorCode::*;
pub use esp::RequestType::*;
pub use esp::*;
pub use exchange::Side::*;
pub use exchange::*;
pub use position::*;
pub use scenario::*;
pub use tcap::*;
pub use tcp::*;
pub use time::*;
