//! What each key does, and the help that says so.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::cursor::{Direction, Motion};
use super::tables::ListKind;
use crate::base::named::Named;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Show(ListKind),
    Move(Motion),
    Left,
    Right,
    NextAmiss(Direction),
    NextMessage(Direction),
    Open,
    Fold,
    Back,
    Sort(Direction),
    Reverse,
    Filter,
    Write,
    Warnings,
    Help,
    Redraw,
    Suspend,
    Quit,
}

pub const HELP: &str = "\
1 2 3 4 5        Incidents, calls, transactions, messages, findings
Enter            Go down: an incident's calls, a call's ladder, a message
Esc              Go back, or clear a list's filter
Up Down, k j     Move by one
PgUp PgDn        Move by a page; so do Ctrl-B and Ctrl-F
Ctrl-U Ctrl-D    Move by half a page
Home End, g G    Go to the first or the last
Left Right, h l  Scroll a list sideways, or fold and unfold a tree
n N              Go to the next or the previous line marked with !
] [              In a message, show the next or the previous one
Space            Fold or unfold a tree; so does Enter
s S              Sort by the next or the previous column
r                Reverse the order
/                Type a filter or a phone number; Tab completes names
w                Write the selection as an extract
!                Show the warnings about the capture
?                Show these keys
Ctrl-L, Ctrl-Z   Draw the screen again; suspend
q, Ctrl-C        Quit; while typing, only Ctrl-C does
";

pub fn is_control(key: KeyEvent) -> bool {
    // Windows sends AltGr as Ctrl with Alt.
    key.modifiers.contains(KeyModifiers::CONTROL) && !key.modifiers.contains(KeyModifiers::ALT)
}

/// It quits even while a line is being typed.
pub fn is_interrupt(key: KeyEvent) -> bool {
    is_control(key) && key.code == KeyCode::Char('c')
}

/// For keys that wait to be handled. After `/` or `w`, a `q` may be part of what is typed.
pub fn quits_at_once(keys: &[KeyEvent]) -> bool {
    let mut before_typing = keys
        .iter()
        .map(|key| action_of(*key))
        .take_while(|action| !matches!(action, Some(Action::Filter | Action::Write)));
    keys.iter().copied().any(is_interrupt) || before_typing.any(|action| action == Some(Action::Quit))
}

pub fn action_of(key: KeyEvent) -> Option<Action> {
    use Direction::{Backward, Forward};
    use KeyCode::Char;
    if is_control(key) {
        return Some(match key.code {
            Char('b') => Action::Move(Motion::Page(Backward)),
            Char('f') => Action::Move(Motion::Page(Forward)),
            Char('u') => Action::Move(Motion::HalfPage(Backward)),
            Char('d') => Action::Move(Motion::HalfPage(Forward)),
            Char('h') => Action::Back,
            // A terminal that is not yet in raw mode sends Enter as this.
            Char('j') => Action::Open,
            Char('l') => Action::Redraw,
            Char('z') => Action::Suspend,
            Char('c') => Action::Quit,
            _ => return None,
        });
    }
    Some(match key.code {
        Char(digit @ '1'..='9') => Action::Show(*ListKind::ALL.get(digit as usize - '1' as usize)?),
        KeyCode::Up | Char('k') => Action::Move(Motion::Step(Backward)),
        KeyCode::Down | Char('j') => Action::Move(Motion::Step(Forward)),
        KeyCode::PageUp => Action::Move(Motion::Page(Backward)),
        KeyCode::PageDown => Action::Move(Motion::Page(Forward)),
        KeyCode::Home | Char('g') => Action::Move(Motion::End(Backward)),
        KeyCode::End | Char('G') => Action::Move(Motion::End(Forward)),
        KeyCode::Left | Char('h') => Action::Left,
        KeyCode::Right | Char('l') => Action::Right,
        Char('n') => Action::NextAmiss(Forward),
        Char('N') => Action::NextAmiss(Backward),
        Char(']') => Action::NextMessage(Forward),
        Char('[') => Action::NextMessage(Backward),
        KeyCode::Enter => Action::Open,
        Char(' ') => Action::Fold,
        KeyCode::Esc | KeyCode::Backspace => Action::Back,
        Char('s') => Action::Sort(Forward),
        Char('S') => Action::Sort(Backward),
        Char('r') => Action::Reverse,
        Char('/') => Action::Filter,
        Char('w') => Action::Write,
        Char('!') => Action::Warnings,
        Char('?') | KeyCode::F(1) => Action::Help,
        Char('q') => Action::Quit,
        _ => return None,
    })
}

/// Esc and a key that follows it closely reach us as that key with Alt. No key here needs Alt.
pub fn separated(key: KeyEvent) -> Vec<KeyEvent> {
    if key.modifiers.contains(KeyModifiers::ALT) && !key.modifiers.contains(KeyModifiers::CONTROL) {
        vec![KeyCode::Esc.into(), KeyEvent::new(key.code, key.modifiers - KeyModifiers::ALT)]
    } else {
        vec![key]
    }
}
