//! The names of the files that were read from a followed folder.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::limits::FOLLOWED_FILES;
use crate::base::notices::Notices;

/// Each file gets a new number, even if its name was used before. Clones share the one table.
#[derive(Clone)]
pub struct FollowedNames {
    table: Arc<Mutex<Table>>,
    notices: Notices,
}

#[derive(Default)]
struct Table {
    first_number: u32,
    names: VecDeque<String>,
}

impl FollowedNames {
    pub(super) fn new(notices: &Notices) -> Self {
        Self { table: Arc::default(), notices: notices.clone() }
    }

    /// Returns the file's number.
    pub(super) fn add(&self, name: String) -> u32 {
        let mut table = self.table();
        let number = table.first_number.wrapping_add(table.names.len() as u32);
        table.names.push_back(name);
        if table.names.len() > FOLLOWED_FILES.max {
            table.names.pop_front();
            table.first_number = table.first_number.wrapping_add(1);
        }
        number
    }

    pub fn get(&self, number: u32) -> Option<String> {
        let table = self.table();
        let name = table.names.get(number.wrapping_sub(table.first_number) as usize).cloned();
        if name.is_none() {
            self.notices.reached(&FOLLOWED_FILES);
        }
        name
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forgotten_number_gets_no_name_rather_than_another_files() {
        let notices = Notices::default();
        let names = FollowedNames::new(&notices);
        for number in 0..=FOLLOWED_FILES.max as u32 {
            assert_eq!(names.add(format!("e2.pcap{}", number % 3)), number);
        }
        assert_eq!(names.get(1).as_deref(), Some("e2.pcap1"));
        assert!(notices.all().is_empty());
        assert_eq!(names.get(0), None);
        assert_eq!(notices.all().len(), 1);
    }
}
