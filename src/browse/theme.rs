//! Colours and emphasis. Colour only repeats what the words and the marks say.

use ratatui::style::{Color, Style};

use crate::lint::Severity;

pub const CHOSEN: Style = Style::new().reversed();
pub const TITLE: Style = Style::new().bold();

#[derive(Clone, Copy)]
pub struct Theme {
    pub has_colour: bool,
}

impl Theme {
    pub fn of_environment() -> Self {
        Self { has_colour: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) }
    }

    fn coloured(self, colour: Color) -> Style {
        if self.has_colour { Style::new().fg(colour) } else { Style::new() }
    }

    pub fn amiss(self) -> Style {
        self.level(Severity::Error)
    }

    pub fn accent(self) -> Style {
        self.coloured(Color::Cyan)
    }

    pub fn level(self, severity: Severity) -> Style {
        self.coloured(match severity {
            Severity::Note => Color::Cyan,
            Severity::Warning => Color::Yellow,
            Severity::Error => Color::Red,
        })
    }
}
