//! One message: its tree, which folds, and its bytes, with those of the chosen line lit.

use std::collections::BTreeSet;
use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block as Pane, Borders, Paragraph};

use super::blocks::{Block, GUTTER, draw_blocks, line, plain_style};
use super::contents::Contents;
use super::cursor::{Cursor, Direction, Motion};
use super::tables::Record;
use super::theme::{CHOSEN, TITLE, Theme};
use crate::base::text::plural;
use crate::lint::Finding;
use crate::output::describe::message_info;
use crate::output::hex_dump::{DumpedBytes, HexDump};
use crate::output::tree::{LineKind, TreeLine, finding_note, tree_lines};
use crate::query::records::message::MessageRecord;

/// With less, the bytes go beneath the tree.
const NARROWEST_TREE: usize = 60;
const NARROW_DUMP: HexDump = HexDump { bytes_in_row: 8 };

pub struct MessageScreen {
    /// Among the archive's messages.
    pub index: usize,
    title: String,
    bytes: Vec<u8>,
    tree: Vec<TreeLine>,
    folded: BTreeSet<usize>,
    /// Among the lines that no fold hides.
    cursor: Cursor,
    /// It only scrolls.
    dump_cursor: Cursor,
}

impl MessageScreen {
    /// The layers that carried it are folded. The cursor is on the first finding, or else on the message.
    pub fn new(index: usize, contents: &Contents) -> Self {
        let record = MessageRecord::shown(contents, index).into_owned();
        let tree = tree_lines(&record, contents.context());
        let own_heading = tree.iter().rposition(|line| line.kind == LineKind::Heading).unwrap_or(0);
        let first_finding = tree.iter().position(|line| matches!(line.kind, LineKind::Finding(_)));
        let mut screen = Self {
            index,
            title: message_info(&record),
            bytes: record.bytes,
            folded: (0..own_heading).filter(|line| tree[*line].depth == 0).collect(),
            tree,
            cursor: Cursor::default(),
            dump_cursor: Cursor::default(),
        };
        screen.go_to(first_finding.unwrap_or(own_heading));
        screen
    }

    pub fn choose(&mut self, finding: &Finding) {
        let note = finding_note(finding);
        if let Some(found) = self.tree.iter().position(|line| line.text == note && line.span == finding.span)
        {
            self.go_to(found);
        }
    }

    fn has_children(&self, line: usize) -> bool {
        self.tree.get(line + 1).is_some_and(|next| next.depth > self.tree[line].depth)
    }

    fn parent_of(&self, line: usize) -> Option<usize> {
        (0..line).rfind(|earlier| self.tree[*earlier].depth < self.tree[line].depth)
    }

    /// The line and all that lie inside it.
    fn branch(&self, line: usize) -> Range<usize> {
        let inside = self.tree[line + 1..].iter().take_while(|later| later.depth > self.tree[line].depth);
        line..line + 1 + inside.count()
    }

    fn shown_lines(&self) -> Vec<usize> {
        let next = |line: &usize| {
            let next = if self.folded.contains(line) { self.branch(*line).end } else { line + 1 };
            (next < self.tree.len()).then_some(next)
        };
        std::iter::successors(Some(0), next).collect()
    }

    fn chosen(&self) -> usize {
        self.shown_lines().get(self.cursor.at).copied().unwrap_or(0)
    }

    /// Unfolds what hides it.
    fn go_to(&mut self, line: usize) {
        let ancestors: Vec<_> =
            std::iter::successors(self.parent_of(line), |own| self.parent_of(*own)).collect();
        self.folded.retain(|folded| !ancestors.contains(folded));
        self.cursor.at = self.shown_lines().partition_point(|shown| *shown < line);
    }

    fn is_finding(&self, line: usize) -> bool {
        matches!(self.tree[line].kind, LineKind::Finding(_))
    }

    pub fn move_cursor(&mut self, motion: Motion) {
        self.cursor.apply(motion, self.shown_lines().len());
    }

    pub fn seek_finding(&mut self, direction: Direction) -> bool {
        let chosen = self.chosen();
        let found = direction.nearest(chosen, self.tree.len(), |line| self.is_finding(line));
        self.go_to(found.unwrap_or(chosen));
        found.is_some()
    }

    pub fn toggle(&mut self) {
        let chosen = self.chosen();
        if !self.folded.remove(&chosen) && self.has_children(chosen) {
            self.folded.insert(chosen);
        }
    }

    /// Where there is nothing to fold, it goes to the line that holds this one.
    pub fn fold(&mut self) {
        let chosen = self.chosen();
        if !(self.has_children(chosen) && self.folded.insert(chosen)) {
            self.go_to(self.parent_of(chosen).unwrap_or(chosen));
        }
    }

    pub fn unfold(&mut self) {
        let chosen = self.chosen();
        self.folded.remove(&chosen);
    }

    fn lit_bytes(&self) -> Option<Range<usize>> {
        self.tree[self.chosen()].span.clone().filter(|span| !span.is_empty())
    }

    pub fn status(&self) -> String {
        match self.lit_bytes() {
            Some(span) => format!("{}; {} at offset {}", self.title, plural(span.len(), "byte"), span.start),
            None => self.title.clone(),
        }
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, theme: Theme) {
        let fits_beside = |dump: &HexDump| usize::from(area.width) > NARROWEST_TREE + dump.width();
        let beside = [HexDump::USUAL, NARROW_DUMP].into_iter().find(fits_beside);
        let fits_beneath = HexDump::USUAL.width() <= area.width.into();
        let dump = beside.unwrap_or(if fits_beneath { HexDump::USUAL } else { NARROW_DUMP });
        let (layout, border) = if beside.is_some() {
            (
                Layout::horizontal([Constraint::Fill(1), Constraint::Length(dump.width() as u16 + 1)]),
                Borders::LEFT,
            )
        } else {
            let rows = self.bytes.len().div_ceil(dump.bytes_in_row).min(usize::from(area.height) / 3);
            (Layout::vertical([Constraint::Fill(1), Constraint::Length(rows as u16 + 1)]), Borders::TOP)
        };
        let [tree_area, dump_area] = layout.areas(area);
        let blocks: Vec<_> =
            self.shown_lines().into_iter().map(|line| self.block(line, tree_area.width, theme)).collect();
        draw_blocks(frame, tree_area, &blocks, &mut self.cursor);

        let pane = Pane::new().borders(border);
        let rows = self.dump_rows(dump, pane.inner(dump_area).height);
        frame.render_widget(Paragraph::new(rows).block(pane), dump_area);
    }

    fn block(&self, line: usize, width: u16, theme: Theme) -> Block {
        let TreeLine { depth, text, kind, .. } = &self.tree[line];
        let is_folded = self.folded.contains(&line);
        let handle = match (self.has_children(line), is_folded) {
            (false, _) => ' ',
            (true, true) => '+',
            (true, false) => '-',
        };
        let lead = format!("{}{handle} ", "  ".repeat(*depth));
        let room = width.saturating_sub(GUTTER);
        let text = if lead.len() + text.chars().count() <= room.into() {
            lead + text
        } else {
            plain_style(room).fold(&lead, text).trim_end().into()
        };
        let style = match kind {
            LineKind::Heading => TITLE,
            LineKind::Detail => Style::new(),
            LineKind::Finding(severity) => theme.level(*severity),
        };
        let hides_finding = is_folded && self.branch(line).any(|inner| self.is_finding(inner));
        Block { text, style, is_amiss: self.is_finding(line) || hides_finding }
    }

    fn dump_rows(&mut self, dump: HexDump, height: u16) -> Vec<Line<'static>> {
        let text = dump.text(&self.bytes);
        let rows: Vec<_> = text.lines().collect();
        let lit = self.lit_bytes().unwrap_or_default();
        let lit_rows = lit.start / dump.bytes_in_row..lit.end.div_ceil(dump.bytes_in_row);
        let view = self.dump_cursor.view(lit_rows, rows.len(), height.into());
        let lit = lit.start..lit.end.min(self.bytes.len());
        let draw = |row: usize| match dump.columns_of(&lit, row) {
            Some(columns) => with_lit_columns(rows[row], columns),
            None => line(rows[row], Style::new()),
        };
        view.map(draw).collect()
    }
}

/// A row of a dump is ASCII.
fn with_lit_columns(row: &str, DumpedBytes { hex, text }: DumpedBytes) -> Line<'static> {
    let part =
        |columns: Range<usize>, style| Span::styled(row.get(columns).unwrap_or_default().to_owned(), style);
    Line::from(vec![
        part(0..hex.start, Style::new()),
        part(hex.clone(), CHOSEN),
        part(hex.end..text.start, Style::new()),
        part(text.clone(), CHOSEN),
        part(text.end..row.len(), Style::new()),
    ])
}
