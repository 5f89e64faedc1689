//! The width and colour of text for people.

use anstyle::{AnsiColor, Style};

use super::table::grid;
use crate::lint::Severity;

const NO_BREAK: &str = "\u{a0}";
/// However long its lead, folded text gets this many columns.
const NARROWEST_FOLD: usize = 20;

/// Text that `TextStyle::fold` keeps on one line.
pub fn unbroken(text: &str) -> String {
    text.replace(' ', NO_BREAK)
}

#[derive(Clone, Copy)]
pub struct TextStyle {
    pub width: usize,
    pub has_colour: bool,
}

impl TextStyle {
    fn paint(self, style: Style, text: &str) -> String {
        if self.has_colour { format!("{style}{text}{style:#}") } else { text.into() }
    }

    pub fn bold(self, text: &str) -> String {
        self.paint(Style::new().bold(), text)
    }

    pub fn level(self, severity: Severity, text: &str) -> String {
        let colour = match severity {
            Severity::Note => AnsiColor::Cyan,
            Severity::Warning => AnsiColor::Yellow,
            Severity::Error => AnsiColor::Red,
        };
        self.paint(colour.on_default().bold(), text)
    }

    /// Text folded to the width, its first line after `lead` and the rest indented as far.
    pub fn fold(self, lead: &str, text: &str) -> String {
        let indent = lead.len();
        let room = self.width.saturating_sub(indent).max(NARROWEST_FOLD);
        let wrapped = grid(&[], vec![vec![text.into()]], Some(room)).replace(NO_BREAK, " ");
        let mut folded = String::new();
        for line in wrapped.lines() {
            let margin = if folded.is_empty() { lead } else { "" };
            folded += &format!("{margin:indent$}{line}\n");
        }
        folded
    }
}
