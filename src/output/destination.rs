//! Where output goes. A file appears whole or not at all, and never in place of an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use same_file::Handle;

use super::draft::Draft;
use crate::base::text::visible;

const BUFFER_BYTES: usize = 64 << 10;

pub struct Destination {
    name: String,
    writer: BufWriter<Box<dyn Write + Send>>,
    kind: DestinationKind,
}

enum DestinationKind {
    Terminal,
    /// A pipe, a device, or whatever standard output is redirected to.
    Direct,
    /// A file that is added to, and was not empty.
    Continued,
    Replace(Draft),
}

#[derive(PartialEq)]
enum FileUse {
    Replace,
    Append,
}

impl Destination {
    /// No path, or `-`, is standard output. Among `inputs`, `-` is standard input.
    pub fn open(path: Option<&Path>, inputs: &[PathBuf]) -> io::Result<Self> {
        Self::new(path, inputs, FileUse::Replace)
    }

    /// The same, but a file is added to as the output comes, for a run that may never end.
    pub fn append(path: Option<&Path>, inputs: &[PathBuf]) -> io::Result<Self> {
        Self::new(path, inputs, FileUse::Append)
    }

    fn new(path: Option<&Path>, inputs: &[PathBuf], file_use: FileUse) -> io::Result<Self> {
        let path = path.filter(|path| *path != Path::new("-"));
        let name =
            path.map_or("standard output".into(), |path| visible(&path.to_string_lossy()).into_owned());
        let (writer, kind) = connect(path, inputs, file_use).map_err(|error| explain(&name, &error))?;
        Ok(Self { name, writer: BufWriter::with_capacity(BUFFER_BYTES, writer), kind })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        drop(self.writer);
        match self.kind {
            DestinationKind::Replace(draft) => draft.publish().map_err(|error| explain(&self.name, &error)),
            DestinationKind::Terminal | DestinationKind::Direct | DestinationKind::Continued => Ok(()),
        }
    }

    pub fn finish_with(mut self, last: &[u8]) -> io::Result<()> {
        self.write_all(last)?;
        self.finish()
    }

    pub fn has_earlier_output(&self) -> bool {
        matches!(self.kind, DestinationKind::Continued)
    }

    pub fn has_colour(&self) -> bool {
        matches!(self.kind, DestinationKind::Terminal)
            && AutoStream::choice(&io::stdout()) != ColorChoice::Never
    }

    pub fn width(&self) -> Option<usize> {
        let DestinationKind::Terminal = self.kind else { return None };
        terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into())
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| explain(&self.name, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| explain(&self.name, &error))
    }
}

fn explain(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write to {name}: {error}"))
}

fn connect(
    path: Option<&Path>,
    inputs: &[PathBuf],
    file_use: FileUse,
) -> io::Result<(Box<dyn Write + Send>, DestinationKind)> {
    let stdout = regular(Handle::stdout());
    let named = path.and_then(identify);
    let output = if path.is_some() { &named } else { &stdout };
    let input =
        |path: &PathBuf| if path == Path::new("-") { regular(Handle::stdin()) } else { identify(path) };
    if output.is_some() && inputs.iter().any(|path| input(path) == *output) {
        return Err(io::Error::new(ErrorKind::InvalidInput, "it is also an input"));
    }
    // Replacing the file behind /dev/stdout would lose what the shell has put there.
    let Some(path) = path.filter(|_| named.is_none() || named != stdout) else {
        let kind =
            if io::stdout().is_terminal() { DestinationKind::Terminal } else { DestinationKind::Direct };
        return Ok((Box::new(io::stdout()), kind));
    };
    if file_use == FileUse::Append {
        let file = File::options().append(true).create(true).open(path)?;
        let kind =
            if file.metadata()?.len() > 0 { DestinationKind::Continued } else { DestinationKind::Direct };
        return Ok((Box::new(file), kind));
    }
    // Opening, without truncating, refuses a folder or a read-only file before any work is done.
    let permissions = match File::options().write(true).open(path) {
        Ok(file) => match file.metadata()? {
            metadata if metadata.is_file() => Some(metadata.permissions()),
            _ => return Ok((Box::new(file), DestinationKind::Direct)),
        },
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let draft = Draft::new(behind_links(path), permissions)?;
    Ok((Box::new(draft.writer()?), DestinationKind::Replace(draft)))
}

/// Only regular files are opened to compare them: opening a FIFO would block.
fn identify(path: &Path) -> Option<Handle> {
    if path.is_file() { Handle::from_path(path).ok() } else { None }
}

fn regular(handle: io::Result<Handle>) -> Option<Handle> {
    handle.ok().filter(|handle| handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file()))
}

/// Unlike `canonicalize`, this follows a link to a file that does not exist yet.
fn behind_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn start(path: &Path) -> Destination {
        let mut out = Destination::open(Some(path), &[]).unwrap();
        out.write_all(b"new").unwrap();
        out.flush().unwrap();
        out
    }

    #[test]
    fn a_file_is_replaced_only_on_finish() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        fs::write(&path, "old").unwrap();
        drop(start(&path));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        start(&path).finish().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
    }

    #[test]
    fn an_input_is_refused_under_any_name() {
        let folder = tempfile::tempdir().unwrap();
        let [input, other] = ["in", "other"].map(|name| folder.path().join(name));
        fs::write(&input, "capture").unwrap();
        fs::hard_link(&input, &other).unwrap();
        let error = Destination::open(Some(&other), &[input]).err().unwrap();
        assert_eq!(error.to_string(), format!("cannot write to {}: it is also an input", other.display()));
    }

    #[test]
    fn errors_keep_their_kind() {
        let folder = tempfile::tempdir().unwrap();
        let error = Destination::open(Some(&folder.path().join("missing/out")), &[]).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::NotFound);
    }

    #[cfg(unix)]
    #[test]
    fn links_and_modes_survive() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let [link, file] = ["link", "file"].map(|name| folder.path().join(name));
        symlink("file", &link).unwrap();
        start(&link).finish().unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        start(&link).finish().unwrap();
        assert!(link.is_symlink());
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}
