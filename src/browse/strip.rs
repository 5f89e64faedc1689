//! The calls over time, above the lists.

use std::ops::RangeInclusive;

use ratatui::style::Style;
use ratatui::text::{Line, Span as Text};

use super::contents::Contents;
use super::theme::{CHOSEN, Theme};
use crate::base::text::Count;
use crate::base::time::{Span, Time};
use crate::output::words::span;

const BARS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// For the name of a row, and for what its tallest bar stands for.
const NAME_COLUMNS: usize = "  failed ".len();
const SCALE_COLUMNS: usize = " max 99,999".len();

/// The counts for one width.
#[derive(Default)]
pub struct Strip {
    span: Span,
    calls: Vec<u64>,
    failed: Vec<u64>,
}

impl Strip {
    /// The part in which `chosen` lies is lit.
    pub fn lines(
        &mut self,
        contents: &Contents,
        chosen: Option<Span>,
        width: u16,
        theme: Theme,
    ) -> Vec<Line<'static>> {
        let columns = usize::from(width).saturating_sub(NAME_COLUMNS + SCALE_COLUMNS).max(1);
        if self.calls.len() != columns {
            *self = Self::count(contents, columns);
        }
        let lit = chosen.map(|chosen| self.column_of(chosen.start)..=self.column_of(chosen.end));
        let scope = if contents.has_window { "Window: " } else { "" };
        vec![
            bars("calls", &self.calls, theme.accent()),
            bars("failed", &self.failed, theme.amiss()),
            axis(&format!("{scope}{}", span(self.span, contents.context())), lit, columns),
        ]
    }

    fn count(contents: &Contents, columns: usize) -> Self {
        let mut strip = Self { span: contents.span, calls: vec![0; columns], failed: vec![0; columns] };
        for call in &contents.archive.calls {
            let column = strip.column_of(call.start());
            strip.calls[column] += 1;
            strip.failed[column] += u64::from(call.is_seen_to_fail());
        }
        strip
    }

    /// A time outside the span is at its edge.
    fn column_of(&self, time: Time) -> usize {
        let share = (time - self.span.start).as_seconds() / self.span.length().as_seconds();
        ((share * self.calls.len() as f64) as usize).min(self.calls.len() - 1)
    }
}

/// Even one call makes a bar.
fn bars(name: &str, counts: &[u64], style: Style) -> Line<'static> {
    let most = counts.iter().copied().max().unwrap_or(0);
    let tallest = BARS.len() as u64 - 1;
    let bar = |count: &u64| BARS[(count * tallest).div_ceil(most.max(1)) as usize];
    Line::from(vec![
        Text::raw(format!("{:NAME_COLUMNS$}", format!("  {name}"))),
        Text::styled(counts.iter().map(bar).collect::<String>(), style),
        Text::raw(format!(" max {}", Count(most))),
    ])
}

/// `words` name a span, whose start and end go at the two ends.
fn axis(words: &str, lit: Option<RangeInclusive<usize>>, columns: usize) -> Line<'static> {
    let (start, end) = words.split_once(" to ").unwrap_or((words, ""));
    let room = columns.saturating_sub(start.len() + end.len() + 2).max(1);
    let drawn = format!("{start} {} {end}", "─".repeat(room));
    let cells = drawn.chars().enumerate().map(|(column, character)| {
        let is_lit = lit.as_ref().is_some_and(|lit| lit.contains(&column));
        Text::styled(character.to_string(), if is_lit { CHOSEN } else { Style::new() })
    });
    [Text::raw(" ".repeat(NAME_COLUMNS))].into_iter().chain(cells).collect()
}
