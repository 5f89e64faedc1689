//! Runs dumpcap or tcpdump on an interface, and explains why it stopped.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::process::{Child, ChildStderr, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::pipe::Pipe;
use crate::base::interrupt;

/// How long the program is given to end, and to finish what it is saying.
const ENDING_TIME: Duration = Duration::from_secs(2);
/// A signal to a whole group may reach the program a little sooner than e2shark.
const SIGNAL_SPREAD: Duration = Duration::from_millis(100);
const LOOK_EVERY: Duration = Duration::from_millis(10);
const KEPT_LINES: usize = 20;
const LINE_BYTES: u64 = 500;
/// What the programs say when all is well.
const CHATTER: [&str; 4] = ["Capturing on", "File: ", "tcpdump: listening on", "tcpdump: data link type"];

#[derive(Clone, Copy)]
enum Tool {
    Dumpcap,
    Tcpdump,
}

impl Tool {
    fn name(self) -> &'static str {
        match self {
            Self::Dumpcap => "dumpcap",
            Self::Tcpdump => "tcpdump",
        }
    }

    /// Whole packets, each written at once, with a buffer of 32 MiB against bursts.
    fn start(self, interface: &str, filter: Option<&str>) -> io::Result<Child> {
        let (options, before_filter): (&[&str], _) = match self {
            Self::Dumpcap => (&["-B", "32", "-q"], "-f"),
            Self::Tcpdump => (&["-B", "32768", "-n", "-U", "--immediate-mode"], "--"),
        };
        let mut command = Command::new(self.name());
        command.args(["-i", interface, "-s", "0", "-w", "-"]).args(options);
        command.args(filter.into_iter().flat_map(|filter| [before_filter, filter]));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
    }

    fn permission_advice(self) -> &'static str {
        match self {
            Self::Dumpcap => {
                "to capture, run as root, or allow dumpcap to: on Debian and Ubuntu, run `sudo dpkg-reconfigure \
                 wireshark-common`, join the group wireshark and log in again. A service needs CAP_NET_RAW and \
                 CAP_NET_ADMIN"
            }
            Self::Tcpdump => {
                "to capture, run as root, or give tcpdump CAP_NET_RAW, or pipe it in: `sudo tcpdump -U \
                 --immediate-mode -w - FILTER | e2shark monitor -`"
            }
        }
    }

    fn advice(self, said: &str) -> String {
        let said = said.to_ascii_lowercase();
        let mentions = |words: &[&str]| words.iter().any(|word| said.contains(word));
        if mentions(&["permission", "not permitted"]) {
            self.permission_advice().into()
        } else if mentions(&["filter", "syntax error", "unknown host", "unknown port", "illegal"]) {
            "correct -f: it takes a capture filter as in `man pcap-filter`, such as 'tcp port 9200'".into()
        } else if mentions(&["no such device", "no device", "no interface", "not up", "went down"]) {
            format!("give -i an interface that is up; `{} -D` lists them", self.name())
        } else {
            format!("check that `{} -D` still lists the interface, and start e2shark again", self.name())
        }
    }
}

/// Dropping it stops the program.
pub struct CaptureProgram {
    tool: Tool,
    child: Arc<Mutex<Child>>,
    said: Arc<Mutex<Said>>,
}

/// The end of the program's standard error.
#[derive(Default)]
struct Said {
    lines: VecDeque<String>,
    is_whole: bool,
}

impl CaptureProgram {
    /// Gives the program, and the capture that it writes.
    pub fn start(interface: &str, filter: Option<&str>) -> Result<(Self, Pipe), String> {
        let mut refusal = None;
        for tool in [Tool::Dumpcap, Tool::Tcpdump] {
            let cannot_run = |error: io::Error| format!("cannot run {}: {error}", tool.name());
            match tool.start(interface, filter) {
                Ok(child) => return Self::attend(tool, child).map_err(cannot_run),
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                // Debian lets only the group wireshark run dumpcap.
                Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                    refusal.get_or_insert(format!("{}\n{}", cannot_run(error), tool.permission_advice()));
                }
                Err(error) => return Err(cannot_run(error)),
            }
        }
        Err(refusal.unwrap_or_else(|| {
            "-i needs dumpcap or tcpdump, and neither is on the PATH; install one (on Debian, the package \
             wireshark-common or tcpdump), or pipe a capture into `e2shark monitor -`"
                .into()
        }))
    }

    fn attend(tool: Tool, mut child: Child) -> io::Result<(Self, Pipe)> {
        let streams = child.stdout.take().zip(child.stderr.take());
        let program = Self { tool, child: Arc::new(Mutex::new(child)), said: Arc::default() };
        let (capture, messages) = streams.ok_or(ErrorKind::BrokenPipe)?;
        let (child, said) = (program.child.clone(), program.said.clone());
        interrupt::on_signal(move || ask_to_stop(&mut locked(&child)));
        std::thread::Builder::new().spawn(move || listen(messages, &said))?;
        Ok((program, Pipe::of(capture)?))
    }

    /// For when its capture has ended: why, and what to do. None if an interrupt ended it.
    pub fn failure(&self) -> Option<String> {
        if wait_until(SIGNAL_SPREAD, interrupt::is_requested) {
            return None;
        }
        let name = self.tool.name();
        let Some(status) = self.wait_for_end() else {
            return Some(format!(
                "{name} wrote no capture that can be read; check which {name} is on the PATH"
            ));
        };
        wait_until(ENDING_TIME, || locked(&self.said).is_whole);
        let said: String = locked(&self.said).lines.iter().map(|line| format!("  {line}\n")).collect();
        Some(format!("{name} stopped capturing ({status})\n{said}{}", self.tool.advice(&said)))
    }

    fn wait_for_end(&self) -> Option<ExitStatus> {
        let status = || locked(&self.child).try_wait().ok().flatten();
        wait_until(ENDING_TIME, || status().is_some());
        status()
    }
}

impl Drop for CaptureProgram {
    fn drop(&mut self) {
        ask_to_stop(&mut locked(&self.child));
        if self.wait_for_end().is_none() {
            let _ = locked(&self.child).kill();
            self.wait_for_end();
        }
    }
}

/// SIGTERM lets it write out its last packets, and its count of those that it dropped.
fn ask_to_stop(child: &mut Child) {
    // Once it has been waited for, its ID may be another's.
    if let Ok(None) = child.try_wait() {
        #[cfg(unix)]
        let _ = rustix::process::kill_process(
            rustix::process::Pid::from_child(child),
            rustix::process::Signal::TERM,
        );
        #[cfg(not(unix))]
        let _ = child.kill();
    }
}

fn listen(messages: ChildStderr, said: &Mutex<Said>) {
    let mut messages = BufReader::new(messages);
    let mut bytes = Vec::new();
    while let Ok(1..) = messages.by_ref().take(LINE_BYTES).read_until(b'\n', &mut bytes) {
        let line = String::from_utf8_lossy(&bytes).trim().to_owned();
        bytes.clear();
        if !line.is_empty() && !CHATTER.iter().any(|start| line.starts_with(start)) {
            let lines = &mut locked(said).lines;
            lines.push_back(line);
            if lines.len() > KEPT_LINES {
                lines.pop_front();
            }
        }
    }
    locked(said).is_whole = true;
}

/// False if the time ran out first.
fn wait_until(longest: Duration, is_done: impl Fn() -> bool) -> bool {
    let began = Instant::now();
    while !is_done() {
        if began.elapsed() > longest {
            return false;
        }
        std::thread::sleep(LOOK_EVERY);
    }
    true
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
