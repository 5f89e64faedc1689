//! Files, folders and pipes into timed frames.

mod byte_order;
mod compression;
mod container;
mod damage;
mod drops;
mod error;
mod extent;
mod frame;
mod inputs;
pub mod link_type;
mod mapped;
mod merge;
mod ordered;
mod pcap;
mod pcap_variant;
mod pcapng;
mod read_ahead;
mod reader;
mod record;
mod rotation;
mod snoop;
mod stream;
mod unsupported;
mod watch;
mod window;

pub use damage::Damage;
pub use frame::{DISORDER, Frame, Place};
pub use inputs::{InputFile, Inputs, ShownName, is_stream, shown_path};
pub use merge::{FrameSink, Tap, read_all};
#[cfg(feature = "harness")]
pub use reader::CaptureReader;
pub use reader::ReadOptions;
pub use rotation::series;
pub use watch::Watch;
