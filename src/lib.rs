//! A dissector and capture analyser for the wireless 9-1-1 E2 interface.
//!
//! The library is the command line: [`run`] takes the same arguments, and writes the same output.
//!
//! ```
//! let folder = tempfile::tempdir()?;
//! let calls = folder.path().join("calls.json");
//! let arguments = ["e2shark", "calls", "samples/outage.pcap", "--format", "json", "-o", calls.to_str().unwrap()];
//! assert_eq!(e2shark::run(arguments), std::process::ExitCode::SUCCESS);
//! assert!(std::fs::read_to_string(calls)?.contains("no-position"));
//! # Ok::<(), std::io::Error>(())
//! ```

mod analysis;
mod base;
mod browse;
mod calls;
mod capture;
mod cli;
mod codec;
#[cfg(feature = "harness")]
#[doc(hidden)]
pub mod harness;
mod incidents;
mod lint;
mod net;
mod output;
mod pairing;
mod query;
mod redact;
mod site;
mod stats;
mod transport;

pub use cli::run;
