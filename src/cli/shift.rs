//! The `--shift` flag, which corrects an input's clock by hand.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::base::time::Elapsed;
use crate::capture::{Inputs, ShownName};

#[derive(Clone)]
pub struct Shift {
    path: PathBuf,
    by: Elapsed,
}

impl FromStr for Shift {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (path, duration) = text.rsplit_once('=').ok_or("write it as PATH=DURATION, like west=-3s")?;
        let size = duration.strip_prefix(['-', '+']).unwrap_or(duration);
        let is_zero = matches!(size, "0" | "0s");
        let size = if is_zero { Ok(Elapsed::ZERO) } else { size.parse() };
        let size =
            size.map_err(|_| format!("\"{duration}\" is not a duration; write it like -3s, 500ms or 2m"))?;
        Ok(Self {
            path: path.into(),
            by: if duration.starts_with('-') { Elapsed::ZERO - size } else { size },
        })
    }
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

impl Shift {
    /// It names the file or folder, something in it, or a folder that holds it.
    pub fn bears_on(&self, capture: &Path) -> bool {
        let (own, capture) = (real(&self.path), real(capture));
        own.starts_with(&capture) || capture.starts_with(&own)
    }

    pub fn apply(&self, inputs: &mut Inputs, shown_name: ShownName) -> Result<(), String> {
        let path = &self.path;
        let real_path = real(path);
        let mut is_used = false;
        for file in &mut inputs.files {
            let is_within = file.path.starts_with(path) || real(&file.path).starts_with(&real_path);
            if is_within && !path.as_os_str().is_empty() {
                file.shift_by(self.by);
                file.is_shifted_by_hand = true;
                is_used = true;
            }
        }
        inputs.sort();
        let name = shown_name(&self.path.display().to_string());
        if is_used { Ok(()) } else { Err(format!("--shift names \"{name}\", which is none of the captures")) }
    }
}
