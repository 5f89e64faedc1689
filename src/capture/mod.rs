//! Files, folders and pipes into timed frames.

mod byte_order;
mod compression;
mod container;
mod damage;
mod drops;
mod error;
mod extent;
mod finder;
mod follow;
mod frame;
mod inputs;
pub mod link_type;
mod mapped;
mod merge;
mod ordered;
mod pcap;
mod pcap_variant;
mod pcapng;
mod pipe;
mod program;
mod read_ahead;
mod reader;
mod record;
mod rotation;
mod shown;
mod snoop;
mod spool;
mod stream;
mod unsupported;
mod watch;
mod window;

pub use damage::Damage;
pub use finder::Source;
pub use follow::FollowedNames;
pub use frame::{DISORDER, Frame, NEAR_WALL_CLOCK, Place};
pub use inputs::{CUT_SHORT, InputFile, Inputs};
pub use merge::{FrameSink, Tap, read_all};
pub use pipe::{Pipe, is_stream};
pub use program::CaptureProgram;
#[cfg(feature = "harness")]
pub use reader::CaptureReader;
pub use reader::ReadOptions;
pub use rotation::series;
pub use shown::{ShownName, shown_path};
pub use stream::Wait;
pub use watch::Watch;
