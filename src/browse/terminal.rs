//! The terminal, taken over for the browser and given back on every way out.

use std::io::{self, IsTerminal, Stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

use ratatui::Frame;
use ratatui::backend::CrosstermBackend;
use ratatui::crossterm::event::{self, Event, KeyEvent, KeyEventKind};
use ratatui::crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, execute};

use super::keys::{Action, action_of};
use crate::base::interrupt;

/// Drawing holds the lock, so that a signal never gives the terminal back in the middle of a screen.
static IS_TAKEN: Mutex<bool> = Mutex::new(false);

fn is_taken() -> MutexGuard<'static, bool> {
    IS_TAKEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keys are read from the controlling terminal, so standard input may be a capture.
pub fn is_usable() -> bool {
    let has_keys = io::stdin().is_terminal() || cfg!(not(unix)) || std::fs::File::open("/dev/tty").is_ok();
    io::stdout().is_terminal() && has_keys && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn take() -> io::Result<()> {
    let mut is_taken = is_taken();
    terminal::enable_raw_mode()?;
    *is_taken = true;
    execute!(io::stdout(), EnterAlternateScreen)
}

fn give_back() {
    if std::mem::take(&mut *is_taken()) {
        restore();
    }
}

/// If this fails, the terminal is gone.
fn restore() {
    let _ = terminal::disable_raw_mode();
    let _ = execute!(io::stdout(), LeaveAlternateScreen, cursor::Show);
}

fn give_back_on_sudden_ends() {
    interrupt::on_signal(give_back);
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // The thread that panics may hold the lock.
        if IS_TAKEN.try_lock().map_or(true, |is_taken| *is_taken) {
            restore();
        }
        report_panic(panic);
    }));
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGQUIT};
        let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGHUP, SIGQUIT]) else { return };
        std::thread::spawn(move || {
            for signal in &mut signals {
                give_back();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    }
}

pub struct Terminal {
    screen: ratatui::Terminal<CrosstermBackend<Stdout>>,
    needs_drawing: bool,
    /// The process was stopped and goes on, so the shell has had the terminal.
    was_continued: Arc<AtomicBool>,
}

impl Terminal {
    pub fn enter() -> io::Result<Self> {
        static GUARDED: Once = Once::new();
        GUARDED.call_once(give_back_on_sudden_ends);
        let entered =
            Self { screen: Self::blank_screen()?, needs_drawing: true, was_continued: Arc::default() };
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGCONT, entered.was_continued.clone())?;
        take()?;
        Ok(entered)
    }

    fn blank_screen() -> io::Result<ratatui::Terminal<CrosstermBackend<Stdout>>> {
        ratatui::Terminal::new(CrosstermBackend::new(io::stdout()))
    }

    /// A signal has ended the browsing.
    pub fn is_left(&self) -> bool {
        !*is_taken()
    }

    /// A key or a new size has come since the last screen, and no other is waiting.
    pub fn needs_drawing(&self) -> bool {
        self.needs_drawing && !event::poll(Duration::ZERO).unwrap_or(false)
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        let is_taken = is_taken();
        if *is_taken {
            self.screen.draw(draw)?;
        }
        self.needs_drawing = false;
        Ok(())
    }

    /// The keys that concern the terminal itself are not passed on.
    pub fn key_within(&mut self, wait: Duration) -> io::Result<Option<KeyEvent>> {
        if self.was_continued.swap(false, Ordering::Relaxed) && !self.is_left() {
            give_back();
            take()?;
            self.clear()?;
        }
        if !event::poll(wait)? {
            return Ok(None);
        }
        self.needs_drawing = true;
        let Event::Key(key) = event::read()? else { return Ok(None) };
        match action_of(key) {
            _ if key.kind == KeyEventKind::Release => {}
            Some(Action::Suspend) => self.suspend()?,
            Some(Action::Redraw) => self.clear()?,
            _ => return Ok(Some(key)),
        }
        Ok(None)
    }

    fn suspend(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        {
            give_back();
            // The whole job stops, as it would if the terminal had sent the signal.
            rustix::process::kill_current_process_group(rustix::process::Signal::TSTP)?;
            take()?;
        }
        self.clear()
    }

    fn clear(&mut self) -> io::Result<()> {
        self.screen = Self::blank_screen()?;
        self.needs_drawing = true;
        execute!(io::stdout(), terminal::Clear(terminal::ClearType::All))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        give_back();
    }
}
