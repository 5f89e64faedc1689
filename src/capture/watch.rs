//! When each capture was running, as far as its files show.

use super::inputs::InputFile;
use super::rotation;
use crate::base::span_set::SpanSet;
use crate::base::time::{Elapsed, Span, Time};

/// The times that one file covered.
#[derive(Clone, Copy)]
pub(super) struct FileSpan {
    pub span: Span,
    pub follows_missing_file: bool,
}

/// A series of rotated files is one capture.
#[derive(Clone, Debug, Default)]
pub struct Watch {
    /// Empty for a followed folder, whose files are all of one series.
    series_of_file: Vec<usize>,
    by_series: Vec<SpanSet>,
}

impl Watch {
    /// `spans` has an entry for each file.
    pub(super) fn of(files: &[InputFile], spans: &[Option<FileSpan>]) -> Self {
        let mut watch = Self { series_of_file: vec![0; files.len()], by_series: Vec::new() };
        for series in rotation::series(files) {
            series.iter().for_each(|file| watch.series_of_file[*file] = watch.by_series.len());
            watch.by_series.push(running(&series.iter().filter_map(|file| spans[*file]).collect::<Vec<_>>()));
        }
        watch
    }

    /// Whatever its files, it ran all through this span.
    pub fn of_one_capture(running: Span) -> Self {
        Self { series_of_file: Vec::new(), by_series: vec![SpanSet::from_iter([running])] }
    }

    /// The same, with no capture running in these spans.
    pub fn without(&self, stops: &[Span]) -> Self {
        let stops: SpanSet = stops.iter().copied().collect();
        let rest = |running: &SpanSet| running.iter().flat_map(|span| stops.outside(span)).collect();
        Self {
            series_of_file: self.series_of_file.clone(),
            by_series: self.by_series.iter().map(rest).collect(),
        }
    }

    pub(super) fn of_ring(files: &[FileSpan]) -> Self {
        Self { series_of_file: Vec::new(), by_series: vec![running(files)] }
    }

    /// The same, with each capture taken to have run through the pauses that are `is_quiet`.
    pub fn bridged(&self, is_quiet: impl Fn(Span) -> bool) -> Self {
        let bridge = |running: &SpanSet| {
            let pauses = running.outside(running.bounds().unwrap_or_default());
            running.iter().chain(pauses.into_iter().filter(|pause| is_quiet(*pause))).collect()
        };
        Self {
            series_of_file: self.series_of_file.clone(),
            by_series: self.by_series.iter().map(bridge).collect(),
        }
    }

    /// The times at which any capture that wrote one of these files was running.
    pub fn of_files(&self, files: impl IntoIterator<Item = u32>) -> SpanSet {
        if let [only] = &self.by_series[..] {
            return only.clone();
        }
        let mut series: Vec<_> =
            files.into_iter().filter_map(|file| self.series_of_file.get(file as usize)).collect();
        series.sort_unstable();
        series.dedup();
        series.into_iter().flat_map(|series| self.by_series[*series].iter()).collect()
    }

    /// Each file is a capture of its own.
    #[cfg(test)]
    pub fn over(by_series: Vec<SpanSet>) -> Self {
        Self { series_of_file: (0..by_series.len()).collect(), by_series }
    }
}

/// A quiet link leaves a pause between two files. One longer than any file is more likely a stop.
fn running(files: &[FileSpan]) -> SpanSet {
    let longest_pause = files.iter().map(|file| file.span.length()).max().unwrap_or(Elapsed::ZERO);
    let mut previous_end: Option<Time> = None;
    let with_pause = |file: &FileSpan| {
        let pause_began = previous_end.replace(file.span.end).filter(|_| !file.follows_missing_file);
        pause_began
            .filter(|began| file.span.start - *began <= longest_pause)
            .map_or(file.span, |began| file.span.including(began))
    };
    files.iter().map(with_pause).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn span(start: i64, end: i64) -> Span {
        Span { start: Time(start), end: Time(end) }
    }

    #[test]
    fn a_pause_is_watched_unless_it_is_long_or_a_file_is_missing() {
        let file =
            |start, end, follows_missing_file| FileSpan { span: span(start, end), follows_missing_file };
        let files = [file(0, 50, false), file(100, 110, false), file(161, 170, false), file(180, 190, true)];
        assert_eq!(
            running(&files).iter().collect::<Vec<_>>(),
            [span(0, 110), span(161, 170), span(180, 190)]
        );
    }
}
