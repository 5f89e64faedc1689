//! Watches a folder, and says which of its files are still to be read.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::counter::counter;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::capture::damage::may_be_capture;
use crate::capture::error::ReadError;
use crate::capture::frame::NEAR_WALL_CLOCK;
use crate::capture::reader::{CaptureReader, FileHandle, ReadOptions};
use crate::capture::shown::{ShownName, shown_path};

/// A file that is being compressed or renamed may be missing from one look at the folder.
const RECENT_FILES: usize = 16;
/// In a longer time between two looks, a file may have come and gone.
const LONGEST_ABSENCE: Duration = Duration::from_secs(2);
/// A shorter file may be a capture whose header is still being written.
const HEADER_BYTES: u64 = 24;

/// A file is known by its first frame, since names are used again and files are renamed and compressed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FirstFrame {
    pub time: Time,
    checksum: u32,
}

impl FirstFrame {
    pub fn of(reader: &CaptureReader) -> Self {
        Self { time: reader.time(), checksum: crc32c::crc32c(reader.frame(0).bytes) }
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Version {
    size: u64,
    modified: Option<SystemTime>,
}

#[derive(Clone, Copy)]
struct Entry {
    version: Version,
    first: Option<FirstFrame>,
}

pub struct DueFile {
    pub first: FirstFrame,
    /// As it was when the file was found.
    pub path: PathBuf,
    /// Files before it were never seen.
    pub follows_missing_file: bool,
}

/// Its tables hold only what is in the folder, or was when it was last read to its end.
pub struct Ring {
    folder: PathBuf,
    shown_name: ShownName,
    notices: Notices,
    entries: BTreeMap<PathBuf, Entry>,
    due: BTreeMap<FirstFrame, DueFile>,
    /// Those that were taken, the latest last.
    taken: VecDeque<FirstFrame>,
    /// The count in the name of the last file that was found.
    counter: Option<u64>,
    looked_at: Instant,
}

impl Ring {
    /// Of the files that are there already, only the one that began last is due.
    pub fn open(folder: &Path, shown_name: ShownName, notices: &Notices) -> io::Result<Self> {
        let mut ring = Self {
            folder: folder.into(),
            shown_name,
            notices: notices.clone(),
            entries: BTreeMap::new(),
            due: BTreeMap::new(),
            taken: VecDeque::new(),
            counter: None,
            looked_at: Instant::now(),
        };
        ring.entries = ring.list()?;
        if let Some((first, path)) = captures(&ring.entries).pop_last() {
            ring.add_due(first, path, false);
        }
        Ok(ring)
    }

    pub fn name(&self, path: &Path) -> String {
        (self.shown_name)(&shown_path(path))
    }

    pub fn capture_paths(&self) -> Vec<PathBuf> {
        captures(&self.entries).into_values().collect()
    }

    pub fn has_due(&self) -> bool {
        !self.due.is_empty()
    }

    /// The earliest that is due.
    pub fn take(&mut self) -> Option<DueFile> {
        let (first, file) = self.due.pop_first()?;
        self.taken.push_back(first);
        if self.taken.len() > RECENT_FILES {
            self.taken.pop_front();
        }
        Some(file)
    }

    /// Where that file is now.
    pub fn path_of(&self, first: FirstFrame) -> Option<PathBuf> {
        captures(&self.entries).remove(&first)
    }

    /// False if the folder cannot be read.
    pub fn look(&mut self) -> bool {
        let entries = match self.list() {
            Ok(entries) => entries,
            Err(error) => {
                self.notices.warn(format!("{}: {error}; still trying", self.name(&self.folder)));
                return false;
            }
        };
        let was_absent = std::mem::replace(&mut self.looked_at, Instant::now()).elapsed() > LONGEST_ABSENCE;
        let before = std::mem::replace(&mut self.entries, entries);
        let is_known =
            |(path, entry): (&PathBuf, &Entry)| before.get(path).is_some_and(|old| old.first == entry.first);
        if !self.entries.iter().all(is_known) {
            self.add_new(&captures(&before), was_absent);
        }
        true
    }

    fn add_new(&mut self, before: &BTreeMap<FirstFrame, PathBuf>, was_absent: bool) {
        let present = captures(&self.entries);
        let newest = self.due.keys().next_back().or(self.taken.back());
        // A ring deletes its oldest first, so nothing later is gone while the newest known file is there.
        let mut may_have_missed = was_absent && newest.is_some_and(|newest| !present.contains_key(newest));
        for (first, path) in present {
            if before.contains_key(&first) || self.due.contains_key(&first) || self.taken.contains(&first) {
                continue;
            }
            if self.is_stale(first) {
                let name = self.name(&path);
                self.notices
                    .warn(format!("skipping {name}: it begins before the file that is being followed"));
                continue;
            }
            self.count_empty_files();
            self.add_due(first, path, std::mem::take(&mut may_have_missed));
        }
        self.count_empty_files();
    }

    /// An old capture that was copied in, rather than a new one after the clock was set back.
    fn is_stale(&self, first: FirstFrame) -> bool {
        let is_earlier = self.taken.back().is_some_and(|current| first.time < current.time);
        is_earlier && (Time::now() - first.time).abs() > NEAR_WALL_CLOCK
    }

    fn add_due(&mut self, first: FirstFrame, path: PathBuf, may_have_missed: bool) {
        let count = counter_of(&path);
        let follows_missing_file = match self.counter.zip(count) {
            Some((last, count)) => count > last.saturating_add(1),
            None => may_have_missed,
        };
        self.counter = count;
        self.due.insert(first, DueFile { first, path, follows_missing_file });
    }

    /// dumpcap rotates by time even when no packet comes.
    fn count_empty_files(&mut self) {
        let Some(last) = &mut self.counter else { return };
        let empty = self.entries.iter().filter(|(_, entry)| entry.first.is_none());
        let counts: BTreeSet<u64> = empty.filter_map(|(path, _)| counter_of(path)).collect();
        while let Some(next) = last.checked_add(1).filter(|next| counts.contains(next)) {
            *last = next;
        }
    }

    fn list(&self) -> io::Result<BTreeMap<PathBuf, Entry>> {
        // Names come first, so that a file is looked into only after its successor is known to exist.
        let paths: Vec<_> =
            self.folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        Ok(paths.into_iter().filter_map(|path| self.entry(&path).map(|entry| (path, entry))).collect())
    }

    fn entry(&self, path: &Path) -> Option<Entry> {
        let about = path.metadata().ok().filter(|about| about.is_file())?;
        let version = Version { size: about.len(), modified: about.modified().ok() };
        if let Some(unchanged) = self.entries.get(path).filter(|entry| entry.version == version) {
            return Some(*unchanged);
        }
        let first = first_frame(path).unwrap_or_else(|cause| {
            if version.size >= HEADER_BYTES && !may_pass(&cause) && may_be_capture(path, &cause) {
                self.notices.warn(format!("skipping {}: {cause}", self.name(path)));
            }
            None
        });
        Some(Entry { version, first })
    }
}

fn first_frame(path: &Path) -> Result<Option<FirstFrame>, ReadError> {
    let options = ReadOptions { map: false, ahead: false };
    let mut reader = CaptureReader::open(path, "", options, FileHandle::Kept)?;
    Ok(reader.advance(|_| {})?.then(|| FirstFrame::of(&reader)))
}

/// The file may be unfinished, or have just been removed.
fn may_pass(cause: &ReadError) -> bool {
    match cause {
        ReadError::Io(error) => matches!(error.kind(), ErrorKind::UnexpectedEof | ErrorKind::NotFound),
        _ => matches!(cause, ReadError::Empty | ReadError::CutShort { .. }),
    }
}

/// Of a file and its compressed copy, which may be unfinished, the first has the earlier name.
fn captures(entries: &BTreeMap<PathBuf, Entry>) -> BTreeMap<FirstFrame, PathBuf> {
    entries.iter().rev().filter_map(|(path, entry)| Some((entry.first?, path.clone()))).collect()
}

fn counter_of(path: &Path) -> Option<u64> {
    counter(&path.file_name()?.to_string_lossy())
}
