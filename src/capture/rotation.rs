//! Tells by their names which files one capture wrote in turn, and where one of them is missing.

use std::collections::BTreeMap;
use std::path::Path;

use super::inputs::InputFile;
use crate::base::time::{Elapsed, Span};

/// A name's number that rises by more than this is a time of day rather than a count.
const LONGEST_SKIP: u64 = 10;

/// The indices of the files in one folder whose names differ only in their numbers, in input order.
pub fn series(files: &[InputFile]) -> Vec<Vec<usize>> {
    let mut by_pattern = BTreeMap::<_, Vec<usize>>::new();
    for (index, file) in files.iter().enumerate() {
        let pattern = file_name(&file.path).replace(|letter: char| letter.is_ascii_digit(), "");
        by_pattern.entry((file.path.parent(), pattern)).or_default().push(index);
    }
    by_pattern.into_values().collect()
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn numbers(file: &InputFile) -> Vec<u64> {
    let name = file_name(&file.path);
    name.split(|letter: char| !letter.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

/// By how much the first number that differs rose. None if it fell, as when a ring of files wraps.
fn rise(earlier: &InputFile, later: &InputFile) -> Option<u64> {
    let (from, to) = numbers(earlier).into_iter().zip(numbers(later)).find(|(from, to)| from != to)?;
    to.checked_sub(from)
}

/// A sign that a file is missing before some input.
#[derive(Clone, Copy)]
pub struct NameGap {
    /// The index of the file before the missing one.
    pub previous: usize,
    /// The names count the files. Otherwise only the rhythm of their starts broke.
    is_counted: bool,
}

impl NameGap {
    /// Whether the time between the two files bears it out.
    pub fn is_borne_out(self, previous: Span, hole: Span) -> bool {
        let shortest = if self.is_counted { Elapsed::ZERO } else { Elapsed(previous.length().0 / 2) };
        hole.length() > shortest
    }
}

/// For each of the files, which are in order of their starts.
pub fn name_gaps(files: &[InputFile]) -> Vec<Option<NameGap>> {
    let mut gaps = vec![None; files.len()];
    for series in series(files) {
        let (filled, empty): (Vec<usize>, Vec<usize>) =
            series.iter().partition(|index| files[**index].start.is_some());
        let mut empty: Vec<_> = empty.iter().map(|index| numbers(&files[*index])).collect();
        empty.sort();
        let neighbours = || filled.iter().copied().zip(filled.iter().copied().skip(1));
        let interval = |previous: usize, next: usize| Some(files[next].start? - files[previous].start?);
        let mut intervals: Vec<_> =
            neighbours().filter_map(|(previous, next)| interval(previous, next)).collect();
        intervals.sort();
        let Some(&usual) = intervals.get(intervals.len().saturating_sub(1) / 2) else { continue };
        let counts_by_one = filled.len() == 2
            || neighbours().any(|(previous, next)| rise(&files[previous], &files[next]) == Some(1));
        for (previous, next) in neighbours() {
            let Some(rise @ 2..) = rise(&files[previous], &files[next]) else { continue };
            let next_empty = empty.get(empty.partition_point(|empty| *empty < numbers(&files[previous])));
            if next_empty.is_some_and(|empty| *empty < numbers(&files[next])) {
                continue;
            }
            let is_counted = counts_by_one && rise <= LONGEST_SKIP;
            if is_counted || interval(previous, next) > Some(usual + Elapsed(usual.0 / 2)) {
                gaps[next] = Some(NameGap { previous, is_counted });
            }
        }
    }
    gaps
}
