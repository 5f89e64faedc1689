//! One line of text as it is typed.

use ratatui::Frame;
use ratatui::crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::Paragraph;

use super::keys::is_control;
use crate::base::text::visible;

pub struct LineEditor {
    before_cursor: String,
    after_cursor: String,
}

/// A key that is for whoever asked for the line.
pub enum Command {
    Accept,
    Cancel,
    Tab,
}

impl LineEditor {
    pub fn new(text: &str) -> Self {
        Self { before_cursor: text.into(), after_cursor: String::new() }
    }

    pub fn text(&self) -> String {
        format!("{}{}", self.before_cursor, self.after_cursor)
    }

    pub fn before_cursor(&self) -> &str {
        &self.before_cursor
    }

    pub fn insert(&mut self, text: &str) {
        self.before_cursor += text;
    }

    pub fn press(&mut self, key: KeyEvent) -> Option<Command> {
        use KeyCode::Char;
        match (key.code, is_control(key)) {
            (KeyCode::Enter, _) | (Char('j'), true) => return Some(Command::Accept),
            (KeyCode::Esc, _) => return Some(Command::Cancel),
            (KeyCode::Tab, _) => return Some(Command::Tab),
            (KeyCode::Backspace, _) | (Char('h'), true) => _ = self.before_cursor.pop(),
            (KeyCode::Delete, _) | (Char('d'), true) => _ = self.take_next(),
            (KeyCode::Left, _) => {
                let passed = String::from_iter(self.before_cursor.pop());
                self.after_cursor.insert_str(0, &passed);
            }
            (KeyCode::Right, _) => {
                let passed = self.take_next();
                self.before_cursor.extend(passed);
            }
            (KeyCode::Home, _) | (Char('a'), true) => {
                *self = Self { before_cursor: String::new(), after_cursor: self.text() };
            }
            (KeyCode::End, _) | (Char('e'), true) => *self = Self::new(&self.text()),
            (Char('u'), true) => self.before_cursor.clear(),
            (Char('k'), true) => self.after_cursor.clear(),
            (Char('w'), true) => {
                let kept = self.before_cursor.trim_end().trim_end_matches(|each: char| !each.is_whitespace());
                self.before_cursor.truncate(kept.len());
            }
            (Char(character), false) => self.before_cursor.push(character),
            _ => {}
        }
        None
    }

    fn take_next(&mut self) -> Option<char> {
        (!self.after_cursor.is_empty()).then(|| self.after_cursor.remove(0))
    }

    /// Scrolled so that the cursor is in view.
    pub fn draw(&self, frame: &mut Frame<'_>, area: Rect, label: &str) {
        let before = format!("{label}{}", visible(&self.before_cursor));
        let column = Line::raw(&before).width().min(usize::from(u16::MAX - area.width)) as u16;
        let hidden = column.saturating_sub(area.width.saturating_sub(1));
        frame.render_widget(Paragraph::new(before + &visible(&self.after_cursor)).scroll((0, hidden)), area);
        frame.set_cursor_position((area.x + (column - hidden), area.y));
    }
}
