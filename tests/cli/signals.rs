//! Acts on the program while it runs.

use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

pub use rustix::process::Signal;
use rustix::process::{Pid, kill_process};

use crate::run::Running;

pub const PATIENCE: Duration = Duration::from_secs(120);
pub const CUT_SHORT: &str = "the input was cut short";

#[track_caller]
pub fn wait_until(what: &str, mut is_done: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_done() {
        assert!(began.elapsed() < PATIENCE, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn make_fifo(path: &Path) {
    rustix::fs::mkfifoat(rustix::fs::CWD, path, rustix::fs::Mode::RWXU).unwrap();
}

impl Running {
    pub fn feed(&mut self, bytes: &[u8]) {
        self.child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    /// A value from one of the kernel's files on the process.
    pub fn kernel_says(&self, file: &str, name: &str) -> String {
        let text = std::fs::read_to_string(format!("/proc/{}/{file}", self.child.id())).unwrap();
        text.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim().into()
    }

    /// Waits first until the program catches SIGTERM, which it does after SIGINT.
    pub fn signal(&self, signal: Signal) {
        let caught = || u64::from_str_radix(&self.kernel_says("status", "SigCgt:"), 16).unwrap();
        wait_until("signals are caught", || caught() & 1 << (Signal::TERM.as_raw() - 1) != 0);
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Standard input stays open, so that only the signal can end it.
    #[track_caller]
    pub fn interrupt(mut self, signal: Signal) -> Vec<u8> {
        let _open = self.child.stdin.take();
        self.signal(signal);
        self.finish()
    }
}
