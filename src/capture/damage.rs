//! What could not be read of the inputs, which makes any verdict on them unsound.

use std::fmt;
use std::io::ErrorKind;
use std::path::Path;

use super::error::{InputError, ReadError};
use super::frame::Place;
use super::unsupported::is_archive;

const CAPTURE_EXTENSIONS: &[&str] = &["pcap", "pcapng", "cap", "snoop"];
const PACKED_EXTENSIONS: &[&str] = &["gz", "zst", "xz", "bz2", "lz4", "zip", "7z"];

/// An input that was not read, or not to its end.
#[derive(Clone, Debug)]
pub struct Damage {
    pub name: String,
    pub why: String,
    /// The first frame that was lost, at the time of the one before. Absent if no frame was read.
    pub place: Option<Place>,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.why)
    }
}

impl From<&InputError> for Damage {
    fn from(error: &InputError) -> Self {
        Self { name: error.name.clone(), why: error.cause.to_string(), place: None }
    }
}

/// For an entry of a folder that cannot be read.
pub(super) fn may_be_capture(path: &Path, cause: &ReadError) -> bool {
    let by_content = match cause {
        // Nothing is known of what it holds, unless it is a dead link or no regular file.
        ReadError::Io(error) => !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::Unsupported),
        ReadError::Unsupported { remedy, .. } => !is_archive(remedy),
        _ => false,
    };
    by_content || is_named_as_capture(&path.file_name().unwrap_or_default().to_string_lossy())
}

fn is_named_as_capture(name: &str) -> bool {
    // macOS keeps a file's attributes beside it under such a name.
    if name.starts_with("._") {
        return false;
    }
    let name = name.to_ascii_lowercase();
    let extensions = name.split('.').skip(1);
    let unnumbered = extensions.map(|each| {
        if PACKED_EXTENSIONS.contains(&each) { "" } else { each.trim_end_matches(char::is_numeric) }
    });
    unnumbered.filter(|each| !each.is_empty()).last().is_some_and(|last| CAPTURE_EXTENSIONS.contains(&last))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_capture_may_be_numbered_and_packed_but_what_describes_one_is_none() {
        for name in ["e2.pcap", "E2.PCAPNG", "e2.pcap12", "e2.pcap.3", "e2.pcap3.bz2", "14.03.cap.gz"] {
            assert!(is_named_as_capture(name), "{name}");
        }
        for name in ["pcap", "notes.txt", "notes.gz", "e2.pcap.sha256", "e2.pcap.txt", "._e2.pcap"] {
            assert!(!is_named_as_capture(name), "{name}");
        }
    }
}
