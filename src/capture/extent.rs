//! Looks into a capture, for the questions that must be settled before it is analysed.

use super::frame::Frame;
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
    /// None for a pipe. Damage ends a look in silence, since the analysis will report it.
    fn look_into(&self) -> Option<CaptureReader> {
        self.size?;
        let options = ReadOptions { map: false, ahead: false };
        self.open(options, FileHandle::Kept).ok()
    }

    /// Shows the first frames, in the file's order.
    pub fn visit_beginning(&self, frames: usize, mut visit: impl FnMut(&Frame<'_>)) {
        let Some(mut reader) = self.look_into() else { return };
        for _ in 0..frames {
            let Ok(true) = reader.advance(|_| {}) else { return };
            let mut frame = reader.frame(0);
            frame.place.time = frame.place.time + self.shift;
            visit(&frame);
        }
    }

    fn reaches(&self, time: Time) -> bool {
        let Some(mut reader) = self.look_into() else { return false };
        while let Ok(true) = reader.advance(|_| {}) {
            if reader.time() + self.shift >= time || self.is_interrupted() {
                return true;
            }
        }
        false
    }
}
