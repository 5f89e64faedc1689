//! The browser on the samples, driven by keys and read off a terminal in memory.

mod agreement;
mod screens;
mod steering;

use std::path::Path;
use std::time::Duration;

use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::KeyCode;
use ratatui::style::Modifier;

use super::browser::Browser;
use super::contents::Contents;
use super::theme::Theme;
use super::{Request, Tables};
use crate::analysis::{Analysis, Selector};
use crate::base::time::{Span, Time};
use crate::query::WantedNumbers;
use crate::redact::Redactor;

const OUTAGE: &str = "samples/outage.pcap";
const VENDOR: &str = "samples/vendor.pcap";
const GSM_AND_LTE: &str = "samples/gsm-and-lte.pcap";
const SMALL_SAMPLES: [&str; 5] =
    [OUTAGE, VENDOR, GSM_AND_LTE, "samples/healthy.pcap", "samples/whole-call.pcap"];
/// Work is waited for, never timed.
const PATIENCE: Duration = Duration::from_secs(120);

/// What the flags would have said.
struct Flags(Request);

fn reading(path: impl AsRef<Path>) -> Flags {
    let analysis = Analysis::of_files(&[path.as_ref().into()]);
    let scope = Selector::everything(&analysis.context);
    Flags(Request { analysis, scope, tables: Tables::default(), filter: None })
}

impl Flags {
    fn redacted(mut self) -> Self {
        self.0.analysis.policy.context.redactor = Redactor::new(Some("key")).ok();
        self
    }

    /// On the day of the samples.
    fn between(mut self, from: &str, to: &str) -> Self {
        let time = |clock| Time::parse(&format!("2026-03-14 {clock}"), &jiff::tz::TimeZone::UTC).unwrap();
        self.0.scope.window = Span { start: time(from), end: time(to) };
        self
    }

    fn finding(mut self, number: &str) -> Self {
        self.0.scope.numbers = WantedNumbers::parse(number).ok();
        self
    }

    fn filtered(mut self, filter: &str) -> Self {
        self.0.filter = Some(filter.into());
        self
    }

    fn contents(self) -> Contents {
        Contents::read(self.0, &|| false).ok().unwrap()
    }

    fn browse(self) -> User {
        let filter = self.0.filter.clone();
        let browser = Browser::new(self.contents(), filter.as_deref(), Theme { has_colour: true });
        let mut user = User { browser, width: 80, height: 24 };
        user.wait();
        user
    }
}

struct User {
    browser: Browser,
    width: u16,
    height: u16,
}

impl User {
    /// Enter is `\n`, Esc is `\x1b` and Tab is `\t`. No key waits for the one before it to take effect.
    fn types(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.browser.press(match key {
                '\n' => KeyCode::Enter.into(),
                '\x1b' => KeyCode::Esc.into(),
                '\t' => KeyCode::Tab.into(),
                other => KeyCode::Char(other).into(),
            });
        }
        self.wait();
        self
    }

    fn wait(&mut self) {
        while self.browser.is_arranging() {
            assert!(self.browser.take_finished_work(PATIENCE));
        }
        self.browser.take_extract(PATIENCE);
        self.cells();
    }

    fn resizes(&mut self, width: u16, height: u16) -> &mut Self {
        (self.width, self.height) = (width, height);
        self
    }

    fn cells(&mut self) -> Buffer {
        let mut terminal = ratatui::Terminal::new(TestBackend::new(self.width, self.height)).unwrap();
        terminal.draw(|frame| self.browser.draw(frame)).unwrap().buffer.clone()
    }

    fn sees(&mut self) -> String {
        let cells = self.cells();
        let rows = cells.content.chunks(self.width.max(1).into());
        rows.map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned() + "\n")
            .collect()
    }

    /// The line that the cursor is on.
    fn sees_chosen(&mut self) -> String {
        self.sees().lines().find(|line| line.starts_with('>')).unwrap_or_default().into()
    }

    /// Each run of lit cells.
    fn sees_lit(&mut self) -> Vec<String> {
        let cells = self.cells();
        let runs = cells.content.split(|cell| !cell.modifier.contains(Modifier::REVERSED));
        runs.filter(|run| !run.is_empty()).map(|run| run.iter().map(|cell| cell.symbol()).collect()).collect()
    }
}

#[track_caller]
fn assert_has(screen: String, wanted: &str) {
    assert!(screen.contains(wanted), "no {wanted:?} in:\n{screen}");
}
