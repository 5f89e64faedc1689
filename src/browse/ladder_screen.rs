//! A call's ladder, walked a rung at a time.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::blocks::{
    Block, GUTTER, clipped, draw_above, draw_below, draw_blocks, folded, lines, plain_style, rule,
};
use super::contents::Contents;
use super::cursor::{Cursor, Direction, Motion};
use super::theme::{TITLE, Theme};
use crate::calls::Call;
use crate::codec::message::CircuitAct;
use crate::output::timeline::{LadderText, RungSubject, ladder_text};
use crate::pairing::Transaction;

/// Any will do, since the rungs are the same at every width.
const FIRST_WIDTH: u16 = 80;

pub struct LadderScreen {
    /// Among the archive's calls.
    pub index: usize,
    call: Call,
    text: LadderText,
    width: u16,
    cursor: Cursor,
}

impl LadderScreen {
    /// The cursor is on the first answer that failed, if one did.
    pub fn new(index: usize, contents: &Contents) -> Self {
        let call = contents.timeline(index);
        let text = ladder_text(&call, contents.context(), plain_style(FIRST_WIDTH - GUTTER));
        let mut screen = Self { index, call, text, width: FIRST_WIDTH, cursor: Cursor::default() };
        screen.cursor.at = (0..screen.len()).find(|rung| screen.is_amiss(*rung, contents)).unwrap_or(0);
        screen
    }

    /// Puts the cursor on its answer if that failed, and else on its request.
    pub fn choose(&mut self, transaction: &Transaction, contents: &Contents) {
        let Some(leg) = self.call.transactions.iter().position(|leg| leg.serial == transaction.serial) else {
            return;
        };
        let wanted = if contents.has_failed(transaction) {
            RungSubject::Answer(leg)
        } else {
            RungSubject::Request(leg)
        };
        self.cursor.at = self.text.rungs.iter().position(|rung| rung.subject == wanted).unwrap_or(0);
    }

    fn len(&self) -> usize {
        self.text.rungs.len()
    }

    fn is_amiss(&self, rung: usize, contents: &Contents) -> bool {
        match self.text.rungs[rung].subject {
            RungSubject::Answer(leg) => {
                let leg = &self.call.transactions[leg];
                contents.has_failed(leg) || self.call.is_failed_by(leg)
            }
            RungSubject::OnCircuit(message) => {
                let is_release = self.call.circuit_messages()[message].act == CircuitAct::Release;
                is_release && self.call.trunk_failure().is_some()
            }
            RungSubject::Request(_) | RungSubject::LinkEvent => false,
        }
    }

    pub fn move_cursor(&mut self, motion: Motion) {
        self.cursor.apply(motion, self.len());
    }

    pub fn seek_amiss(&mut self, direction: Direction, contents: &Contents) -> bool {
        let found = direction.nearest(self.cursor.at, self.len(), |rung| self.is_amiss(rung, contents));
        self.cursor.go_to_found(found)
    }

    /// Goes to a rung that has another message than the chosen one.
    pub fn seek_message(&mut self, direction: Direction, contents: &Contents) -> bool {
        let chosen = self.chosen_message(contents);
        let has_another =
            |rung| self.message_of(rung, contents).is_some_and(|message| Some(message) != chosen);
        let found = direction.nearest(self.cursor.at, self.len(), has_another);
        self.cursor.go_to_found(found)
    }

    /// Where no answer came, it is the request, which has the findings on that.
    pub fn chosen_message(&self, contents: &Contents) -> Option<usize> {
        self.message_of(self.cursor.at, contents).or_else(|| {
            let RungSubject::Answer(leg) = self.text.rungs.get(self.cursor.at)?.subject else { return None };
            let leg = &self.call.transactions[leg];
            let request = leg.request_message.filter(|_| leg.response.is_none())?;
            contents.archive.messages_numbered(request).next()
        })
    }

    fn message_of(&self, rung: usize, contents: &Contents) -> Option<usize> {
        let legs = &self.call.transactions;
        let number = match self.text.rungs.get(rung)?.subject {
            RungSubject::Request(leg) => legs[leg].request_message,
            RungSubject::Answer(leg) => legs[leg].response_message.filter(|_| legs[leg].response.is_some()),
            RungSubject::OnCircuit(index) => {
                let message = &self.call.circuit_messages()[index];
                let seizure = legs.iter().find(|leg| leg.serial == message.seizure)?;
                return contents.archive.message_on_circuit(message, seizure);
            }
            RungSubject::LinkEvent => None,
        };
        contents.archive.messages_numbered(number?).next()
    }

    pub fn status(&self) -> String {
        format!("Line {} of {}", self.cursor.at + 1, self.len())
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, contents: &Contents, theme: Theme) {
        if self.width != area.width {
            self.width = area.width;
            let style = plain_style(area.width.saturating_sub(GUTTER));
            self.text = ladder_text(&self.call, contents.context(), style);
        }
        let LadderText { heading, legend, rungs, conclusion } = &self.text;
        let legend: String =
            legend.lines().filter(|line| !line.is_empty()).map(|line| format!("  {line}\n")).collect();
        let head = [folded(heading, area.width, TITLE), lines(&legend, theme.accent())].concat();
        let rest = draw_above(frame, area, clipped(head, area.height / 3, area.width));

        let conclusion =
            clipped(lines(conclusion.trim(), Style::new()), rest.height.saturating_sub(1) / 2, area.width);
        let rest = draw_below(frame, rest, [vec![rule(area.width)], conclusion].concat());

        let block = |rung: usize| {
            let is_amiss = self.is_amiss(rung, contents);
            let style = if is_amiss { theme.amiss() } else { Style::new() };
            Block { text: rungs[rung].text.trim_end().into(), style, is_amiss }
        };
        let blocks: Vec<_> = (0..rungs.len()).map(block).collect();
        draw_blocks(frame, rest, &blocks, &mut self.cursor);
    }
}
