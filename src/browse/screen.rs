//! The kinds of screen, and the keys that each handles by itself.

use std::sync::Arc;

use super::contents::{Contents, Row};
use super::keys::Action;
use super::ladder_screen::LadderScreen;
use super::list_screen::ListScreen;
use super::message_screen::MessageScreen;
use super::tables::ListKind;
use super::text_screen::TextScreen;

pub enum Screen {
    List(ListScreen),
    Ladder(Box<LadderScreen>),
    Message(MessageScreen),
    Text(TextScreen),
}

impl Screen {
    pub fn as_list(&self) -> Option<&ListScreen> {
        if let Self::List(list) = self { Some(list) } else { None }
    }

    pub fn as_list_mut(&mut self) -> Option<&mut ListScreen> {
        if let Self::List(list) = self { Some(list) } else { None }
    }

    /// The record that it shows, or that its cursor is on.
    pub fn chosen(&self) -> Option<Row> {
        match self {
            Self::List(list) => list.chosen(),
            Self::Ladder(ladder) => Some(Row { kind: ListKind::Calls, index: ladder.index }),
            Self::Message(message) => Some(Row { kind: ListKind::Messages, index: message.index }),
            Self::Text(_) => None,
        }
    }

    /// A key that means nothing here does nothing. The error says why one that does had no effect.
    pub fn act(&mut self, action: Action, contents: &Arc<Contents>) -> Result<(), &'static str> {
        let found = |is_found: bool| is_found.then_some(()).ok_or("No further line is marked with !.");
        match (self, action) {
            (Self::List(list), Action::Move(motion)) => _ = list.move_cursor(motion),
            (Self::List(list), Action::NextAmiss(direction)) => found(list.seek_amiss(direction, contents))?,
            (Self::List(list), Action::Left) => list.scroll_left(),
            (Self::List(list), Action::Right) => list.scroll_right(),
            (Self::List(list), Action::Sort(direction)) => list.sort(direction, contents),
            (Self::List(list), Action::Reverse) => list.reverse(contents),
            (Self::Ladder(ladder), Action::Move(motion)) => ladder.move_cursor(motion),
            (Self::Ladder(ladder), Action::NextAmiss(direction)) => {
                found(ladder.seek_amiss(direction, contents))?
            }
            (Self::Message(message), Action::Move(motion)) => message.move_cursor(motion),
            (Self::Message(message), Action::NextAmiss(direction)) => found(message.seek_finding(direction))?,
            (Self::Message(message), Action::Left) => message.fold(),
            (Self::Message(message), Action::Right) => message.unfold(),
            (Self::Message(message), Action::Fold | Action::Open) => message.toggle(),
            (Self::Text(text), Action::Move(motion)) => text.move_cursor(motion),
            _ => {}
        }
        Ok(())
    }

    pub fn status(&self, contents: &Contents) -> String {
        match self {
            Self::List(list) => list.status(contents),
            Self::Ladder(ladder) => ladder.status(),
            Self::Message(message) => message.status(),
            Self::Text(text) => text.status(),
        }
    }

    pub fn hints(&self) -> &'static str {
        match self {
            Self::List(_) => "Enter open  Esc back  / filter  n next !  s sort  w write  ? keys  q quit",
            Self::Ladder(_) => "Enter message  Esc back  n next !  w write  ? keys  q quit",
            Self::Message(_) => "Enter fold  Esc back  ] [ other messages  n next !  w write  ? keys  q quit",
            Self::Text(_) => "Esc back  q quit",
        }
    }
}
