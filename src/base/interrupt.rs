//! SIGINT and SIGTERM. The first ends the input, and a second ends the program.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

/// Ctrl-C also stops the capture program, which then writes out what it still holds.
const LAST_WORDS: Duration = Duration::from_millis(500);

type Action = Box<dyn Fn() + Send>;

static IS_REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static ACTION: Mutex<Option<Action>> = Mutex::new(None);

#[inline]
pub fn is_requested() -> bool {
    IS_REQUESTED.load(Ordering::Relaxed)
}

/// Whether a live input has had its time since the interrupt. That runs from when this is first asked.
pub fn is_time_up() -> bool {
    static NOTICED: OnceLock<Instant> = OnceLock::new();
    is_requested() && NOTICED.get_or_init(Instant::now).elapsed() >= LAST_WORDS
}

/// Runs at each signal, whatever the other threads are blocked in. It replaces any earlier action.
pub fn on_signal(action: impl Fn() + Send + 'static) {
    *ACTION.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(action));
}

/// Where signals cannot be caught, they go on ending the program at once.
pub fn catch() {
    static CAUGHT: OnceLock<io::Result<()>> = OnceLock::new();
    CAUGHT.get_or_init(|| {
        stop_at_second_signal()?;
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, IS_REQUESTED.clone())?;
        }
        Ok(())
    });
}

#[cfg(unix)]
fn stop_at_second_signal() -> io::Result<()> {
    /// `timeout` and `sudo` send one signal twice: to the program, and to its group.
    const ECHO: Duration = Duration::from_millis(100);

    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    let watch = move || {
        let mut first = None;
        for signal in &mut signals {
            IS_REQUESTED.store(true, Ordering::Relaxed);
            let since_first = first.get_or_insert_with(Instant::now).elapsed();
            if let Some(action) = &*ACTION.lock().unwrap_or_else(PoisonError::into_inner) {
                action();
            }
            if since_first > ECHO {
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        }
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

#[cfg(not(unix))]
fn stop_at_second_signal() -> io::Result<()> {
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, IS_REQUESTED.clone())?;
    }
    Ok(())
}
