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

/// The copies last as long as the folder that is returned.
pub fn session<R: Selectable>(
    flags: &Reading,
    fields: &Arc<Fields<R>>,
) -> Result<(Session, Selector<R>, Option<TempDir>), Error> {
    let mut paths = flags.paths();
    let folder = paths.iter().any(|path| is_stream(path)).then(tempfile::tempdir).transpose()?;
    let mut names: Vec<(PathBuf, String)> = Vec::new();
    for (path, folder) in paths.iter_mut().filter(|path| is_stream(path)).zip(folder.iter().cycle()) {
        let copy = folder.path().join(format!("pipe-{}", names.len() + 1));
        let mut pipe: Box<dyn io::Read> =
            if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(&path)?) };
        io::copy(&mut pipe, &mut File::create(&copy)?)?;
        names.push((copy.clone(), std::mem::replace(path, copy).display().to_string()));
    }
    let (mut session, selector) = Session::open(flags, &paths, fields)?;
    for file in &mut Arc::make_mut(&mut session.analysis.context).files {
        if let Some((_, name)) = names.iter().find(|(copy, _)| copy == Path::new(file)) {
            file.clone_from(name);
        }
    }
    Ok((session, selector, folder))
}
