//! The flags that name a live source other than a pipe.

use std::path::PathBuf;

#[derive(clap::Args)]
pub struct LiveSource {
    /// Read the rotated capture files in this folder as they grow
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["captures", "read", "interface"], help_heading = "Reading")]
    pub follow: Option<PathBuf>,
    /// Capture on this network interface, by running dumpcap or else tcpdump
    #[arg(short, long, value_name = "INTERFACE", conflicts_with_all = ["captures", "read"], help_heading = "Reading")]
    pub interface: Option<String>,
    /// With -i, capture only the packets that match this filter, such as 'tcp port 9200'
    #[arg(short = 'f', long, value_name = "BPF", requires = "interface", conflicts_with_all = ["captures", "read", "follow"], help_heading = "Reading")]
    pub capture_filter: Option<String>,
}
