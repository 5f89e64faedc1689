//! The whole window: the names of the lists, the screen, and beneath it the status or a prompt.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::blocks::{clipped, draw_above, draw_below, folded, line, rule};
use super::browser::{Browser, Prompt};
use super::screen::Screen;
use super::tables::ListKind;
use super::theme::{CHOSEN, TITLE};
use crate::base::named::Named;
use crate::base::text::plural;
use crate::lint::Severity;
use crate::output::words::joined;

const LEAST_WIDTH: u16 = 40;
const LEAST_HEIGHT: u16 = 12;
/// In a lower window the strip gives way to the list.
const LEAST_HEIGHT_FOR_STRIP: u16 = 18;
const MOST_NOTICE_LINES: u16 = 3;

impl Browser {
    pub fn draw(&mut self, frame: &mut Frame<'_>) {
        let area = frame.area();
        if area.width < LEAST_WIDTH || area.height < LEAST_HEIGHT {
            let words = format!("The window needs {LEAST_WIDTH} columns and {LEAST_HEIGHT} lines.");
            draw_above(frame, area, folded(&words, area.width, Style::new()));
            return;
        }
        let below_names = draw_above(frame, area, vec![self.names(area.width)]);
        let [above_keys, last_line] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(below_names);
        self.draw_last_line(frame, last_line);
        if let Some(remarks) = self.remarks(area.width) {
            let body = draw_below(frame, above_keys, remarks);
            return self.draw_screen(frame, body);
        }
        // Only the drawing shows which columns have room, so the status comes after it.
        let [body, status] = Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(above_keys);
        self.draw_screen(frame, body);
        let writing = self.extracting.as_ref().map(|_| "Writing the extract…".into());
        let words = joined([writing, Some(self.trail.screen().status(&self.contents))], " ");
        draw_above(frame, status, clipped(folded(&words, area.width, TITLE), 1, area.width));
    }

    fn draw_screen(&mut self, frame: &mut Frame<'_>, mut area: Rect) {
        let (contents, theme) = (&*self.contents, self.theme);
        match self.trail.screen_mut() {
            Screen::List(list) => {
                if frame.area().height >= LEAST_HEIGHT_FOR_STRIP {
                    let chosen = list.chosen().and_then(|row| contents.span_of(row));
                    area = draw_above(frame, area, self.strip.lines(contents, chosen, area.width, theme));
                }
                list.draw(frame, area, contents, theme);
            }
            Screen::Ladder(ladder) => ladder.draw(frame, area, contents, theme),
            Screen::Message(message) => message.draw(frame, area, theme),
            Screen::Text(text) => text.draw(frame, area),
        }
    }

    /// Where the five names and the remarks do not all fit, only the list that is shown has its name.
    fn names(&self, width: u16) -> Line<'static> {
        let warnings = self.contents.warnings().len();
        let remarks = [
            (warnings > 0).then(|| format!("! {}", plural(warnings, "warning"))),
            self.contents.has_wanted_numbers.then(|| "--find".into()),
            self.contents.analysis.redactor().map(|_| "redacted".into()),
        ];
        let remarks =
            Span::styled(format!(" {}", joined(remarks, ", ")), self.theme.level(Severity::Warning));
        let names = |has_all_names: bool| {
            let name = |(key, list): (usize, &ListKind)| match (*list == self.trail.list, has_all_names) {
                (true, _) => Span::styled(format!("[{key} {list}]"), CHOSEN),
                (false, true) => Span::raw(format!(" {key} {list} ")),
                (false, false) => Span::raw(format!(" {key} ")),
            };
            (1..).zip(ListKind::ALL).map(name).chain([remarks.clone()]).collect::<Line<'_>>()
        };
        Some(names(true)).filter(|line| line.width() <= width.into()).unwrap_or_else(|| names(false))
    }

    fn draw_last_line(&self, frame: &mut Frame<'_>, area: Rect) {
        match &self.prompt {
            Some(Prompt::Filter(prompt)) => prompt.editor.draw(frame, area, "/"),
            Some(Prompt::Extract(prompt)) => prompt.editor.draw(frame, area, "File: "),
            None => frame.render_widget(line(self.trail.screen().hints(), self.theme.accent()), area),
        }
    }

    /// What stands in place of the status, if anything does.
    fn remarks(&self, width: u16) -> Option<Vec<Line<'static>>> {
        let remarks = match &self.prompt {
            Some(Prompt::Filter(prompt)) => prompt.remarks(&self.contents, width, self.theme),
            Some(Prompt::Extract(prompt)) => prompt.remarks(width, self.theme),
            None => {
                return Some(clipped(folded(self.notice.as_ref()?, width, TITLE), MOST_NOTICE_LINES, width));
            }
        };
        Some([vec![rule(width)], remarks].concat())
    }
}
