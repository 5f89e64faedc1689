//! Bytes into typed messages and defects. The decoder reads what it can; judging is `lint`'s job.
//!
//! Each wire format has a folder. The other modules hold what the formats share.
//!
//! The short path for an element is forced inline, and the rare ones are kept out of line. Left to the
//! compiler, `stats` and `lint` take over 15% longer.

pub mod ansi_tcap;
pub mod ber;
mod ber_decoder;
pub mod codes;
mod decoders;
mod defect;
pub mod diameter;
pub mod digits;
mod format;
pub mod isup;
pub mod itu_tcap;
pub mod lcs;
pub mod location;
pub mod message;
pub mod observer;
pub mod operation;
mod options;
pub mod parameters;
pub mod position;
mod present;
mod privacy;
pub mod stamp;
pub mod start;
pub mod trunk;

pub use decoders::decode;
pub use defect::DefectKind;
pub use format::{Variant, WireFormat};
pub use message::{Asked, RequestLookup};
pub use options::DecodeOptions;
pub use privacy::PrivateNumbers;
