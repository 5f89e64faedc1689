//! The browser's state, and what each key does to it.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use ratatui::crossterm::event::KeyEvent;

use super::arrangement::Query;
use super::contents::Contents;
use super::cursor::{Direction, Motion};
use super::descent::descend;
use super::extract_prompt::ExtractPrompt;
use super::filter_prompt::FilterPrompt;
use super::job::Job;
use super::keys::{Action, HELP, action_of, is_interrupt, quits_at_once, separated};
use super::line_editor::Command;
use super::list_screen::ListScreen;
use super::screen::Screen;
use super::strip::Strip;
use super::tables::ListKind;
use super::text_screen::TextScreen;
use super::theme::Theme;
use crate::base::named::Named;

pub enum Prompt {
    Filter(FilterPrompt),
    Extract(ExtractPrompt),
}

pub struct Browser {
    pub(super) contents: Arc<Contents>,
    pub(super) theme: Theme,
    pub(super) strip: Strip,
    pub(super) trail: Trail,
    pub(super) prompt: Option<Prompt>,
    /// It stands in place of the status until the next key.
    pub(super) notice: Option<String>,
    pub(super) extracting: Option<Job<String>>,
    /// What each extract came to.
    extracts: Vec<String>,
    /// Those that came while the list was being arranged, and that would have acted on the wrong records.
    waiting_keys: VecDeque<KeyEvent>,
    has_quit: bool,
}

/// The five lists, and the way down from the one that is shown.
pub struct Trail {
    lists: Vec<Screen>,
    pub list: ListKind,
    deeper: Vec<Screen>,
}

impl Trail {
    pub fn screen(&self) -> &Screen {
        self.deeper.last().unwrap_or(&self.lists[self.list as usize])
    }

    pub fn screen_mut(&mut self) -> &mut Screen {
        self.deeper.last_mut().unwrap_or(&mut self.lists[self.list as usize])
    }

    fn show(&mut self, list: ListKind) {
        self.list = list;
        self.deeper.clear();
    }

    /// Goes back as far as the last list.
    fn back_to_list(&mut self) -> Option<&mut ListScreen> {
        while self.deeper.pop_if(|screen| screen.as_list().is_none()).is_some() {}
        self.screen_mut().as_list_mut()
    }
}

impl Browser {
    /// It opens on the first list that has records and, if a filter is given, has its fields.
    pub fn new(contents: Contents, filter: Option<&str>, theme: Theme) -> Self {
        let contents = Arc::new(contents);
        let list_of = |kind: &ListKind| {
            let mut list = ListScreen::of_all(*kind, &contents);
            if let Some(Ok(query)) = filter.map(|text| Query::parse(text, *kind, &contents)) {
                list.set_query(Some(query), &contents);
            }
            list
        };
        let lists: Vec<_> = ListKind::ALL.iter().map(list_of).collect();
        let candidates = || lists.iter().filter(|list| filter.is_none() || list.query().is_some());
        // Whoever names a caller wants that caller's calls, and not the incidents that touched them.
        let is_wanted = |list: &&ListScreen| !contents.has_wanted_numbers || list.kind != ListKind::Incidents;
        let first = candidates().filter(is_wanted).find(|list| list.listed().len() > 0);
        let list = first.or(candidates().next()).map_or(ListKind::Incidents, |list| list.kind);
        Self {
            trail: Trail { lists: lists.into_iter().map(Screen::List).collect(), list, deeper: Vec::new() },
            contents,
            theme,
            strip: Strip::default(),
            prompt: None,
            notice: None,
            extracting: None,
            extracts: Vec::new(),
            waiting_keys: VecDeque::new(),
            has_quit: false,
        }
    }

    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    /// The warnings, and what became of each extract. One that is still being written is waited for.
    pub fn into_last_words(mut self) -> Vec<String> {
        self.take_extract(Duration::MAX);
        let warnings =
            self.contents.analysis.notices.all().into_iter().map(|text| format!("warning: {text}"));
        warnings.chain(self.extracts).collect()
    }

    pub fn is_arranging(&self) -> bool {
        self.trail.screen().as_list().is_some_and(ListScreen::is_arranging)
    }

    /// True if the screen has changed. It waits that long for the list to be arranged.
    pub fn take_finished_work(&mut self, wait: Duration) -> bool {
        let is_arranged = self.trail.screen_mut().as_list_mut().is_some_and(|list| list.take_arranged(wait));
        while !self.is_arranging()
            && let Some(key) = self.waiting_keys.pop_front()
        {
            self.handle(key);
        }
        self.take_extract(Duration::ZERO) || is_arranged
    }

    pub(super) fn take_extract(&mut self, wait: Duration) -> bool {
        let Some(outcome) = self.extracting.as_ref().and_then(|job| job.result_within(wait)) else {
            return false;
        };
        self.extracting = None;
        self.notice = Some(outcome.clone());
        self.extracts.push(outcome);
        true
    }

    pub fn press(&mut self, key: KeyEvent) {
        for key in separated(key) {
            if self.must_wait(key) {
                self.waiting_keys.push_back(key);
                self.has_quit |= quits_at_once(self.waiting_keys.make_contiguous());
            } else {
                self.handle(key);
            }
        }
    }

    fn must_wait(&self, key: KeyEvent) -> bool {
        use Action::{Move, NextAmiss, Open, Write};
        let needs_records = matches!(action_of(key), Some(Move(_) | NextAmiss(_) | Open | Write));
        !self.waiting_keys.is_empty() || needs_records && self.prompt.is_none() && self.is_arranging()
    }

    fn handle(&mut self, key: KeyEvent) {
        self.notice = None;
        self.has_quit |= is_interrupt(key);
        match self.prompt.take() {
            Some(Prompt::Filter(prompt)) => self.prompt = self.type_filter(prompt, key).map(Prompt::Filter),
            Some(Prompt::Extract(prompt)) => self.prompt = self.type_name(prompt, key).map(Prompt::Extract),
            None => self.notice = action_of(key).and_then(|action| self.act(action).err()).map(Into::into),
        }
    }

    /// The error says why nothing happened.
    fn act(&mut self, action: Action) -> Result<(), &'static str> {
        let screen = self.trail.screen();
        match action {
            Action::Quit => self.has_quit = true,
            Action::Show(list) => self.trail.show(list),
            Action::Open if matches!(screen, Screen::List(_) | Screen::Ladder(_)) => {
                let deeper = descend(screen, &self.contents)?;
                self.trail.deeper.push(deeper);
            }
            Action::Back => self.go_back(),
            Action::NextMessage(direction) if matches!(screen, Screen::Message(_)) => {
                self.show_other_message(direction)?;
            }
            Action::Filter => {
                self.prompt = self.trail.back_to_list().map(|list| Prompt::Filter(FilterPrompt::new(list)))
            }
            Action::Write if self.extracting.is_some() => {
                return Err("The last extract is still being written.");
            }
            Action::Write => {
                self.prompt =
                    Some(Prompt::Extract(ExtractPrompt::new(screen).ok_or("Nothing is selected.")?));
            }
            Action::Help => self.toggle_text("Keys", HELP.lines().map(String::from).collect()),
            Action::Warnings => match self.contents.warnings() {
                none if none.is_empty() => return Err("There are no warnings about the capture."),
                warnings => self.toggle_text("Warnings", warnings),
            },
            _ => self.trail.screen_mut().act(action, &self.contents)?,
        }
        Ok(())
    }

    fn go_back(&mut self) {
        let is_filtered = |list: &&mut ListScreen| list.query().is_some();
        match self.trail.screen_mut().as_list_mut().filter(is_filtered) {
            Some(list) => list.set_query(None, &self.contents),
            None => _ = self.trail.deeper.pop(),
        }
    }

    fn toggle_text(&mut self, title: &'static str, paragraphs: Vec<String>) {
        let shown = self.trail.deeper.pop_if(|screen| matches!(screen, Screen::Text(_)));
        if !matches!(shown, Some(Screen::Text(text)) if text.title == title) {
            self.trail.deeper.push(Screen::Text(TextScreen::new(title, paragraphs)));
        }
    }

    /// Moves on in the screen that led to the message, and comes down again.
    fn show_other_message(&mut self, direction: Direction) -> Result<(), &'static str> {
        let shown = self.trail.deeper.pop();
        let has_moved = match self.trail.screen_mut() {
            Screen::Ladder(ladder) => ladder.seek_message(direction, &self.contents),
            Screen::List(list) => list.move_cursor(Motion::Step(direction)),
            Screen::Message(_) | Screen::Text(_) => false,
        };
        if !has_moved {
            self.trail.deeper.extend(shown);
            return Err("There is no further message.");
        }
        self.act(Action::Open)
    }

    /// Returns the prompt while it stays open.
    fn type_filter(&mut self, mut prompt: FilterPrompt, key: KeyEvent) -> Option<FilterPrompt> {
        match prompt.editor.press(key) {
            Some(Command::Accept) if let Ok(query) = prompt.query(&self.contents) => {
                if self.trail.screen().as_list()?.kind != prompt.list() {
                    self.trail.show(prompt.list());
                }
                self.trail.back_to_list()?.set_query(query, &self.contents);
                return None;
            }
            Some(Command::Cancel) => return None,
            Some(Command::Tab) => prompt.complete(&self.contents),
            Some(Command::Accept) | None => {}
        }
        Some(prompt)
    }

    /// Returns the prompt while it stays open.
    fn type_name(&mut self, mut prompt: ExtractPrompt, key: KeyEvent) -> Option<ExtractPrompt> {
        match prompt.editor.press(key) {
            Some(Command::Accept) => self.extracting = prompt.accept(&self.contents),
            Some(Command::Cancel) => return None,
            Some(Command::Tab) => prompt.switch(),
            None => {}
        }
        self.extracting.is_none().then_some(prompt)
    }
}
