//! The memory map: the only `unsafe` in the program.

use std::fs::File;
use std::io;

use memmap2::{Mmap, MmapOptions};

/// Mapping a file a part at a time releases the pages behind the cursor.
const PART: usize = 4 << 20;

pub struct MappedFile {
    file: File,
    part: Option<Mmap>,
}

impl MappedFile {
    /// Touching a mapped page that was truncated away kills the process, and a ring buffer truncates its
    /// oldest file without warning. Permissions do not stop root, so the volume must be read-only too.
    pub fn is_safe_for(file: &File) -> bool {
        let is_read_only =
            file.metadata().is_ok_and(|about| about.is_file() && about.permissions().readonly());
        is_read_only && is_on_read_only_volume(file)
    }

    pub fn new(file: File) -> Self {
        Self { file, part: None }
    }

    pub fn bytes(&self) -> &[u8] {
        self.part.as_deref().unwrap_or_default()
    }

    /// Maps at least `length` bytes from `offset`, or all that the file has left.
    #[allow(unsafe_code)]
    pub fn move_to(&mut self, offset: u64, length: usize) -> io::Result<()> {
        self.part = None;
        let left = self.file.metadata()?.len().saturating_sub(offset);
        let length = left.min(length.max(PART) as u64) as usize;
        if length > 0 {
            // SAFETY: nothing here can change the file (see `is_safe_for`), and the range lies within its
            // present length.
            self.part = Some(unsafe { MmapOptions::new().offset(offset).len(length).map(&self.file)? });
        }
        Ok(())
    }
}

#[cfg(unix)]
fn is_on_read_only_volume(file: &File) -> bool {
    rustix::fs::fstatvfs(file)
        .is_ok_and(|volume| volume.f_flag.contains(rustix::fs::StatVfsMountFlags::RDONLY))
}

#[cfg(not(unix))]
fn is_on_read_only_volume(_: &File) -> bool {
    false
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::capture::window::InputWindow;

    #[test]
    fn a_file_that_its_owner_or_root_can_truncate_is_not_mapped() {
        let file = tempfile::tempfile().unwrap();
        let mut permissions = file.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        file.set_permissions(permissions).unwrap();
        assert!(!MappedFile::is_safe_for(&file));
    }

    #[test]
    fn records_that_straddle_the_parts_of_a_map_are_read_whole() {
        const RECORD: usize = 1001;
        let content: Vec<_> = (0..2 * PART + 5).map(|at| (at % 251) as u8).collect();
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&content).unwrap();

        let mut window = InputWindow::mapped(MappedFile::new(file));
        let mut read = Vec::new();
        while window.bytes().len() >= RECORD || window.fill(RECORD).unwrap() {
            read.extend_from_slice(&window.bytes()[..RECORD]);
            window.consume(RECORD);
        }
        read.extend_from_slice(window.bytes());
        assert!(read == content);
    }
}
