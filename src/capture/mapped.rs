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
    /// Only a file that nobody may write is mapped. Touching a mapped page that was truncated
    /// away kills the process, and a ring buffer truncates its oldest file without warning.
    pub fn is_safe_for(file: &File) -> bool {
        file.metadata().is_ok_and(|about| about.is_file() && about.permissions().readonly())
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
            // SAFETY: the file is read-only (see `is_safe_for`), and the range lies within its
            // present length.
            self.part = Some(unsafe { MmapOptions::new().offset(offset).len(length).map(&self.file)? });
        }
        Ok(())
    }
}
