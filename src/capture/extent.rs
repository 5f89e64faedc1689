//! How far a capture runs, for a question that must be settled before it is analysed.

use super::inputs::{InputFile, Inputs};
use super::reader::{CaptureReader, FileHandle, ReadOptions};
use crate::base::time::Time;

impl Inputs {
    /// Whether some frame is at `time` or later. A pipe may yet bring one, so it is taken to.
    pub fn reaches(&self, time: Time) -> bool {
        if self.is_live() || self.files.iter().any(|file| file.start >= Some(time)) {
            return true;
        }
        // The last to begin is likeliest, but another tap's file may outlast it.
        self.files.iter().rev().any(|file| file.reaches(time))
    }
}

impl InputFile {
    /// Damage ends the search in silence, since the analysis will report it.
    fn reaches(&self, time: Time) -> bool {
        let options = ReadOptions { map: false, ahead: false };
        let Ok(mut reader) = CaptureReader::open(&self.path, &self.name, options, FileHandle::Kept) else {
            return false;
        };
        while let Ok(true) = reader.advance(|| {}) {
            if reader.time() >= time {
                return true;
            }
        }
        false
    }
}
