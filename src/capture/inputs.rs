//! The captures of a run, and what is known of each.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use super::damage::Damage;
use super::error::{InputError, ReadError};
use super::follow::{FollowedNames, Follower};
use super::frame::{DISORDER, Place};
use super::reader::{CaptureReader, FileHandle, ReadOptions};
use super::shown::shown_path;
use super::spool::Spool;
use crate::base::interrupt;
use crate::base::time::{Elapsed, Precision, Time};

pub const CUT_SHORT: &str = "interrupted, so the input was cut short; all before that was read";
/// How many frames are looked at to learn whether a file needs sorting from its start.
const FRAMES_TRIED_FOR_ORDER: usize = 512;

pub struct InputFile {
    pub name: String,
    pub path: PathBuf,
    /// Unknown for a pipe.
    pub size: Option<u64>,
    /// The time of the first frame, if there is one.
    pub start: Option<Time>,
    /// Its rank among the inputs as they were given.
    pub given_at: usize,
    /// What is added to each of its times. `start` includes it.
    pub(super) shift: Elapsed,
    pub is_shifted_by_hand: bool,
    pub(super) begins_out_of_order: bool,
    /// A pipe cannot be opened twice, so its reader waits here on the first frame.
    pub(super) pipe: Mutex<Option<CaptureReader>>,
    /// Set by the first pass that meets it.
    pub(super) damage: OnceLock<Damage>,
    /// It is read in place of the pipe at `path`.
    pub(super) spool: Option<Spool>,
    /// An interrupt is the usual end of a pipe, and all that came before it is read. A file is left unread.
    pub(super) stops_at_interrupt: bool,
    /// Set by the first pass, so that later ones read the same.
    pub(super) read: OnceLock<Portion>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Portion {
    Whole,
    Interrupted { frames: u64 },
}

impl InputFile {
    pub(super) fn new(name: String, path: &Path) -> Self {
        Self {
            name,
            path: path.into(),
            size: None,
            start: None,
            given_at: 0,
            shift: Elapsed::ZERO,
            is_shifted_by_hand: false,
            begins_out_of_order: false,
            pipe: Mutex::default(),
            damage: OnceLock::new(),
            spool: None,
            stops_at_interrupt: false,
            read: OnceLock::new(),
        }
    }

    /// From its start, which only an input of known size allows.
    pub(super) fn open(&self, options: ReadOptions, handle: FileHandle) -> Result<CaptureReader, ReadError> {
        match &self.spool {
            Some(spool) => CaptureReader::from_stream(Box::new(spool.clone()), &self.name, options),
            None => CaptureReader::open(&self.path, &self.name, options, handle),
        }
    }

    /// The same as it is stored.
    pub fn bytes(&self) -> io::Result<Box<dyn Read>> {
        Ok(match &self.spool {
            Some(spool) => Box::new(spool.clone()),
            None => Box::new(File::open(&self.path)?),
        })
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.stops_at_interrupt && interrupt::is_requested()
    }

    /// Whether its frames may be coming as they are captured.
    pub(super) fn is_open_ended(&self) -> bool {
        self.size.is_none() && !self.stops_at_interrupt
    }

    pub(super) fn has_shrunk(&self) -> bool {
        let is_shorter = |size| self.path.metadata().is_ok_and(|now| now.len() < size);
        self.spool.is_none() && self.size.is_some_and(is_shorter)
    }

    /// The inputs must then be sorted again.
    pub fn shift_by(&mut self, offset: Elapsed) {
        self.shift = self.shift + offset;
        self.start = self.start.map(|start| start + offset);
    }

    /// A last record that is cut short is no damage: a capture that is still being written ends so.
    pub(super) fn note_error(&self, cause: &ReadError, read_until: Option<Time>) {
        let place = match *cause {
            ReadError::CutShort { .. } => return,
            ReadError::Damaged { frames, .. } => {
                read_until.map(|time| Place { time, frame: frames + 1, ..Place::default() })
            }
            _ => None,
        };
        self.damage.get_or_init(|| Damage { name: self.name.clone(), why: cause.to_string(), place });
    }

    /// Reads on from the first frame, which need not be the earliest.
    pub(super) fn check_order(&mut self, reader: &mut CaptureReader) {
        let mut latest = reader.time();
        for _ in 0..FRAMES_TRIED_FOR_ORDER {
            let Ok(true) = reader.advance(|_| {}) else { return };
            let time = reader.time();
            if latest - time > DISORDER {
                return;
            }
            self.begins_out_of_order |= time < latest;
            self.start = self.start.min(Some(time));
            latest = latest.max(time);
        }
    }
}

/// The captures of a run, by start time and then name, whatever order they were given in.
#[derive(Default)]
pub struct Inputs {
    pub files: Vec<InputFile>,
    pub precision: Precision,
    /// Named inputs that cannot be read at all.
    pub errors: Vec<InputError>,
    /// Those in folders that cannot be read, and may be captures.
    pub(super) unreadable_in_folders: Vec<InputError>,
    /// With it, `files` holds just the folder.
    pub followed: Option<FollowedFolder>,
}

pub struct FollowedFolder {
    pub names: FollowedNames,
    /// The captures that it held at the start.
    pub paths: Vec<PathBuf>,
    pub(super) follower: Mutex<Option<Follower>>,
}

impl Inputs {
    pub fn sort(&mut self) {
        self.files.sort_by_cached_key(|input| (input.start, shown_path(&input.path)));
    }

    /// Complete only once the inputs have been read.
    pub fn damage(&self) -> Vec<Damage> {
        let unopened = self.errors.iter().chain(&self.unreadable_in_folders).map(Damage::from);
        let read_in_part = (0..).zip(&self.files).filter_map(|(file, input)| {
            let damage = input.damage.get()?.clone();
            Some(Damage { place: damage.place.map(|place| Place { file, ..place }), ..damage })
        });
        unopened.chain(read_in_part).chain(self.interruption()).collect()
    }

    /// The first file that an interrupt left unread, in whole or in part.
    pub fn interruption(&self) -> Option<Damage> {
        self.files.iter().find_map(|input| match *input.read.get()? {
            Portion::Whole => None,
            Portion::Interrupted { frames } => {
                let why = ReadError::Interrupted { frames }.to_string();
                Some(Damage { name: input.name.clone(), why, place: None })
            }
        })
    }

    /// Whether frames may be coming as they are captured. Those of a file on standard input are not.
    pub fn is_open_ended(&self) -> bool {
        self.files.iter().any(InputFile::is_open_ended)
    }

    /// Whether frames may still be on their way.
    pub fn is_live(&self) -> bool {
        self.files.iter().any(|input| input.size.is_none())
    }

    pub fn start(&self) -> Option<Time> {
        self.files.iter().find_map(|input| input.start)
    }
}
