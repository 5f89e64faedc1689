//! Runs the binary. Every run checks the exit status and standard error, so that a crash can never
//! pass for an empty answer.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;
use tempfile::NamedTempFile;

use crate::builder::Capture;

const PROGRAM: &str = env!("CARGO_BIN_EXE_e2shark");

/// How each message on standard error begins.
pub const MESSAGE_PREFIX: &str = "e2shark: ";

#[derive(Clone, Copy, Debug)]
pub enum Status {
    Done = 0,
    /// A gate failed, or `decode` got a broken message.
    Failed = 1,
    /// Bad usage or unreadable input.
    Refused = 2,
}

/// Unless told otherwise, a run must exit with status 0 and leave standard error empty.
#[must_use = "nothing runs until its output is asked for"]
pub struct Run {
    command: Command,
    inputs: Vec<NamedTempFile>,
    statuses: Vec<Status>,
    required_messages: Vec<String>,
    allowed_messages: Vec<String>,
}

/// Runs from the project's root.
pub fn e2shark(arguments: &[&str]) -> Run {
    Run::new(PROGRAM).args(arguments)
}

/// A shell script in which `$0` is the binary.
#[cfg(unix)]
pub fn shell(script: &str) -> Run {
    Run::new("sh").args(&["-c", script, PROGRAM])
}

impl Run {
    fn new(program: &str) -> Self {
        Self {
            command: Command::new(program),
            inputs: Vec::new(),
            statuses: vec![Status::Done],
            required_messages: Vec::new(),
            allowed_messages: Vec::new(),
        }
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.command.arg(argument);
        self
    }

    pub fn args(mut self, arguments: &[&str]) -> Self {
        self.command.args(arguments);
        self
    }

    pub fn in_folder(mut self, folder: &Path) -> Self {
        self.command.current_dir(folder);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn reading(self, capture: &Capture) -> Self {
        self.reading_bytes(&capture.pcap())
    }

    pub fn reading_bytes(mut self, bytes: &[u8]) -> Self {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        self.command.arg(file.path());
        self.inputs.push(file);
        self
    }

    pub fn exits(self, status: Status) -> Self {
        self.exits_with_one_of(&[status])
    }

    pub fn exits_with_one_of(mut self, statuses: &[Status]) -> Self {
        self.statuses = statuses.to_vec();
        self
    }

    /// A message on standard error must hold this text.
    pub fn says(mut self, text: &str) -> Self {
        self.required_messages.push(text.into());
        self.may_say(text)
    }

    /// For a message that the test can neither demand nor rule out, as on generated input.
    pub fn may_say(mut self, text: &str) -> Self {
        self.allowed_messages.push(text.into());
        self
    }

    /// For a test that has to act while the program runs.
    pub fn spawn(mut self) -> Running {
        self.command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Running { child: self.command.spawn().unwrap(), run: self }
    }

    /// For a test of the status and the messages alone.
    #[track_caller]
    pub fn check(self) {
        self.bytes();
    }

    #[track_caller]
    pub fn bytes(self) -> Vec<u8> {
        self.spawn().finish()
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_slice(&self.bytes()).unwrap()
    }

    #[track_caller]
    pub fn records(self) -> Vec<Value> {
        let text = self.args(&["-T", "ndjson"]).text();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// A line for each record: those fields with spaces between, and `-` for one that is absent.
    #[track_caller]
    pub fn rows(self, fields: &[&str]) -> Vec<String> {
        let text = self.args(&["-T", "fields", "-e", &fields.join(",")]).text();
        let row = |line: &str| {
            let values: Vec<_> =
                line.split('\t').map(|value| if value.is_empty() { "-" } else { value }).collect();
            values.join(" ")
        };
        text.lines().map(row).collect()
    }

    #[track_caller]
    fn verify(&self, output: &Output) {
        let stderr = String::from_utf8_lossy(&output.stderr);
        let context = format!("{:?} ended with {} and said:\n{stderr}", self.command, output.status);
        let has_status = self.statuses.iter().any(|status| output.status.code() == Some(*status as i32));
        assert!(has_status, "expected {:?}, but {context}", self.statuses);
        for text in &self.required_messages {
            assert!(stderr.contains(text), "expected the message {text:?}, but {context}");
        }
        for message in messages(&stderr) {
            let is_allowed = self.allowed_messages.iter().any(|text| message.contains(text));
            assert!(is_allowed, "did not expect the message {message:?}: {context}");
        }
    }
}

pub struct Running {
    pub child: Child,
    run: Run,
}

impl Running {
    /// Closes standard input, and gives the output that the test has not read.
    #[track_caller]
    pub fn finish(self) -> Vec<u8> {
        let output = self.child.wait_with_output().unwrap();
        self.run.verify(&output);
        output.stdout
    }
}

/// A message may take several lines. A panic on a worker thread is a message of its own.
fn messages(stderr: &str) -> Vec<String> {
    let mut messages: Vec<String> = Vec::new();
    for line in stderr.split_inclusive('\n') {
        let begins_one = line.starts_with(MESSAGE_PREFIX) || line.contains("panicked at");
        match messages.last_mut() {
            Some(message) if !begins_one => message.push_str(line),
            _ => messages.push(line.into()),
        }
    }
    messages
}

#[test]
#[should_panic(expected = "expected [Done]")]
fn an_unstated_status_fails_the_test() {
    e2shark(&["calls", "absent.pcap"]).says("absent.pcap").check();
}

#[test]
#[should_panic(expected = "did not expect the message")]
fn an_unstated_message_fails_the_test() {
    e2shark(&["calls", "absent.pcap"]).exits(Status::Refused).check();
}

#[test]
#[should_panic(expected = "expected the message \"snap length\"")]
fn a_missing_message_fails_the_test() {
    e2shark(&["calls", "samples/healthy.pcap"]).says("snap length").check();
}
