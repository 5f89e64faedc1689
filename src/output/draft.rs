//! An output file that has no name until it is whole, so that not even a kill leaves a part of it.

use std::fs::{File, Permissions};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

pub struct Draft {
    file: File,
    target: PathBuf,
    /// Those of the file that it replaces.
    permissions: Option<Permissions>,
}

impl Draft {
    pub fn new(target: PathBuf, permissions: Option<Permissions>) -> io::Result<Self> {
        // Asked first, so that the error does not name a temporary file.
        folder_of(&target).metadata()?;
        Ok(Self { file: tempfile::tempfile_in(folder_of(&target))?, target, permissions })
    }

    pub fn writer(&self) -> io::Result<File> {
        self.file.try_clone()
    }

    /// Only a file with a name can replace another in one step.
    pub fn publish(mut self) -> io::Result<()> {
        let named = self.linked().or_else(|_| self.copied())?;
        named.persist(&self.target).map_err(|failed| failed.error)
    }

    #[cfg(target_os = "linux")]
    fn linked(&self) -> io::Result<TempPath> {
        use rustix::fs::{AtFlags, CWD, linkat};
        use std::os::fd::AsRawFd;

        self.keep_permissions(&self.file)?;
        let own = format!("/proc/self/fd/{}", self.file.as_raw_fd());
        let link = |path: &Path| Ok(linkat(CWD, &own, CWD, path, AtFlags::SYMLINK_FOLLOW)?);
        Ok(names().make_in(folder_of(&self.target), link)?.into_temp_path())
    }

    #[cfg(not(target_os = "linux"))]
    fn linked(&self) -> io::Result<TempPath> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn copied(&mut self) -> io::Result<TempPath> {
        // `File::create_new` gives the usual permissions, where a temporary file would be private.
        let (mut copy, path) =
            names().make_in(folder_of(&self.target), |path| File::create_new(path))?.into_parts();
        self.keep_permissions(&copy)?;
        self.file.rewind()?;
        io::copy(&mut self.file, &mut copy)?;
        Ok(path)
    }

    fn keep_permissions(&self, file: &File) -> io::Result<()> {
        self.permissions.clone().map_or(Ok(()), |permissions| file.set_permissions(permissions))
    }
}

fn names() -> tempfile::Builder<'static, 'static> {
    let mut names = tempfile::Builder::new();
    names.prefix(".e2shark-");
    names
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_draft_is_unseen_until_it_is_named_either_way_with_the_usual_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        let mut draft = Draft::new(target.clone(), None).unwrap();
        draft.writer().unwrap().write_all(b"whole").unwrap();
        #[cfg(unix)]
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        let copy = draft.copied().unwrap();
        draft.publish().unwrap();
        let usual = File::create(folder.path().join("usual")).unwrap().metadata().unwrap().permissions();
        for path in [&*copy, &target] {
            assert_eq!(std::fs::read(path).unwrap(), b"whole");
            assert_eq!(path.metadata().unwrap().permissions(), usual);
        }
    }
}
