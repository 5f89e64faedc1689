//! Which records a list shows, and in what order.

use std::sync::Arc;

use super::contents::Contents;
use super::tables::{ListKind, RecordTest, SortKey};
use crate::query::WantedNumbers;

/// Indices into the archive's records of one kind.
#[derive(Clone)]
pub enum Records {
    /// The first so many.
    All(usize),
    These(Arc<Vec<usize>>),
}

impl Records {
    pub fn len(&self) -> usize {
        match self {
            Self::All(count) => *count,
            Self::These(indices) => indices.len(),
        }
    }

    pub fn get(&self, position: usize) -> Option<usize> {
        match self {
            Self::All(count) => (position < *count).then_some(position),
            Self::These(indices) => indices.get(position).copied(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter_map(|position| self.get(position))
    }
}

/// What was typed after `/`.
#[derive(Clone)]
pub struct Query {
    pub text: String,
    pub is_number: bool,
    /// What to try if it finds nothing.
    pub advice: Option<&'static str>,
    test: RecordTest,
}

impl Query {
    /// No filter reads as a phone number, since each names a field.
    pub fn parse(text: &str, kind: ListKind, contents: &Contents) -> Result<Self, String> {
        let table = contents.table(kind);
        let numbers = WantedNumbers::parse(text).ok();
        let is_number = numbers.is_some();
        let advice = numbers.as_ref().map(|wanted| {
            if wanted.has_part_of_number() {
                "Type a whole number, or its first digits and a *."
            } else {
                "Unanswered requests name no caller, so try the ESRK or the time."
            }
        });
        let test = match numbers {
            Some(wanted) => table.search(wanted),
            None => table.filter(text, &contents.context().zone)?,
        };
        Ok(Self { text: text.trim().into(), is_number, advice, test })
    }
}

#[derive(Clone, Default)]
pub struct Arrangement {
    pub query: Option<Query>,
    pub sorted_column: Option<usize>,
    pub is_reversed: bool,
}

struct Keyed {
    key: Option<SortKey>,
    record: usize,
}

impl Arrangement {
    /// The result means nothing once the work is cancelled.
    pub fn apply(
        &self,
        all: &Records,
        kind: ListKind,
        contents: &Contents,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Records {
        let is_kept =
            |record: &usize| self.query.as_ref().is_none_or(|query| (query.test)(contents, *record));
        let kept = all.iter().take_while(|_| !is_cancelled()).filter(is_kept);
        let Some(column) = self.sorted_column else {
            let mut records: Vec<_> = kept.collect();
            if self.is_reversed {
                records.reverse();
            }
            return Records::These(records.into());
        };
        let table = contents.table(kind);
        let mut keyed = Vec::with_capacity(all.len());
        keyed.extend(kept.map(|record| Keyed { key: table.sort_key(contents, record, column), record }));
        // Empty cells come last either way.
        keyed.sort_unstable_by(|a, b| {
            let by_value = if self.is_reversed { b.key.cmp(&a.key) } else { a.key.cmp(&b.key) };
            a.key.is_none().cmp(&b.key.is_none()).then(by_value).then(a.record.cmp(&b.record))
        });
        Records::These(Arc::new(keyed.iter().map(|each| each.record).collect()))
    }
}
