//! Text as lines of the screen. All that may have come from a capture goes through here.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use super::cursor::Cursor;
use super::theme::CHOSEN;
use crate::base::text::visible;
use crate::output::text_style::TextStyle;

/// The columns for the marks `>` and `!`.
pub const GUTTER: u16 = 2;

pub fn line(text: &str, style: Style) -> Line<'static> {
    Line::styled(visible(text).into_owned(), style)
}

pub fn lines(text: &str, style: Style) -> Vec<Line<'static>> {
    text.lines().map(|text| line(text, style)).collect()
}

/// The browser adds its own colours.
pub fn plain_style(width: u16) -> TextStyle {
    TextStyle { width: width.into(), has_colour: false }
}

pub fn folded(text: &str, width: u16, style: Style) -> Vec<Line<'static>> {
    lines(&plain_style(width).fold("", text), style)
}

/// At most `height` of them, the last with a mark if there were more.
pub fn clipped(mut lines: Vec<Line<'static>>, height: u16, width: u16) -> Vec<Line<'static>> {
    const MARK: &str = " …";
    if lines.len() > height.into() {
        lines.truncate(height.into());
        if let Some(last) = lines.last_mut() {
            let room = usize::from(width).saturating_sub(MARK.chars().count());
            *last = Line::styled(last.to_string().chars().take(room).collect::<String>() + MARK, last.style);
        }
    }
    lines
}

pub fn rule(width: u16) -> Line<'static> {
    Line::raw("─".repeat(width.into()))
}

/// Draws the lines at the top of the area, and returns the rest of it.
pub fn draw_above(frame: &mut Frame<'_>, area: Rect, lines: Vec<Line<'_>>) -> Rect {
    let [own, rest] = Layout::vertical([height_of(&lines), Constraint::Fill(1)]).areas(area);
    frame.render_widget(Paragraph::new(lines), own);
    rest
}

/// The same at the bottom.
pub fn draw_below(frame: &mut Frame<'_>, area: Rect, lines: Vec<Line<'_>>) -> Rect {
    let [rest, own] = Layout::vertical([Constraint::Fill(1), height_of(&lines)]).areas(area);
    frame.render_widget(Paragraph::new(lines), own);
    rest
}

fn height_of(lines: &[Line<'_>]) -> Constraint {
    Constraint::Length(lines.len().try_into().unwrap_or(u16::MAX))
}

/// One item that a cursor can choose.
pub struct Block {
    /// It has one line or more.
    pub text: String,
    pub style: Style,
    pub is_amiss: bool,
}

impl Block {
    /// With the gutter. A chosen one is lit across the whole width.
    pub fn lines(&self, is_chosen: bool, width: u16) -> Vec<Line<'static>> {
        let marks = format!("{}{}", if is_chosen { '>' } else { ' ' }, if self.is_amiss { '!' } else { ' ' });
        let style = if is_chosen { self.style.patch(CHOSEN) } else { self.style };
        let drawn = self.text.split('\n').enumerate().map(|(index, text)| {
            let gutter = if index == 0 { &marks } else { "  " };
            let mut drawn = line(&format!("{gutter}{text}"), style);
            drawn.push_span(Span::raw(" ".repeat(usize::from(width).saturating_sub(drawn.width()))));
            drawn
        });
        drawn.collect()
    }

    fn height(&self) -> usize {
        self.text.split('\n').count()
    }
}

/// Scrolled so that the chosen one is in view.
pub fn draw_blocks(frame: &mut Frame<'_>, area: Rect, blocks: &[Block], cursor: &mut Cursor) {
    let mut extents = Vec::new();
    let mut total = 0;
    for block in blocks {
        extents.push(total..total + block.height());
        total += block.height();
    }
    let view = cursor.view(extents.get(cursor.at).cloned().unwrap_or_default(), total, area.height.into());
    let first = extents.partition_point(|extent| extent.end <= view.start);
    let last = extents.partition_point(|extent| extent.start < view.end).max(first);
    cursor.set_page(last - first);
    let hidden = extents.get(first).map_or(0, |extent| view.start - extent.start);
    let drawn = (first..last).flat_map(|index| blocks[index].lines(index == cursor.at, area.width));
    frame.render_widget(Paragraph::new(drawn.skip(hidden).take(view.len()).collect::<Vec<_>>()), area);
}
