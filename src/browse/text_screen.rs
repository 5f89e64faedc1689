//! A page of text: the keys, or the warnings.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::blocks::{Block, GUTTER, draw_blocks, plain_style};
use super::cursor::{Cursor, Motion};

pub struct TextScreen {
    pub title: &'static str,
    paragraphs: Vec<String>,
    cursor: Cursor,
}

impl TextScreen {
    pub fn new(title: &'static str, paragraphs: Vec<String>) -> Self {
        Self { title, paragraphs, cursor: Cursor::default() }
    }

    pub fn move_cursor(&mut self, motion: Motion) {
        self.cursor.apply(motion, self.paragraphs.len());
    }

    pub fn status(&self) -> String {
        format!("{}: {} of {}", self.title, self.cursor.at + 1, self.paragraphs.len())
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect) {
        let style = plain_style(area.width.saturating_sub(GUTTER));
        let block = |paragraph: &String| Block {
            text: style.fold("", paragraph).trim_end().into(),
            style: Style::new(),
            is_amiss: false,
        };
        draw_blocks(frame, area, &self.paragraphs.iter().map(block).collect::<Vec<_>>(), &mut self.cursor);
    }
}
