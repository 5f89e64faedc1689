//! Files, folders and pipes into timed frames.

mod byte_order;
mod compression;
mod container;
mod error;
mod extent;
mod frame;
mod inputs;
pub mod link_type;
mod mapped;
mod merge;
mod pcap;
mod pcapng;
mod read_ahead;
mod reader;
mod record;
mod snoop;
mod stream;
mod unsupported;
mod window;

pub use frame::{Frame, Place};
pub use inputs::{Inputs, ShownName, is_stream};
pub use merge::{FrameSink, Tap, read_all};
#[cfg(feature = "harness")]
pub use reader::CaptureReader;
pub use reader::ReadOptions;
