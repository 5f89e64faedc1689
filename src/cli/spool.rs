//! Copies of pipes, for the commands that read their input twice.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use super::args::Reading;
use super::exit::Error;
use super::session::Session;
use crate::analysis::{Selectable, Selector};
use crate::capture::is_stream;
use crate::query::Fields;

struct PipeCopy {
    path: PathBuf,
    pipe_name: String,
}

/// The copies last as long as the folder that is returned.
pub fn session<R: Selectable>(
    flags: &Reading,
    fields: &Arc<Fields<R>>,
) -> Result<(Session, Selector<R>, Option<TempDir>), Error> {
    let mut paths = flags.paths();
    let mut folder = None;
    let mut copies = Vec::new();
    if paths.iter().any(|path| is_stream(path)) {
        let folder = folder.insert(tempfile::tempdir()?);
        for path in paths.iter_mut().filter(|path| is_stream(path)) {
            let copy = folder.path().join(format!("pipe-{}", copies.len() + 1));
            copy_pipe(path, &copy)?;
            copies.push(PipeCopy { path: copy.clone(), pipe_name: path.display().to_string() });
            *path = copy;
        }
    }
    let (mut session, selector) = Session::open(flags, &paths, fields)?;
    let analysis = &mut session.analysis;
    let inputs = Arc::get_mut(&mut analysis.inputs).into_iter().flat_map(|inputs| &mut inputs.files);
    for (input, name) in inputs.zip(&mut Arc::make_mut(&mut analysis.context).files) {
        if let Some(copy) = copies.iter().find(|copy| copy.path == input.path) {
            input.name = (session.shown_name)(&copy.pipe_name);
            name.clone_from(&input.name);
        }
    }
    Ok((session, selector, folder))
}

fn copy_pipe(pipe: &Path, copy: &Path) -> io::Result<()> {
    let mut pipe: Box<dyn io::Read> =
        if pipe == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(pipe)?) };
    io::copy(&mut pipe, &mut File::create(copy)?)?;
    Ok(())
}
