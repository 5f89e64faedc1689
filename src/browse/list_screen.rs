//! A list of records of one kind, with more about the chosen one beneath it.

use std::sync::Arc;
use std::time::Duration;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::arrangement::{Arrangement, Query, Records};
use super::blocks::{Block, GUTTER, clipped, draw_above, draw_below, folded, line, lines, plain_style, rule};
use super::contents::{Contents, Row};
use super::cursor::{Cursor, Direction, Motion};
use super::job::Job;
use super::tables::{ListKind, Record};
use super::theme::{TITLE, Theme};
use crate::base::text::{Count, plural};
use crate::incidents::Incident;
use crate::output::table::Pager;
use crate::output::words::joined;
use crate::output::{conclusion, findings, incident_view, timeline};
use crate::redact::masked_file_name;

const SIDEWAYS_STEP: usize = 16;
const PREVIEW_LINES: u16 = 5;

pub struct ListScreen {
    pub kind: ListKind,
    /// What it is a list of, unless it is one of the five.
    subject: Option<String>,
    all: Records,
    /// What the arrangement makes of those.
    listed: Records,
    arrangement: Arrangement,
    arranging: Option<Job<Records>>,
    cursor: Cursor,
    /// Once it is scrolled sideways, every column is shown, from this one of the screen's on.
    sideways: Option<usize>,
    pager: Pager,
    dropped_columns: usize,
}

impl ListScreen {
    pub fn of_all(kind: ListKind, contents: &Contents) -> Self {
        Self::new(kind, None, Records::All(contents.table(kind).record_count(&contents.archive)))
    }

    pub fn of_some(kind: ListKind, subject: String, records: Vec<usize>) -> Self {
        Self::new(kind, Some(subject), Records::These(records.into()))
    }

    fn new(kind: ListKind, subject: Option<String>, all: Records) -> Self {
        Self {
            kind,
            subject,
            listed: all.clone(),
            all,
            arrangement: Arrangement::default(),
            arranging: None,
            cursor: Cursor::default(),
            sideways: None,
            pager: Pager::default(),
            dropped_columns: 0,
        }
    }

    pub fn listed(&self) -> &Records {
        &self.listed
    }

    pub fn query(&self) -> Option<&Query> {
        self.arrangement.query.as_ref()
    }

    pub fn chosen(&self) -> Option<Row> {
        self.row_at(self.cursor.at)
    }

    fn row_at(&self, position: usize) -> Option<Row> {
        Some(Row { kind: self.kind, index: self.listed.get(position)? })
    }

    /// False if it is at the end already.
    pub fn move_cursor(&mut self, motion: Motion) -> bool {
        let before = self.cursor.at;
        self.cursor.apply(motion, self.listed.len());
        self.cursor.at != before
    }

    pub fn seek_amiss(&mut self, direction: Direction, contents: &Contents) -> bool {
        let is_amiss = |position| self.row_at(position).is_some_and(|row| contents.is_amiss(row));
        let found = direction.nearest(self.cursor.at, self.listed.len(), is_amiss);
        self.cursor.go_to_found(found)
    }

    pub fn scroll_left(&mut self) {
        self.sideways =
            self.sideways.filter(|first| *first > 0).map(|first| first.saturating_sub(SIDEWAYS_STEP));
    }

    pub fn scroll_right(&mut self) {
        let shows_dropped_first = self.sideways.is_none() && self.dropped_columns > 0;
        self.sideways =
            Some(self.sideways.unwrap_or(0) + if shows_dropped_first { 0 } else { SIDEWAYS_STEP });
    }

    pub fn set_query(&mut self, query: Option<Query>, contents: &Arc<Contents>) {
        self.arrangement.query = query;
        self.arrange(contents);
    }

    /// Past the last column, or before the first, the list is in its own order again.
    pub fn sort(&mut self, direction: Direction, contents: &Arc<Contents>) {
        let count = contents.table(self.kind).titles().len();
        let column = self.arrangement.sorted_column;
        self.arrangement.sorted_column = match direction {
            Direction::Forward => Some(column.map_or(0, |column| column + 1)).filter(|next| *next < count),
            Direction::Backward => column.unwrap_or(count).checked_sub(1),
        };
        self.arrange(contents);
    }

    pub fn reverse(&mut self, contents: &Arc<Contents>) {
        self.arrangement.is_reversed = !self.arrangement.is_reversed;
        self.arrange(contents);
    }

    fn arrange(&mut self, contents: &Arc<Contents>) {
        let (arrangement, all, kind) = (self.arrangement.clone(), self.all.clone(), self.kind);
        let contents = contents.clone();
        let work =
            move |is_cancelled: &dyn Fn() -> bool| arrangement.apply(&all, kind, &contents, is_cancelled);
        self.arranging = Some(Job::start(work));
    }

    pub fn is_arranging(&self) -> bool {
        self.arranging.is_some()
    }

    /// True if the list has changed. When a filter is lifted, the cursor stays on its record.
    pub fn take_arranged(&mut self, wait: Duration) -> bool {
        let Some(listed) = self.arranging.as_ref().and_then(|job| job.result_within(wait)) else {
            return false;
        };
        let is_widened = listed.len() > self.listed.len();
        let chosen = self.listed.get(self.cursor.at).filter(|_| is_widened);
        self.cursor = Cursor::at(listed.iter().position(|record| Some(record) == chosen).unwrap_or(0));
        self.listed = listed;
        self.arranging = None;
        true
    }

    pub fn status(&self, contents: &Contents) -> String {
        let Arrangement { sorted_column, is_reversed, .. } = &self.arrangement;
        let count = plural(self.listed.len(), &self.kind.noun());
        let position = match self.chosen() {
            _ if self.is_arranging() => "Working…".into(),
            Some(_) => format!("{} of {count}", Count(self.cursor.at as u64 + 1)),
            None => count,
        };
        let titles = contents.table(self.kind).titles();
        let parts = [
            Some(position),
            sorted_column.map(|column| format!("by {}", titles[column])),
            is_reversed.then(|| "reversed".into()),
            (self.dropped_columns > 0)
                .then(|| format!("Right shows {}", plural(self.dropped_columns, "more column"))),
        ];
        joined(parts, ", ")
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, mut area: Rect, contents: &Contents, theme: Theme) {
        if let Some(subject) = &self.subject {
            area = draw_above(frame, area, clipped(folded(subject, area.width, TITLE), 2, area.width));
        }
        if let Some(query) = self.query() {
            let label = if query.is_number { "Number" } else { "Filter" };
            let redacts = contents.analysis.redactor().is_some();
            let text = if redacts { masked_file_name(&query.text) } else { query.text.clone() };
            let words = folded(&format!("{label}: {text}"), area.width, theme.accent());
            area = draw_above(frame, area, clipped(words, 1, area.width));
        }
        if self.listed.len() == 0 {
            self.dropped_columns = 0;
            draw_above(frame, area, folded(&self.why_empty(contents), area.width, Style::new()));
            return;
        }
        let preview_lines = PREVIEW_LINES.min(area.height / 3);
        if let Some(preview) = self.chosen().and_then(|row| preview(row, contents, area.width)) {
            let mut preview = clipped(preview, preview_lines, area.width);
            preview.resize(preview_lines.into(), Line::default());
            area = draw_below(frame, area, [vec![rule(area.width)], preview].concat());
        }
        self.draw_rows(frame, area, contents, theme);
    }

    fn draw_rows(&mut self, frame: &mut Frame<'_>, area: Rect, contents: &Contents, theme: Theme) {
        let (at, room) = (self.cursor.at, usize::from(area.width.saturating_sub(GUTTER)));
        let view = self.cursor.view(at..at + 1, self.listed.len(), area.height.saturating_sub(1).into());
        let records: Vec<_> = view.clone().filter_map(|position| self.listed.get(position)).collect();
        let fitted = self.sideways.is_none().then_some(room);
        let page = contents.table(self.kind).page(contents, &records, &mut self.pager, fitted);
        self.dropped_columns = page.dropped_columns;

        let widest = page.rows.iter().chain([&page.header]).map(|row| row.chars().count()).max().unwrap_or(0);
        self.sideways = self.sideways.map(|first| first.min(widest.saturating_sub(room)));
        let in_view = |text: &str| part_in_view(text, self.sideways.unwrap_or(0), room);
        let mut drawn = vec![line(&format!("  {}", in_view(&page.header)), TITLE)];
        for ((position, index), text) in view.zip(records).zip(&page.rows) {
            let is_amiss = contents.is_amiss(Row { kind: self.kind, index });
            let style = if is_amiss { theme.amiss() } else { Style::new() };
            drawn.extend(Block { text: in_view(text), style, is_amiss }.lines(position == at, area.width));
        }
        draw_above(frame, area, drawn);
    }

    fn why_empty(&self, contents: &Contents) -> String {
        let noun = self.kind.noun();
        match self.query() {
            Some(Query { advice: Some(advice), .. }) => format!("No {noun} has this number. {advice}"),
            Some(_) => format!("No {noun} matches the filter."),
            None if contents.has_window || contents.has_wanted_numbers => {
                format!("No {noun} is in the selection.")
            }
            None => format!("No {noun} was found."),
        }
    }
}

/// A line that goes on past the edge ends in a mark.
fn part_in_view(text: &str, first: usize, room: usize) -> String {
    let mut part: Vec<_> = text.chars().skip(first).take(room + 1).collect();
    if part.len() > room {
        part.splice(room.saturating_sub(1).., ['…']);
    }
    part.into_iter().collect()
}

/// None where the row says it all.
fn preview(Row { kind, index }: Row, contents: &Contents, width: u16) -> Option<Vec<Line<'static>>> {
    let (context, style) = (contents.context(), plain_style(width));
    let paragraphs = match kind {
        ListKind::Incidents => {
            let paragraph = incident_view::paragraph(&Incident::shown(contents, index), context, style);
            return Some(lines(&paragraph, Style::new()));
        }
        ListKind::Calls => {
            let call = contents.timeline(index);
            [timeline::heading(&call, context), conclusion::conclusion(&call, context)]
        }
        ListKind::Findings => {
            let finding = &contents.archive.findings[index];
            let said = format!("{} ({})", findings::party_and_message(finding), finding.source);
            [said, findings::whereabouts(finding, context)]
        }
        ListKind::Transactions | ListKind::Messages => return None,
    };
    Some(paragraphs.iter().flat_map(|text| folded(text, width, Style::new())).collect())
}
