//! Serves the metrics over HTTP. Each connection has a thread, a deadline and room for one small request.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::metrics::metrics_page;
use crate::analysis::SharedCounts;
use crate::base::limits::{METRIC_CLIENTS, METRIC_REQUEST_BYTES, METRIC_REQUEST_SECONDS};

const MOST_HEADERS: usize = 64;
/// A page is served again for this long, so a flood of requests cannot keep the analysis from its counts.
const PAGE_LIFE: Duration = Duration::from_millis(100);
/// After a failure to accept, such as for want of file descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

const METRICS: &str = "text/plain; version=0.0.4; charset=utf-8";
const PLAIN_TEXT: &str = "text/plain; charset=utf-8";

struct MadePage {
    text: Arc<str>,
    at: Instant,
}

struct Page {
    counts: SharedCounts,
    last: Mutex<Option<MadePage>>,
}

impl Page {
    fn text(&self) -> Arc<str> {
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|page| page.at.elapsed() > PAGE_LIFE);
        last.get_or_insert_with(|| MadePage {
            text: metrics_page(self.counts.snapshot()).into(),
            at: Instant::now(),
        })
        .text
        .clone()
    }
}

struct Client {
    /// Its thread holds the connection, which closes when that ends.
    stream: Weak<TcpStream>,
    thread: JoinHandle<()>,
}

/// Serves `/metrics` until the program ends.
pub fn serve(listener: TcpListener, counts: SharedCounts) -> io::Result<()> {
    let page = Arc::new(Page { counts, last: Mutex::default() });
    thread::Builder::new().spawn(move || accept_all(&listener, &page)).map(drop)
}

fn accept_all(listener: &TcpListener, page: &Arc<Page>) {
    let mut clients = VecDeque::<Client>::new();
    for stream in listener.incoming() {
        let Ok(stream) = stream.map(Arc::new) else {
            thread::sleep(ACCEPT_PAUSE);
            continue;
        };
        clients.retain(|client| !client.thread.is_finished());
        // Were the newest refused instead, idle connections could shut Prometheus out.
        if clients.len() >= METRIC_CLIENTS.max
            && let Some(oldest) = clients.pop_front()
        {
            page.counts.notices().reached(&METRIC_CLIENTS);
            let _ = oldest.stream.upgrade().map(|stream| stream.shutdown(Shutdown::Both));
            let _ = oldest.thread.join();
        }
        let (watched, page) = (Arc::downgrade(&stream), page.clone());
        // A client's failure is its own affair.
        let spawned = thread::Builder::new().spawn(move || drop(answer(&stream, &page)));
        clients.extend(spawned.ok().map(|thread| Client { stream: watched, thread }));
    }
}

/// A stream with one deadline for all its reads and writes, which a trickle of bytes cannot put off.
struct TimedStream<'a> {
    stream: &'a TcpStream,
    deadline: Instant,
}

impl TimedStream<'_> {
    fn time_left(&self) -> io::Result<Duration> {
        let left = self.deadline.saturating_duration_since(Instant::now());
        if left.is_zero() { Err(ErrorKind::TimedOut.into()) } else { Ok(left) }
    }
}

impl Read for TimedStream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.set_read_timeout(Some(self.time_left()?))?;
        self.stream.read(buffer)
    }
}

impl Write for TimedStream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.set_write_timeout(Some(self.time_left()?))?;
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Debug, PartialEq)]
enum HttpRequest {
    Page,
    OnlyHeaders,
    /// With its status line.
    Refused(&'static str),
}

fn answer(stream: &TcpStream, page: &Page) -> io::Result<()> {
    let deadline = Instant::now() + Duration::from_secs(METRIC_REQUEST_SECONDS.max as u64);
    let mut stream = TimedStream { stream, deadline };
    let request = read_request(&mut stream)?;
    let (status, kind, body) = match request {
        HttpRequest::Page | HttpRequest::OnlyHeaders => ("200 OK", METRICS, page.text()),
        HttpRequest::Refused(status) => (status, PLAIN_TEXT, "Only GET /metrics is served here.\n".into()),
    };
    let length = body.len();
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {length}\r\nAllow: GET, HEAD\r\nConnection: close\r\n\r\n"
    );
    stream.write_all(head.as_bytes())?;
    if request == HttpRequest::OnlyHeaders { Ok(()) } else { stream.write_all(body.as_bytes()) }
}

fn read_request(stream: &mut dyn Read) -> io::Result<HttpRequest> {
    let mut bytes = vec![0; METRIC_REQUEST_BYTES.max];
    let mut length = 0;
    while length < bytes.len() {
        match stream.read(&mut bytes[length..]) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(count) => length += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
        let mut request = httparse::Request::new(&mut headers);
        match request.parse(&bytes[..length]) {
            Ok(httparse::Status::Partial) => {}
            Ok(httparse::Status::Complete(_)) => return Ok(classify(&request)),
            Err(_) => return Ok(HttpRequest::Refused("400 Bad Request")),
        }
    }
    Ok(HttpRequest::Refused("431 Request Header Fields Too Large"))
}

fn classify(request: &httparse::Request<'_, '_>) -> HttpRequest {
    let path = request.path.and_then(|target| target.split('?').next());
    match (request.method, path) {
        (Some("GET"), Some("/metrics")) => HttpRequest::Page,
        (Some("HEAD"), Some("/metrics")) => HttpRequest::OnlyHeaders,
        (Some("GET" | "HEAD"), _) => HttpRequest::Refused("404 Not Found"),
        _ => HttpRequest::Refused("405 Method Not Allowed"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(request: &str) -> HttpRequest {
        read_request(&mut request.as_bytes()).unwrap()
    }

    #[test]
    fn only_the_metrics_are_served() {
        assert_eq!(read("GET /metrics?x=1 HTTP/1.1\r\nHost: a\r\n\r\n"), HttpRequest::Page);
        assert_eq!(read("HEAD /metrics HTTP/1.0\r\n\r\n"), HttpRequest::OnlyHeaders);
        assert_eq!(read("GET / HTTP/1.1\r\n\r\n"), HttpRequest::Refused("404 Not Found"));
        assert_eq!(read("POST /metrics HTTP/1.1\r\n\r\n"), HttpRequest::Refused("405 Method Not Allowed"));
        assert_eq!(read("\u{16}\u{3}\u{1}"), HttpRequest::Refused("400 Bad Request"));
    }

    #[test]
    fn an_endless_request_is_cut_short() {
        let mut endless = "GET /".as_bytes().chain(io::repeat(b'a'));
        assert_eq!(
            read_request(&mut endless).unwrap(),
            HttpRequest::Refused("431 Request Header Fields Too Large")
        );
    }
}
