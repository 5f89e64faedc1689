//! The names under which inputs are shown.

use std::path::Path;

/// What records and warnings call a file of this name.
pub type ShownName = fn(&str) -> String;

pub fn shown_path(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}
