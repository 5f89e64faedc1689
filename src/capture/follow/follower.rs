//! Opens the files of a ring in turn, as each gets its first frame.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::growing::{GrowingFile, Growth};
use super::names::FollowedNames;
use super::ring::{DueFile, FirstFrame, Ring};
use crate::base::interrupt;
use crate::base::notices::Notices;
use crate::capture::error::ReadError;
use crate::capture::reader::{CaptureReader, ReadOptions};
use crate::capture::shown::ShownName;
use crate::capture::stream::{QUIET_TIME, Wait};

/// Its reader stands on a frame.
pub(super) struct OpenFile {
    pub(super) name: String,
    pub(super) reader: CaptureReader,
    pub(super) growth: Arc<Growth>,
}

pub struct Follower {
    pub(super) ring: Ring,
    notices: Notices,
    pub names: FollowedNames,
    pub(super) next: Option<OpenFile>,
    /// Packets were lost since the last frame that was passed on.
    pub(super) has_lost: bool,
}

impl Follower {
    /// Waits for a first frame, or an interrupt.
    pub fn open(folder: &Path, shown_name: ShownName, notices: &Notices) -> Result<Self, ReadError> {
        let mut follower = Self {
            ring: Ring::open(folder, shown_name, notices)?,
            notices: notices.clone(),
            names: FollowedNames::new(notices),
            next: None,
            has_lost: false,
        };
        follower.next = follower.wait_for_file();
        Ok(follower)
    }

    /// It stands on the first frame.
    pub fn first_reader(&self) -> Option<&CaptureReader> {
        self.next.as_ref().map(|file| &file.reader)
    }

    pub fn capture_paths(&self) -> Vec<PathBuf> {
        self.ring.capture_paths()
    }

    pub(super) fn wait_for_file(&mut self) -> Option<OpenFile> {
        while !interrupt::is_time_up() {
            self.ring.look();
            match self.ring.take() {
                Some(due) => match self.open_due(&due) {
                    Some(file) => return Some(file),
                    None => {
                        self.lose(&self.ring.name(&due.path), "deleted or overwritten before it was read")
                    }
                },
                None if interrupt::is_requested() => break,
                None => std::thread::sleep(QUIET_TIME),
            }
        }
        None
    }

    fn open_due(&mut self, due: &DueFile) -> Option<OpenFile> {
        // It may just have given way to its compressed copy.
        let file =
            self.open_file(due.first).or_else(|| self.ring.look().then(|| self.open_file(due.first))?)?;
        if due.follows_missing_file {
            self.lose(&file.name, "a rotated file seems to be missing before it");
        }
        Some(file)
    }

    fn open_file(&self, first: FirstFrame) -> Option<OpenFile> {
        let path = self.ring.path_of(first)?;
        let name = self.ring.name(&path);
        let growth = Arc::<Growth>::default();
        if self.ring.has_due() {
            growth.end();
        }
        let stream = Box::new(GrowingFile::open(&path, growth.clone()).ok()?);
        let reader = CaptureReader::from_stream(stream, &name, ReadOptions::LIVE);
        let mut reader = reader.ok()?;
        // The frame was there a moment ago, so a wait means that the file has been used again.
        let has_frame = reader.advance(|wait| {
            if wait == Wait::Lasts {
                growth.end();
            }
        });
        (has_frame.ok()? && FirstFrame::of(&reader) == first).then_some(OpenFile { name, reader, growth })
    }

    pub(super) fn lose(&mut self, name: &str, why: &str) {
        self.has_lost = true;
        self.notices
            .warn(format!("{name}: {why}; packets may be lost, and no one is blamed for what that hides"));
    }
}
