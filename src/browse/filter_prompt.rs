//! The filter bar, which checks what is typed as it is typed.

use ratatui::style::Style;
use ratatui::text::Line;

use super::arrangement::Query;
use super::blocks::{clipped, folded, lines};
use super::contents::Contents;
use super::line_editor::LineEditor;
use super::list_screen::ListScreen;
use super::tables::ListKind;
use super::theme::Theme;
use crate::query::WantedNumbers;

const MOST_ERROR_LINES: u16 = 6;
const MOST_CANDIDATE_LINES: u16 = 2;

pub struct FilterPrompt {
    pub editor: LineEditor,
    kind: ListKind,
}

impl FilterPrompt {
    /// A filter is offered again to be refined. A number is not, since the next is another caller's.
    pub fn new(list: &ListScreen) -> Self {
        let filter = list.query().filter(|query| !query.is_number);
        Self { editor: LineEditor::new(filter.map_or("", |query| &query.text)), kind: list.kind }
    }

    /// The list that it is for. Incidents have no numbers, so one is sought among the calls.
    pub fn list(&self) -> ListKind {
        let is_number = WantedNumbers::parse(&self.editor.text()).is_ok();
        if is_number && self.kind == ListKind::Incidents { ListKind::Calls } else { self.kind }
    }

    /// None for an empty line, which lifts the filter.
    pub fn query(&self, contents: &Contents) -> Result<Option<Query>, String> {
        let text = self.editor.text();
        (!text.trim().is_empty()).then(|| Query::parse(&text, self.list(), contents)).transpose()
    }

    pub fn complete(&mut self, contents: &Contents) {
        let completion = contents.table(self.kind).complete(self.editor.before_cursor());
        self.editor.insert(&completion.addition());
    }

    /// What stands above the line: the names that fit, and what Enter would do.
    pub fn remarks(&self, contents: &Contents, width: u16, theme: Theme) -> Vec<Line<'static>> {
        let candidates = contents.table(self.kind).complete(self.editor.before_cursor()).candidates;
        let mut remarks = Vec::new();
        if !candidates.is_empty() {
            let names = folded(&format!("Tab: {}", candidates.join(" ")), width, theme.accent());
            remarks = clipped(names, MOST_CANDIDATE_LINES, width);
        }
        let noun = self.list().noun();
        let effect = match self.query(contents) {
            Ok(None) => format!("Type a filter or a phone number. Enter alone lists every {noun}."),
            Ok(Some(query)) if query.is_number => format!("Enter lists the {noun}s with this number."),
            Ok(Some(_)) => format!("Enter lists the {noun}s that match."),
            Err(error) => {
                let (message, pointer) = error.split_once('\n').unwrap_or((&error, ""));
                let message = clipped(folded(message, width, theme.amiss()), MOST_ERROR_LINES, width);
                return [remarks, message, lines(pointer, theme.amiss())].concat();
            }
        };
        [remarks, folded(&effect, width, Style::new())].concat()
    }
}
