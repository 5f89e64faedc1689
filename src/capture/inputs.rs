//! Finds the captures among the paths given, and when each begins.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use super::damage::{Damage, may_be_capture};
use super::error::{InputError, ReadError};
use super::frame::{DISORDER, Place};
use super::reader::{CaptureReader, FileHandle, ReadOptions};
use super::stream::ByteStream;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Precision, Time};

/// How many frames are looked at to learn whether a file needs sorting from its start.
const FRAMES_TRIED_FOR_ORDER: usize = 512;

/// What records and warnings call a file of this name.
pub type ShownName = fn(&str) -> String;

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
}

impl InputFile {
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
    fn check_order(&mut self, reader: &mut CaptureReader) {
        let mut latest = reader.time();
        for _ in 0..FRAMES_TRIED_FOR_ORDER {
            let Ok(true) = reader.advance(|| {}) else { return };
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
}

/// Standard input, a FIFO or a device: anything that can be read only once.
pub fn is_stream(path: &Path) -> bool {
    path == Path::new("-") || path.metadata().is_ok_and(|about| !about.is_file() && !about.is_dir())
}

impl Inputs {
    pub fn find(paths: &[PathBuf], shown_name: ShownName, notices: &Notices) -> Self {
        let mut finder = InputFinder { inputs: Self::default(), seen: BTreeSet::new(), shown_name, notices };
        for path in paths {
            let found = if path.is_dir() { finder.named_folder(path) } else { finder.file(path) };
            if let Err(cause) = found {
                finder.inputs.errors.push(InputError { name: shown_name(&shown_path(path)), cause });
            }
        }
        finder.inputs.sort();
        finder.inputs
    }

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
        unopened.chain(read_in_part).collect()
    }

    /// Whether frames may still be on their way.
    pub fn is_live(&self) -> bool {
        self.files.iter().any(|input| input.size.is_none())
    }

    pub fn start(&self) -> Option<Time> {
        self.files.iter().find_map(|input| input.start)
    }
}

pub fn shown_path(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

struct InputFinder<'a> {
    inputs: Inputs,
    /// Real paths, so that a file named twice is read once and linked folders cannot loop.
    seen: BTreeSet<PathBuf>,
    shown_name: ShownName,
    notices: &'a Notices,
}

impl InputFinder<'_> {
    fn is_new(&mut self, path: &Path) -> bool {
        self.seen.insert(path.canonicalize().unwrap_or_else(|_| path.into()))
    }

    fn named_folder(&mut self, path: &Path) -> Result<(), ReadError> {
        if self.folder(path)? { Ok(()) } else { Err(ReadError::NoCaptures) }
    }

    /// True if the folder holds a capture.
    fn folder(&mut self, path: &Path) -> Result<bool, ReadError> {
        if !self.is_new(path) {
            return Ok(true);
        }
        let mut entries =
            path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, ReadError>>()?;
        entries.sort();
        let mut any = false;
        for entry in entries {
            let found = if entry.is_dir() {
                self.folder(&entry)
            } else if is_stream(&entry) {
                Err(io::Error::new(ErrorKind::Unsupported, "not a regular file").into())
            } else {
                self.file(&entry).map(|()| true)
            };
            match found {
                Ok(found) => any |= found,
                Err(cause) => self.skip(&entry, cause),
            }
        }
        Ok(any)
    }

    fn skip(&mut self, entry: &Path, cause: ReadError) {
        let name = (self.shown_name)(&shown_path(entry));
        self.notices.warn(format!("skipping {name}: {cause}"));
        if may_be_capture(entry, &cause) {
            self.inputs.unreadable_in_folders.push(InputError { name, cause });
        }
    }

    fn file(&mut self, path: &Path) -> Result<(), ReadError> {
        if !self.is_new(path) {
            return Ok(());
        }
        let name = (self.shown_name)(&shown_path(path));
        // Only the first frames are read here, which is not worth a map or a thread.
        let options = ReadOptions { map: false, ahead: false };
        let size = if is_stream(path) { None } else { Some(path.metadata()?.len()) };
        let mut reader = if size.is_some() {
            CaptureReader::open(path, &name, options, FileHandle::Kept)?
        } else {
            let stream: ByteStream =
                if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
            CaptureReader::from_stream(stream, &name, options)?
        };
        let first_frame = reader.advance(|| {});
        let has_frames = matches!(first_frame, Ok(true));
        self.inputs.precision = self.inputs.precision.max(reader.precision());
        let start = has_frames.then(|| reader.time());
        let mut input = InputFile {
            name,
            path: path.into(),
            size,
            start,
            given_at: self.inputs.files.len(),
            shift: Elapsed::ZERO,
            is_shifted_by_hand: false,
            begins_out_of_order: false,
            pipe: Mutex::default(),
            damage: OnceLock::new(),
        };
        if let Err(cause) = first_frame {
            self.notices.warn(format!("{}: {cause}", input.name));
            input.note_error(&cause, None);
        }
        if size.is_none() {
            input.pipe = Mutex::new(Some(reader));
        } else if has_frames {
            input.check_order(&mut reader);
        }
        self.inputs.files.push(input);
        Ok(())
    }
}
