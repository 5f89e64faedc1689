//! Finds the captures among the sources given, and when each begins.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::damage::may_be_capture;
use super::error::{InputError, ReadError};
use super::follow::Follower;
use super::inputs::{CUT_SHORT, FollowedFolder, InputFile, Inputs};
use super::pipe::{Pipe, is_pipe, is_stream};
use super::reader::{CaptureReader, FileHandle, ReadOptions};
use super::shown::{ShownName, shown_path};
use super::spool::Spool;
use super::stream::ByteStream;
use crate::base::interrupt;
use crate::base::notices::Notices;

/// Only the first frames are read here, which is not worth a map or a thread.
const GLANCE: ReadOptions = ReadOptions { map: false, ahead: false };

pub enum Source {
    /// Files, folders and pipes.
    Paths(Vec<PathBuf>),
    /// The same, with each pipe copied so that it can be read more than once.
    Spooled(Vec<PathBuf>),
    /// What a capture program writes.
    Interface { name: String, capture: Pipe },
    /// A folder of rotated files that are still being written.
    Followed(PathBuf),
}

impl Source {
    pub fn paths(&self) -> &[PathBuf] {
        match self {
            Self::Paths(paths) | Self::Spooled(paths) => paths,
            Self::Followed(folder) => std::slice::from_ref(folder),
            Self::Interface { .. } => &[],
        }
    }
}

impl Inputs {
    pub fn find(paths: &[PathBuf], shown_name: ShownName, notices: &Notices) -> Self {
        Self::of(Source::Paths(paths.into()), shown_name, notices)
    }

    /// A live source is waited for until its first frame comes.
    pub fn of(source: Source, shown_name: ShownName, notices: &Notices) -> Self {
        let mut finder = InputFinder { inputs: Self::default(), seen: BTreeSet::new(), shown_name, notices };
        match source {
            Source::Paths(paths) => paths.iter().for_each(|path| finder.named(path, InputFinder::path)),
            Source::Spooled(paths) => finder.spooled(&paths),
            Source::Interface { name, capture } => {
                finder.named(Path::new(&name), |finder, path| finder.stream(path, Box::new(capture), false))
            }
            Source::Followed(folder) => finder.named(&folder, InputFinder::followed),
        }
        finder.inputs.sort();
        finder.inputs
    }
}

struct InputFinder<'a> {
    inputs: Inputs,
    /// Real paths, so that a file named twice is read once and linked folders cannot loop.
    seen: BTreeSet<PathBuf>,
    shown_name: ShownName,
    notices: &'a Notices,
}

impl InputFinder<'_> {
    fn named(&mut self, path: &Path, add: impl FnOnce(&mut Self, &Path) -> Result<(), ReadError>) {
        if let Err(cause) = add(self, path) {
            self.inputs.errors.push(InputError { name: (self.shown_name)(&shown_path(path)), cause });
        }
    }

    fn path(&mut self, path: &Path) -> Result<(), ReadError> {
        if path.is_dir() {
            self.named_folder(path)
        } else if !is_stream(path) {
            self.file(path)
        } else if !self.is_new(path) {
            Ok(())
        } else if is_pipe(path) {
            self.stream(path, Box::new(Pipe::open(path)?), false)
        } else {
            self.stream(path, Box::new(io::stdin()), true)
        }
    }

    fn spooled(&mut self, paths: &[PathBuf]) {
        for path in paths {
            self.named(path, if is_stream(path) { Self::spool } else { Self::path });
        }
        // The interrupt that ends a pipe comes before the first pass, which must still read everything.
        if paths.iter().any(|path| is_pipe(path)) {
            self.inputs.files.iter_mut().for_each(|input| input.stops_at_interrupt = false);
        }
    }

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

    fn input(&self, path: &Path) -> InputFile {
        InputFile::new((self.shown_name)(&shown_path(path)), path)
    }

    fn file(&mut self, path: &Path) -> Result<(), ReadError> {
        if !self.is_new(path) {
            return Ok(());
        }
        let size = Some(path.metadata()?.len());
        let input = InputFile { size, stops_at_interrupt: true, ..self.input(path) };
        let reader = input.open(GLANCE, FileHandle::Kept)?;
        self.add(input, Some(reader));
        Ok(())
    }

    fn stream(&mut self, path: &Path, stream: ByteStream, stops_at_interrupt: bool) -> Result<(), ReadError> {
        let input = InputFile { stops_at_interrupt, ..self.input(path) };
        let reader = CaptureReader::from_stream(stream, &input.name, ReadOptions::LIVE);
        self.add(input, unless_ended_early(reader)?);
        Ok(())
    }

    fn spool(&mut self, path: &Path) -> Result<(), ReadError> {
        if !self.is_new(path) {
            return Ok(());
        }
        let spool = Spool::of(path)?;
        if interrupt::is_requested() {
            self.notices.warn(CUT_SHORT.into());
        }
        let name = (self.shown_name)(&path.display().to_string());
        let size = Some(spool.size);
        let input =
            InputFile { size, spool: Some(spool), stops_at_interrupt: true, ..InputFile::new(name, path) };
        let reader = unless_ended_early(input.open(GLANCE, FileHandle::Kept))?;
        self.add(input, reader);
        Ok(())
    }

    fn followed(&mut self, folder: &Path) -> Result<(), ReadError> {
        let follower = Follower::open(folder, self.shown_name, self.notices)?;
        let first = follower.first_reader();
        self.inputs.precision = first.map(CaptureReader::precision).unwrap_or_default();
        self.inputs.files.push(InputFile { start: first.map(CaptureReader::time), ..self.input(folder) });
        self.inputs.followed = Some(FollowedFolder {
            names: follower.names.clone(),
            paths: follower.capture_paths(),
            follower: Mutex::new(Some(follower)),
        });
        Ok(())
    }

    fn add(&mut self, mut input: InputFile, reader: Option<CaptureReader>) {
        input.given_at = self.inputs.files.len();
        if let Some(reader) = reader {
            self.read_beginning(&mut input, reader);
        }
        self.inputs.files.push(input);
    }

    fn read_beginning(&mut self, input: &mut InputFile, mut reader: CaptureReader) {
        let first_frame = reader.advance(|_| {});
        let has_frames = matches!(first_frame, Ok(true));
        self.inputs.precision = self.inputs.precision.max(reader.precision());
        input.start = has_frames.then(|| reader.time());
        if let Err(cause) = first_frame {
            self.notices.warn(format!("{}: {cause}", input.name));
            input.note_error(&cause, None);
        }
        if input.size.is_none() {
            input.pipe = Mutex::new(Some(reader));
        } else if has_frames {
            input.check_order(&mut reader);
        }
    }
}

/// A pipe that was interrupted before its header is a capture with no frames.
fn unless_ended_early(opened: Result<CaptureReader, ReadError>) -> Result<Option<CaptureReader>, ReadError> {
    let has_ended = |cause: &ReadError| match cause {
        ReadError::Io(error) => error.kind() == ErrorKind::UnexpectedEof,
        _ => matches!(cause, ReadError::Empty),
    };
    match opened {
        Err(cause) if has_ended(&cause) && interrupt::is_requested() => Ok(None),
        opened => opened.map(Some),
    }
}
