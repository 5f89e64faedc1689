//! The capture in a terminal browser, from incident to byte.

mod arrangement;
mod blocks;
mod browser;
mod completion;
mod contents;
mod cursor;
mod descent;
mod extract_prompt;
mod filter_prompt;
mod job;
mod keys;
mod ladder_screen;
mod line_editor;
mod list_screen;
mod loading;
mod message_screen;
mod screen;
mod strip;
mod tables;
mod terminal;
#[cfg(test)]
mod tests;
mod text_screen;
mod theme;
mod window;

use std::io;
use std::time::Duration;

use browser::Browser;
use keys::quits_at_once;
use loading::Loading;
pub use tables::Tables;
use terminal::Terminal;
pub use terminal::is_usable as has_terminal;
use theme::Theme;

use crate::analysis::{Analysis, NotArchived, Selector};
use crate::base::time::Time;
use crate::pairing::Transaction;

/// How soon finished work, or a signal, is noticed.
const TICK: Duration = Duration::from_millis(20);

pub struct Request {
    pub analysis: Analysis,
    /// Its window and its numbers say what is read.
    pub scope: Selector<Transaction>,
    pub tables: Tables,
    /// Each list that has its fields begins with it.
    pub filter: Option<String>,
}

pub enum Ending {
    /// With the lines that should still be on the screen afterwards.
    Left(Vec<String>),
    /// The selection passed the limit at this time.
    TooMuch(Time),
}

/// The terminal is as it was when this returns.
pub fn browse(request: Request) -> io::Result<Ending> {
    let mut terminal = Terminal::enter()?;
    let filter = request.filter.clone();
    let loading = Loading::start(request);
    let mut typed_ahead = Vec::new();
    let loaded = loop {
        if let Some(loaded) = loading.result_within(TICK) {
            break loaded;
        }
        terminal.draw(|frame| loading.draw(frame))?;
        typed_ahead.extend(terminal.key_within(Duration::ZERO)?);
        if terminal.is_left() || quits_at_once(&typed_ahead) {
            return Ok(Ending::Left(Vec::new()));
        }
    };
    let contents = match loaded {
        Ok(contents) => contents,
        Err(NotArchived::TooMuch(time)) => return Ok(Ending::TooMuch(time)),
        Err(NotArchived::Cancelled) => return Ok(Ending::Left(Vec::new())),
    };
    let mut browser = Browser::new(contents, filter.as_deref(), Theme::of_environment());
    typed_ahead.into_iter().for_each(|key| browser.press(key));
    terminal.draw(|frame| browser.draw(frame))?;
    while !browser.has_quit() && !terminal.is_left() {
        let needs_drawing = terminal.needs_drawing();
        // Quick work is waited for, so that the screen does not flicker.
        let has_news = browser.take_finished_work(if needs_drawing { TICK } else { Duration::ZERO });
        if has_news || needs_drawing {
            terminal.draw(|frame| browser.draw(frame))?;
        }
        if let Some(key) = terminal.key_within(TICK)? {
            browser.press(key);
        }
    }
    // Freeing the records takes a moment, so the terminal comes back first.
    drop(terminal);
    Ok(Ending::Left(browser.into_last_words()))
}
