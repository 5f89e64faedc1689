//! Runs `monitor --listen`, and reads what it writes and serves.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Instant, SystemTime, UNIX_EPOCH};

use serde_json::Value;
use tempfile::NamedTempFile;

use crate::builder::*;

const PATIENCE: Duration = Duration::from_secs(120);
const PCAP_HEADER_BYTES: usize = 24;

#[track_caller]
pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "waited in vain for {what}");
        std::thread::sleep(20.ms());
    }
}

/// The whole response, or None if nothing listens yet.
pub fn exchange(address: SocketAddr, request: &str) -> Option<String> {
    let mut stream = TcpStream::connect(address).ok()?;
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.write_all(request.as_bytes()).ok()?;
    let mut response = String::new();
    stream.read_to_string(&mut response).ok()?;
    Some(response)
}

pub fn get(address: SocketAddr, path: &str) -> Option<String> {
    let response = exchange(address, &format!("GET {path} HTTP/1.0\r\n\r\n"))?;
    Some(response.split_once("\r\n\r\n")?.1.into())
}

/// Each series as it is written, with its value.
pub struct Metrics(pub BTreeMap<String, f64>);

impl Metrics {
    pub fn parse(page: &str) -> Self {
        let mut all = BTreeMap::new();
        for line in page.lines().filter(|line| !line.starts_with('#')) {
            let (series, value) = line.rsplit_once(' ').unwrap();
            assert!(all.insert(series.to_owned(), value.parse().unwrap()).is_none(), "twice: {series}");
        }
        Self(all)
    }

    /// The sum of the series that hold all of these parts. None if there is no such series.
    pub fn sum(&self, parts: &[&str]) -> Option<f64> {
        let matching = self.0.iter().filter(|(series, _)| parts.iter().all(|part| series.contains(part)));
        matching.map(|(_, value)| *value).reduce(|sum, value| sum + value)
    }
}

/// Killed when it is dropped, so that a failed test leaves nothing running.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn lines_of(stream: impl Read + Send + 'static) -> Receiver<String> {
    let (send, lines) = channel();
    std::thread::spawn(move || {
        BufReader::new(stream).lines().map_while(Result::ok).try_for_each(|line| send.send(line))
    });
    lines
}

pub struct Monitor {
    pub address: SocketAddr,
    pub process: Process,
    pub records: Receiver<String>,
    pub messages: Receiver<String>,
    has_header: bool,
    _config: NamedTempFile,
}

impl Monitor {
    pub fn start(arguments: &[&str], config: &str) -> Self {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, config).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_e2shark"));
        command
            .args(["monitor", "--listen", "0", "-T", "ndjson", "--config"])
            .arg(file.path())
            .args(arguments);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (records, messages) =
            (lines_of(child.stdout.take().unwrap()), lines_of(child.stderr.take().unwrap()));
        let process = Process(child);
        let first = messages.recv_timeout(PATIENCE).unwrap();
        let address = first.split('/').nth(2).and_then(|address| address.parse().ok()).expect(&first);
        Self { address, process, records, messages, has_header: false, _config: file }
    }

    pub fn feed(&mut self, frames: &[Frame]) {
        let bytes = Capture::ethernet(frames.into()).pcap();
        let start = if self.has_header { PCAP_HEADER_BYTES } else { 0 };
        self.has_header = true;
        self.process.0.stdin.as_mut().unwrap().write_all(&bytes[start..]).unwrap();
    }

    /// As a capture program would: stamped with the present time.
    pub fn feed_now(&mut self, frames: &[Frame]) {
        self.feed_behind(frames, Duration::ZERO);
    }

    /// The same from a host whose clock is slow.
    pub fn feed_behind(&mut self, frames: &[Frame], offset: Duration) {
        let at = SystemTime::now().duration_since(UNIX_EPOCH).unwrap() - START - offset;
        self.feed(&frames.iter().map(|frame| Frame { at, ..frame.clone() }).collect::<Vec<_>>());
    }

    /// The next record of this kind.
    #[track_caller]
    pub fn next(&self, kind: &str) -> Value {
        loop {
            let record: Value = serde_json::from_str(&self.records.recv_timeout(PATIENCE).unwrap()).unwrap();
            if record["record"] == kind {
                return record;
            }
        }
    }

    pub fn metrics(&self) -> Metrics {
        Metrics::parse(&get(self.address, "/metrics").unwrap())
    }

    #[track_caller]
    pub fn wait_for_metric(&self, parts: &[&str], value: f64) {
        wait_for(&format!("{parts:?} to be {value}"), || {
            (self.metrics().sum(parts) == Some(value)).then_some(())
        });
    }
}

/// Those of these seconds of a story.
pub fn frames_in(capture: &Capture, seconds: std::ops::Range<u64>) -> Vec<Frame> {
    capture.frames.iter().filter(|frame| seconds.contains(&frame.at.as_secs())).cloned().collect()
}
